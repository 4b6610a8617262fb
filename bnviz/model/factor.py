"""Tables over node indices, and the compiled operations that elimination is made of."""

from collections.abc import Iterable, Sequence
from math import inf, prod
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.jit.interpreter import interpretable
from bnviz.jit.kernels import kernel, kernel_with_memory
from bnviz.model.fast_math import capped_exp, quick_log

Scope = tuple[int, ...]

# The floor of a positive probability, so that underflow never takes support from a proposal.
TINY = 1e-300
_BLOCK = 2048  # entries that stay in the first-level cache


class Factor(NamedTuple):
    scope: Scope
    values: Floats  # C-contiguous, one axis per member of the scope


def table_size(scope: Iterable[int], cards: Sequence[int]) -> int:
    return prod([cards[node] for node in scope])


def add_up(factors: Iterable[Factor], scope: Scope, cards: Sequence[int]) -> Factor:
    """The sum of factors whose scopes lie within `scope`: their product, when they hold logarithms."""
    total = Factor(scope, np.zeros([cards[node] for node in scope]))
    for factor in factors:
        add_into(total, factor)
    return total


def add_into(total: Factor, factor: Factor) -> None:
    scope, values = total
    if factor.scope == scope:
        values += factor.values
    else:
        shape = np.array(values.shape, dtype=np.int64)
        _add_into(values.reshape(-1), shape, _strides(scope, factor), factor.values.reshape(-1))


def sum_onto(factor: Factor, scope: Scope) -> Factor:
    """Sum out every node that is not in `scope`."""
    shape = factor.values.shape
    result = Factor(scope, np.zeros([shape[factor.scope.index(node)] for node in scope]))
    strides = _strides(factor.scope, result)
    _sum_into(factor.values.reshape(-1), np.array(shape, dtype=np.int64), strides, result.values.reshape(-1))
    return result


def condition_in_place(factor: Factor, given: int) -> Factor:
    """Turn logarithms into probabilities conditional on the first `given` nodes.

    Returns the logarithms of the sums divided out. A row without mass becomes all zeros.
    """
    shape = factor.values.shape[:given]
    sums = np.empty(prod(shape))
    width = factor.values.size // len(sums)
    _normalise_rows(factor.values.reshape(-1), width, sums, np.empty(_BLOCK // width + 1))
    return Factor(factor.scope[:given], sums.reshape(shape))


def _strides(scope: Scope, factor: Factor) -> Ints:
    own, stride = {}, 1
    for node, card in zip(factor.scope[::-1], factor.values.shape[::-1], strict=True):
        own[node] = stride
        stride *= card
    return np.array([own.get(node, 0) for node in scope], dtype=np.int64)


@kernel_with_memory
def _offsets(shape: Ints, strides: Ints) -> Array:
    size = 1
    for axis in range(len(shape)):
        size *= shape[axis]
    offsets = np.empty(size, np.uint64)
    offsets[0] = 0
    filled = 1
    for axis in range(len(shape) - 1, -1, -1):
        for k in range(filled, filled * shape[axis]):
            offsets[k] = offsets[k - filled] + np.uint64(strides[axis])
        filled *= shape[axis]
    return offsets


@kernel_with_memory
def _index_map(shape: Ints, strides: Ints) -> tuple[Array, Array]:
    """Entry (i, j) of the large table matches entry outer[i] + inner[j] of the small one."""
    split, size = len(shape), 1
    while split > 0 and size < 128:
        split -= 1
        size *= shape[split]
    return _offsets(shape[:split], strides[:split]), _offsets(shape[split:], strides[split:])


@interpretable
@kernel_with_memory
def _add_into(large: Floats, shape: Ints, strides: Ints, small: Floats) -> None:
    outer, inner = _index_map(shape, strides)
    for i in range(len(outer)):
        block, base = large[i * len(inner) :], outer[i]
        for j in range(len(inner)):
            block[j] += small[base + inner[j]]


@interpretable
@kernel_with_memory
def _sum_into(large: Floats, shape: Ints, strides: Ints, small: Floats) -> None:
    outer, inner = _index_map(shape, strides)
    for i in range(len(outer)):
        block, base = large[i * len(inner) :], outer[i]
        for j in range(len(inner)):
            small[base + inner[j]] += block[j]


@interpretable
@kernel
def _normalise_rows(values: Floats, width: int, log_sums: Floats, peaks: Floats) -> None:
    """In blocks, so that the exponentials and logarithms stand in loops of their own, which vectorise."""
    for first in range(0, len(log_sums), len(peaks)):
        sums = log_sums[first : first + len(peaks)]
        block = values[first * width : (first + len(sums)) * width]
        for i in range(len(sums)):
            row, peak = block[i * width : (i + 1) * width], -inf
            for k in range(width):
                peak = row[k] if row[k] > peak else peak
            peaks[i] = peak if peak > -inf else 0.0
            for k in range(width):
                row[k] -= peaks[i]
        for k in range(len(block)):
            block[k] = max(capped_exp(block[k]), TINY) if block[k] > -inf else 0.0
        for i in range(len(sums)):
            row, total = block[i * width : (i + 1) * width], 0.0
            for k in range(width):
                total += row[k]
            sums[i], scale = total, 1 / total if total > 0 else 0.0
            for k in range(width):
                row[k] *= scale
        for i in range(len(sums)):
            sums[i] = peaks[i] + quick_log(sums[i])
