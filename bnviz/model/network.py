"""A discrete Bayesian network. Names live at the boundary, indices inside."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from bnviz.common.arrays import Floats, Ints, starts
from bnviz.errors import NetworkError, listed, unknown
from bnviz.model.display import SHOWN_NODES, html_report
from bnviz.model.factor import Factor


@dataclass(frozen=True, eq=False)
class Node:
    name: str
    states: tuple[str, ...]
    parents: tuple[int, ...]
    table: Floats  # one axis per parent, then the node's own states
    label: str = ""
    position: tuple[float, float] | None = None  # y grows downward
    levels: tuple[float, ...] = ()  # each state's number, or the bounds between states, where a file gave them
    state_titles: tuple[str, ...] = ()  # Netica's longer names for the states, which evidence may use

    @property
    def title(self) -> str:
        return self.label or self.name


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A discrete Bayesian network, as `bnviz.load` returns it. Its length is its number of nodes.

    The nodes stand in topological order, with ties in the order of the file.

    Attributes:
        name: The network's name.
        notices: Sentences on what its reader had to change or leave out.
        scenarios: Named sets of evidence: those of a sample network, or those that its file had saved.

    Example:
        >>> import bnviz
        >>> net = bnviz.load("asia")
        >>> len(net), net.states["smoke"], net.arcs[0]
        (8, ('yes', 'no'), ('asia', 'tub'))
    """

    name: str
    nodes: tuple[Node, ...]
    notices: tuple[str, ...] = ()
    # Tables that multiply the joint whatever the evidence, as a Markov network's factors do. They are no nodes.
    likelihoods: tuple[Factor, ...] = ()
    scenarios: dict[str, dict[str, str | dict[str, float]]] = field(default_factory=dict)  # evidence by name

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self)} nodes, {len(self._arc_indices)} arcs>"

    def _repr_html_(self) -> str:
        rows = [["Node", "States", "Parents"]]
        for node in self.nodes[:SHOWN_NODES]:
            rows.append([node.name, listed(node.states), listed(self.nodes[parent].name for parent in node.parents)])
        scenarios = [f"Scenarios: {listed(self.scenarios)}."] if self.scenarios else []
        title = f"{self.name}: {len(self):,} nodes, {len(self._arc_indices):,} arcs"
        return html_report(title, [*self.notices, *scenarios], rows, len(self) - SHOWN_NODES)

    @property
    def states(self) -> dict[str, tuple[str, ...]]:
        """The state names of each node."""
        return {node.name: node.states for node in self.nodes}

    @cached_property
    def parents(self) -> dict[str, tuple[str, ...]]:
        """The names of each node's parents, in the order of its table's axes."""
        return {node.name: tuple(self.nodes[parent].name for parent in node.parents) for node in self.nodes}

    def table(self, node: str) -> Floats:
        """The node's probabilities as a read-only array, with an axis for each parent and then its own."""
        if not isinstance(node, str) or node not in self.index:
            raise NetworkError(unknown("node", node, self.index))
        view = self.nodes[self.index[node]].table.view()
        view.flags.writeable = False
        return view

    @property
    def arcs(self) -> list[tuple[str, str]]:
        """Pairs of parent and child names."""
        return [(self.nodes[parent].name, self.nodes[child].name) for parent, child in self._arc_indices]

    @cached_property
    def _arc_indices(self) -> list[tuple[int, int]]:
        return [(parent, child) for child, node in enumerate(self.nodes) for parent in node.parents]

    @cached_property
    def index(self) -> dict[str, int]:
        return {node.name: position for position, node in enumerate(self.nodes)}

    @cached_property
    def cards(self) -> tuple[int, ...]:
        return tuple(len(node.states) for node in self.nodes)

    @cached_property
    def offsets(self) -> Ints:
        """Where each node begins in a flat vector with one entry per state."""
        return starts(self.cards)

    @cached_property
    def children(self) -> tuple[tuple[int, ...], ...]:
        found: list[list[int]] = [[] for _ in self.nodes]
        for parent, child in self._arc_indices:
            found[parent].append(child)
        return tuple(map(tuple, found))

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for node in self.nodes:
            digest.update(json.dumps([node.name, node.states, node.parents]).encode())
            digest.update(node.table.tobytes())
        for scope, values in self.likelihoods:
            digest.update(json.dumps(scope).encode())
            digest.update(values.tobytes())
        return digest.hexdigest()

    def span(self, node: int) -> slice:
        return slice(self.offsets[node], self.offsets[node + 1])

    def with_ancestors(self, nodes: Iterable[int]) -> set[int]:
        found = set(nodes)
        pending = list(found)
        while pending:
            for parent in self.nodes[pending.pop()].parents:
                if parent not in found:
                    found.add(parent)
                    pending.append(parent)
        return found

    def by_name(self, flat: Floats) -> dict[str, dict[str, float]]:
        """Label a flat vector with node and state names."""
        values = iter(flat.tolist())
        return {node.name: {state: next(values) for state in node.states} for node in self.nodes}


def have_same_structure(one: Network, other: Network) -> bool:
    """Whether they have the same nodes, states and arcs, whatever their numbers and positions."""
    first, second = ([(node.name, node.states, node.parents) for node in network.nodes] for network in (one, other))
    return first == second
