"""Histograms of weights."""

from collections.abc import Sequence

from bnviz.figures.style import (
    BLUE,
    GREEN,
    MUTED,
    ORANGE,
    VERMILLION,
    Figure,
    Trace,
    axis,
    empty,
    figure,
    line,
    rounded_outward,
)
from bnviz.sampling.diagnostics.checks import Histogram
from bnviz.sampling.pilot import CheckpointReport

_WEIGHT_AXIS = "log₁₀ weight"
_SHARE_AXIS = "Share"


def weight_chart(
    histogram: Histogram | None,
    zeros: int = 0,
    title: str = _WEIGHT_AXIS,
    marks: Sequence[tuple[str, float, str]] = (),
) -> Figure:
    """Where the samples are, and where their weight is. Zero weights have a bar of their own."""
    if histogram is None and not zeros:
        return empty(title, _SHARE_AXIS, "The weights will appear here")
    histogram = histogram or Histogram(0, 1, [], [], zeros)
    total = max(sum(histogram.counts) + histogram.zeros, 1)
    centres = [histogram.start + (k + 0.5) * histogram.width for k in range(len(histogram.counts))]
    shares = [count / total for count in histogram.counts]
    ends = [*centres[:1], *centres[-1:], *(value for _, value, _ in marks)] or [-1.0, 1.0]
    margin = max(1.5 * histogram.width, (0.5 - max(ends) + min(ends)) / 2)
    low, high = rounded_outward(min(ends) - margin, max(ends) + margin, 0.25)
    width = max(histogram.width, (high - low) / 90)
    bar: Trace = {"type": "bar", "hovertemplate": "%{y:.2%}"}
    edges = [centres[0] - width, *centres, centres[-1] + width] if centres else []
    outline = line("of the total weight", edges, [0, *histogram.shares, 0], ORANGE, hovertemplate="%{y:.2%}")
    outline["line"]["shape"] = "hvh"
    traces = [
        bar | {"name": "of the samples", "x": centres, "y": shares, "width": width, "marker": {"color": BLUE}},
        outline,
        bar
        | {"name": "zero weight", "x": ["w = 0"], "y": [histogram.zeros / total], "xaxis": "x2", "showlegend": False}
        | {
            "marker": {"color": MUTED},
            "text": [_zeros_label(histogram.zeros / total)],
            "textposition": "outside",
            "width": 0.5,
        }
        | {"constraintext": "none", "cliponaxis": False, "textfont": {"size": 11}},
    ]
    _, top = rounded_outward(0, 1.12 * max([*shares, *histogram.shares, histogram.zeros / total]), 0.05)
    traces += [line(name, [value, value], [0, top], colour, 2, "dash") for name, value, colour in marks]
    return figure(
        traces,
        axis(title, domain=[0.17, 1], range=[low, high], showticklabels=bool(centres)),
        axis(_SHARE_AXIS, tickformat=".0%", range=[0, top], anchor="x2"),
        xaxis2=axis("", domain=[0, 0.11], type="category", fixedrange=True, showgrid=False),
        barmode="overlay",
    )


def _zeros_label(share: float) -> str:
    return "0" if not share else "<1%" if share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def checkpoint_chart(checkpoint: CheckpointReport | None) -> Figure:
    title = "log₁₀ partial weight in the pilot"
    if checkpoint is None:
        return empty(title, _SHARE_AXIS, "The pilot's partial weights will appear here")
    rules = (("c<sub>r</sub>", checkpoint.log10_reject, GREEN), ("c<sub>s</sub>", checkpoint.log10_split, VERMILLION))
    marks = [(name, value, colour) for name, value, colour in rules if value is not None]
    return weight_chart(checkpoint.histogram, title=title, marks=marks)
