import subprocess
import sys

import pytest

from gaugeline import stats


def test_every_public_name_is_there_and_no_other_is_made_up():
    assert [name for name in stats.__all__ if not hasattr(stats, name) or name not in dir(stats)] == []
    with pytest.raises(AttributeError):
        stats.check_specification  # noqa: B018


def test_judging_a_sample_loads_no_study():
    program = "import sys, gaugeline.spc.recording; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "gaugeline.stats.rules" in loaded
    assert not {"gaugeline.stats.gage", "gaugeline.stats.capable"} & set(loaded)
