"""The outer loop of importance sampling: batch after batch, group by group."""

from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.jit.kernels import kernel
from bnviz.sampling.kernels.batch import BATCH_SIZE, Batch
from bnviz.sampling.kernels.blankets import Counting
from bnviz.sampling.kernels.control import Checkpoints
from bnviz.sampling.kernels.lineage import Lineage, draw_batch
from bnviz.sampling.kernels.points import SOBOL_BLOCK, Points, derive
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.kernels.tally import Tally, add_batch

# Batches use the streams 0, 1, ... of a group's key, so the scrambles of Sobol blocks count down.
_FIRST_SCRAMBLE = -2


class KeptSamples(NamedTuple):
    """Finished samples by group. Without room, none are kept."""

    states: Array  # [group, node, sample]
    log_weights: Floats
    counts: Ints


@kernel
def draw_groups(
    program: Program,
    points: Points,
    checkpoints: Checkpoints,
    run_key: np.uint64,
    counting: Counting,
    tally: Tally,
    kept: KeptSamples,
    batch: Batch,
    lineage: Lineage,
    first: int,
    last: int,
    counts: Ints,
) -> None:
    """Start counts[g] samples in each group g from `first` to `last` - 1, and tally them."""
    for group in range(first, last):
        group_key, remaining = derive(run_key, group), counts[group]
        while remaining:
            position = tally.started[group]
            start = position % SOBOL_BLOCK
            count = min(remaining, BATCH_SIZE, SOBOL_BLOCK - start)
            key, scramble = derive(group_key, position), derive(group_key, _FIRST_SCRAMBLE - position // SOBOL_BLOCK)
            finished = draw_batch(
                program, points, checkpoints, batch, lineage, count, key, scramble, start, tally.events, group
            )
            add_batch(tally, group, counting, batch, lineage, count, finished)
            if kept.log_weights.shape[1]:
                _keep(kept, group, batch.states, batch.log_weights[:finished])
            remaining -= count


@kernel
def _keep(kept: KeptSamples, group: int, states: Array, log_weights: Floats) -> None:
    before, count = kept.counts[group], len(log_weights)
    for node in range(len(states)):
        row, copy = states[node], kept.states[group, node, before:]
        for i in range(count):
            copy[i] = row[i]
    for i in range(count):
        kept.log_weights[group, before + i] = log_weights[i]
    kept.counts[group] += count
