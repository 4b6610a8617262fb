"""Where the nodes of a drawing go.

Every node gets a cell to itself: two centres differ by at least 1 across or 1 down. So the size of one
cell on screen says how much of a node can be shown. All of it is NumPy, which lets other threads run.

Start with this file, which chooses between `layers.py` for small networks and `spread.py` for large ones.
"""

from functools import lru_cache
from math import sqrt

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.layout.layers import in_layers
from bnviz.figures.layout.spread import as_placed, by_distance, rows_needed

Arc = tuple[int, int]
Positions = tuple[tuple[float, float], ...]

_MOST_IN_LAYERS = 80
_LEGIBLE_LAYERS = 16


@lru_cache(maxsize=32)
def lay_out(
    count: int, arcs: tuple[Arc, ...], links: tuple[Arc, ...], positions: Positions | None, shape: float
) -> Floats:
    """The centres in cells, with y growing downward. `shape` is the ratio of columns to rows to aim for.

    `links` join nodes without a direction, and `positions` are a file's own.
    """
    if positions:
        return as_placed(np.array(positions, dtype=np.float64), shape)
    directed, undirected = (np.array(pairs, dtype=np.int64).reshape(-1, 2) for pairs in (arcs, links))
    if count <= _MOST_IN_LAYERS and len(links) <= len(arcs) <= 3 * _MOST_IN_LAYERS:
        cells = in_layers(count, directed, undirected, shape)
        # A long chain in layers would leave no room for names.
        if rows_needed(cells, shape) <= max(_LEGIBLE_LAYERS, 1.7 * sqrt(count / shape)):
            return cells
    return by_distance(count, directed, undirected, shape)
