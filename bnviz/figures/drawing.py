"""The parts of a network's picture that do not change with the evidence, and the shapes to draw it with."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from unicodedata import east_asian_width

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.layout import arranging, placing
from bnviz.figures.layout.arranging import Arc, Layout, Routes, Size
from bnviz.figures.style import ARC, GREEN, Trace
from bnviz.model.network import Network, Node

# A drawing's units are the pixels of a picture whose type has 11 px.
HEAD_HEIGHT, ROW_HEIGHT, MOST_ROWS = 17.0, 14.5, 4
CARD_WIDTH = 112.0
PANEL = 525.0, 480.0  # the graph's room on a small projector

_MOST_CARDS, _MOST_IN_LAYERS = 16, 130
_SMALLEST_IN_LAYERS = 0.3  # the scale below which layers would be rows of touching dots
_CARD_GAPS, _NAME_GAPS = (18.0, 26.0), (9.5, 19.0)
_NAME_HEIGHT, _NARROWEST, _WIDEST = 20.0, 38.0, 140.0
_SQUARE = 8.0
_MOST_SQUARES = 3000

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Drawing:
    """A box for each node, large enough for a card where cards fit the frame, and else for its name.

    Each likelihood over several nodes gets a small square, with a line to each of them.
    """

    def __init__(self, network: Network, nodes: Sequence[int], frame: Size) -> None:
        self.network, self.place = network, {node: number for number, node in enumerate(nodes)}
        self._arcs = [
            (parent, node) for node in nodes for parent in network.nodes[node].parents if parent in self.place
        ]
        shown = (sorted(self.place[n] for n in factor.scope if n in self.place) for factor in network.likelihoods)
        self.likelihoods = sorted({tuple(scope) for scope in shown if scope})  # by place
        self._groups = [scope for scope in self.likelihoods if len(scope) > 1][:_MOST_SQUARES]
        spokes = [(member, len(nodes) + k) for k, scope in enumerate(self._groups) for member in scope]
        self._lines = self._by_place(self._arcs) + spokes
        self.scale = 1.0  # of the drawing, over the nodes' own positions
        self._sizes, self._layout = self._arranged(frame)
        self.centres, self.sizes = self._layout.centres[: len(nodes)], self._sizes[: len(nodes)]

    def _arranged(self, frame: Size) -> tuple[Floats, Layout]:
        nodes, squares = [self.network.nodes[node] for node in self.place], [(_SQUARE, _SQUARE)] * len(self._groups)
        cards, names = (np.array([*map(size, nodes), *squares]) for size in (_card_size, _name_size))
        positions = np.array([*(node.position or (np.nan,) * 2 for node in nodes), *[(np.nan,) * 2] * len(squares)])
        if len(nodes) == len(self.network) and placing.can_place(positions[: len(nodes)]):
            sizes = cards if len(nodes) <= _MOST_CARDS else names
            centres, self.scale = placing.as_placed(sizes, positions, self._lines, frame)
            return sizes, Layout(centres)
        attempts = (cards, _CARD_GAPS, _MOST_CARDS, 0.9), (names, _NAME_GAPS, _MOST_IN_LAYERS, _SMALLEST_IN_LAYERS)
        for sizes, gaps, most, smallest in attempts:
            layout = arranging.in_layers(sizes, self._lines, gaps, frame) if len(sizes) <= most else None
            if layout and arranging.fit(layout.centres, sizes, frame) >= smallest:
                return sizes, layout
        return names, arranging.by_distance(names, self._lines)

    def _by_place(self, arcs: Iterable[Arc]) -> list[Arc]:
        return [(self.place[parent], self.place[child]) for parent, child in arcs]

    @cached_property
    def routes(self) -> Routes:
        return self._layout.routes or arranging.routed(self._sizes, self._layout.centres, self._lines)

    @cached_property
    def paths(self) -> dict[Arc, Floats]:
        return dict(zip(self._arcs, self.routes.paths, strict=False))

    @cached_property
    def bounds(self) -> list[float]:
        """With a margin, in which further arcs can pass round the outermost boxes."""
        centres = self._layout.centres
        points = np.vstack([centres - self._sizes / 2, centres + self._sizes / 2, *self.routes.paths])
        return [*(points.min(axis=0) - 5).round(1).tolist(), *(points.max(axis=0) + 5).round(1).tolist()]

    def route(self, arcs: Iterable[Arc]) -> tuple[dict[Arc, Floats], list[int]]:
        """Paths for further arcs, and the places of the nodes that they crowd."""
        shown = [arc for arc in arcs if set(arc) <= self.place.keys()]
        paths, crowded = arranging.routed(self._sizes, self._layout.centres, self._by_place(shown))
        return dict(zip(shown, paths, strict=True)), crowded

    @cached_property
    def arcs(self) -> Trace:
        return arrows(self.paths.values(), ARC, 1.2, 8) | {"meta": {"fades": True}}

    @cached_property
    def links(self) -> list[Trace]:
        if not self._groups:
            return []
        x, y = self._layout.centres[len(self.place) :].round(1).T.tolist()
        squares = {"mode": "markers", "x": x, "y": y, "marker": {"symbol": "square", "size": 6, "color": GREEN}}
        style = {"meta": {"fades": True}, "opacity": max(min(len(self.place) / len(self._groups), 1), 0.2)}
        spokes = (path.tolist() for path in self.routes.paths[len(self._arcs) :])
        return [strokes(spokes, GREEN, 1) | style, _joined([]) | squares | style]


def text_width(text: str) -> float:
    """About what it takes in bold type of 11 px."""

    def width(letter: str) -> float:
        if east_asian_width(letter) in "WF":
            return 11
        return 3.4 if letter in "iljtfrI.,:;' ()" else 8.7 if letter in "mwMW" else 6.5 if letter.isupper() else 5.8

    return sum(map(width, text))


def _name_size(node: Node) -> Size:
    return round(min(max(text_width(node.title) + 7, _NARROWEST), _WIDEST)), _NAME_HEIGHT


def _card_size(node: Node) -> Size:
    widest = max(map(text_width, node.states[:20])) + 66
    width = min(max(_name_size(node)[0], widest, CARD_WIDTH), _WIDEST)
    return round(width), HEAD_HEIGHT + ROW_HEIGHT * min(len(node.states), MOST_ROWS) + 3


_cached_drawing = lru_cache(maxsize=24)(Drawing)


def drawing_of(network: Network, nodes: Sequence[int] | None = None, frame: Size = PANEL) -> Drawing:
    """Of all nodes or some. Cached, since a layout can take seconds."""
    return _cached_drawing(network, tuple(range(len(network)) if nodes is None else sorted(nodes)), frame)


def _joined(pieces: Iterable[Sequence[Sequence[float]]]) -> Trace:
    """Many separate shapes as one trace, which draws far faster than many traces or shapes."""
    x: list[float | None] = []
    y: list[float | None] = []
    for points in pieces:
        x += [*(round(point[0], 1) for point in points), None]
        y += [*(round(point[1], 1) for point in points), None]
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip", "showlegend": False}


def strokes(pieces: Iterable[Sequence[Sequence[float]]], colour: str, width: float, dash: str = "solid") -> Trace:
    return _joined(pieces) | {"line": {"color": colour, "width": width, "dash": dash}}


def boxes(found: Iterable[Box], fill: str | None, outline: str | None = None, width: float = 1) -> Trace:
    corners = ([(a, b), (c, b), (c, d), (a, d), (a, b)] for a, b, c, d in found)
    filling = {"fill": "toself", "fillcolor": fill} if fill else {}
    return strokes(corners, outline or fill or "", width if outline else 0) | filling


def arrows(paths: Iterable[Floats], colour: str, width: float, head: float, dash: str = "solid") -> Trace:
    listed = [path.tolist() for path in paths]
    trace = strokes(listed, colour, width, dash)
    if not head:
        return trace
    sizes = [size for path in listed for size in (*[0] * (len(path) - 1), head, 0)]
    marker = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": sizes,
        "color": colour,
        "opacity": 1,
        "line": {"width": 0},
    }
    return trace | {"mode": "lines+markers", "marker": marker}


def texts(items: Sequence[tuple[float, float, str]], position: str, size: float, colour: str) -> Trace:
    """The text must be escaped already."""
    x, y, text = (list(column) for column in zip(*items, strict=True)) if items else ([], [], [])
    font = {"size": size, "color": colour}
    return _joined([]) | {"mode": "text", "x": x, "y": y, "text": text, "textposition": position, "textfont": font}
