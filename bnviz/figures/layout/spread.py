"""Large graphs with neighbours close together, so that zooming in shows a node with its family."""

from math import ceil, sqrt

import numpy as np

from bnviz.common.arrays import Floats, Ints

_CELLS_A_NODE = 1.8
_MOST_DISTANCES = 600_000
_ROUNDS = 60
_LANDMARKS = 60
_MOST_COMPARED = 300


def by_distance(count: int, arcs: Ints, links: Ints, shape: float) -> Floats:
    """Stress majorisation: distances on the page approach those in the graph, and arcs lean downward."""
    random = np.random.default_rng(0)
    anchors = random.permutation(count)[: max(_MOST_DISTANCES // count, _LANDMARKS)]
    wanted = _distances(count, np.vstack([arcs, links]), anchors)
    points = _first_guess(wanted[:, :_LANDMARKS]) + random.normal(0, 0.1, (count, 2))
    points = _turned_downward(points, arcs).astype(np.float32)
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    totals, pushes = np.maximum(weights.sum(axis=1, keepdims=True), 1e-9), weights * wanted
    degrees = np.bincount(arcs.ravel(), minlength=count) + 1
    for _ in range(_ROUNDS):
        x, y = (points[:, k, None] - points[anchors, k] for k in (0, 1))
        ratios = pushes / (np.sqrt(x * x + y * y) + 1e-4)
        points = ((weights - ratios) @ points[anchors] + ratios.sum(axis=1, keepdims=True) * points) / totals
        lacking = np.clip(0.7 - np.diff(points[arcs, 1], axis=1)[:, 0], 0, 1)
        pulls = np.bincount(arcs[:, 1], lacking, count) - np.bincount(arcs[:, 0], lacking, count)
        points[:, 1] += 0.6 * pulls / degrees
    return _on_grid(points.astype(np.float64), shape)


def _distances(count: int, edges: Ints, anchors: Ints) -> Floats:
    """By [node, anchor]. Separate parts count as a little further apart than most joined nodes."""
    # Imported here, since the first screen needs none of SciPy's slow start.
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import shortest_path

    graph = csr_matrix((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
    # In pieces, because SciPy keeps other threads waiting meanwhile.
    pieces = np.array_split(anchors, ceil(len(anchors) / 32))
    found = np.vstack([shortest_path(graph, directed=False, unweighted=True, indices=piece) for piece in pieces]).T
    joined = np.isfinite(found)
    return np.where(joined, found, np.quantile(found[joined], 0.6) + 1).astype(np.float32, order="C")


def _first_guess(distances: Floats) -> Floats:
    """Classical scaling, from the distances to a few landmarks."""
    squares = distances.astype(np.float64) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
    return points * distances.mean() * sqrt(len(points)) / 2


def _turned_downward(points: Floats, arcs: Ints) -> Floats:
    """By quarter turns, which keep a lattice upright."""
    across, down = np.sign(points[arcs[:, 1]] - points[arcs[:, 0]]).sum(axis=0)
    if abs(across) > abs(down):
        points, down = points[:, ::-1], across
    return points * (1, -1 if down < 0 else 1)


def rows_needed(cells: Floats, shape: float) -> float:
    """The rows of the smallest grid of that shape that holds these cells."""
    return float(((np.ptp(cells, axis=0) + 1) / (shape, 1)).max())


def as_placed(points: Floats, shape: float) -> Floats:
    """A file's own picture, stretched until each node has its cell. Where that wastes room, it goes on a grid."""
    tidy = _on_grid(points, shape)
    if not 1 < len(points) <= _MOST_COMPARED:
        return tidy
    gaps = np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    stretches = [np.array([1, ratio]) for ratio in np.geomspace(0.7, 3, 8)]
    options = [points * stretch / max((gaps * stretch).max(axis=1).min(), 1e-9) for stretch in stretches]
    best = min(options, key=lambda cells: rows_needed(cells, shape))
    return best - best.min(axis=0) if rows_needed(best, shape) <= max(1.2 * rows_needed(tidy, shape), 5) else tidy


def _on_grid(points: Floats, shape: float) -> Floats:
    """Halve the grid again and again. Points stay in their own half, and the nearest move over when it is full."""
    columns = ceil(sqrt(_CELLS_A_NODE * len(points) * shape))
    size = np.array([columns, ceil(_CELLS_A_NODE * len(points) / columns)])
    # Halfway to their ranks, so that a few outliers do not squeeze the rest together.
    evenly = points.argsort(axis=0, kind="stable").argsort(axis=0) / len(points)
    wanted = size * (evenly + (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)) / 2
    cells = np.zeros_like(points)
    pending = [(np.arange(len(points)), np.zeros(2, dtype=np.int64), size)]
    while pending:
        members, corner, size = pending.pop()
        if len(members) <= 1:
            cells[members] = np.clip(np.floor(wanted[members]), corner, corner + size - 1)
            continue
        axis = int(size.argmax())
        step = (np.arange(2) == axis) * (size // 2)
        members = members[np.argsort(wanted[members, axis], kind="stable")]
        room = step[axis] * size[1 - axis]
        before = np.count_nonzero(wanted[members, axis] < corner[axis] + step[axis])
        cut = min(max(before, len(members) - (size.prod() - room)), room)
        pending += [(members[:cut], corner, np.where(step, step, size)), (members[cut:], corner + step, size - step)]
    return cells
