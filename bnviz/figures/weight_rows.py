"""The weights of several runs, one above another on a single axis of weight over mean weight."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.common.notation import raised, subscripted
from bnviz.figures.style import INK, MUTED, Figure, Trace, axis, empty, figure, line, plain
from bnviz.runs.record import RunView
from bnviz.sampling.diagnostics.checks import Histogram

X_TITLE, Y_TITLE = "Weight ÷ mean weight", "Share"

_BINS = 48
_LIGHTEST = -8  # lighter samples count for nothing, and share the first bin
_LABEL = 0.125  # of the whole chart's height; the bars take the rest of their row
_POOR_ESS = 0.005  # of the work


class WeightRow(NamedTuple):
    label: str
    colour: str
    histogram: Histogram
    ess: float | None
    largest_share: float | None  # of one sample with its copies
    work: float

    @classmethod
    def of(cls, run: RunView, label: str, colour: str) -> "WeightRow":
        histogram = run.diagnostics.histogram or Histogram(0, 1, [], [], run.zeros)
        work = (run.curve[-1].work if run.curve else None) or run.samples
        return cls(label, colour, histogram, run.ess, run.diagnostics.largest_share, work)

    @property
    def samples(self) -> int:
        return sum(self.histogram.counts) + self.histogram.zeros

    @property
    def worth(self) -> str:
        """The ESS over the work. It is rounded hard, since a chart whose words change cannot glide."""
        share = (self.ess or 0) / max(self.work, 1)
        return f"{np.format_float_positional(100 * share, 1 if share < 0.1 else 2, fractional=False, trim='-')}%"

    @property
    def edges(self) -> Floats:
        """Of its bins, as log₁₀ of weight over mean weight."""
        counts, width = np.array(self.histogram.counts), self.histogram.width
        if not counts.any():
            return np.zeros(len(counts) + 1)
        edges = width * np.arange(-len(counts), 1.0)
        return edges - log10(counts @ 10 ** (edges[:-1] + width / 2) / self.samples or 1)

    @property
    def heaviest(self) -> float | None:
        return log10(self.largest_share * self.samples) if self.largest_share and self.samples else None


def weight_rows_chart(rows: Sequence[WeightRow]) -> Figure:
    if not any(row.samples for row in rows):
        return empty(X_TITLE, Y_TITLE, "The weights will appear here")
    low = max(floor(min(-2, *(row.edges[0] for row in rows))), _LIGHTEST)
    high = ceil(max(2, *(max(row.edges[-1], (row.heaviest or 0) + 0.2) for row in rows)))
    height = max(1 - _LABEL * len(rows), 0.5)
    edges = np.linspace(low, high, _BINS + 1)
    traces = [_key("samples", MUTED, "square"), _key("their weight", INK, "square-open")]
    traces.append(_key("heaviest", INK, "triangle-up"))
    for base, row in enumerate(reversed(rows)):
        traces += _row_traces(row, edges, base, height)
    powers = range(low + low % 2, high + 1, 2) if high - low > 7 else range(low, high + 1)
    ticks = [("≤" if power == _LIGHTEST else "") + _power(power) for power in powers]
    return figure(
        traces,
        axis(X_TITLE, range=[low, high], tickvals=[*powers], ticktext=ticks, tickangle=0, fixedrange=True),
        axis(Y_TITLE, range=[-0.08, len(rows)], tickvals=[*range(len(rows))], showticklabels=False, fixedrange=True),
        annotations=[_label(row, base + height) for base, row in enumerate(reversed(rows))],
        margin={"l": 28, "r": 16, "t": 26, "b": 38},
    )


def _power(power: int) -> str:
    return f"{10.0**power:g}" if abs(power) < 3 else f"10{raised(power)}"


def _key(name: str, colour: str, symbol: str) -> Trace:
    marker = {"color": colour, "symbol": symbol, "size": 10, "line": {"width": 2 * symbol.endswith("open")}}
    return line(name, [None], [None], colour, mode="markers", marker=marker)


def _row_traces(row: WeightRow, edges: Floats, base: int, height: float) -> list[Trace]:
    def rebinned(masses: Floats) -> Floats:
        return np.diff(np.r_[0, np.interp(edges[1:], row.edges, np.r_[0, np.cumsum(masses)])])

    samples = rebinned(np.array(row.histogram.counts) / max(row.samples, 1))
    weights = rebinned(np.array(row.histogram.shares))
    scale, x = height / (max(samples.max(), weights.max()) or 1), np.repeat(edges, 2).round(3).tolist()

    def outline(shares: Floats) -> list[float]:
        return (base + np.r_[0, np.repeat(scale * shares, 2), 0]).round(3).tolist()

    quiet: Trace = {"showlegend": False, "hoverinfo": "skip"}
    mark = {"color": INK, "symbol": "triangle-up", "size": 8}
    return [
        line(row.label, x, outline(samples), row.colour, 0, fill="toself", fillcolor=row.colour, **quiet),
        line(f"{row.label}: weight", x, outline(weights), INK, 1.3, **quiet),
        line("", [row.heaviest], [base], INK, mode="markers", marker=mark, cliponaxis=False, **quiet),
    ]


def _label(row: WeightRow, y: float) -> dict[str, Any]:
    zeros = row.histogram.zeros / max(row.samples, 1)
    facts = [f"ESS/work {row.worth}"] if row.ess else []
    facts += ["all weights are 0" if zeros == 1 else f"{min(zeros, 0.99):.0%} weigh 0"] * (zeros >= 0.01)
    if 0 < (row.ess or 0) < _POOR_ESS * row.work:
        facts.append("<b>⚠ few count</b>")
    text = f"<b>{subscripted(plain(row.label, 32))}</b>  {', '.join(facts)}"
    place = {"xref": "paper", "x": 0, "xanchor": "left", "y": y, "yanchor": "bottom", "borderpad": 0}
    return {"text": text, "showarrow": False, "font": {"size": 12, "color": row.colour}, **place}
