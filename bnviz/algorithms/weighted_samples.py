"""The samples of a run themselves, where other callers want their sums."""

from collections import deque
from collections.abc import Callable
from math import log

import numpy as np

from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.arrays import Array, Floats
from bnviz.errors import ParameterError
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget
from bnviz.sampling.sampler import Finished
from bnviz.sampling.snapshot import Snapshot, Sums


def weighted_samples(
    query: Query, setting: Setting, budget: Budget, seed: int, check_cancelled: Callable[[], None] = never_cancelled
) -> tuple[Array, Floats, Snapshot]:
    """The states by [node, sample], natural log weights whose mean estimates P(e), and the run's last snapshot.

    Gibbs sweeps all have weight 1.
    """
    algorithm = ALGORITHMS[setting.algorithm]
    if not algorithm.draws_samples:
        raise ParameterError(f"{algorithm.name} draws no samples. Choose a sampler, such as auto or epis.")
    # Rao-Blackwellised counts leave some nodes undrawn.
    plain, pieces = Setting(setting.algorithm, setting.parameters | {"rao_blackwell": False}), list[Finished]()
    # One thread keeps the pieces in order.
    last = deque(plain.start(query, budget, seed, 1, DEFAULT_MEMORY, check_cancelled, pieces.append), maxlen=1)[0]
    assert isinstance(last.source, Sums)
    states = np.concatenate([piece.states for piece in pieces], axis=1)
    log_weights = np.concatenate([piece.log_weights for piece in pieces])
    states = states.astype(np.uint16 if max(query.network.cards) > 256 else np.uint8)
    if simplified := last.source.estimator.simplified:
        for node, kept in enumerate(simplified.kept):
            states[node] = kept[states[node]]
    for node, state in last.source.estimator.query.hard.items():
        states[node] = state
    # Rejected samples count toward the mean, and copies do not.
    return states, log_weights + log(len(log_weights) / last.source.tally.started.sum()), last
