"""Control charts, their rules, capability and gauge studies, in numpy alone. See docs/statistics.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from gaugeline.stats.chart_types import ChartType, chart_for
from gaugeline.stats.companion import Companion, companion_chart
from gaugeline.stats.constants import c4, d2, d3
from gaugeline.stats.counts import counted
from gaugeline.stats.design import AFRESH, Design, Sums
from gaugeline.stats.distributions import chi_square_quantile, normal_quantile, normal_tail
from gaugeline.stats.errors import BadCount, NoVariation, StatsError, TooLittleData
from gaugeline.stats.estimates import estimate_limits
from gaugeline.stats.limits import Limits
from gaugeline.stats.rules import (
    ALL_RULES,
    DISPERSION,
    EVERY_RULE,
    LONGEST_WINDOW,
    RULES,
    Rule,
    RuleSet,
    Severity,
    nelson,
    rules_in,
)
from gaugeline.stats.subgroups import LARGEST_VALUE, Subgroups, Summary, summarise

if TYPE_CHECKING:
    from gaugeline.stats.capable import Capability, Histogram, capability, histogram
    from gaugeline.stats.charts import ControlChart, control_chart
    from gaugeline.stats.gage import GageStudy, crossed, gage_rr
    from gaugeline.stats.indices import Indices, Interval, Ppm, capability_indices
    from gaugeline.stats.normality import BoxCox, Normality, anderson_darling
else:

    def __getattr__(name: str) -> object:
        """The studies are loaded when one is first asked for, since taking a sample needs none."""
        if name in __all__:
            for study in ("charts", "indices", "normality", "capable", "gage"):
                if name in vars(module := import_module(f"{__name__}.{study}")):
                    globals()[name] = vars(module)[name]
                    return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "AFRESH",
    "ALL_RULES",
    "DISPERSION",
    "EVERY_RULE",
    "LARGEST_VALUE",
    "LONGEST_WINDOW",
    "RULES",
    "BadCount",
    "BoxCox",
    "Capability",
    "ChartType",
    "Companion",
    "ControlChart",
    "Design",
    "GageStudy",
    "Histogram",
    "Indices",
    "Interval",
    "Limits",
    "NoVariation",
    "Normality",
    "Ppm",
    "Rule",
    "RuleSet",
    "Severity",
    "StatsError",
    "Subgroups",
    "Summary",
    "Sums",
    "TooLittleData",
    "anderson_darling",
    "c4",
    "capability",
    "capability_indices",
    "chart_for",
    "chi_square_quantile",
    "companion_chart",
    "control_chart",
    "counted",
    "crossed",
    "d2",
    "d3",
    "estimate_limits",
    "gage_rr",
    "histogram",
    "nelson",
    "normal_quantile",
    "normal_tail",
    "rules_in",
    "summarise",
]
