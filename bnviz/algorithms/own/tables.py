"""From the tables that a user's function returns to a proposal. A fault reads on after the sampler's name."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from bnviz.errors import ParameterError, listed, quoted, unknown
from bnviz.model.factor import Factor
from bnviz.model.network import Network
from bnviz.model.ordering import parents_first
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal, Step, normalised


def proposal_from_tables(query: Query, tables: object) -> Proposal:
    if not isinstance(tables, Mapping):
        raise ParameterError(f"must return a map from node names to (parents, table), not {type(tables).__name__}.")
    given = {}
    for name, entry in tables.items():
        node = _index(query.network, name, "returned a table for no node")
        if node not in query.known:
            given[node] = _table(query, node, entry)
    q = {node: given.get(node) or query.families[node] for node in (*query.relevant, *query.barren)}
    # Tables of nodes that bear on no evidence are not needed, unless q draws another node given them.
    needed, pending = set(query.relevant), list(query.relevant)
    while pending:
        node = pending.pop()
        pending += (new := {*q[node].scope, *query.families[node].scope} - needed)
        needed |= new
    if others := needed.difference(query.relevant):
        query = query.with_relevant(others)
    order = _drawing_order(query.network, {node: table.scope[:-1] for node, table in q.items()})
    return Proposal(query, tuple(Step(node, (q[node],)) for node in order if node in needed))


def _index(network: Network, name: object, otherwise: str) -> int:
    if not isinstance(name, str) or name not in network.index:
        raise ParameterError(f"{otherwise}. {unknown('node', name, network.index)}")
    return network.index[name]


def _table(query: Query, node: int, entry: object) -> Factor:
    network, subject = query.network, f"gave node {quoted(query.network.nodes[node].name)}"
    if not (isinstance(entry, tuple | list) and len(entry) == 2 and isinstance(entry[0], Iterable)):
        raise ParameterError(f"{subject} something other than a pair (parents, table).")
    names = [entry[0]] if isinstance(entry[0], str) else list(entry[0])
    scope = (*(_index(network, name, f"{subject} a parent that is no node") for name in names), node)
    if len(set(scope)) < len(scope):
        fault = "itself as a parent, which is a cycle" if node in scope[:-1] else "the same parent twice"
        raise ParameterError(f"{subject} {fault}.")
    try:
        values = np.asarray(entry[1]).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise ParameterError(f"{subject} a table that is no array of numbers.") from None
    if values.shape != (shape := tuple(network.cards[member] for member in scope)):
        axes = listed([*names, network.nodes[node].name], 20)
        raise ParameterError(f"{subject} a table of shape {values.shape}. It must be {shape}, with axes for {axes}.")
    if len(wrong := np.argwhere(~np.isfinite(values) | (values < 0))):
        at = tuple(wrong[0].tolist())
        fault = "a negative number" if values[at] < 0 else "a number that is not finite"
        raise ParameterError(f"{subject} {fault}: {values[at]:g} at {list(at)}.")
    values = values[tuple(query.known.get(member, slice(None)) for member in scope)]
    # Dividing by the largest entry first keeps a row's sum from overflowing.
    scaled = values / np.where((top := values.max(axis=-1, keepdims=True)) > 0, top, 1)
    return Factor(
        tuple(member for member in scope if member not in query.known), normalised(np.ascontiguousarray(scaled))
    )


def _drawing_order(network: Network, parents: Mapping[int, Iterable[int]]) -> list[int]:
    """As near to the node order as the parents allow."""
    try:
        TopologicalSorter(parents).prepare()
    except CycleError as problem:
        cycle = " → ".join(quoted(network.nodes[node].name) for node in problem.args[1])
        raise ParameterError(f"has a cycle: {cycle}. A node that is left out keeps its own parents.") from None
    return parents_first(dict(sorted(parents.items())))
