"""Small graphs in layers, so that every arc points the same way."""

from itertools import product
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints

_CELLS_PER_NODE = 1.3
_MOST_MOVES = 3800
_MOST_SWEEPS = 50
_MOST_TRIES = 4
_COLUMNS_OF_CARDS = 4  # that half a screen holds, so that a smaller grid would gain nothing
# What a place costs, in lengths of one short arc.
_CROSSING, _THROUGH_A_NODE, _SHARED_CELL = 2.5, 4.0, 1e6


class _View(NamedTuple):
    """The graph as one node sees it. All but `others` are positions within `others`."""

    others: Ints
    neighbours: Ints
    starts: Ints  # of the edges that are not its own
    ends: Ints

    @staticmethod
    def of(node: int, count: int, edges: Ints) -> "_View":
        own = (edges == node).any(axis=1)
        neighbours, foreign = edges[own].sum(axis=1) - node, edges[~own]
        starts, ends = (foreign - (foreign > node)).T
        return _View(np.delete(np.arange(count), node), neighbours - (neighbours > node), starts, ends)


def in_layers(count: int, arcs: Ints, links: Ints, shape: float) -> Floats:
    """Top to bottom or left to right, whichever is tidier in the room. Parents are numbered before children."""
    edges, tries = np.vstack([arcs, links]), []
    grids, views = _grids(count, arcs, shape), [_View.of(node, count, edges) for node in range(count)]
    for seed in range(min(max(_MOST_MOVES // (count * _MOST_SWEEPS), 1), _MOST_TRIES)):
        sideways, width, depth = grids[seed % len(grids)]
        cells = _untangled(_ranks(count, arcs, width), arcs, views, width, depth, seed)
        cost = sum(float(_costs(cells[[node]], cells, view)[0]) for node, view in enumerate(views))
        tries.append((cost * (1.1 if sideways else 1), sideways, cells))
        if cost < 4 * len(edges):
            break
    _, sideways, cells = min(tries, key=lambda tried: tried[0])
    # Layers that stayed empty are closed up.
    closed = np.column_stack([cells.real - cells.real.min(), np.unique(cells.imag, return_inverse=True)[1]])
    return closed[:, :: -1 if sideways else 1]


def _grids(count: int, arcs: Ints, shape: float) -> list[tuple[bool, int, int]]:
    """Whether the layers run sideways, their width and their number: in the least room that holds the graph."""
    widths = range(1, ceil(2 * sqrt(count * max(shape, 1 / shape))) + 1)
    depths = {w: max(int(_ranks(count, arcs, w).max()) + 1, ceil(_CELLS_PER_NODE * count / w)) for w in widths}
    needs = (min(max(w / shape, depth), max(depth / shape, w)) for w, depth in depths.items())
    room = max(min(needs), _COLUMNS_OF_CARDS / shape) + 1e-9
    columns, rows = int(room * shape), int(room)
    # A deep graph has room for more columns than it can fill, and they would only make its cells narrow.
    enough = (w for w, depth in depths.items() if depth <= rows and w >= max(_COLUMNS_OF_CARDS, 1.4 * count / rows))
    grids = [(False, min(columns, next(enough, columns)), rows), (True, rows, columns)]
    return [(sideways, width, depth) for sideways, width, depth in grids if depths[min(width, widths[-1])] <= depth]


def _ranks(count: int, arcs: Ints, width: int) -> Ints:
    """Fill layers of that width from the top, the nodes with the longest way below them first."""
    below = np.zeros(count, dtype=np.int64)
    for parent, child in sorted(arcs.tolist(), reverse=True):
        below[parent] = max(below[parent], below[child] + 1)
    urgency, ranks = np.argsort(-below, kind="stable"), np.full(count, -1)
    while (ready := ranks < 0).any():
        ready[arcs[ranks[arcs[:, 0]] < 0, 1]] = False
        ranks[urgency[ready[urgency]][:width]] = ranks.max() + 1
    return ranks


def _untangled(ranks: Ints, arcs: Ints, views: list[_View], width: int, depth: int, seed: int) -> Array:
    """Anneal: each node in turn draws a new cell, and favours the cheap ones more with each sweep.

    A cell is the complex number column + layer · i. Sharing a cell is cheap at first, so that nodes can pass.
    In the last sweeps a node may also stand between two columns.
    """
    count, random = len(ranks), np.random.default_rng(seed)
    cells = random.integers(width, size=count) + 1j * ranks
    parents, children = ([arcs[arcs[:, 1 - end] == node, end].tolist() for node in range(count)] for end in (0, 1))
    layers, heats = ranks.tolist(), np.geomspace(3, 0.25, min(_MOST_SWEEPS, _MOST_MOVES // count))
    for step, sweeps in ((1, [*heats, 0]), (0.5, [0, 0])):
        grid = np.arange(0, width - 0.9, step) + 1j * np.arange(depth)[:, None]
        offers: dict[int, tuple[Array, Floats, Ints]] = {}  # a node's stay true until another node moves
        for heat, node in product(sweeps, range(count)):
            if node not in offers:
                first = max((layers[parent] for parent in parents[node]), default=-1) + 1
                last = min((layers[child] for child in children[node]), default=depth)
                with_room = [k for k in range(first, last) if layers.count(k) - (k == layers[node]) < width]
                places = grid[with_room].ravel()
                shared = (np.abs(places[:, None] - cells[views[node].others]) < 1).sum(axis=1)
                offers[node] = places, _costs(places, cells, views[node]), shared
            places, costs, shared = offers[node]
            costs = costs + shared * (5 / heat if heat else _SHARED_CELL)
            place = places[(costs - heat * random.gumbel(size=len(places))).argmin()]
            if place != cells[node]:
                cells[node], layers[node], offers = place, int(place.imag), {node: offers[node]}
    return cells


def _costs(places: Array, cells: Array, view: _View) -> Floats:
    """Of each place for one node: its own edges' lengths and crossings, and edges that run through nodes."""
    others = cells[view.others]
    neighbours, starts, count = others[view.neighbours], others[view.starts], len(places)
    own, foreign = neighbours - places[:, None], others[view.ends] - starts
    # How far a point lies along an edge (real) and beside it (imaginary), both times the edge's length.
    from_own = (others - places[:, None, None]) * own.conj()[:, :, None]  # [place, own edge, other node]
    from_foreign = (np.concatenate([places, neighbours])[:, None] - starts) * foreign.conj()  # [point, foreign edge]
    straddled = from_own.imag[:, :, view.starts] * from_own.imag[:, :, view.ends] < 0
    straddling = from_foreign.imag[:count, None] * from_foreign.imag[count:] < 0
    lengths = np.abs(own)
    costs = (lengths**1.6).sum(axis=1) + _CROSSING * (straddled & straddling).sum(axis=(1, 2))
    blocked = _lies_on(from_own, lengths[:, :, None]).sum(axis=(1, 2))
    return costs + _THROUGH_A_NODE * (blocked + _lies_on(from_foreign[:count], np.abs(foreign)).sum(axis=1))


def _lies_on(seen: Array, length: Floats) -> Array:
    return (seen.real > 0.5) & (seen.real < length**2 - 0.5) & (np.abs(seen.imag) < 0.48 * length)
