"""The joint posterior of a few nodes, counted from a run's finished samples."""

from collections.abc import Sequence
from math import inf, prod

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.model.query import Query
from bnviz.sampling.estimate import INTERVAL_FACTOR, UNSEEN
from bnviz.sampling.kernels.tally import GROUPS
from bnviz.sampling.sampler import Finished


class JointTally:
    """Copies and the sweeps of a chain are not independent, so the standard errors come from whole groups."""

    def __init__(self, query: Query, nodes: Sequence[int], seed: int) -> None:
        self._query, self._nodes = query, list(nodes)
        self._shape = [query.network.cards[node] for node in nodes]
        self._sums, self._log_scales = np.zeros((GROUPS, prod(self._shape))), np.full(GROUPS, -inf)
        self._counts = np.zeros(GROUPS, dtype=np.int64)
        self._randoms = [np.random.default_rng([seed, group]) for group in range(GROUPS)]

    def add(self, finished: Finished) -> None:
        """Several threads may call it, each for its own groups."""
        group, log_weights = finished.group, finished.log_weights
        self._counts[group] += len(log_weights)
        if (top := max(log_weights.max(initial=-inf), self._log_scales[group])) == -inf:
            return
        cells = np.ravel_multi_index(self._states(finished), self._shape)
        self._sums[group] *= np.exp(self._log_scales[group] - top)
        self._sums[group] += np.bincount(cells, np.exp(log_weights - top), self._sums.shape[1])
        self._log_scales[group] = top

    def estimate(self, ess: float) -> tuple[Floats, Floats]:
        """The probabilities and their standard errors, with an axis for each node."""
        sums = self._sums * np.exp(self._log_scales - self._log_scales.max())[:, None]
        total, groups = sums.sum(), int(np.count_nonzero(self._counts))
        means = sums.sum(axis=0) / total
        spread = np.linalg.norm(sums - sums.sum(axis=1, keepdims=True) * means, axis=0) / total
        stderr = (spread * np.sqrt(groups / max(groups - 1, 1))).reshape(self._shape)
        means = means.reshape(self._shape)
        # As for marginals, a cell that was as good as never drawn keeps a margin, unless the evidence rules it out.
        allowed = np.zeros(self._shape, dtype=bool)
        allowed[tuple(self._query.known.get(node, slice(None)) for node in self._nodes)] = True
        unseen = allowed & (means < 1 / ess)
        in_doubt = unseen | (unseen.any() & (means > 0.5))
        return means, np.maximum(stderr, in_doubt * min(UNSEEN / ess, 1.0) / INTERVAL_FACTOR)

    def _states(self, finished: Finished) -> list[Array]:
        """Rao-Blackwellised counts leave nodes undrawn that bear on no evidence, so those are drawn here."""
        estimator, count = finished.estimator, len(finished.log_weights)
        query, drawn = estimator.query, {*estimator.query.relevant, *estimator.barren_to_draw}
        states = {node: finished.states[node] for node in drawn}
        for node in sorted(query.network.with_ancestors(self._nodes) - drawn):
            if node in query.known:
                states[node] = np.full(count, query.known[node])
            else:
                scope, table = query.families[node]
                ends = np.cumsum(table, axis=-1)[tuple(states[parent] for parent in scope[:-1])]
                points = self._randoms[finished.group].random((count, 1)) * ends[..., -1:]
                states[node] = (ends[..., :-1] <= points).sum(axis=-1)
        kept = estimator.simplified.kept if estimator.simplified else None
        return [states[node] if kept is None else kept[node][states[node]] for node in self._nodes]
