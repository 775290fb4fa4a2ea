"""`analyze --report`: one page of HTML that needs no other file, no script and no network."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

import numpy as np

from gaugeline.cli import analysis_words as words
from gaugeline.cli.analysis import Analysis
from gaugeline.cli.report_pictures import chart_picture, histogram_picture
from gaugeline.cli.report_style import STYLE
from gaugeline.files.times import as_iso
from gaugeline.stats import EVERY_RULE, Capability, rules_in

_MOST_SIGNALS = 40
_INDEX_MEANINGS = {
    "Cp": "How many times the short-term spread fits in the specification, wherever the process is centred.",
    "Cpk": "The room from the mean to the nearer limit, in short-term spread. At 1 none is to spare.",
    "Pp": "As Cp, with all the variation that was seen, drift included.",
    "Ppk": "As Cpk, with all the variation that was seen. This is what the customer received.",
    "Cpm": "As Cp, lowered by the mean's distance from the target.",
}
_RULE_MEANINGS = {
    1: "Ordinary variation seldom goes this far.",
    2: "The level has probably moved.",
    3: "Something drifts, as a wearing tool does.",
    4: "Two sources may take turns, or the process is over-adjusted.",
    5: "An early sign of a large shift.",
    6: "An early sign of a small shift.",
    7: "The limits are too wide for these data, or subgroups mix sources.",
    8: "Two different sources may be mixed.",
    11: "The level has probably moved.",
    12: "The spread has changed.",
}


def report_page(analysis: Analysis, file_name: str) -> str:
    measured = analysis.measured
    subject = (
        measured.name if measured.name.lower() not in ("", "value", "x") else file_name.rsplit(".", 1)[0]
    )
    title = escape(f"Process report: {subject}")
    about = [file_name, f"part {measured.stated.part}" if measured.stated.part else ""]
    if measured.times is not None:
        about.append(" to ".join(dict.fromkeys(time[:10] for time in as_iso(measured.times[[0, -1]]))))
    body = (
        f"<h1>{title}</h1>",
        _paragraph(" · ".join(filter(None, about)), "aside"),
        *_findings(analysis),
        *_charts(analysis),
        *_capability(analysis),
        *_signals(analysis),
        *_method(analysis),
    )
    return "\n".join(
        (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{STYLE}</style></head><body>",
            *body,
            "</body></html>\n",
        )
    )


def _findings(analysis: Analysis) -> Iterator[str]:
    chart, study = analysis.chart, analysis.capability
    signalling, count = np.flatnonzero(chart.flags), int(np.sum((chart.sizes > 0) & ~chart.excluded))
    if len(signalling):
        yield _paragraph(
            f"Signals at {len(signalling):,} of {count:,} points, the first at point {signalling[0] + 1:,}. "
            "A signal suggests that the process changed, and is worth looking into. Chance alone gives a few "
            "on a long chart.",
            "finding bad",
        )
    else:
        yield _paragraph(
            f"No signal in {count:,} points: the chart shows ordinary variation only.", "finding"
        )
    if chart.companion and (beyond := int(chart.companion.beyond.sum())):
        yield _paragraph(f"The spread is beyond its own limits at {beyond:,} of the points.", "finding doubt")
    if study:
        lowest = min(study.cpk, study.ppk)
        tone = "bad" if lowest < 1 else "doubt" if lowest < words.CAPABLE else ""
        yield _paragraph(words.capability_verdict(analysis, study), f"finding {tone}")
        yield from (_paragraph(warning, "finding doubt") for warning in study.warnings)


def _charts(analysis: Analysis) -> Iterator[str]:
    chart = analysis.chart
    later = np.flatnonzero(~chart.baseline & ~chart.excluded)
    last_used = int(later[0]) if len(later) else None
    yield "<h2>Control chart</h2>"
    ring = ", and a ring a point left out" if chart.excluded.any() else ""
    yield _paragraph(
        f"{words.headline(analysis)}. The dashed control limits show what the process does by itself, "
        f"and are not the specification. A diamond is a signal{ring}."
    )
    for plot, scale, height in (
        (analysis.plot, words.scale_of(chart), 250),
        (analysis.companion_plot, chart.sigma, 170),
    ):
        if plot:
            yield _figure(plot.title, chart_picture(plot, chart.excluded, last_used, scale, height))


def _capability(analysis: Analysis) -> Iterator[str]:
    study = analysis.capability
    if analysis.chart.chart_type.is_attribute or np.isnan(analysis.studied).all():
        return
    yield f"<h2>{'Capability' if study else 'Distribution'}</h2>"
    if study is None:
        yield _figure("Histogram", histogram_picture(analysis))
        return
    caption = f"{study.count:,} values and their fitted curve, against the specification"
    yield _figure(f"{caption}: {words.specification_in_words(analysis)}", histogram_picture(analysis))
    yield _table(
        ("Index", "Value", f"{study.confidence:.0%} interval", "What it means"),
        (
            (name, f"{index:.2f}", f"{interval.low:.2f} to {interval.high:.2f}", _INDEX_MEANINGS[name])
            for name, index, interval in words.indices_of(study)
        ),
    )
    yield _out_of_specification(study)
    yield _paragraph(_fit(study), "aside")


def _out_of_specification(study: Capability) -> str:
    rows = {
        "Observed": study.observed_ppm,
        "Expected from all the variation": study.expected_overall_ppm,
        "Expected from short-term variation": study.expected_within_ppm,
    }
    return _table(
        ("Parts per million out of specification", "Below", "Above", "In all"),
        (
            (name, *("–" if side is None else words.ppm(side) for side in (*ppm, ppm.total)))
            for name, ppm in rows.items()
        ),
    )


def _fit(study: Capability) -> str:
    if study.box_cox:
        said = f"The indices follow a Box-Cox transformation with lambda {study.box_cox.power:.2f}."
    else:
        said = (
            f"Mean {words.figure(study.mean, study.sigma)}, short-term sigma {study.sigma:.4g}, "
            f"overall standard deviation {study.std_dev:.4g}."
        )
    if test := study.normality:
        verdict = "a normal curve fits" if test.is_normal else "a normal curve does not fit"
        chance = "under 0.001" if test.p_value < 0.001 else f"{test.p_value:.3f}"
        said += f" Anderson-Darling A² {test.statistic:.3f}, p {chance}: {verdict}."
    return said


def _signals(analysis: Analysis) -> Iterator[str]:
    chart, times = analysis.chart, analysis.measured.times
    signalling = np.flatnonzero(chart.flags)
    if not len(signalling):
        return
    shown = signalling[:_MOST_SIGNALS]
    places = (
        analysis.measured.rows[shown].tolist()
        if times is None
        else [_readable(each) for each in as_iso(times[shown])]
    )
    yield "<h2>Signals</h2>"
    yield _table(
        ("Rule", "Points", "What it means"),
        (
            (f"{rule.id} {rule.name}", f"{count:,}", f"{rule.description}. {_RULE_MEANINGS[rule.id]}")
            for rule in EVERY_RULE.values()
            if (count := np.count_nonzero(chart.flags >> (rule.id - 1) & 1))
        ),
    )
    yield _table(
        ("Point", "Row" if times is None else "Time (UTC)", "Value", "Rules"),
        (
            (
                at + 1,
                place,
                words.value_at(chart, at),
                ", ".join(EVERY_RULE[id].name for id in rules_in(chart.flags[at])),
            )
            for at, place in zip(shown.tolist(), places, strict=True)
        ),
    )
    if len(signalling) > len(shown):
        yield _paragraph(f"These are the first {len(shown)} of {len(signalling):,}.", "aside")


def _readable(time: str) -> str:
    return time.removesuffix("Z").removesuffix("T00:00:00").replace("T", " ")


def _method(analysis: Analysis) -> Iterator[str]:
    rules = ", ".join(f"{id} {EVERY_RULE[id].name}" for id in analysis.chart.rules) or "none"
    facts = (
        f"{analysis.measured.layout}.",
        *analysis.notes,
        f"Rules applied: {rules}.",
        "Made with Gaugeline.",
    )
    yield '<div class="whole"><h2>Data and method</h2><ul class="aside">'
    yield from (f"<li>{escape(fact)}</li>" for fact in facts)
    yield "</ul></div>"


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _figure(caption: str, picture: str) -> str:
    return f"<figure><figcaption>{escape(caption)}</figcaption>{picture}</figure>"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", each) for each in rows)
    return f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"
