"""Counter-based random numbers, Sobol points and Latin hypercubes.

A point is a 62-bit integer, so a probability of 1e-12 keeps its share, and one of 0 gets none. Its leading 16 bits
nearly always decide a draw, so only those are made for a whole batch, four from each random number. `whole_point` adds
the trailing bits where they are needed.
"""

import hashlib
from functools import cache
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, as_int
from bnviz.common.clock import one_time_cost
from bnviz.jit.kernels import kernel

LEADING_BITS, TRAILING_BITS = 16, 46
ONE = 2 ** (LEADING_BITS + TRAILING_BITS)
SOBOL_BITS = 12
SOBOL_BLOCK = 2**SOBOL_BITS  # points under one scramble
MOST_SOBOL_DIMENSIONS = 2048
KINDS = ("random", "sobol", "latin")

# The leading bits use the positions 0, 1, ... of a stream, so other purposes count down.
_LATIN, _FIRST_TRAILING = -2, -3
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Points(NamedTuple):
    sobol: Array  # [dimension, point] with the bits reversed; later dimensions are pseudo-random
    latin: bool


def make_points(kind: str, dimensions: int) -> Points:
    if kind != "sobol":
        return Points(np.empty((0, 0), dtype=np.uint16), kind == "latin")
    return Points(_sobol_table(min(max(256, 1 << dimensions.bit_length()), MOST_SOBOL_DIMENSIONS)), False)


@cache
def _sobol_table(dimensions: int) -> Array:
    with one_time_cost():
        from scipy.stats import qmc

        points = qmc.Sobol(dimensions, scramble=False).random_base2(SOBOL_BITS)
        reversed_bits = np.array([int(f"{k:0{SOBOL_BITS}b}"[::-1], 2) for k in range(SOBOL_BLOCK)], np.uint16)
        return np.ascontiguousarray(reversed_bits[(points.T * SOBOL_BLOCK).astype(np.uint16)])


def stream(seed: int, purpose: str, number: int = 0) -> np.uint64:
    """The key of an independent stream of random numbers."""
    digest = hashlib.blake2b(f"{seed} {purpose} {number}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


def substream(key: np.uint64, counter: int) -> np.uint64:
    """`derive`, for Python callers: a kernel hands back a plain int, which would lose its type."""
    return np.uint64(derive(key, int(counter)))


@kernel
def derive(key: np.uint64, counter: int) -> np.uint64:
    """SplitMix64: the 64 random bits at a position of a stream. They also serve as the key of a substream."""
    bits = key + np.uint64(counter + 1) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(key: np.uint64, counter: int) -> float:
    return np.int64(derive(key, counter) >> np.uint64(11)) * 2.0**-53


@kernel
def fill_points(
    points: Points,
    dimension: int,
    key: np.uint64,
    scramble: np.uint64,
    start: int,
    count: int,
    out: Array,
    fours: Array,
) -> None:
    """The leading bits of uniform points. Sobol points go on from number `start` under the given scramble.

    `fours` is the memory of `out`, seen as 64-bit numbers.
    """
    for i in range((count + 3) // 4):
        fours[i] = derive(key, i)
    if dimension < len(points.sobol):
        _stratify_by_sobol(points.sobol[dimension, start:], derive(scramble, dimension), count, out)
    elif points.latin:
        key, width = derive(key, as_int(_LATIN)), 2**LEADING_BITS / max(count, 1)
        for i in range(count):
            other = int(uniform(key, 2 * i) * (i + 1))
            out[i] = out[other]
            out[other] = min(int((i + uniform(key, 2 * i + 1)) * width), 2**LEADING_BITS - 1)


@kernel
def whole_point(leading: int, key: np.uint64, sample: int) -> int:
    """`key` is the one with which `fill_points` made the leading bits."""
    trailing = derive(key, _FIRST_TRAILING - sample) >> np.uint64(64 - TRAILING_BITS)
    return as_int(leading) << TRAILING_BITS | as_int(trailing)


@kernel
def _stratify_by_sobol(reversed_points: Array, scramble: np.uint64, count: int, out: Array) -> None:
    """Replace the leading bits with those of Sobol points under a nested (Owen) scramble.

    Adding, and multiplying by an odd number, let each bit depend on lower bits alone. With the
    bits reversed, that permutes each interval's halves without moving a point out of its interval.
    """
    u32 = np.uint32
    shift, factor, flips = (u32(scramble), u32(scramble >> np.uint64(20)) | u32(1), u32(scramble >> np.uint64(44)))
    for i in range(min(count, len(reversed_points))):
        x = u32(reversed_points[i] + shift)
        x = u32(x ^ u32(x * u32(0x9E36)))
        x = u32(x * factor)
        x = u32(x ^ u32(x * u32(0x85EA)))
        x = u32(x ^ flips)
        x = u32(((x & u32(0x555)) << u32(1)) | ((x >> u32(1)) & u32(0x555)))
        x = u32(((x & u32(0x333)) << u32(2)) | ((x >> u32(2)) & u32(0x333)))
        x = u32(((x & u32(0xF)) << u32(8)) | (x & u32(0xF0)) | (x >> u32(8)))
        out[i] = (x << (LEADING_BITS - SOBOL_BITS)) | (out[i] >> SOBOL_BITS)
