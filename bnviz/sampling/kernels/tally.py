"""Running sums of finished samples, in constant memory.

Samples fall into independent groups, whose spread gives the standard errors. Each group keeps its
sums relative to the largest weight that it has seen, so that no weight underflows.

Copies of one started sample are a family. They are not independent, so whatever measures the
spread of the weights takes a family's total as one weight.
"""

from math import exp, inf, log
from typing import Any, NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.jit.kernels import kernel
from bnviz.model.fast_math import capped_exp
from bnviz.model.network import Network
from bnviz.sampling.kernels.batch import JOINT_STATES, LANES, Batch
from bnviz.sampling.kernels.blankets import Counting
from bnviz.sampling.kernels.control import Events
from bnviz.sampling.kernels.histogram import Rings, add_to_ring, make_rings
from bnviz.sampling.kernels.lineage import Lineage
from bnviz.sampling.kernels.tables import CHUNK, multiply_rows

GROUPS = 16
TAIL = 64
HEAVIEST = 5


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
    heaviest: Floats  # the log weights of the HEAVIEST heaviest samples, in no order
    heaviest_states: Array  # and their states, by [group, sample, node]
    rings: Rings
    events: Events

    def copy(self) -> "Tally":
        def copied(record: Any) -> Any:
            return record._make(copied(item) if isinstance(item, tuple) else item.copy() for item in record)

        return copied(self)


def make_tally(network: Network, checkpoints: int = 0) -> Tally:
    started, finished, zeros, families = np.zeros((4, GROUPS), dtype=np.int64)
    return Tally(
        started,
        finished,
        zeros,
        families,
        log_scale=np.full(GROUPS, -inf),
        weight=np.zeros(GROUPS),
        squares=np.zeros(GROUPS),
        state_weights=np.zeros((GROUPS, network.offsets[-1])),
        largest=np.full((GROUPS, TAIL), -inf),
        heaviest=np.full((GROUPS, HEAVIEST), -inf),
        heaviest_states=np.zeros((GROUPS, HEAVIEST, len(network)), dtype=np.uint16),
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
    _keep_heaviest(tally.heaviest[group], tally.heaviest_states[group], log_weights[:count], batch.states, highest)


@kernel
def _keep_heaviest(kept: Floats, kept_states: Array, log_weights: Floats, states: Array, highest: float) -> None:
    sample = 0
    while sample < len(log_weights):
        lightest = 0
        for k in range(len(kept)):
            lightest = k if kept[k] < kept[lightest] else lightest
        if highest <= kept[lightest]:
            return
        while sample < len(log_weights) and log_weights[sample] <= kept[lightest]:
            sample += 1
        if sample < len(log_weights):
            kept[lightest] = log_weights[sample]
            for node in range(len(states)):
                kept_states[lightest, node] = states[node, sample]
            sample += 1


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
    first, cards, first_table = 0, counting.cards, counting.first_table
    while first < len(cards):
        last, size, begin, end = first + 1, cards[first], first_table[first], first_table[first + 1]
        if begin < end:
            for chunk in range(0, count, CHUNK):
                samples = min(CHUNK, count - chunk)
                multiply_rows(tables, begin, end, size, states, chunk, samples, batch.wide_entries, product)
                _add_chances(product, size, weights[chunk:], samples, state_weights[counting.offsets[first] :])
        else:
            while last < len(cards) and first_table[last + 1] == end and size * cards[last] <= JOINT_STATES:
                last, size = last + 1, size * cards[last]
            nodes, own_cards = counting.nodes[first:last], cards[first:last]
            _add_to_joint_states(states, nodes, own_cards, weights[:count], batch.joint_entries, batch.joint_weights)
            _sum_out(batch.joint_weights[: size * LANES], own_cards, counting.offsets[first:last], state_weights)
        first = last


@kernel
def _add_chances(product: Floats, card: int, weights: Floats, count: int, sums: Floats) -> None:
    """Share each weight out among a node's states, in proportion to the sample's column of `product`."""
    shares = product[card]
    for i in range(count):
        shares[i] = weights[i] / shares[i] if shares[i] > 0 else 0.0
    for k in range(card):
        total, chances = 0.0, product[k]
        for i in range(count):
            total += shares[i] * chances[i]
        sums[k] += total


@kernel
def _add_to_joint_states(states: Array, nodes: Ints, cards: Ints, weights: Floats, index: Array, joint: Floats) -> None:
    """Add each weight once for several nodes, to a table by [state of each node, lane].

    Neighbouring samples often share their states. In lanes of their own, they need not wait for each other's sums.
    """
    for number in range(len(nodes)):
        row, card = states[nodes[number]], np.uint16(cards[number] if number else 0)
        for i in range(len(weights)):
            index[i] = index[i] * card + row[i]
    for i in range(len(weights)):
        joint[np.uint64(index[i] * LANES + i % LANES)] += weights[i]


@kernel
def _sum_out(joint: Floats, cards: Ints, offsets: Ints, state_weights: Floats) -> None:
    """Add each node's marginal of `joint` to `state_weights`, and leave `joint` at zero."""
    size = len(joint)
    for number in range(len(cards)):
        size //= cards[number]
        for state in range(cards[number]):
            total, block = 0.0, joint[state * size :]
            for k in range(size):
                weight, block[k] = block[k], 0.0
                total += weight
                joint[k] += weight
            state_weights[offsets[number] + state] += total
    for lane in range(LANES):
        joint[lane] = 0.0
