import networkx as nx
from hypothesis import given

import bnviz
from bnviz.model.active_path import active_path
from bnviz.model.query import Query
from tests.support import possible_evidence, random_network, seeds


def test_the_path_runs_through_the_common_effect_and_on_to_what_was_observed():
    asia = bnviz.load("asia")
    tub, lung, either, xray = (asia.index[name] for name in ("tub", "lung", "either", "xray"))
    path = active_path(Query.of(asia, {"xray": "yes"}), tub, lung)
    assert (str(path), set(path.arcs)) == ("tub → either ← lung", {(tub, either), (lung, either), (either, xray)})
    assert active_path(Query.of(asia), tub, lung) is None


@given(seeds)
def test_there_is_a_path_unless_the_nodes_are_d_separated(seed):
    network = random_network(seed)
    query = Query.of(
        network, {name: state for name, state in possible_evidence(network, seed).items() if isinstance(state, str)}
    )
    graph = nx.DiGraph({node: list(children) for node, children in enumerate(network.children)})
    first, *others = [node for node in graph if node not in query.hard] or [0]
    for other in others:
        assert (active_path(query, first, other) is None) == nx.is_d_separator(graph, first, other, set(query.hard))
