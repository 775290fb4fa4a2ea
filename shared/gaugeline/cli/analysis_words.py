"""The wording that the terminal's summary and the report share."""

import math

import numpy as np

from gaugeline.cli.analysis import Analysis
from gaugeline.stats import Capability, ChartType, ControlChart, Interval

CAPABLE = 1.33


def figure(number: float, sigma: float) -> str:
    """To the third digit of sigma, which is as fine as a chart is read."""
    if not 1e-9 < sigma < 1e12 or abs(number) > 1e15:
        return f"{number:.10g}"
    return f"{number:z.{max(0, 2 - math.floor(math.log10(sigma)))}f}"


def scale_of(chart: ControlChart) -> float:
    """The sigma that sets how finely the plotted values are written."""
    if chart.chart_type is ChartType.CUSUM:
        return 1.0
    return (
        float(chart.limits.spread(chart.limits.subgroup_size))
        if chart.chart_type.is_attribute
        else chart.sigma
    )


def value_at(chart: ControlChart, at: int) -> str:
    """In the data's own units, as a CUSUM's sums are not."""
    return figure(chart.values[at], scale_of(chart) if chart.chart_type.is_attribute else chart.sigma)


def headline(analysis: Analysis) -> str:
    """Such as "Xbar-R chart of 40 subgroups of 5, with limits from all points"."""
    chart, kind, design = analysis.chart, analysis.chart.chart_type, analysis.chart.design
    sizes = chart.sizes[chart.sizes > 0]
    smallest, largest = f"{sizes.min():.15g}", f"{sizes.max():.15g}"
    span = largest if smallest == largest else f"{smallest} to {largest}"
    if kind.is_attribute:
        counted = f"samples of {span}" if kind.takes_sizes else "samples"
    else:
        counted = "values" if largest == "1" else f"subgroups of {span}"
    tuning = {
        ChartType.EWMA: f" (lambda {design.weight:g}, width {design.width:g})",
        ChartType.CUSUM: f" (k {design.k:g}, h {design.h:g})",
    }.get(kind, "")
    return f"{kind.label} chart{tuning} of {len(sizes):,} {counted}, with limits from {analysis.basis}"


def specification_in_words(analysis: Analysis) -> str:
    given = analysis.specification
    if given.lsl is not None and given.usl is not None:
        limits = f"{given.lsl:.15g} to {given.usl:.15g}"
    else:
        limits = f"at most {given.usl:.15g}" if given.lsl is None else f"at least {given.lsl:.15g}"
    return f"{limits} {given.unit}".strip()


def indices_of(study: Capability) -> list[tuple[str, float, Interval]]:
    """Those that the specification allows."""
    named = (
        ("Cp", study.cp, study.cp_interval),
        ("Cpk", study.cpk, study.cpk_interval),
        ("Pp", study.pp, study.pp_interval),
        ("Ppk", study.ppk, study.ppk_interval),
        ("Cpm", study.cpm, study.cpm_interval),
    )
    return [(name, index, interval) for name, index, interval in named if index is not None and interval]


def ppm(parts: float) -> str:
    return "0" if not parts else "under 0.01" if parts < 0.01 else f"{parts:,.{0 if parts >= 10 else 2}f}"


def capability_verdict(analysis: Analysis, study: Capability) -> str:
    later = int(np.sum(~analysis.chart.baseline & ~analysis.chart.excluded))
    caveat = f" This is of the baseline, and leaves out the {later:,} later points." if later else ""
    return _verdict(study) + caveat


def _verdict(study: Capability) -> str:
    """By the lower of Cpk and Ppk, so that neither flatters."""
    name, index, interval = min(
        (each for each in indices_of(study) if each[0].endswith("k")), key=lambda each: each[1]
    )
    if index < 1:
        return f"Not capable: {name} is {index:.2f}, so the usual spread reaches past the specification."
    if index < CAPABLE:
        return f"Marginal: {name} is {index:.3f}. The process fits, but the usual minimum is {CAPABLE}."
    verdict = f"Capable: {name} is {index:.2f}, and the usual minimum is {CAPABLE}."
    if interval.low < CAPABLE:
        return f"{verdict} With this few values it could still be as low as {interval.low:.2f}."
    return verdict
