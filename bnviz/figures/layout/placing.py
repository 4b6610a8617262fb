"""Layouts from positions that a file or the user gave."""

from collections.abc import Sequence

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.layout.arranging import Arc, Size

_GAP = 9.0
_NEW_NODE_GAP = 26.0
_MOST_COMPARED = 3000  # nodes; all pairs of them are compared


def can_place(positions: Floats) -> bool:
    """Whether these positions, which are NaN where a node has none, are worth keeping."""
    given = positions[~np.isnan(positions[:, 0])]
    distinct = len(np.unique(given, axis=0))
    return distinct > 0.9 * len(given) and len(positions) <= min(max(2 * distinct, distinct + 8), _MOST_COMPARED)


def as_placed(sizes: Floats, positions: Floats, arcs: Sequence[Arc], frame: Size) -> tuple[Floats, float]:
    """The centres, and the scale by which the positions were stretched to make room for the boxes."""
    is_given = ~np.isnan(positions[:, 0])
    scale = _scale(sizes[is_given], positions[is_given], frame)
    centres = np.full(positions.shape, np.nan)
    for node in np.flatnonzero(is_given).tolist():
        centres[node] = free_place(sizes, centres, node, positions[node] * scale, _GAP - 0.1)
    for node in np.flatnonzero(~is_given).tolist():
        centres[node] = free_place(sizes, centres, node, _near_relatives(sizes, centres, node, arcs), _NEW_NODE_GAP)
    return centres, scale


def free_place(sizes: Floats, centres: Floats, node: int, wanted: Floats, gap: float = _GAP + 1) -> Floats:
    """The nearest place at which the node's box keeps that gap from all others that have a centre."""
    others = ~np.isnan(centres[:, 0]) & (np.arange(len(sizes)) != node)
    taken, reach = centres[others], (sizes[others] + sizes[node]) / 2 + gap

    def is_free(place: Floats) -> bool:
        return bool((np.abs(taken - place) >= reach - 1e-6).any(axis=1).all())

    if is_free(wanted):
        return wanted
    across = [(x, wanted[1]) for x in (*(taken + reach)[:, 0], *(taken - reach)[:, 0])]
    down = [(wanted[0], y) for y in (*(taken + reach)[:, 1], *(taken - reach)[:, 1])]
    places = np.array(across + down)
    # A step aside keeps a node among its layer.
    return next(filter(is_free, places[np.argsort(np.abs(places - wanted) @ (1, 2.5), kind="stable")]))


def _scale(sizes: Floats, positions: Floats, frame: Size) -> float:
    with np.errstate(divide="ignore"):
        needs = (((sizes[:, None] + sizes) / 2 + _GAP) / np.abs(positions[:, None] - positions)).min(axis=2)
        fitting = (np.array(frame) / np.ptp(positions, axis=0)).min()
    needs = np.where(np.isinf(needs), 0, needs).max(axis=1)
    # A few nodes that all but coincide are moved aside instead.
    return float(max(min(needs.max(), 2 * np.median(needs)), min(fitting, 1)))


def _near_relatives(sizes: Floats, centres: Floats, node: int, arcs: Sequence[Arc]) -> Floats:
    """Below its parents, or else above its children, or else beside the top row."""
    step = sizes[node, 1] + 1.5 * _NEW_NODE_GAP
    for side, relatives in ((1, [a for a, b in arcs if b == node]), (-1, [b for a, b in arcs if a == node])):
        if placed := [centres[other] for other in relatives if not np.isnan(centres[other, 0])]:
            x, y = np.transpose(placed)
            return np.array([x.mean(), side * ((side * y).max() + step)])
    return np.array([np.nanmedian(centres[:, 0]) + 1, np.nanmin(centres[:, 1])])
