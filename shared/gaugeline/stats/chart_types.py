"""The kinds of chart, and what each plots."""

from enum import StrEnum
from functools import cached_property


class ChartType(StrEnum):
    IMR = "IMR"
    XBAR_R = "XBAR_R"
    XBAR_S = "XBAR_S"
    P = "P"
    NP = "NP"
    C = "C"
    U = "U"
    LANEY_P = "LANEY_P"
    LANEY_U = "LANEY_U"
    EWMA = "EWMA"
    CUSUM = "CUSUM"

    @property
    def label(self) -> str:
        return _TABLE[self][0]

    @property
    def method(self) -> str:
        """The name of the estimator of sigma. A chart with memory has that of its `shewhart` chart."""
        return _TABLE[self][1]

    @property
    def plots(self) -> str:
        """What a sample's value means. Charts that agree in this can show the same samples."""
        return _TABLE[self][2]

    @cached_property
    def is_attribute(self) -> bool:
        """A sample is one count, and no measurement."""
        return self.plots != "measurements"

    @property
    def counts_defectives(self) -> bool:
        """Each unit passes or fails, so a count cannot exceed its sample's size."""
        return self in (ChartType.P, ChartType.NP, ChartType.LANEY_P)

    @property
    def is_laney(self) -> bool:
        return self in (ChartType.LANEY_P, ChartType.LANEY_U)

    @cached_property
    def takes_sizes(self) -> bool:
        return self.is_attribute and self is not ChartType.C

    @cached_property
    def plots_rates(self) -> bool:
        return self.takes_sizes and self is not ChartType.NP

    @cached_property
    def has_memory(self) -> bool:
        """Each point carries on from all those before it."""
        return self in (ChartType.EWMA, ChartType.CUSUM)

    def fits(self, subgroup_size: int) -> bool:
        return self.has_memory or (subgroup_size > 1) == (self in (ChartType.XBAR_R, ChartType.XBAR_S))

    def shewhart(self, subgroup_size: float) -> "ChartType":
        """The chart that gives this one its sigma and its companion."""
        return chart_for(int(subgroup_size)) if self.has_memory else self


_TABLE = {
    ChartType.IMR: ("I-MR", "MOVING_RANGE", "measurements"),
    ChartType.XBAR_R: ("Xbar-R", "R_BAR_D2", "measurements"),
    ChartType.XBAR_S: ("Xbar-S", "S_C4", "measurements"),
    ChartType.P: ("p", "BINOMIAL", "proportion defective"),
    ChartType.NP: ("np", "BINOMIAL", "defectives"),
    ChartType.C: ("c", "POISSON", "defects"),
    ChartType.U: ("u", "POISSON", "defects per unit"),
    ChartType.LANEY_P: ("Laney P'", "LANEY", "proportion defective"),
    ChartType.LANEY_U: ("Laney U'", "LANEY", "defects per unit"),
    ChartType.EWMA: ("EWMA", "", "measurements"),
    ChartType.CUSUM: ("CUSUM", "", "measurements"),
}


def chart_for(subgroup_size: int) -> ChartType:
    """The usual chart for a subgroup size."""
    if subgroup_size == 1:
        return ChartType.IMR
    return ChartType.XBAR_R if subgroup_size <= 10 else ChartType.XBAR_S
