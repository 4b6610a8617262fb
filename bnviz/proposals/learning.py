"""Turning weighted counts into conditional tables, over a proposal's tables laid end to end."""

from dataclasses import replace
from math import inf, prod

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, starts
from bnviz.model.factor import TINY, Factor
from bnviz.proposals.proposal import Proposal


def scaled_weights(log_weights: Floats) -> Floats:
    """Relative to the largest."""
    top = log_weights.max(initial=-inf)
    return np.exp(log_weights - top) if top > -inf else np.zeros_like(log_weights)


def effective_samples(weights: Floats) -> float:
    return float(weights.sum() ** 2 / max(np.square(weights).sum(), TINY))


def tempered_weights(log_weights: Floats, min_ess: float) -> Floats:
    """The weights to the largest power, up to 1, that leaves `min_ess` effective samples. Zeros stay 0.

    Such weights describe a distribution part of the way from the proposal to the posterior.
    """
    weights, positive = scaled_weights(log_weights), log_weights > -inf
    if effective_samples(weights) >= min_ess or not positive.any():
        return weights
    logs = log_weights[positive] - log_weights.max()
    enough, too_sharp = 0.0, 1.0
    for _ in range(16):
        power = (enough + too_sharp) / 2
        if effective_samples(np.exp(power * logs)) >= min_ess:
            enough = power
        else:
            too_sharp = power
    weights[positive] = np.exp(enough * logs)
    return weights


class Entries:
    """The entries of q as one vector: which row each is in, and which entry of the node's own table it repeats."""

    def __init__(self, proposal: Proposal) -> None:
        self._proposal = proposal
        tables = [step.parts[0].values for step in proposal.steps]
        originals = [proposal.query.families[step.node].values for step in proposal.steps]
        self._starts = starts([table.size for table in tables])
        self.size = int(self._starts[-1])
        self._rows, self._original_rows = _row_numbers(tables), _row_numbers(originals)
        # New parents stand first in a scope, so an entry's original is its position modulo the old size.
        self._original_entries = _joined(
            [
                start + np.arange(table.size) % original.size
                for table, original, start in zip(tables, originals, starts([t.size for t in originals]), strict=False)
            ]
        )

    def frequencies(self, counts: Floats, shrinkage: float, unvisited: Floats) -> Floats:
        """P̂ for each entry. Rows without weight come from `unvisited`.

        A row of a refractored table that few samples reach would learn noise. It is therefore shrunk
        toward the row without the new parents, which weighs `shrinkage` in the units of the counts.
        """
        if len(self._original_rows) < self.size:
            pooled: Array = np.bincount(self._original_entries, counts, len(self._original_rows))
            pooled = _conditional(pooled, self._original_rows, np.zeros_like(pooled))
            counts = counts + shrinkage * pooled[self._original_entries]
        return _conditional(counts, self._rows, unvisited.copy())

    def gradient_step(self, q: Floats, squares: Floats, length: float, bound: float) -> Floats:
        """Step against the gradient of the weights' second moment, from each entry's share of the squared weights.

        That gradient is −squares / q. It has no upper limit, so a row's step is cut to at most `length`.
        """
        possible = np.sign(q)
        descent = np.divide(squares, q, out=np.zeros_like(q), where=q > 0)
        states = self._row_sums(possible)
        descent = possible * (descent - self._row_sums(descent) / states)
        moved = q + length * descent / np.maximum(self._row_sums(np.abs(descent)), 1)
        return self.raised_to(moved, possible * np.minimum(bound, 0.5 / states))

    def raised_to(self, q: Floats, floor: Floats) -> Floats:
        """Each entry gets its floor, and they share the rest of the row by what they had above it."""
        above = np.maximum(q - floor, 0)
        return floor + above * np.maximum(1 - self._row_sums(floor), 0) / np.maximum(self._row_sums(above), TINY)

    def proposal_with(self, values: Floats) -> Proposal:
        steps = []
        for step, start in zip(self._proposal.steps, self._starts, strict=False):
            scope, table = step.parts[0]
            steps.append(step._replace(parts=(Factor(scope, values[start : start + table.size].reshape(table.shape)),)))
        return replace(self._proposal, steps=tuple(steps))

    def _row_sums(self, values: Floats) -> Array:
        return np.bincount(self._rows, values)[self._rows]


def _joined(pieces: list[Ints]) -> Ints:
    return np.concatenate([np.empty(0, dtype=np.int64), *pieces])


def _row_numbers(tables: list[Floats]) -> Ints:
    widths = _joined([np.full(prod(table.shape[:-1]), table.shape[-1]) for table in tables])
    return np.repeat(np.arange(len(widths)), widths)


def _conditional(weights: Floats, rows: Ints, fallback: Floats) -> Floats:
    sums = np.bincount(rows, weights)[rows]
    return np.divide(weights, sums, out=fallback, where=sums > 0)
