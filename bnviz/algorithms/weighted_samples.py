"""The samples of a run themselves, where other callers want their sums."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from math import log

import numpy as np

from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.arrays import Array, Floats
from bnviz.errors import ParameterError
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget, Context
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
    options = algorithm.resolve(setting.parameters) | {"rao_blackwell": False}
    pieces: list[tuple[Array, Floats]] = []
    # One thread keeps the pieces in order.
    context = replace(Context.of(query, budget, seed, 1, DEFAULT_MEMORY, check_cancelled), collect=pieces.append)
    last = deque(algorithm.run(query, options, context), maxlen=1)[0]
    assert isinstance(last.source, Sums)
    states, log_weights = (np.concatenate(column, axis=-1) for column in zip(*pieces, strict=True))
    states = states.astype(np.uint16 if max(query.network.cards) > 256 else np.uint8)
    if simplified := last.source.estimator.simplified:
        for node, kept in enumerate(simplified.kept):
            states[node] = kept[states[node]]
    for node, state in last.source.estimator.query.hard.items():
        states[node] = state
    # Rejected samples count toward the mean, and copies do not.
    return states, log_weights + log(len(log_weights) / last.source.tally.started.sum()), last
