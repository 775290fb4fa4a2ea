"""A chart of a file, in a few lines for a person."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gaugeline.cli import analysis_words as words
from gaugeline.cli.analysis import DISPERSIONS, Analysis
from gaugeline.cli.analysis_sketch import sketch
from gaugeline.files.errors import listed
from gaugeline.files.times import as_iso
from gaugeline.kernel.text import printable
from gaugeline.stats import EVERY_RULE, Capability, ChartType, rules_in

_MOST_SIGNALS = 20


def summary_lines(analysis: Analysis, encoding: str) -> Iterator[str]:
    yield f"{analysis.measured.layout}."
    yield from analysis.notes
    yield ""
    yield from _limits(analysis)
    yield ""
    yield from sketch(analysis.plot, partial(words.figure, sigma=words.scale_of(analysis.chart)), encoding)
    yield ""
    yield from _signals(analysis)
    if analysis.capability:
        yield ""
        yield from _capability(analysis, analysis.capability)


def _limits(analysis: Analysis) -> Iterator[str]:
    chart, kind = analysis.chart, analysis.chart.chart_type
    shown = len(chart.sizes) - 1 - int(np.argmax(chart.sizes[::-1]))
    width = max(15, len(analysis.plot.title) + 2)
    yield words.headline(analysis)
    for plot, scale in ((analysis.plot, words.scale_of(chart)), (analysis.companion_plot, chart.sigma)):
        if plot:
            middle, lower, upper = (
                words.figure(line[shown], scale) for line in (plot.center, plot.lcl, plot.ucl)
            )
            yield f"  {plot.title:<{width}}centre {middle}, limits {lower} to {upper}"
    if kind is ChartType.CUSUM:
        yield f"  {'Process mean':<15}{words.figure(chart.center, chart.sigma)}"
    if not kind.is_attribute:
        yield f"  {'Process sigma':<15}{chart.sigma:.4g}"
    if kind is not ChartType.CUSUM and chart.sizes[chart.sizes > 0].min() != chart.sizes[shown]:
        yield (
            f"  These limits are for {'samples' if kind.is_attribute else 'subgroups'} of "
            f"{chart.sizes[shown]:.15g}. Each point is judged by those for its size."
        )
    yield f"  {'Rules':<{width}}{', '.join(map(str, chart.rules)) or 'none'}"
    if chart.excluded.any():
        yield f"  Excluded points: {listed((np.flatnonzero(chart.excluded) + 1).tolist())}"


def _signals(analysis: Analysis) -> Iterator[str]:
    chart, measured = analysis.chart, analysis.measured
    signalling = np.flatnonzero(chart.flags)
    count = len(signalling)
    if not count:
        yield "No point breaks a rule."
    else:
        yield "1 point breaks a rule:" if count == 1 else f"{count:,} points break a rule:"
    for at in signalling[:_MOST_SIGNALS].tolist():
        when = "" if measured.times is None else f", {as_iso(measured.times[at : at + 1])[0]}"
        yield f"  Point {at + 1} (row {measured.rows[at]}{when}): {words.value_at(chart, at)}"
        for rule in map(EVERY_RULE.__getitem__, rules_in(chart.flags[at])):
            yield f"    Rule {rule.id}, {rule.name}: {rule.description}"
    if count > _MOST_SIGNALS:
        yield f"  and {count - _MOST_SIGNALS:,} more, which --json lists."
    if chart.companion and (beyond := (np.flatnonzero(chart.companion.beyond) + 1).tolist()):
        points = "point" if len(beyond) == 1 else "points"
        yield f"{DISPERSIONS[chart.companion.kind]} beyond its limits at {points} {listed(beyond)}."


def _capability(analysis: Analysis, study: Capability) -> Iterator[str]:
    transformed = f", after Box-Cox with lambda {study.box_cox.power:.2f}" if study.box_cox else ""
    limits = printable(words.specification_in_words(analysis), "?")
    yield f"Capability of {study.count:,} values against {limits}{transformed}"
    for name, index, (low, high) in words.indices_of(study):
        yield f"  {name:<5}{index:6.3f}   {study.confidence:.0%} interval {low:.3f} to {high:.3f}"
    yield (
        f"  Out of specification, in ppm: {words.ppm(study.observed_ppm.total)} observed, "
        f"{words.ppm(study.expected_overall_ppm.total)} expected"
    )
    yield words.capability_verdict(analysis, study)
    for warning in study.warnings:
        yield f"Warning: {warning.replace('Box-Cox may', '--box-cox may')}"
