"""The importance sampler: any program, with or without weight control."""

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.sampling.costs import stretch_costs
from bnviz.sampling.kernels.batch import BATCH_SIZE, Batch, state_type
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.control import NO_CHECKPOINTS, Checkpoints
from bnviz.sampling.kernels.groups import KeptSamples, draw_groups
from bnviz.sampling.kernels.lineage import Lineage
from bnviz.sampling.kernels.points import Points
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.kernels.tally import GROUPS
from bnviz.sampling.sampler import Finished, Sampler

ROOM_FOR_COPIES = 4  # a batch that splits may grow to this many times its size


def capacity_for(checkpoints: Checkpoints) -> int:
    return BATCH_SIZE * (ROOM_FOR_COPIES if np.isfinite(checkpoints.log_split).any() else 1)


class ImportanceSampler(Sampler):
    """With `keep`, the finished samples themselves can be had from `take`."""

    def __init__(
        self,
        program: Program,
        estimator: Estimator,
        points: Points,
        key: np.uint64,
        checkpoints: Checkpoints = NO_CHECKPOINTS,
        keep: bool = False,
    ) -> None:
        self._costs = stretch_costs(program, estimator, points, checkpoints.after, keep)
        super().__init__(estimator, float(self._costs.sum()), capacity_for(checkpoints), len(checkpoints.after))
        self._setup = (program, points, checkpoints, key)
        self._room, self._keep = self._room_for(0), keep
        self._kept: list[tuple[Array, Floats]] = []

    @property
    def draws(self) -> float:
        return float(self._costs @ [*self.tally.events.arrived.sum(axis=0), self.finished])

    def draw(self, samples: int, threads: int) -> None:
        if not (self._keep or self.collect):
            super().draw(samples, threads)
            return
        most = -(-samples // GROUPS)
        # With splitting, every batch may end full. The room that stays unused takes no memory.
        room = self._room_for(most if self.capacity == BATCH_SIZE else (most // BATCH_SIZE + 4) * self.capacity)
        self._room, idle = room, self._room
        super().draw(samples, threads)
        self._room = idle
        for group, count in enumerate(room.counts):
            piece = room.states[group, :, :count], room.log_weights[group, :count]
            if self._keep:
                self._kept.append(piece)
            if self.collect:
                self.collect(Finished(group, piece[0].copy(), piece[1].copy(), self.estimator))

    def take(self) -> tuple[Array, Floats]:
        """The states by [node, sample] and the log weights of all that finished since the last call.

        The rows of known nodes, and of nodes that the estimator does not need drawn, hold zeros.
        """
        states, log_weights = zip((self._room.states[0], self._room.log_weights[0]), *self._kept, strict=True)
        self._kept = []
        return np.concatenate(states, axis=1), np.concatenate(log_weights)

    def _room_for(self, samples: int) -> KeptSamples:
        network = self.estimator.query.network
        states: Array = np.empty((GROUPS, len(network), samples), dtype=state_type(network))
        return KeptSamples(states, np.empty((GROUPS, samples)), np.zeros(GROUPS, dtype=np.int64))

    def _draw_groups(self, batch: Batch, lineage: Lineage, first: int, last: int, counts: Ints) -> None:
        draw_groups(*self._setup, self.estimator.counting, self.tally, self._room, batch, lineage, first, last, counts)
