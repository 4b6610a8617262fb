"""A histogram of log weights whose range is not known in advance, in constant memory.

Each group has a ring: log weight v falls in bin floor(v / (FINEST_BIN · 2^level)), which is kept at
that number modulo BINS. When the bins in use no longer fit the ring, their width doubles.
"""

from math import floor, inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.jit.kernels import kernel

BINS = 256
FINEST_BIN = 0.005  # in natural logarithms


class Rings(NamedTuple):
    """Every array has a row per group."""

    counts: Floats
    weights: Floats
    level: Ints
    lowest: Ints  # the first and last bin in use; the ring is empty while lowest > highest
    highest: Ints
    scratch: Floats


def make_rings(groups: int) -> Rings:
    counts, weights, scratch = np.zeros((3, groups, BINS))
    level, highest = np.zeros((2, groups), dtype=np.int64)
    return Rings(counts, weights, level, highest + 1, highest, scratch)


@kernel
def add_to_ring(
    rings: Rings, group: int, log_weights: Floats, weights: Floats, count: int, lowest: float, highest: float
) -> None:
    """`lowest` and `highest` bound the log weights that are not -inf."""
    per_bin = _make_room(rings, group, lowest, highest)
    counts, sums = rings.counts[group], rings.weights[group]
    for i in range(count):
        if log_weights[i] > -inf:
            slot = floor(log_weights[i] * per_bin) & (BINS - 1)
            counts[slot] += 1
            sums[slot] += weights[i]


@kernel
def _make_room(rings: Rings, group: int, lowest: float, highest: float) -> float:
    """Double the bins' width until the new values fit, and return the bins per unit."""
    before, is_empty = rings.scratch[group], rings.lowest[group] > rings.highest[group]
    while True:
        per_bin = 1 / (FINEST_BIN * (1 << rings.level[group]))
        low, high = floor(lowest * per_bin), floor(highest * per_bin)
        if not is_empty:
            low, high = min(low, rings.lowest[group]), max(high, rings.highest[group])
        if high - low < BINS:
            rings.lowest[group], rings.highest[group] = low, high
            return per_bin
        for ring in (rings.counts[group], rings.weights[group]):
            for slot in range(BINS):
                before[slot], ring[slot] = ring[slot], 0.0
            for number in range(rings.lowest[group], rings.highest[group] + 1):
                ring[(number >> 1) & (BINS - 1)] += before[number & (BINS - 1)]
        rings.level[group] += 1
        rings.lowest[group] >>= 1
        rings.highest[group] >>= 1
