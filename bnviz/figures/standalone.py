"""A network's picture completed for Plotly alone, as in a notebook, where no script of ours draws the nodes."""

from itertools import groupby
from typing import Any

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.drawing import CARD_WIDTH, HEAD_HEIGHT, MOST_ROWS, ROW_HEIGHT, Box, arrows, boxes, strokes, texts
from bnviz.figures.style import ARC, BELIEF, BLUE, CARD, CARD_HEAD, INK, OBSERVED, ORANGE, Figure, Trace, figure, plain

_MOST_CARDS = 60
_DOTS_WIDTH = 900
_NAME_WIDTH, _NUMBER_WIDTH = 54, 40

Graph = dict[str, Any]


def standalone(picture: Figure) -> Figure:
    """Cards at their full size for a small network, and else dots that tell their beliefs when pointed at."""
    graph = picture["layout"]["meta"]["graph"]
    left, top, right, bottom = graph["bounds"]
    centres, cards = np.array(graph["centres"]), len(graph["nodes"]) <= _MOST_CARDS
    scale = 1 if cards else _DOTS_WIDTH / (right - left)
    heights = [HEAD_HEIGHT + ROW_HEIGHT * min(len(states), MOST_ROWS) + 3 for states in graph["states"]]
    halves = np.array([(CARD_WIDTH / 2, height / 2) if cards else (5 / scale, 5 / scale) for height in heights])
    rooms = {tuple(centre): half + 1 for centre, half in zip(graph["centres"], halves, strict=True)}
    arcs = [_trimmed(trace, rooms) for trace in picture["data"]]
    nodes = _cards(graph, np.hstack([centres - halves, centres + halves]).tolist()) if cards else [_dots(graph)]
    return figure(
        [*arcs[: graph["under"]], *nodes, *arcs[graph["under"] :]],
        {"visible": False, "range": [left, right]},
        {"visible": False, "range": [bottom, top]},
        width=round(scale * (right - left)),
        height=max(round(scale * (bottom - top)), 10),
        margin=dict.fromkeys("lrtb", 0),
        showlegend=False,
        dragmode="pan",
    )


def _trimmed(trace: Trace, rooms: dict[tuple[float, ...], Floats]) -> Trace:
    """Arcs run from centre to centre, and their heads must show at the rim."""
    if trace["mode"] != "lines+markers" or not trace["x"]:
        return trace
    paths = []
    for is_gap, points in groupby(zip(trace["x"], trace["y"], strict=True), key=lambda point: point[0] is None):
        if not is_gap:
            path = np.array(list(points))
            half = rooms.get(tuple(path[-1].tolist()), np.ones(2))
            last = np.flatnonzero((np.abs(path - path[-1]) > half).any(axis=1)).max(initial=0)
            segment = np.linspace(path[last], path[last + 1], 200)
            rim = segment[(np.abs(segment - path[-1]) <= half).all(axis=1).argmax()]
            paths.append(np.vstack([path[: last + 1], rim]))
    line = trace["line"]
    return trace | arrows(paths, line["color"], line["width"], max(trace["marker"]["size"]), line["dash"])


def _rows(graph: Graph, most: int) -> list[list[tuple[str, int]]]:
    """For each node, the names and flat positions of its states, or of the likeliest where there are too many."""
    found, first = [], 0
    for states in graph["states"]:
        likeliest = np.argsort(graph["beliefs"][first : first + len(states)], kind="stable")[::-1]
        listed = sorted(likeliest[: most if len(states) <= most else most - 1].tolist())
        found.append([(states[state], first + state) for state in listed])
        first += len(states)
    return found


def _cards(graph: Graph, frames: list[Box]) -> list[Trace]:
    heads: dict[bool, list[Box]] = {False: [], True: []}
    titles, names, numbers, bars, intervals = [], [], [], [], []
    for place, ((left, top, right, _), rows) in enumerate(zip(frames, _rows(graph, MOST_ROWS), strict=True)):
        heads[bool(graph["evidence"][place])].append((left, top, right, top + HEAD_HEIGHT))
        titles.append(((left + right) / 2, top + HEAD_HEIGHT / 2, f"<b>{plain(graph['titles'][place], 15)}</b>"))
        start = left + _NAME_WIDTH + _NUMBER_WIDTH + 3
        length, middles = right - 3 - start, top + HEAD_HEIGHT + ROW_HEIGHT * (np.arange(MOST_ROWS) + 0.6)
        for middle, (name, at) in zip(middles.tolist(), rows, strict=False):
            belief = max(graph["beliefs"][at], 0)
            names.append((left + 3, middle, plain(name, 6 if name.isupper() else 9)))
            numbers.append((start - 3, middle, plain(graph["labels"][at])))
            bars.append((start, middle - 5, start + length * belief, middle + 5))
            if graph["margins"] and (margin := graph["margins"][at]):
                ends = max(belief - margin, 0), min(belief + margin, 1)
                intervals.append([(start + length * end, middle) for end in ends])
        if hidden := len(graph["states"][place]) - len(rows):
            names.append((left + 3, float(middles[-1]), f"<i>{hidden} more</i>"))
    return [
        boxes(frames, CARD),
        boxes(heads[False], CARD_HEAD),
        boxes(heads[True], OBSERVED),
        boxes(bars, BELIEF),
        boxes(frames, None, ARC),
        *(boxes([frame], None, colour, 2.5) for frame, colour in zip(frames, graph["outlines"], strict=True) if colour),
        strokes(intervals, BLUE, 2.5),
        texts(titles, "middle center", 12, INK),
        texts(names, "middle right", 11, INK),
        texts(numbers, "middle left", 11, INK),
    ]


def _dots(graph: Graph) -> Trace:
    tips = [
        "<br>".join([f"<b>{plain(title)}</b>", *(plain(f"{name}  {graph['labels'][at]}") for name, at in rows)])
        for title, rows in zip(graph["titles"], _rows(graph, 12), strict=True)
    ]
    x, y = zip(*graph["centres"], strict=True)
    marker = {
        "size": 9,
        "color": [ORANGE if kind else BLUE for kind in graph["evidence"]],
        "symbol": ["square" if kind else "circle" for kind in graph["evidence"]],
    }
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "text": tips, "hoverinfo": "text", "marker": marker}
