"""The outcome of a change, and what it does to evidence."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bnviz.errors import EvidenceError, NetworkError, unknown
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence, Query

Translation = Callable[[Evidence], Evidence]


@dataclass(frozen=True)
class Edit:
    network: Network
    words: str  # what was done, short enough to label a run
    notices: tuple[str, ...] = ()  # whatever was dropped or guessed
    focus: str | None = None  # the node to look at next
    translate: Translation = dict  # puts evidence on the earlier network into the new names


def node_named(network: Network, name: str) -> Node:
    if name not in network.index:
        raise NetworkError(unknown("node", name, network.index))
    return network.nodes[network.index[name]]


def part_that_fits(network: Network, evidence: Evidence) -> Evidence:
    kept: Evidence = {}
    for name, value in evidence.items():
        if name in network.index:
            with suppress(EvidenceError):
                kept |= Query.of(network, {name: value}).evidence
    return kept


def renaming(old: Network, new: Network) -> Translation:
    """Where two networks differ in nothing but names, it puts evidence on one into the names of the other."""
    if len(old) != len(new) or not all(map(_have_same_table, old.nodes, new.nodes)):
        return dict
    names = _new_names(list(old.index), list(new.index))

    def translate(evidence: Evidence) -> Evidence:
        found = Evidence()
        for name, value in part_that_fits(old, evidence).items():
            states = _new_names(old.nodes[old.index[name]].states, new.nodes[new.index[names[name]]].states)
            found[names[name]] = states[value] if isinstance(value, str) else {states[s]: value[s] for s in value}
        return found

    return translate


def _have_same_table(node: Node, other: Node) -> bool:
    return node.parents == other.parents and np.array_equal(node.table, other.table)


def _new_names(old: Sequence[str], new: Sequence[str]) -> dict[str, str]:
    """By position, unless the same names merely stand in another order."""
    in_order = set(old) != set(new) and len(old) == len(new)
    return dict(zip(old, new if in_order else old, strict=True))
