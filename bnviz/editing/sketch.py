"""A working copy of a network, in which nodes refer to each other by name, so that they can come and go."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.common.late_imports import networkx
from bnviz.common.notation import counted
from bnviz.editing.edit import Edit, Translation, part_that_fits
from bnviz.editing.typed import new_name
from bnviz.errors import NetworkError, listed, quoted, unknown
from bnviz.model.draft import MAX_ENTRIES, MAX_NODES, MAX_PARENTS, MAX_STATES
from bnviz.model.factor import Factor
from bnviz.model.network import Network, Node
from bnviz.model.ordering import parents_first
from bnviz.model.query import Evidence

USUAL_STATES = ("yes", "no")
NEW_NETWORK = "My network"

NamedFactor = tuple[tuple[str, ...], Floats]


def frozen(table: Floats) -> Floats:
    """Networks share the tables that an edit leaves alone, so none may be written to."""
    table = np.asarray(table, dtype=np.float64, order="C")
    table.flags.writeable = False
    return table


@dataclass
class Sketch:
    name: str = NEW_NETWORK
    nodes: dict[str, Node] = field(default_factory=dict)  # their own `parents` mean nothing until `finish`
    parents: dict[str, tuple[str, ...]] = field(default_factory=dict)
    likelihoods: list[NamedFactor] = field(default_factory=list)
    scenarios: dict[str, Evidence] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    _entries: int = 0  # in all tables, counted once and then kept up by `make_room`

    @classmethod
    def of(cls, network: Network) -> "Sketch":
        names = list(network.index)
        return cls(
            network.name,
            dict(zip(names, network.nodes, strict=True)),
            {node.name: tuple(names[parent] for parent in node.parents) for node in network.nodes},
            [(tuple(names[node] for node in scope), values) for scope, values in network.likelihoods],
            network.scenarios,
        )

    def node(self, name: str) -> Node:
        if name not in self.nodes:
            raise NetworkError(unknown("node", name, self.nodes))
        return self.nodes[name]

    def children(self, name: str) -> list[str]:
        return [child for child, parents in self.parents.items() if name in parents]

    def set_table(self, name: str, table: Floats) -> None:
        self.nodes[name] = replace(self.nodes[name], table=frozen(table))

    def add_node(self, name: str, states: Sequence[str] = USUAL_STATES) -> str:
        name, checked = new_name(name, "node", self.nodes), dict[str, None]()
        if len(self.nodes) >= MAX_NODES or not 1 <= len(states) <= MAX_STATES:
            raise NetworkError(f"A network has up to {MAX_NODES:,} nodes, each with 1 to {MAX_STATES:,} states.")
        for state in states:
            checked[new_name(state, "state", checked)] = None
        self.make_room(len(states), name)
        table = frozen(np.full(len(states), 1 / len(states)))
        self.nodes[name] = Node(name, tuple(checked), (), table)
        self.parents[name] = ()
        return name

    def add_arcs(self, arcs: Sequence[tuple[str, str]]) -> None:
        """Each row is repeated for every state of the new parent, so no belief changes."""
        for parent, child in arcs:
            if self.node(parent).name in self.parents[self.node(child).name]:
                raise NetworkError(f"The arc {parent} → {child} is already there.")
        self._refuse_cycle(arcs)
        for parent, child in arcs:
            states, table = len(self.nodes[parent].states), self.nodes[child].table
            if len(self.parents[child]) >= MAX_PARENTS:
                raise NetworkError(f"Node {quoted(child)} already has the limit of {MAX_PARENTS} parents.")
            self.make_room(table.size * (states - 1), child)
            self.parents[child] += (parent,)
            self.set_table(child, np.repeat(table[..., None, :], states, axis=-2))

    def make_room(self, entries: int, name: str) -> None:
        """Call it before a table grows by that many entries."""
        self._entries = (self._entries or sum(node.table.size for node in self.nodes.values())) + entries
        if self._entries > MAX_ENTRIES:
            raise NetworkError(f"Node {quoted(name)} would take the tables past the limit of {MAX_ENTRIES:,} entries.")

    def keep_likelihoods(self, kept: list[NamedFactor], reason: str) -> None:
        if dropped := len(self.likelihoods) - len(kept):
            self.notices.append(f"Dropped {counted(dropped, 'likelihood')} {reason}.")
        self.likelihoods = kept

    def finish(self, words: str, focus: str | None = None, translate: Translation = dict) -> Edit:
        order = parents_first({name: self.parents[name] for name in self.nodes})
        index = {name: position for position, name in enumerate(order)}
        nodes = (replace(self.nodes[name], parents=tuple(index[p] for p in self.parents[name])) for name in index)
        factors = (Factor(tuple(index[name] for name in scope), frozen(values)) for scope, values in self.likelihoods)
        network = Network(self.name, tuple(nodes), (), tuple(factors))
        # With an observation missing, a scenario would no longer be what its name says.
        fitted = {name: part_that_fits(network, translate(evidence)) for name, evidence in self.scenarios.items()}
        scenarios = {name: evidence for name, evidence in fitted.items() if len(evidence) == len(self.scenarios[name])}
        if dropped := [quoted(name) for name in self.scenarios if name not in scenarios]:
            self.notices.append(f"Scenarios that no longer fit were dropped: {listed(dropped)}.")
        return Edit(replace(network, scenarios=scenarios), words, tuple(self.notices), focus, translate)

    def _refuse_cycle(self, arcs: Sequence[tuple[str, str]]) -> None:
        """One check serves all the new arcs. Only a failed one looks for the first arc that is to blame."""
        nx = networkx()
        present = [(parent, child) for child, parents in self.parents.items() for parent in parents]

        def has_cycle(last: int) -> bool:
            return not nx.is_directed_acyclic_graph(nx.DiGraph([*present, *arcs[: last + 1]]))

        if has_cycle(len(arcs)):
            first = bisect_left(range(len(arcs)), True, key=has_cycle)
            parent, child = arcs[first]
            path = nx.shortest_path(nx.DiGraph([*present, *arcs[: first + 1]]), child, parent)
            cycle = " → ".join([parent, *path])
            raise NetworkError(f"The arc {parent} → {child} would close the cycle {cycle}, so it was not added.")
