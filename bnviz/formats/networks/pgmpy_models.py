"""Exchange with pgmpy's model objects. pgmpy is slow to import, so it is imported on use."""

import warnings
from typing import Any

from bnviz.errors import NetworkError, quoted
from bnviz.formats.networks.likelihood_nodes import LIKELIHOOD_KEY, OBSERVED, with_helper_nodes
from bnviz.model.draft import Draft, NodeDraft
from bnviz.model.network import Network
from bnviz.model.table_draft import TableDraft


def from_pgmpy(model: Any) -> Network:
    """Convert a model of pgmpy into a network.

    Args:
        model: A `DiscreteBayesianNetwork` with a table for every node.

    Returns:
        The network. The names of its nodes and states are strings, whatever they were in the model.

    Raises:
        NetworkError: A table is missing, or does not match the graph, or the network is dynamic.

    Example:
        >>> import bnviz
        >>> model = bnviz.to_pgmpy(bnviz.load("asia"))
        >>> bnviz.from_pgmpy(model)
        <Network 'asia': 8 nodes, 8 arcs>
    """
    if not hasattr(model, "get_cpds") or not hasattr(model, "predecessors"):
        raise NetworkError(f"Expected a pgmpy DiscreteBayesianNetwork, not {quoted(type(model).__name__)}.")
    if hasattr(model, "get_constant_bn"):
        raise NetworkError(
            "This is a dynamic Bayesian network, and bnviz takes only static ones."
            " Pass model.get_constant_bn() for its first two time slices."
        )
    cpds = {cpd.variable: cpd for cpd in model.get_cpds()}
    draft = Draft(str(model.name or ""))
    for node in model.nodes():
        if node not in cpds:
            raise NetworkError(f"Node {quoted(node)} has no table.")
        if not hasattr(cpds[node], "state_names"):
            raise NetworkError(f"Node {quoted(node)} is continuous or has no plain table.")
        draft.add_node(NodeDraft(str(node), [str(state) for state in cpds[node].state_names[node]]))
    for node in model.nodes():
        cpd = cpds[node]
        parents = cpd.variables[1:]
        if set(parents) != set(model.predecessors(node)):
            raise NetworkError(f"The table of node {quoted(node)} does not match its parents in the graph.")
        values = cpd.get_values().reshape(cpd.cardinality)
        for axis, parent in enumerate(parents, 1):
            # Each pgmpy table lists its parents' states in an order of its own.
            listed, own = cpd.state_names[parent], cpds[parent].state_names[parent]
            if set(listed) != set(own):
                raise NetworkError(f"Node {quoted(node)} and its parent {quoted(parent)} disagree on its states.")
            values = values.take([listed.index(state) for state in own], axis=axis)
        draft.add_table(TableDraft(str(node), list(map(str, parents)), values=values.ravel(), child_slowest=True))
    draft.helpers = {name: scale for name, scale in model.graph.get(LIKELIHOOD_KEY, {}).items() if name in cpds}
    return draft.build()


def to_pgmpy(network: Network) -> Any:
    """Convert a network into a model of pgmpy.

    Args:
        network: A network from `load`.

    Returns:
        A `DiscreteBayesianNetwork`. A Markov network's factors become further nodes, and a warning says how to
        observe them.

    Example:
        >>> import bnviz
        >>> bnviz.to_pgmpy(bnviz.load("asia")).get_parents("lung")
        ['smoke']
    """
    if not isinstance(network, Network):
        raise NetworkError(f"Expected a network from bnviz.load, not {quoted(type(network).__name__)}.")
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    model.name = network.name
    network, scales = with_helper_nodes(network)
    if scales:
        model.graph[LIKELIHOOD_KEY] = scales
        warnings.warn(
            f"The network's likelihoods became {len(scales):,} more nodes. To get the same posterior in pgmpy, add"
            f" dict.fromkeys(model.graph['{LIKELIHOOD_KEY}'], '{OBSERVED}') to the evidence.",
            stacklevel=2,
        )
    model.add_nodes_from(network.index)
    model.add_edges_from(network.arcs)
    for node in network.nodes:
        parents = [network.nodes[parent] for parent in node.parents]
        cpd = TabularCPD(
            node.name,
            len(node.states),
            node.table.reshape(-1, len(node.states)).T,
            evidence=[parent.name for parent in parents] or None,
            evidence_card=[len(parent.states) for parent in parents] or None,
            state_names={member.name: list(member.states) for member in (node, *parents)},
        )
        model.add_cpds(cpd)
    return model
