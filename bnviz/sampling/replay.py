"""Predicting the error under any thresholds from one pilot without control, by replaying its recorded paths.

`docs/explanation/weight-control.md` has the formulas, under "The threshold map".
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, sqrt

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.model.network import Network
from bnviz.model.work import CHECKPOINT_VISIT
from bnviz.sampling.importance import ROOM_FOR_COPIES
from bnviz.sampling.kernels.batch import BATCH_SIZE, draw_steps, make_batch
from bnviz.sampling.kernels.points import make_points, stream
from bnviz.sampling.kernels.program import Program

_TIE = 1 + 1e-9
_LARGEST_LOG = 300.0  # so that squares of weights stay finite


def second_continuations(
    network: Network, program: Program, positions: Ints, samples: int, seed: int, charge: Callable[[int], None]
) -> Floats:
    """For the samples of `partial_weights`, the final log weights if each is drawn afresh from each checkpoint on."""
    batch, other, points = make_batch(network, BATCH_SIZE), make_batch(network, BATCH_SIZE), make_points("random", 0)
    finals, end = np.empty((len(positions), samples)), int(positions[-1])
    for start in range(0, samples, BATCH_SIZE):
        count, key, drawn = min(BATCH_SIZE, samples - start), stream(seed, "pilot", start), 0
        batch.log_weights[:] = program.log_constant
        for row, until in zip(finals, positions.tolist(), strict=True):
            draw_steps(program, points, batch, drawn, until, count, key, key, 0)
            other.states[:], other.log_weights[:], drawn = batch.states, batch.log_weights, until
            fresh = stream(seed, f"continuation {until}", start)
            draw_steps(program, points, other, until, end, count, fresh, fresh, 0)
            row[start : start + count] = other.log_weights[:count]
        charge(count)
    return finals


@dataclass(frozen=True, eq=False)
class Replay:
    log_weights: Floats  # partial ones, by [checkpoint, sample]; the last are final
    log_continuations: Floats
    nodes: Sequence[int]  # how many are drawn before each checkpoint, and after the last
    costs: Floats  # of those stretches, each checkpoint included

    @cached_property
    def _squares(self) -> Floats:
        """Unbiased estimates of E[W | the path up to each checkpoint]², on the scale of the largest W²."""
        top = self.log_weights[-1].max()
        return np.exp(np.minimum(self.log_weights[-1] + self.log_continuations - 2 * top, _LARGEST_LOG))

    def ratios(self, log_reject: Floats, log_split: Floats) -> tuple[float, float]:
        """The error with these thresholds over that without control: at equal work, and at equal samples."""
        squares, count = self._squares, self.log_weights.shape[1]
        copies, sparsity = np.ones(count), np.ones(count)  # each path's expected copies, and their reciprocal
        reached, rejections, later, arrivals = [], [], [], [1.0]
        for k, (low, high) in enumerate(zip(log_reject.tolist(), log_split.tolist(), strict=True)):
            reached.append(squares[k] @ sparsity)
            later.append(reached[-1] - squares[k - 1] @ sparsity if k else 0.0)
            copies = _after_checkpoint(self.log_weights[k], copies, sparsity, low, high)
            before, sparsity = sparsity, np.divide(1, copies, out=np.zeros(count), where=copies > 1e-200)
            rejections.append(squares[k] @ np.maximum(sparsity - before, 0))
            arrivals.append(copies.mean())
        moments = [reached[j] + sum(rejections[j:]) + sum(later[j + 1 :]) for j in range(len(reached))]
        moment = np.average([*moments, squares[-1] @ sparsity], weights=self.nodes)
        plain_cost = self.costs.sum() - CHECKPOINT_VISIT * len(log_reject)
        relative = max(moment, 0) / squares[-1].sum()
        return sqrt(relative * (self.costs @ arrivals) / plain_cost), sqrt(relative * arrivals[-1])


def _after_checkpoint(log_weights: Floats, copies: Floats, sparsity: Floats, low: float, high: float) -> Floats:
    def over(log_threshold: float) -> Floats:
        return np.exp(np.minimum(log_weights - log_threshold, _LARGEST_LOG)) * sparsity

    survivors = copies * np.minimum(over(low), 1) if low > -inf else copies
    if high == inf:
        return survivors
    more = np.minimum(np.floor(np.where((heavy := over(high)) > _TIE, heavy, 0)), ROOM_FOR_COPIES * BATCH_SIZE)
    # A full batch grants only some of the copies, as the kernel does.
    granted = max(ROOM_FOR_COPIES - survivors.mean(), 0) / max(float(survivors @ more) / len(more), 1e-300)
    return survivors * (1 + (more if granted >= 1 else np.floor(more * granted)))
