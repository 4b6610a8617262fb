"""One thread's working memory, and the kernel that draws steps into it.

Weights are logarithms, since adding costs no more than multiplying and nothing underflows.
"""

from math import inf, prod
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, as_int
from bnviz.jit.kernels import kernel
from bnviz.model.fast_math import quick_log
from bnviz.model.network import Network
from bnviz.sampling.kernels.points import ONE, TRAILING_BITS, Points, derive, fill_points, whole_point
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.kernels.tables import CHUNK, look_up, multiply_rows

BATCH_SIZE = 2048
# Scattered reads and writes are slow without AVX-512, and the next three limits all serve to save them.
# The weights of consecutive steps are looked up at once, in the sum of their tables, while that stays this small.
_JOINT_ENTRIES = 512
# Up to this many rows, trying each on the whole batch is quicker than fetching every sample's own from memory.
_FEW_ROWS = 8
# Several nodes are counted at once while they have this many joint states. `tally.py` explains the lanes.
JOINT_STATES, LANES = 64, 4
_CACHE_LINE = 64  # bytes


class Batch(NamedTuple):
    states: Array  # [node, sample]
    log_weights: Floats
    weights: Floats  # relative to some scale, for whoever adds them up
    points: Array  # the leading bits of the present step's random numbers
    points_by_four: Array  # the same memory, as 64-bit numbers
    compared: Array  # the leading bits of the threshold that each is compared with
    entries: Array  # each sample's place in the present table, in 16 bits
    wide_entries: Array  # the same for tables of any size
    joint_entries: Array  # its place in a table that joins several
    joint_log_ratios: Floats
    joint_weights: Floats  # of the few nodes that are being counted
    product: Floats  # [state, sample of a chunk], then a row of sums and two of working memory


def state_type(network: Network) -> type:
    return np.uint8 if max(network.cards) <= 256 else np.uint16


def make_batch(network: Network, capacity: int) -> Batch:
    most_states = max(network.cards)
    points = _aligned_zeros(np.uint16, capacity + -capacity % 4)
    return Batch(
        # Rows whose length is a power of two would compete for the same cache sets.
        states=_aligned_zeros(state_type(network), len(network), capacity + 64),
        log_weights=_aligned_zeros(np.float64, capacity),
        weights=_aligned_zeros(np.float64, capacity),
        points=points,
        points_by_four=points.view(np.uint64),
        compared=_aligned_zeros(np.uint16, capacity),
        entries=_aligned_zeros(np.uint16, capacity),
        wide_entries=_aligned_zeros(np.uint32, capacity),
        joint_entries=_aligned_zeros(np.uint16, capacity),
        joint_log_ratios=_aligned_zeros(np.float64, _JOINT_ENTRIES),
        joint_weights=_aligned_zeros(np.float64, max(most_states, JOINT_STATES) * LANES),
        product=_aligned_zeros(np.float64, most_states + 3, CHUNK),
    )


def _aligned_zeros(kind: type, *shape: int) -> Array:
    """Vectors are quickest when they begin where a cache line does, which NumPy does not see to."""
    size, itemsize = prod(shape), np.dtype(kind).itemsize
    memory: Array = np.zeros(size + _CACHE_LINE // itemsize, dtype=kind)
    start = -memory.ctypes.data % _CACHE_LINE // itemsize
    return memory[start : start + size].reshape(shape)


@kernel
def draw_steps(
    program: Program,
    points: Points,
    batch: Batch,
    first: int,
    last: int,
    count: int,
    key: np.uint64,
    scramble: np.uint64,
    start: int,
) -> None:
    """Draw steps first to last - 1 for `count` samples, and score the factors that they complete."""
    states, log_weights, u, product = batch.states, batch.log_weights[:count], batch.points, batch.product
    entries, wide_entries, joint, joint_entries = (
        batch.entries,
        batch.wide_entries,
        batch.joint_log_ratios,
        batch.joint_entries,
    )
    parts, scores, joined = program.parts, program.scores, as_int(0)
    for step in range(first, last):
        step_key = derive(key, step)
        fill_points(points, step, step_key, scramble, start, count, u, batch.points_by_four)
        part, card, row = program.first_part[step], program.cards[step], states[program.nodes[step]]
        if program.by_product[step]:
            for chunk in range(0, count, CHUNK):
                size, end = min(CHUNK, count - chunk), program.first_part[step + 1]
                multiply_rows(parts, part, end, card, states, chunk, size, wide_entries, product)
                _draw_from_product(product, card, size, u[chunk:], step_key, chunk, row[chunk:])
                if step < program.proposal_steps:
                    _divide_by_chance(product, card, size, log_weights[chunk:])
        else:
            begin, end = parts.offsets[part], parts.offsets[part + 1]
            look_up(parts, part, states, as_int(0), count, entries)
            if _search(program.leading_thresholds[begin:end], card, count, u, batch.compared, entries, row):
                _settle_ties(program.thresholds[begin:end], count, u, step_key, entries, row)
            if program.weighted[step] and end - begin > _JOINT_ENTRIES:
                _add_values(program.log_ratios[begin:], entries, log_weights)
            elif program.weighted[step]:
                if joined * (end - begin) > _JOINT_ENTRIES:
                    _add_values(joint, joint_entries, log_weights)
                    joined = 0
                joined = _join(joint, joint_entries, joined, program.log_ratios[begin:end], entries[:count])
        for score in range(program.first_score[step], program.first_score[step + 1]):
            look_up(scores, score, states, as_int(0), count, wide_entries)
            _add_values(scores.values[scores.offsets[score] :], wide_entries, log_weights)
    if joined:
        _add_values(joint, joint_entries, log_weights)


@kernel
def _search(thresholds: Array, card: int, count: int, u: Array, compared: Array, entries: Array, row: Array) -> bool:
    """Move each sample from the start of its row to its entry, by a binary search without branches.

    It compares leading bits alone, and returns whether some point had the same ones as a threshold.
    """
    spacing, least_difference = card, np.uint16(1)
    for i in range(count):
        row[i] = 0
    while card > 1:
        # Each sum gets a number of its own array's type, or its loop would run in wide vectors.
        half, states_ahead, ahead = np.uint16(card // 2), row.dtype.type(card // 2), thresholds[card // 2 :]
        if len(thresholds) <= _FEW_ROWS * spacing:
            for i in range(count):
                compared[i] = 0
            for entry in range(0, len(ahead), spacing):
                wanted, threshold = np.uint16(entry), ahead[entry]
                for i in range(count):
                    compared[i] |= threshold * (entries[i] == wanted)
        else:
            for i in range(count):
                compared[i] = ahead[entries[i]]
        for i in range(count):
            reached = u[i] >= compared[i]
            least_difference = min(least_difference, np.uint16(u[i] ^ compared[i]))
            entries[i] += half * reached
            row[i] += states_ahead * reached
        card, spacing = card - card // 2, 1
    return bool(least_difference == 0)


@kernel
def _settle_ties(thresholds: Ints, count: int, u: Array, key: np.uint64, entries: Array, row: Array) -> None:
    """A search takes a tie as reaching the threshold. The trailing bits tell whether it really does."""
    for i in range(count):
        # Not ==, since a threshold can be ONE itself, which the search saw as just below that.
        if u[i] <= thresholds[entries[i]] >> TRAILING_BITS:
            point = whole_point(u[i], key, i)
            while thresholds[entries[i]] > point:
                entries[i] -= 1
                row[i] -= 1


@kernel
def _join(joint: Floats, joint_entries: Array, size: int, table: Floats, entries: Array) -> int:
    """Give the joint table, of `size` entries or of none, an axis for another table. Returns its new size."""
    kept = np.uint16(size > 0)
    if not size:
        joint[0], size = 0.0, 1
    for entry in range(len(table) - 1, -1, -1):
        block, value = joint[entry * size :], table[entry]
        for k in range(size):
            block[k] = joint[k] + value
    stride = np.uint16(size)
    for i in range(len(entries)):
        joint_entries[i] = joint_entries[i] * kept + entries[i] * stride
    return size * len(table)


@kernel
def _add_values(values: Floats, entries: Array, totals: Floats) -> None:
    for i in range(len(totals)):
        totals[i] += values[entries[i]]


@kernel
def _draw_from_product(
    product: Floats, card: int, count: int, u: Array, key: np.uint64, start: int, row: Array
) -> None:
    totals, remaining, drawn_mass = product[card], product[card + 1], product[card + 2]
    for i in range(count):
        remaining[i], row[i] = whole_point(u[i], key, start + i) * (totals[i] / ONE), 0
    for state in range(card):
        masses = product[state]
        for i in range(count):
            reached = (remaining[i] >= 0) & (masses[i] > 0)
            row[i] = state if reached else row[i]
            drawn_mass[i] = masses[i] if reached else drawn_mass[i]
            remaining[i] -= masses[i]


@kernel
def _divide_by_chance(product: Floats, card: int, count: int, log_weights: Floats) -> None:
    totals, drawn_mass = product[card], product[card + 2]
    for i in range(count):
        log_weights[i] += quick_log(totals[i] / drawn_mass[i]) if totals[i] > 0 else -inf
