"""Many factors packed into flat arrays, and their look-up for a batch of samples.

A batch is stored with one row per node, so every loop here runs along contiguous memory.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, starts
from bnviz.jit.kernels import kernel
from bnviz.model.factor import Factor

# Products of tables are worked out for this many samples at a time, to stay in the first-level cache.
CHUNK = 256


class Tables(NamedTuple):
    first: Ints  # table t is indexed by nodes[first[t] : first[t + 1]]
    nodes: Ints
    strides: Array
    offsets: Ints  # where table t begins in `values`
    values: Floats


def pack(factors: Sequence[Factor], by_row: bool) -> Tables:
    """With `by_row`, the last node of each scope is left out, so that a look-up finds the start of a row."""
    nodes: list[int] = []
    strides: list[int] = []
    first = [0]
    for scope, values in factors:
        stride = values.size
        for node, card in zip(scope[:-1] if by_row else scope, values.shape, strict=False):
            stride //= card
            nodes.append(node)
            strides.append(stride)
        first.append(len(nodes))
    return Tables(
        np.array(first, dtype=np.int64),
        np.array(nodes, dtype=np.int64),
        np.array(strides, dtype=np.uint32),
        starts([factor.values.size for factor in factors]),
        np.concatenate([np.empty(0), *(factor.values.ravel() for factor in factors)]),
    )


@kernel
def look_up(tables: Tables, table: int, states: Array, start: int, count: int, index: Array) -> None:
    """Write each sample's position within the table to `index`."""
    for i in range(count):
        index[i] = 0
    for at in range(tables.first[table], tables.first[table + 1]):
        row, stride = states[tables.nodes[at], start:], tables.strides[at]
        for i in range(count):
            index[i] += row[i] * stride


@kernel
def multiply_rows(
    tables: Tables,
    first: int,
    last: int,
    card: int,
    states: Array,
    start: int,
    count: int,
    index: Array,
    product: Floats,
) -> None:
    """product[k, i] becomes the product of tables first to last - 1 at state k for sample start + i.

    Row `card` of `product` receives the sums over the states.
    """
    for table in range(first, last):
        look_up(tables, table, states, start, count, index)
        for k in range(card):
            values, row = tables.values[tables.offsets[table] + k :], product[k]
            if table == first:
                for i in range(count):
                    row[i] = values[index[i]]
            else:
                for i in range(count):
                    row[i] *= values[index[i]]
    sums = product[card]
    for i in range(count):
        sums[i] = 0.0
    for k in range(card):
        row = product[k]
        for i in range(count):
            sums[i] += row[i]
