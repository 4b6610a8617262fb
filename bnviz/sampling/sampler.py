"""What every sampler shares: a tally that threads fill, group by group."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.sampling.kernels.batch import Batch, make_batch
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.lineage import Lineage, make_lineage
from bnviz.sampling.kernels.tally import GROUPS, make_tally


class Finished(NamedTuple):
    """Some finished samples of one group. Only the rows of nodes that the estimator has drawn mean anything."""

    group: int
    states: Array  # by [node, sample]
    log_weights: Floats
    estimator: Estimator


Collect = Callable[[Finished], None]

# Below this many node draws, waking another thread costs more than it saves.
_LEAST_DRAWS_PER_THREAD = 600_000


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process: a forked child inherits the parent's pool but none of its threads.

    The kernels release the GIL. Numba's own `parallel=True` can abort the process under concurrent callers.
    """
    return ThreadPoolExecutor(GROUPS, thread_name_prefix=f"bnviz-{process}")


def spread(samples: int, so_far: int = 0) -> Ints:
    """Deal samples out to the groups in turn, after `so_far` were dealt."""
    behind = np.arange(GROUPS - 1, -1, -1, dtype=np.int64)
    return (so_far + samples + behind) // GROUPS - (so_far + behind) // GROUPS


class Sampler(ABC):
    """A group's samples depend on its own stream alone, so the thread count never shows in a result."""

    weighted = True  # False for Markov chains

    def __init__(self, estimator: Estimator, cost: float, capacity: int, checkpoints: int = 0) -> None:
        self.estimator = estimator
        self.cost = cost  # of a sample that is drawn to the end, in draws
        self.started = 0
        self.collect: Collect | None = None
        self.tally = make_tally(estimator.query.network, checkpoints)
        self.capacity, self.checkpoints = capacity, checkpoints
        self._memories: list[tuple[Batch, Lineage]] = []  # one for each thread

    @property
    def finished(self) -> int:
        return int(self.tally.finished.sum())

    @property
    def draws(self) -> float:
        """The cost of all samples so far."""
        return self.started * self.cost

    @property
    def has_weight(self) -> bool:
        return self.finished > int(self.tally.zeros.sum())

    def draw(self, samples: int, threads: int) -> None:
        counts = spread(samples, self.started)
        threads = max(1, min(threads, GROUPS, int(samples * self.cost) // _LEAST_DRAWS_PER_THREAD))
        while len(self._memories) < threads:
            batch = make_batch(self.estimator.query.network, self.capacity)
            self._memories.append((batch, make_lineage(batch, self.checkpoints)))
        edges = [GROUPS * thread // threads for thread in range(threads + 1)]
        shares = [(*self._memories[k], edges[k], edges[k + 1], counts) for k in range(threads)]
        others = [_pool(os.getpid()).submit(self._draw_groups, *share) for share in shares[1:]]
        self._draw_groups(*shares[0])
        for other in others:
            other.result()
        self.started += samples

    @abstractmethod
    def _draw_groups(self, batch: Batch, lineage: Lineage, first: int, last: int, counts: Ints) -> None:
        """Start counts[g] samples in each group g from `first` to `last` - 1, and tally them."""
