"""Real samples' partial weights against the drawing order, ending where rejected and forking where split."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bnviz.figures.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    VERMILLION,
    Figure,
    Trace,
    axis,
    figure,
    line,
    plain,
    translucent,
)
from bnviz.model.network import Network
from bnviz.sampling.weight_paths import QUANTILES, Paths, Stretch

X_TITLE, Y_TITLE = "Nodes drawn", "log₁₀ (weight ÷ median)"

_NAMED = 3
_NAME_WIDTH = 0.3  # of the axis
_SMALLEST_JUMP = 0.05  # in powers of ten
_SPLIT = VERMILLION
_REJECTED = GREEN


def spreading_nodes(paths: Paths) -> list[int]:
    """Indices into `paths.drawn`, at which the band widens or the effective sample size falls most."""
    widening = np.diff(np.nan_to_num(paths.band[-1] - paths.band[0]))
    jumps = np.maximum(widening, -np.diff(np.log10(np.maximum(paths.efficiency, 1e-9))))
    return sorted(k + 1 for k in np.argsort(-jumps, kind="stable")[:_NAMED].tolist() if jumps[k] > _SMALLEST_JUMP)


def along_the_draw(paths: Paths, network: Network | None) -> Figure:
    """Weights are divided by the median at each step, since they all fall by far more than they spread.

    With the `network`, the nodes at which they spread most are named.
    """
    drawn, middle = np.array(paths.drawn), paths.band[len(paths.band) // 2]
    alive = np.isfinite(middle)
    medians = np.interp(drawn, drawn[alive], middle[alive]) if alive.any() else np.zeros(len(drawn))
    median = dict(zip(paths.drawn, medians.tolist(), strict=True))
    band, last = paths.band[:, alive] - medians[alive], max(paths.drawn[-1], 1)

    def heights(stretch: Stretch) -> list[float]:
        return [round(log - median[at], 3) for at, log in zip(stretch.drawn, stretch.log10_weights, strict=True)]

    def lines(stretches: Iterable[Stretch], colour: str, width: float, opacity: float) -> Trace:
        x, y = list[int | None](), list[float | None]()
        for stretch in stretches:
            x, y = [*x, *stretch.drawn, None], [*y, *heights(stretch), None]
        return line("", x, y, colour, width, opacity=opacity, showlegend=False, hoverinfo="skip")

    def ends(ending: str, name: str, colour: str, symbol: str, size: int) -> list[Trace]:
        found = [stretch for stretch in stretches if stretch.ending == ending]
        x, y = [stretch.drawn[-1] for stretch in found], [heights(stretch)[-1] for stretch in found]
        marker = {"symbol": symbol, "size": size, "color": colour, "line": {"color": colour, "width": 1.8}}
        return [line(name, x, y, colour, mode="markers", marker=marker, hoverinfo="name")] if found else []

    def rule(name: str, levels: Sequence[tuple[int, float | None]], colour: str) -> list[Trace]:
        bars = [(at, level - median[at]) for at, level in levels if level is not None]
        x = [end for at, _ in bars for end in (at - 0.035 * last, at + 0.035 * last, None)]
        y = [end for _, level in bars for end in (level, level, None)]
        return [line(name, x, y, colour, 3, hoverinfo="name")] if bars else []

    stretches = [stretch for stretch in paths.stretches if stretch.drawn]
    split = {stretch.family for stretch in stretches if stretch.ending == "split"}
    rules = [
        *rule("c<sub>r</sub>", [(at.drawn, at.log10_reject) for at in paths.thresholds], _REJECTED),
        *rule("c<sub>s</sub>", [(at.drawn, at.log10_split) for at in paths.thresholds], _SPLIT),
    ]
    shown = [height for stretch in stretches for height in heights(stretch)] or [0]
    ruled = [y for trace in rules for y in trace["y"] if y is not None]
    # A few very light samples would flatten all the rest.
    low = min([float(np.quantile(shown, 0.01)), band[0].min(initial=0), -0.25, *ruled])
    high = max([*shown, band[-1].max(initial=0), 0.25, *ruled])
    low, high = low - 0.05 * (high - low), high + 0.22 * (high - low)
    names, targets = _names(paths, network, low, high) if network else ([], [])
    traces = [
        *(
            _shaded(1 - 2 * QUANTILES[k], drawn[alive].tolist(), band[k].tolist(), band[-1 - k].tolist())
            for k in (0, 1)
        ),
        lines((stretch for stretch in stretches if stretch.family not in split), BLUE, 1, 0.55),
        lines((stretch for stretch in stretches if stretch.family in split), _SPLIT, 1, 0.75),
        *names,
        *rules,
        *ends("rejected", "rejected", _REJECTED, "x-thin", 7),
        *ends("split", "split", _SPLIT, "y-left", 10),
        *ends("zero", "weight 0", MUTED, "triangle-down", 6),
    ]
    x = axis(X_TITLE, range=[-0.01 * last, 1.045 * last], showgrid=False) | ({"dtick": 1} if last < 12 else {})
    return figure(
        traces,
        x,
        axis(Y_TITLE, range=[low, high]),
        showlegend=False,
        meta={"targets": targets, "legendWhenSaved": True},
    )


def _shaded(share: float, x: list[int], low: list[float], high: list[float]) -> Trace:
    filling: Trace = {"fill": "toself", "fillcolor": translucent(MUTED, 0.15), "hoverinfo": "name", "showlegend": False}
    return line(
        f"The middle {share:.0%} without control",
        x + x[::-1],
        [round(y, 3) for y in low + high[::-1]],
        MUTED,
        0,
        **filling,
    )


def _names(paths: Paths, network: Network, low: float, high: float) -> tuple[list[Trace], list[dict[str, Any]]]:
    """The nodes where the weights spread, side by side along the top, each with a line down to its place."""
    jumps, last = spreading_nodes(paths), max(paths.drawn[-1], 1)
    places = [paths.drawn[k] for k in jumps]
    slots = _NAME_WIDTH * last * np.arange(len(jumps))
    room = (_NAME_WIDTH / 2 * last, (1.04 - _NAME_WIDTH * (len(jumps) - 0.5)) * last)
    x = (slots + np.clip(np.maximum.accumulate(np.array(places) - slots), *room)).tolist()
    top, foot, knee = (high - share * (high - low) for share in (0.06, 0.125, 0.19))
    nodes = [paths.nodes[place - 1] for place in places]
    # In a long draw, not every step is recorded.
    near = ["" if paths.drawn[k] - paths.drawn[k - 1] == 1 else "near " for k in jumps]
    words = [prefix + network.nodes[node].title for prefix, node in zip(near, nodes, strict=True)]
    quiet: Trace = {"showlegend": False, "hoverinfo": "skip"}
    leads = [at for across, place in zip(x, places, strict=True) for at in (across, place, place, None)]
    labels: Trace = {
        "mode": "text",
        "text": [plain(word, 13) for word in words],
        "textfont": {"size": 12, "color": INK},
    }
    traces = [
        line("", leads, [foot, knee, low, None] * len(x), MUTED, 1, "dot", **quiet),
        line("names", x, [top] * len(x), INK, cliponaxis=False, **labels, **quiet),
    ]
    targets = [
        {"point": (across, top), "node": node, "tip": f"{word}\nThe weights spread here."}
        for across, node, word in zip(x, nodes, words, strict=True)
    ]
    return traces, targets
