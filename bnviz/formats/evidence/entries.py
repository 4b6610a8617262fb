"""Observations as typed, one after another, and the evidence that they add up to."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bnviz.errors import EvidenceError, listed, quoted, unknown
from bnviz.formats.evidence.number_format import NumberFormat
from bnviz.formats.evidence.typed_names import candidates, state_candidates
from bnviz.formats.evidence.typed_states import StateReader, named_states, only_state, unobserved_notice
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence, Query


class Entry(NamedTuple):
    """One observation as typed, or one state's likelihood in soft evidence."""

    place: str
    node: str
    state: str
    likelihood: Any = None


def resolve(
    entries: Sequence[Entry], network: Network, numbers: NumberFormat | None = None
) -> tuple[Evidence, list[str]]:
    """The evidence, and notices. Unless `numbers` is given, the entries themselves show their decimal mark."""
    texts = [entry.state for entry in entries]
    numbers = numbers or NumberFormat(lambda: iter([texts]))
    evidence: Evidence = {}
    notices: list[str] = []
    for entry in entries:
        try:
            node = _node_named(entry.node, network)
            if entry.likelihood is not None:
                _add_likelihood(evidence, node, entry)
            elif (state := StateReader(node, numbers, doubts=notices).state(entry.state)) is None:
                notices.append(unobserved_notice(node, entry.state))
            elif evidence.setdefault(node.name, state) != state:
                raise _given_twice(node)
        except EvidenceError as problem:
            raise EvidenceError(f"{entry.place}: {problem}" if entry.place else str(problem)) from None
    return Query.of(network, evidence).evidence, notices


def _node_named(typed: str, network: Network) -> Node:
    found = candidates(typed, network.index)
    if not found:
        raise EvidenceError(unknown("node", typed.strip(), network.index))
    if len(found) > 1:
        raise EvidenceError(f"The node {quoted(typed)} could be any of {listed(map(quoted, found))}.")
    return network.nodes[network.index[found[0]]]


def _add_likelihood(evidence: Evidence, node: Node, entry: Entry) -> None:
    found = named_states(entry.state, node) or state_candidates(entry.state, node.states)
    state, earlier = only_state(entry.state.strip(), found, node), evidence.setdefault(node.name, {})
    if not isinstance(earlier, dict) or state in earlier:
        raise _given_twice(node)
    earlier[state] = entry.likelihood


def _given_twice(node: Node) -> EvidenceError:
    return EvidenceError(f"Node {quoted(node.name)} is given twice, with different evidence.")
