"""One thread's working memory, and the kernel that draws steps into it."""

from math import inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, as_int
from bnviz.jit.kernels import kernel
from bnviz.model.fast_math import quick_log
from bnviz.model.network import Network
from bnviz.sampling.kernels.points import ONE, Points, fill_points
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.kernels.tables import CHUNK, look_up, multiply_rows

BATCH_SIZE = 2048


class Batch(NamedTuple):
    states: Array  # [node, sample]
    log_weights: Floats
    weights: Floats  # relative to some scale, for whoever adds them up
    points: Ints  # the random numbers of the present step
    row_starts: Array  # where each sample's row of the present table begins
    drawn_entries: Array  # the entry of that row that each sample drew
    product: Floats  # [state, sample of a chunk], then a row of sums and two of working memory


def state_type(network: Network) -> type:
    return np.uint8 if max(network.cards) <= 256 else np.uint16


def make_batch(network: Network, capacity: int) -> Batch:
    # Rows whose length is a power of two would compete for the same cache sets.
    states: Array = np.zeros((len(network), capacity + 64), dtype=state_type(network))
    return Batch(
        states=states,
        log_weights=np.zeros(capacity),
        weights=np.zeros(capacity),
        points=np.zeros(capacity, dtype=np.int64),
        row_starts=np.zeros(capacity, dtype=np.uint32),
        drawn_entries=np.zeros(capacity, dtype=np.uint32),
        product=np.zeros((max(network.cards) + 3, CHUNK)),
    )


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
    states, log_weights, u = batch.states, batch.log_weights, batch.points
    row_starts, drawn_entries = batch.row_starts, batch.drawn_entries
    parts, scores, thresholds, log_ratios = (program.parts, program.scores, program.thresholds, program.log_ratios)
    for step in range(first, last):
        fill_points(points, step, key, scramble, start, count, u)
        part, card, row = program.first_part[step], program.cards[step], states[program.nodes[step]]
        if program.by_product[step]:
            for chunk in range(0, count, CHUNK):
                size, end = min(CHUNK, count - chunk), program.first_part[step + 1]
                multiply_rows(parts, part, end, card, states, chunk, size, row_starts, batch.product)
                _draw_from_product(batch.product, card, size, u[chunk:], row[chunk:], log_weights[chunk:])
        else:
            look_up(parts, part, states, as_int(0), count, row_starts)
            offset, weighted = parts.offsets[part], program.weighted[step]
            if card == 2 and parts.offsets[part + 1] - offset <= 8:
                _draw_small_binary(thresholds, log_ratios, offset, weighted, count, u, row_starts, row, log_weights)
            else:
                _search(thresholds, card, count, u, row_starts, drawn_entries)
                for i in range(count):
                    row[i] = drawn_entries[i] - row_starts[i]
                if weighted:
                    _add_values(log_ratios, drawn_entries, count, log_weights)
        for score in range(program.first_score[step], program.first_score[step + 1]):
            look_up(scores, score, states, as_int(0), count, row_starts)
            _add_values(scores.values, row_starts, count, log_weights)


@kernel
def _draw_small_binary(
    thresholds: Ints,
    log_ratios: Floats,
    offset: int,
    weighted: bool,
    count: int,
    u: Ints,
    row_starts: Array,
    row: Array,
    log_weights: Floats,
) -> None:
    """Up to four rows fit in registers, and choosing among those is far cheaper than a gather.

    Entries past the table's end are read but never chosen; the arrays are padded for that.
    """
    t, r = thresholds[offset:], log_ratios[offset if weighted else 0 :]
    t0, t1, t2, t3 = t[1], t[3], t[5], t[7]
    a0, b0, a1, b1, a2, b2, a3, b3 = r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]
    for i in range(count):
        at = np.uint32(row_starts[i] - offset)
        odd, late = at & 2 != 0, at & 4 != 0
        second = u[i] >= ((t3 if odd else t2) if late else (t1 if odd else t0))
        row[i] = second
        if weighted:
            a = (a3 if odd else a2) if late else (a1 if odd else a0)
            b = (b3 if odd else b2) if late else (b1 if odd else b0)
            log_weights[i] += b if second else a


@kernel
def _add_values(values: Floats, entries: Array, count: int, totals: Floats) -> None:
    for i in range(count):
        totals[i] += values[entries[i]]


@kernel
def _search(thresholds: Ints, card: int, count: int, u: Ints, row_starts: Array, drawn_entries: Array) -> None:
    """Binary search without branches, one halving for the whole batch at a time."""
    so_far = row_starts
    while card > 1:
        half = np.uint32(card // 2)
        ahead = thresholds[card // 2 :]
        for i in range(count):
            drawn_entries[i] = so_far[i] + np.uint32(u[i] >= ahead[so_far[i]]) * half
        so_far = drawn_entries
        card -= card // 2


@kernel
def _draw_from_product(product: Floats, card: int, count: int, u: Ints, row: Array, log_weights: Floats) -> None:
    totals, remaining, drawn_mass = product[card], product[card + 1], product[card + 2]
    for i in range(count):
        remaining[i], row[i] = u[i] * (totals[i] / ONE), 0
    for state in range(card):
        masses = product[state]
        for i in range(count):
            reached = (remaining[i] >= 0) & (masses[i] > 0)
            row[i] = state if reached else row[i]
            drawn_mass[i] = masses[i] if reached else drawn_mass[i]
            remaining[i] -= masses[i]
    for i in range(count):
        log_weights[i] += quick_log(totals[i] / drawn_mass[i]) if totals[i] > 0 else -inf
