"""A network's picture completed for Plotly alone, as in a notebook, where no script of ours draws the nodes."""

from itertools import groupby
from typing import Any

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.drawing import (
    CARD_WIDTH,
    HEAD_HEIGHT,
    MOST_ROWS,
    ROW_HEIGHT,
    Box,
    arrows,
    boxes,
    strokes,
    text_width,
    texts,
)
from bnviz.figures.style import ARC, BELIEF, BLUE, CARD, CARD_HEAD, INK, OBSERVED, ORANGE, Figure, Trace, figure, plain

_WIDEST_BOXES = 1700  # pixels
_DOTS_SIZE = 900
_BOX_SCALE = 1.25  # since a notebook's type is wider than the app's
_NUMBER_WIDTH, _BAR_WIDTH = 36, 26

Graph = dict[str, Any]


def standalone(picture: Figure) -> Figure:
    """Boxes where a page can hold them, and else dots. Both tell their beliefs when pointed at."""
    graph = picture["layout"]["meta"]["graph"]
    left, top, right, bottom = graph["bounds"]
    centres, extent = np.array(graph["centres"]), max(right - left, bottom - top)
    as_boxes = extent * _BOX_SCALE <= _WIDEST_BOXES and not graph["crowded"]
    scale = _BOX_SCALE if as_boxes else _DOTS_SIZE / extent
    halves = np.array(graph["sizes"]) / 2 if as_boxes else np.full(centres.shape, 5 / scale)
    rooms = {tuple(centre): half for centre, half in zip(graph["centres"], halves, strict=True)}
    nodes = _boxes(graph, np.hstack([centres - halves, centres + halves]).tolist()) if as_boxes else []
    margin = 0 if as_boxes else 10 / scale
    return figure(
        [*(_trimmed(trace, rooms) for trace in picture["data"]), *nodes, _dots(graph, visible=not as_boxes)],
        {"visible": False, "range": [left - margin, right + margin]},
        {"visible": False, "range": [bottom + margin, top - margin]},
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


def _boxes(graph: Graph, frames: list[Box]) -> list[Trace]:
    """A card where the box has room for one, and else the name over a bar for the likeliest state."""
    heads: dict[bool, list[Box]] = {False: [], True: []}
    titles, names, numbers, bars, intervals = [], [], [], [], []
    for place, ((left, top, right, bottom), rows) in enumerate(zip(frames, _rows(graph, MOST_ROWS), strict=True)):
        is_card = right - left >= CARD_WIDTH and bottom - top > HEAD_HEIGHT + ROW_HEIGHT
        head = HEAD_HEIGHT if is_card else bottom - top - 5
        heads[bool(graph["evidence"][place])].append((left, top, right, top + head))
        titles.append(((left + right) / 2, top + head / 2, _fitted(graph["titles"][place], right - left - 3)))
        if not is_card:
            likeliest = max(0, *(graph["beliefs"][at] for _, at in rows))
            bars.append((left, top + head, left + (right - left) * likeliest, bottom))
            continue
        start, middles = right - 3 - _BAR_WIDTH, top + head + ROW_HEIGHT * (np.arange(MOST_ROWS) + 0.6)
        for middle, (name, at) in zip(middles.tolist(), rows, strict=False):
            belief = max(graph["beliefs"][at], 0)
            names.append((left + 3, middle, _fitted(name, start - _NUMBER_WIDTH - left)))
            numbers.append((start - 2, middle, plain(graph["labels"][at])))
            bars.append((start, middle - 5, start + _BAR_WIDTH * belief, middle + 5))
            if graph["margins"] and (margin := graph["margins"][at]):
                ends = max(belief - margin, 0), min(belief + margin, 1)
                intervals.append([(start + _BAR_WIDTH * end, middle) for end in ends])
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


def _fitted(text: str, room: float) -> str:
    return plain(text, max(k for k in range(min(len(text), 60) + 1) if text_width(text[:k]) <= room or k < 2))


def _dots(graph: Graph, visible: bool) -> Trace:
    tips = [
        "<br>".join([f"<b>{plain(title)}</b>", *(plain(f"{name}  {graph['labels'][at]}") for name, at in rows)])
        for title, rows in zip(graph["titles"], _rows(graph, 12), strict=True)
    ]
    x, y = zip(*graph["centres"], strict=True)
    marker = {
        "size": 9,
        "opacity": int(visible),
        "color": [ORANGE if kind else BLUE for kind in graph["evidence"]],
        "symbol": ["square" if kind else "circle" for kind in graph["evidence"]],
    }
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "text": tips, "hoverinfo": "text", "marker": marker}
