"""Paired ratios with their intervals, one to a row: the picture of a verdict."""

from collections.abc import Sequence
from math import exp, log10
from textwrap import wrap
from typing import Any, NamedTuple

from bnviz.common.notation import subscripted
from bnviz.figures.style import (
    ARC,
    BLUE,
    GREEN,
    INK,
    VERMILLION,
    Figure,
    Trace,
    axis,
    figure,
    plain,
    translucent,
    with_key,
)
from bnviz.studies.papers.claims import SAMPLES, TIME, WORK, Claim, Finding
from bnviz.studies.statistics.verdict import FEWEST_CASES, PRACTICAL, Ratio

_FARTHEST = 1e4  # against an exact method a ratio is all but infinite
_BUDGET_STYLES = {SAMPLES: (GREEN, "square"), WORK: (BLUE, "circle"), TIME: (VERMILLION, "triangle-up")}
_TICKS = (
    (1.6, (1, 1.1, 1.25, 1.5)),
    (4, (1, 1.25, 1.5, 2, 3)),
    (10, (1, 1.5, 2, 3, 5)),
    (60, (1, 2, 5, 10, 20, 50)),
    (1e9, (1, 10, 100, 1000)),
)


class Mark(NamedTuple):
    label: str
    ratio: Ratio
    colour: str


def row_axis(title: str, labels: Sequence[str], width: int = 22) -> dict[str, Any]:
    texts = [subscripted("<br>".join(map(plain, wrap(label, width, max_lines=2, placeholder="…")))) for label in labels]
    return axis(title, tickvals=list(range(len(labels))), ticktext=texts, range=[len(labels) - 0.5, -0.5])


def _within_reach(ratio: float) -> float:
    return min(max(ratio, 1 / _FARTHEST), _FARTHEST)


def _ends(ratio: Ratio) -> list[float]:
    ends = (ratio.low, ratio.high) if ratio.cases >= FEWEST_CASES else (ratio.value, ratio.value)
    return [_within_reach(end) for end in ends]


def _dot(ratio: Ratio, row: float, colour: str, symbol: str = "circle", **more: Any) -> Trace:
    value, (low, high) = _within_reach(ratio.value), _ends(ratio)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [value],
        "y": [row],
        "error_x": {"array": [high - value], "arrayminus": [value - low], "color": colour, "width": 0},
        "marker": {"color": colour, "size": 9, "symbol": symbol},
        "text": [f"{ratio}, {ratio.ties} of {ratio.cases} tied"],
        "hoverinfo": "text",
        **more,
    }


def _on_ratio_axis(
    traces: list[Trace], values: Sequence[float], title: str, rows: dict[str, Any], **more: Any
) -> Figure:
    """A line marks 1, and a band the differences that are too small to matter."""
    low, high = log10(min([*values, 0.9])), log10(max([*values, 1 / 0.9]))
    steps = next(steps for span, steps in _TICKS if 10 ** (high - low) < span)
    ticks = sorted({*steps, *(float(f"{1 / step:.2g}") for step in steps)})
    room = 0.06 * (high - low)
    x = axis(title, log=True, range=[low - room, high + room], tickvals=ticks, ticktext=[f"{t:g}" for t in ticks])
    tall = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    band = {"x0": exp(-PRACTICAL), "x1": exp(PRACTICAL), "fillcolor": translucent(ARC, 0.2), "line": {"width": 0}}
    one = {"x0": 1, "x1": 1, "line": {"color": ARC, "width": 1.5}}
    shapes = [{"type": "rect", **band, **tall}, {"type": "line", **one, **tall}]
    return figure(traces, x | {"tickangle": 0}, rows, shapes=shapes, **more)


def ratio_chart(marks: Sequence[Mark], title: str, row_title: str, label_width: int = 22, colours: str = "") -> Figure:
    traces = [_dot(mark.ratio, row, mark.colour, name=mark.label) for row, mark in enumerate(marks)]
    values = [end for mark in marks for end in _ends(mark.ratio)]
    rows = row_axis(row_title, [mark.label for mark in marks], label_width)
    chart = _on_ratio_axis(traces, values, f"{title} (95% interval)", rows, showlegend=False)
    return with_key(chart, f"Grey band: within 5%. {colours}")


def claims_chart(claims: Sequence[Claim], budgets: Sequence[str], findings: Sequence[Finding]) -> Figure:
    """Each budget has its own line within a claim's row. An open diamond on that line is the paper's figure."""
    rows = {claim.text: row for row, claim in enumerate(claims)}
    offsets = {budget: 0.24 * (place - (len(budgets) - 1) / 2) for place, budget in enumerate(budgets)}
    found = [finding for finding in findings if finding.claim in rows and finding.budget in offsets]
    traces: list[Trace] = []
    for finding in found:
        first = all(trace["name"] != finding.budget.capitalize() for trace in traces)
        legend: Trace = {"name": finding.budget.capitalize(), "legendgroup": finding.budget, "showlegend": first}
        place = rows[finding.claim] + offsets[finding.budget]
        traces.append(_dot(finding.ratio, place, *_BUDGET_STYLES[finding.budget], **legend))
    papers = [(ratio, rows[c.text] + offsets[budget]) for c in claims for budget, ratio in c.ratios.items()]
    marker = {"color": INK, "size": 10, "symbol": "diamond-open", "line": {"width": 1.5}}
    x, y = [ratio for ratio, _ in papers], [place for _, place in papers]
    traces.append({"type": "scatter", "mode": "markers", "name": "Paper", "x": x, "y": y, "marker": marker})
    values = [*x, *(end for finding in found for end in _ends(finding.ratio))]
    title = "First's error ÷ second's (95%)"
    return _on_ratio_axis(traces, values, title, row_axis("Claim", list(rows), 44))
