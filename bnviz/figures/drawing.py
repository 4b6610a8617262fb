"""The parts of a network's picture that do not change with the evidence, and the shapes to draw it with."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.layout import Arc, lay_out
from bnviz.figures.routing import Router
from bnviz.figures.style import ARC, GREEN, Trace
from bnviz.model.network import Network

# A drawing's units are the pixels of a picture with room for every card.
CARD_WIDTH, HEAD_HEIGHT, ROW_HEIGHT = 132.0, 20.0, 16.0
MOST_ROWS = 6
MOST_NODES_AS_CARDS = 40

_CELL_SHAPE = 1.9  # width over height, of a cell that holds a name and a belief
_MOST_ROUTED = 130
_MOST_LINKED = 6  # a likelihood over more nodes does not pull them together

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Drawing:
    """`cards` says whether arcs are styled and routed for large nodes. `roomy` leaves room for further arcs."""

    def __init__(self, network: Network, nodes: Sequence[int], cards: bool, aspect: float, roomy: bool) -> None:
        self.network, self.cards, self.roomy = network, cards, roomy
        self.place = {node: number for number, node in enumerate(nodes)}
        arcs = [(parent, node) for node in nodes for parent in network.nodes[node].parents if parent in self.place]
        shown = (sorted(self.place[n] for n in factor.scope if n in self.place) for factor in network.likelihoods)
        self.likelihoods = sorted({tuple(scope) for scope in shown if scope})  # by place
        links = {link for scope in self.likelihoods if len(scope) <= _MOST_LINKED for link in combinations(scope, 2)}
        placed = tuple(position for node in nodes if (position := network.nodes[node].position))
        own = len(placed) == len(network) and len(set(placed)) > max(1, 0.9 * len(placed))
        local = tuple((self.place[parent], self.place[child]) for parent, child in arcs)
        cells = lay_out(len(nodes), local, tuple(sorted(links)), placed if own else None, aspect / _CELL_SHAPE)
        rows = np.minimum([network.cards[node] for node in nodes], MOST_ROWS)
        self.halves = np.column_stack([np.full(len(rows), CARD_WIDTH), HEAD_HEIGHT + ROW_HEIGHT * rows + 3]) / 2
        self.cell = 2 * self.halves.max(axis=0) + ((56, 50) if roomy else (28, 30))
        self.centres = (cells * self.cell).round()
        self._router = Router(self.centres, self.halves if cards else self.halves / 4, cards)
        routed = cards or len(arcs) <= _MOST_ROUTED
        self.paths: dict[Arc, Floats] = {
            arc: self._router.route(*ends) if routed else self.centres[list(ends)]
            for arc, ends in zip(arcs, local, strict=True)
        }

    def curve_extra(self, arcs: Iterable[Arc]) -> dict[Arc, Floats]:
        """Paths for further arcs, which avoid the nodes, the network's arcs and one another."""
        router, place = self._router.copy(), self.place
        return {(a, b): router.route(place[a], place[b], curved=True) for a, b in arcs if a in place and b in place}

    @cached_property
    def arcs(self) -> Trace:
        return arrows(self.paths.values(), ARC, 1.2, 8) | {"meta": {"fades": True}}

    @cached_property
    def links(self) -> list[Trace]:
        """Each likelihood over several nodes, as a square with a line to each of them."""
        groups = [self.centres[list(scope)] for scope in self.likelihoods if len(scope) > 1]
        if not groups:
            return []
        # Off the cells' centres, so that no square stands where a node does.
        hubs = [group.mean(axis=0) for group in groups]
        hubs = [hub + self.cell / 2 * (np.abs(self.centres - hub) < self.halves).all(axis=1).any() for hub in hubs]
        spokes = ([hub.tolist(), end] for hub, group in zip(hubs, groups, strict=True) for end in group.tolist())
        x, y = np.round(hubs, 1).T.tolist()
        squares = {"mode": "markers", "x": x, "y": y, "marker": {"symbol": "square", "size": 6, "color": GREEN}}
        style = {"meta": {"fades": True}, "opacity": max(min(len(self.place) / len(groups), 1), 0.2)}
        return [strokes(spokes, GREEN, 1) | style, _joined([]) | squares | style]


_cached_drawing = lru_cache(maxsize=24)(Drawing)


def drawing_of(
    network: Network,
    nodes: Sequence[int] | None = None,
    cards: bool | None = None,
    aspect: float = 1.0,
    roomy: bool = False,
) -> Drawing:
    """Of all nodes or some, for a frame of that width over height. Cached, since a layout can take a second."""
    shown = tuple(range(len(network)) if nodes is None else sorted(nodes))
    return _cached_drawing(network, shown, len(shown) <= MOST_NODES_AS_CARDS if cards is None else cards, aspect, roomy)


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
