"""Weight control: what one checkpoint does to the weights of a batch."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, as_int
from bnviz.jit.kernels import kernel
from bnviz.model.fast_math import capped_exp
from bnviz.sampling.kernels.points import uniform

# Weights that differ from a threshold by rounding alone count as equal to it.
TIE = 1e-9
_LN2 = log(2)


class Checkpoints(NamedTuple):
    after: Ints  # the number of steps drawn before each checkpoint
    log_reject: Floats  # -inf where the rule is off
    log_split: Floats  # inf where the rule is off
    by_halves: bool = False  # PERM
    resamples: bool = False  # in place of both thresholds


NO_CHECKPOINTS = Checkpoints(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))


class Events(NamedTuple):
    """Counts by [group, checkpoint]."""

    arrived: Ints
    rejected: Ints
    split: Ints
    copies: Ints


class Selection(NamedTuple):
    """Working memory for a checkpoint, with an entry for each sample."""

    kept: Array
    heavy: Array  # the positions of the survivors above c_s
    shares: Floats  # of the batch's weight, when resampling


def make_selection(capacity: int) -> Selection:
    return Selection(np.zeros(capacity, dtype=np.uint32), np.zeros(capacity, dtype=np.uint32), np.zeros(capacity))


@kernel
def select(
    checkpoints: Checkpoints,
    stop: int,
    log_weights: Floats,
    count: int,
    key: np.uint64,
    selection: Selection,
    origins: Array,
) -> tuple[int, int, int]:
    """Apply a checkpoint to the weights, and note in `origins` which sample each new one continues.

    Returns how many samples go on, how many were rejected, and how many were split.
    """
    if checkpoints.resamples:
        rejected, split = _resample(log_weights, count, key, selection.shares, origins)
        return count, rejected, split
    by_halves, kept, heavy = checkpoints.by_halves, selection.kept, selection.heavy
    _reject(log_weights, count, checkpoints.log_reject[stop], by_halves, key, kept)
    # Each sample is written in any case, and overwritten unless it counts: that needs no branch.
    survivors, heavies, high = np.uint64(0), np.uint64(0), checkpoints.log_split[stop]
    for i in range(count):
        weight = log_weights[i]
        origins[survivors], log_weights[survivors], heavy[heavies] = i, weight, survivors
        survivors += kept[i]
        heavies += kept[i] & np.uint32(weight > high + TIE)
    filled, split = _split(log_weights, as_int(survivors), high, by_halves, heavy[:heavies], origins)
    return filled, count - as_int(survivors), split


@kernel
def _reject(log_weights: Floats, count: int, low: float, by_halves: bool, key: np.uint64, kept: Array) -> None:
    for i in range(count):
        weight = log_weights[i]
        light = weight < low - TIE
        chance = (0.5 if weight > -inf else 0.0) if by_halves else capped_exp(weight - low)
        kept[i] = (uniform(key, i) < chance) | (not light)
        log_weights[i] = (weight + _LN2 if by_halves else low) if light else weight


@kernel
def _split(
    log_weights: Floats, count: int, high: float, by_halves: bool, heavy: Array, origins: Array
) -> tuple[int, int]:
    """Append the copies. Returns the new count, and how many samples were split."""
    capacity, wanted = len(log_weights), 0
    for i in heavy:
        wanted += 1 if by_halves else int(min(exp(log_weights[i] - high), capacity))
    # Any number of copies is unbiased, so a full batch makes fewer. It never drops one.
    granted, split = min(1.0, (capacity - count) / max(wanted, 1)), 0
    for i in heavy:
        copies = 1 if by_halves else int(min(exp(log_weights[i] - high), capacity))
        copies = min(int(copies * granted), capacity - count)
        log_weights[i] -= log(copies + 1)
        for _ in range(copies):
            origins[count], log_weights[count] = origins[i], log_weights[i]
            count += 1
        split += copies > 0
    return count, split


@kernel
def _resample(log_weights: Floats, count: int, key: np.uint64, shares: Floats, origins: Array) -> tuple[int, int]:
    """Resample systematically if the ESS is under half the count. Returns how many died, and how many multiplied."""
    top, total, squares, last = -inf, 0.0, 0.0, 0
    for i in range(count):
        top = log_weights[i] if log_weights[i] > top else top
        origins[i] = i
    for i in range(count):
        shares[i] = capped_exp(log_weights[i] - top)
        total += shares[i]
        squares += shares[i] * shares[i]
        last = i if shares[i] > 0 else last
    if total * total >= 0.5 * count * squares:
        return 0, 0
    reach, filled, died, multiplied = uniform(key, as_int(0)), 0, 0, 0
    for i in range(count):
        reach += shares[i] * (count / total)
        until = count if i >= last else min(int(reach), count)
        died += until == filled
        multiplied += until > filled + 1
        while filled < until:
            origins[filled] = i
            filled += 1
    for i in range(count):
        log_weights[i] = top + log(total / count)
    return died, multiplied
