"""Curving arcs around nodes, and apart from one another."""

import copy

import numpy as np

from bnviz.common.arrays import Array, Floats

_CELLS = 320
_NODE_COST = 40.0
_WIDEST_SWING = 0.4  # of the drawing
_STEPS = np.linspace(0, 1, 97)[:, None]
_SWINGS = (0.04, 0.08, 0.16, 0.25, 0.36, 0.5, 0.7, 1.0, 1.4, 2.0)
_BENDS = np.array([0, *(sign * size for size in _SWINGS for sign in (1, -1))])


class Router:
    """Keeps a coarse map of what is drawn so far, and gives each arc the curve that covers least of it."""

    def __init__(self, centres: Floats, halves: Floats, cards: bool) -> None:
        """`halves` holds half the width and half the height of each node."""
        self._centres, self._halves, self._cards = centres, halves, cards
        low, high = (centres - halves).min(axis=0), (centres + halves).max(axis=0)
        self._extent = np.maximum(high - low, (high - low).max() / (2 if cards else 20))
        self._origin = (low + high) / 2 - 0.6 * self._extent
        self._costs = np.zeros((_CELLS, _CELLS))
        # The rim costs more, so that curves stay in view.
        self._costs[[0, -1], :] = self._costs[:, [0, -1]] = _NODE_COST / 4
        for centre, half in zip(centres, halves, strict=True):
            (left, top), (right, bottom) = self._cells(np.array([centre - half - 4, centre + half + 4]))
            self._costs[left : right + 1, top : bottom + 1] = _NODE_COST

    def _cells(self, points: Floats) -> Array:
        return np.clip(((points - self._origin) / (1.2 * self._extent) * _CELLS).astype(int), 0, _CELLS - 1)

    def route(self, parent: int, child: int, curved: bool = False) -> Floats:
        """Points from the parent's centre to the child's. A `curved` arc is never straight."""
        (start, end), halves = self._centres[[parent, child]], self._halves[[parent, child]]
        # Only cards are large enough to call for a wide swing.
        bends = _BENDS[np.abs(_BENDS) <= (2 if curved and self._cards else 0.5 if self._cards else 0.36)][int(curved) :]
        chord = (end - start) / self._extent
        bends = bends[np.abs(bends) * np.linalg.norm(chord) <= _WIDEST_SWING]
        controls = (start + end) / 2 + bends[:, None] * np.array([-chord[1], chord[0]]) * self._extent
        curves = (1 - _STEPS) ** 2 * start + 2 * _STEPS * (1 - _STEPS) * controls[:, None] + _STEPS**2 * end

        def outside(margin: float) -> Array:
            return (np.abs(curves - start) > halves[0] + margin).any(axis=2) & (
                np.abs(curves - end) > halves[1] + margin
            ).any(axis=2)

        visible, clear = outside(1), outside(5 + 1.2 * self._extent.max() / _CELLS)
        cells = self._cells(curves)
        costs = (self._costs[cells[..., 0], cells[..., 1]] * clear).sum(axis=1) + (25 if curved else 70) * np.abs(bends)
        # The slightest bend is a last resort, for slipping between two rows.
        costs += 6 * (np.abs(bends) == _SWINGS[0])
        if curved:
            # Between close neighbours, only a wide swing leaves enough of the arc to see.
            lengths = (np.linalg.norm(np.diff(curves, axis=1), axis=2) * visible[:, 1:]).sum(axis=1)
            costs += 3 * np.maximum(45 - lengths, 0)
        best = int(costs.argmin())
        self._costs[cells[best, :, 0], cells[best, :, 1]] += 1
        return curves[best, ::6] if bends[best] else np.array([start, end])

    def copy(self) -> "Router":
        twin = copy.copy(self)
        twin._costs = self._costs.copy()
        return twin
