"""The order of a network's nodes, against NetworkX."""

from graphlib import CycleError

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from bnviz.model.ordering import parents_first
from tests.support import seeds


@given(seed=seeds)
def test_nodes_keep_their_order_except_to_wait_for_a_parent(seed):
    random = np.random.default_rng(seed)
    names = [f"n{number}" for number in range(random.integers(1, 15))]
    parents = {names[k]: [name for name in names[:k] if random.random() < 0.2] for k in random.permutation(len(names))}
    expected = nx.lexicographical_topological_sort(nx.DiGraph(parents).reverse(), key=list(parents).index)
    assert parents_first(parents) == list(expected)


@pytest.mark.parametrize(
    ("parents", "cycle"), [({"a": ["c"], "b": ["a"], "c": ["b"], "d": ["c"]}, "abca"), ({"a": [], "b": ["b"]}, "bb")]
)
def test_a_cycle_is_listed_along_its_arcs(parents, cycle):
    with pytest.raises(CycleError) as found:
        parents_first(parents)
    assert "".join(found.value.args[1]) == cycle
