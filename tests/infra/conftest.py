import pytest

from tests.support.synthesis import STAGE_NAMES
from tests.support.template import template_of


@pytest.fixture(params=STAGE_NAMES)
def template(request):
    return template_of(request.param)
