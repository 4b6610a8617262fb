"""Running sums of finished samples, in constant memory.

Samples fall into independent groups, whose spread gives the standard errors. Each group keeps its
sums relative to the largest weight that it has seen, so that no weight underflows.

Copies of one started sample are a family. They are not independent, so whatever measures the
spread of the weights takes a family's total as one weight.
"""

from math import exp, inf, log
from typing import Any, NamedTuple

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.jit.kernels import kernel
from bnviz.model.fast_math import capped_exp
from bnviz.sampling.kernels.batch import Batch
from bnviz.sampling.kernels.blankets import Counting
from bnviz.sampling.kernels.control import Events
from bnviz.sampling.kernels.histogram import Rings, add_to_ring, make_rings
from bnviz.sampling.kernels.lineage import Lineage
from bnviz.sampling.kernels.tables import CHUNK, multiply_rows

GROUPS = 16
TAIL = 64


class Tally(NamedTuple):
    """Every array has a row per group."""

    started: Ints
    finished: Ints
    zeros: Ints  # finished with weight 0
    families: Ints  # of positive weight
    log_scale: Floats  # the sums below are of weights divided by this
    weight: Floats
    squares: Floats  # of the families' weights
    state_weights: Floats
    largest: Floats  # the logarithms of the TAIL largest families' weights, in rising order
    rings: Rings
    events: Events

    def copy(self) -> "Tally":
        def copied(record: Any) -> Any:
            return record._make(copied(item) if isinstance(item, tuple) else item.copy() for item in record)

        return copied(self)


def make_tally(states: int, checkpoints: int = 0) -> Tally:
    started, finished, zeros, families = np.zeros((4, GROUPS), dtype=np.int64)
    return Tally(
        started,
        finished,
        zeros,
        families,
        log_scale=np.full(GROUPS, -inf),
        weight=np.zeros(GROUPS),
        squares=np.zeros(GROUPS),
        state_weights=np.zeros((GROUPS, states)),
        largest=np.full((GROUPS, TAIL), -inf),
        rings=make_rings(GROUPS),
        events=Events(*np.zeros((4, GROUPS, checkpoints), dtype=np.int64)),
    )


@kernel
def add_batch(
    tally: Tally, group: int, counting: Counting, batch: Batch, lineage: Lineage, started: int, count: int
) -> None:
    """Add the `count` samples that finished, of those that were started."""
    log_weights, weights = batch.log_weights, batch.weights
    lowest, highest, zeros = inf, -inf, 0
    for i in range(count):
        value = log_weights[i]
        zeros += value == -inf
        highest = value if value > highest else highest
        lowest = value if -inf < value < lowest else lowest
    tally.started[group] += started
    tally.finished[group] += count
    tally.zeros[group] += zeros
    if zeros == count:
        return
    if highest > tally.log_scale[group]:
        _rescale(tally, group, highest)
    log_scale = tally.log_scale[group]
    for i in range(count):
        weights[i] = capped_exp(log_weights[i] - log_scale)
    add_to_ring(tally.rings, group, log_weights, weights, count, lowest, highest)
    _count_states(counting, batch, count, tally.state_weights[group])
    _add_families(tally, group, lineage, weights, started, count)


@kernel
def _rescale(tally: Tally, group: int, log_scale: float) -> None:
    shrink = exp(tally.log_scale[group] - log_scale)
    tally.log_scale[group] = log_scale
    tally.weight[group] *= shrink
    tally.squares[group] *= shrink * shrink
    for sums in (tally.state_weights[group], tally.rings.weights[group]):
        for k in range(len(sums)):
            sums[k] *= shrink


@kernel
def _add_families(tally: Tally, group: int, lineage: Lineage, weights: Floats, started: int, count: int) -> None:
    roots, sums = lineage.ancestors, lineage.family_weights
    largest, log_scale = tally.largest[group], tally.log_scale[group]
    for root in range(started):
        sums[root] = 0.0
    for i in range(count):
        sums[roots[i]] += weights[i]
    total, squares, positive = 0.0, 0.0, 0
    for root in range(started):
        total += sums[root]
        squares += sums[root] * sums[root]
        positive += sums[root] > 0
    tally.weight[group] += total
    tally.squares[group] += squares
    tally.families[group] += positive
    # The margin keeps weights that tie with the least of the tail from being tried again and again.
    least = exp(largest[0] - log_scale + 1e-12)
    for root in range(started):
        if sums[root] > least:
            value, k = log(sums[root]) + log_scale, 1
            while k < TAIL and largest[k] < value:
                largest[k - 1] = largest[k]
                k += 1
            largest[k - 1] = value
            least = exp(largest[0] - log_scale + 1e-12)


@kernel
def _count_states(counting: Counting, batch: Batch, count: int, state_weights: Floats) -> None:
    weights, product, states, tables = batch.weights, batch.product, batch.states, counting.tables
    for number in range(len(counting.nodes)):
        card, row = counting.cards[number], states[counting.nodes[number]]
        sums = state_weights[counting.offsets[number] :]
        first, last = counting.first_table[number], counting.first_table[number + 1]
        if first < last:
            for chunk in range(0, count, CHUNK):
                size, shares, own = min(CHUNK, count - chunk), product[card], weights[chunk:]
                multiply_rows(tables, first, last, card, states, chunk, size, batch.row_starts, product)
                for i in range(size):
                    shares[i] = own[i] / shares[i] if shares[i] > 0 else 0.0
                for k in range(card):
                    total, chances = 0.0, product[k]
                    for i in range(size):
                        total += shares[i] * chances[i]
                    sums[k] += total
        elif card <= 10:
            # A masked sum per state vectorises; adding each weight to its state's cell does not.
            for k in range(0, card, 2):
                even, odd, wanted, following = 0.0, 0.0, np.int32(k), np.int32(k + 1)
                for i in range(count):
                    weight, state = weights[i], np.int32(row[i])
                    even += weight if state == wanted else 0.0
                    odd += weight if state == following else 0.0
                sums[k] += even
                if k + 1 < card:
                    sums[k + 1] += odd
        else:
            for i in range(count):
                sums[row[i]] += weights[i]
