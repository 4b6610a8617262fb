"""The weight that samples put on each entry of some tables, which is what a learner learns from."""

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.jit.kernels import kernel
from bnviz.sampling.kernels.tables import Tables, look_up

_BLOCK = 4096


def visits(tables: Tables, states: Array, weights: Floats) -> Floats:
    """`tables` is packed by entry, and `states` is by [node, sample]."""
    sums = np.zeros(len(tables.values))
    _add_visits(tables, np.ascontiguousarray(states), weights, np.empty(_BLOCK, dtype=np.uint32), sums)
    return sums


@kernel
def _add_visits(tables: Tables, states: Array, weights: Floats, index: Array, sums: Floats) -> None:
    for start in range(0, len(weights), len(index)):
        count, own = min(len(index), len(weights) - start), weights[start:]
        for table in range(len(tables.offsets) - 1):
            look_up(tables, table, states, start, count, index)
            table_sums = sums[tables.offsets[table] :]
            for i in range(count):
                table_sums[index[i]] += own[i]
