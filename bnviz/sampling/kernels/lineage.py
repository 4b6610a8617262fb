"""Drawing a batch through its checkpoints, and tracing where each finished sample came from.

A checkpoint reorders the samples. It moves only the rows of states that later steps read; the other
rows are moved once, at the end, and for the survivors alone. With three samples and two checkpoints:

    origins[0] = [0, 2, 2]    sample 1 is rejected, and sample 2 is split in two
    origins[1] = [1, 2]       the first of those three is rejected

The two finished samples stood at [1, 2] between the checkpoints, and at [2, 2] before the first.
So both descend from sample 2, their root: they are one family.
"""

from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, as_int
from bnviz.jit.kernels import kernel
from bnviz.sampling.kernels.batch import Batch, draw_steps
from bnviz.sampling.kernels.control import Checkpoints, Events, Selection, make_selection, select
from bnviz.sampling.kernels.points import Points, derive
from bnviz.sampling.kernels.program import Program

# Steps use the streams 0, 1, ... of a batch's key, so other purposes count down.
_SCRAMBLE_AFTER_CHECKPOINT, _FIRST_CHECKPOINT = -2, -3
# Loops over a multiple of this many samples run in whole vectors, without a slow remainder.
_WHOLE_VECTORS = 64


class Lineage(NamedTuple):
    origins: Array  # [checkpoint, sample]: the sample before the checkpoint that this one continues
    ancestors: Array  # of the finished samples, traced back checkpoint by checkpoint; in the end, their roots
    family_weights: Floats  # by root
    arrivals: Ints  # how many samples reached each checkpoint
    moving: Ints  # working memory: the nodes whose rows are to be moved
    bundles: Array  # working memory: [before or after a move, sample], four states in each number
    selection: Selection


def make_lineage(batch: Batch, checkpoints: int) -> Lineage:
    capacity = len(batch.log_weights)
    return Lineage(
        np.zeros((checkpoints, capacity), dtype=np.uint32),
        np.arange(capacity, dtype=np.uint32),
        np.zeros(capacity),
        np.zeros(checkpoints, dtype=np.int64),
        np.zeros(len(batch.states), dtype=np.int64),
        np.zeros((2, capacity), dtype=f"u{4 * batch.states.itemsize}"),
        make_selection(capacity),
    )


@kernel
def draw_batch(
    program: Program,
    points: Points,
    checkpoints: Checkpoints,
    batch: Batch,
    lineage: Lineage,
    count: int,
    key: np.uint64,
    scramble: np.uint64,
    start: int,
    events: Events,
    group: int,
) -> int:
    """Start `count` samples and return how many finish."""
    for i in range(count):
        batch.log_weights[i] = program.log_constant
    drawn, stops = as_int(0), len(checkpoints.after)
    for stop in range(stops + 1):
        until = checkpoints.after[stop] if stop < stops else len(program.nodes)
        # The padding is drawn from stale states, and never read. After a checkpoint no Latin hypercube minds it.
        padded = min(count + -count % _WHOLE_VECTORS, len(batch.log_weights)) if stop else count
        draw_steps(program, points, batch, drawn, until, padded, key, scramble, start)
        if stop < stops:
            count = pass_checkpoint(program, checkpoints, stop, batch, lineage, count, key, events, group)
            # The survivors have new positions, so their points must owe nothing to other batches'.
            drawn, scramble, start = until, derive(key, as_int(_SCRAMBLE_AFTER_CHECKPOINT)), as_int(0)
    _trace_back(program.nodes, program.last_read, checkpoints.after, batch.states, lineage, count)
    return count


@kernel
def pass_checkpoint(
    program: Program,
    checkpoints: Checkpoints,
    stop: int,
    batch: Batch,
    lineage: Lineage,
    count: int,
    key: np.uint64,
    events: Events,
    group: int,
) -> int:
    """Returns how many samples go on."""
    origins, drawn, key = lineage.origins[stop], checkpoints.after[stop], derive(key, _FIRST_CHECKPOINT - stop)
    survivors, rejected, split = select(checkpoints, stop, batch.log_weights, count, key, lineage.selection, origins)
    events.arrived[group, stop] += count
    events.rejected[group, stop] += rejected
    events.split[group, stop] += split
    events.copies[group, stop] += survivors + rejected - count
    lineage.arrivals[stop], rows = count, 0
    for step in range(drawn):
        lineage.moving[rows] = program.nodes[step]
        rows += program.last_read[step] >= drawn
    _move(batch.states, lineage.moving[:rows], origins[:survivors], count, lineage.bundles)
    return survivors


@kernel
def _trace_back(nodes: Ints, last_read: Ints, after: Ints, states: Array, lineage: Lineage, count: int) -> None:
    ancestors = lineage.ancestors
    for i in range(count):
        ancestors[i] = i
    for stop in range(len(after) - 1, -1, -1):
        since, until, origins = after[stop - 1] if stop else 0, after[stop], lineage.origins[stop]
        for i in range(count):
            ancestors[i] = origins[ancestors[i]]
        rows = 0
        for step in range(until):
            lineage.moving[rows] = nodes[step]
            rows += since <= last_read[step] < until
        _move(states, lineage.moving[:rows], ancestors[:count], lineage.arrivals[stop], lineage.bundles)


@kernel
def _move(states: Array, nodes: Ints, origins: Array, before: int, bundles: Array) -> None:
    """Reorder the nodes' rows, which held `before` samples, so that sample i is the earlier sample origins[i].

    Fetching scattered entries is slow and bundling them is quick, so four rows travel together.
    """
    old, new, bits, last = bundles[0], bundles[1], 8 * states.itemsize, len(nodes) - 1
    for k in range(0, len(nodes), 4):
        a, b = states[nodes[k]], states[nodes[min(k + 1, last)]]
        c, d = states[nodes[min(k + 2, last)]], states[nodes[min(k + 3, last)]]
        for i in range(before):
            old[i] = a[i] | (b[i] << bits) | (c[i] << 2 * bits) | (d[i] << 3 * bits)
        for i in range(len(origins)):
            new[i] = old[origins[i]]
        for place in range(min(4, len(nodes) - k)):
            row = states[nodes[k + place]]
            for i in range(len(origins)):
                row[i] = new[i] >> place * bits
