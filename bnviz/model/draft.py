"""The one validation step between any source of nodes and a `Network`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError
from math import isfinite, prod

from bnviz.common.arrays import Floats
from bnviz.errors import EvidenceError, fault, listed, quoted, unknown
from bnviz.model.factor import Factor
from bnviz.model.network import Network, Node
from bnviz.model.ordering import parents_first
from bnviz.model.query import Evidence, Query
from bnviz.model.table_draft import Rows, TableDraft, checked_entries

MAX_NODES = 100_000
MAX_STATES = 10_000
MAX_PARENTS = 30
MAX_ENTRIES = 20_000_000
MAX_LIKELIHOODS = 500_000
_MOST_UNFIT_SCENARIOS = 20


@dataclass
class NodeDraft:
    name: str
    states: Sequence[str]
    line: int = 0
    label: str = ""
    position: tuple[float, float] | None = None
    levels: tuple[float, ...] = ()
    state_titles: tuple[str, ...] = ()


@dataclass
class LikelihoodDraft:
    """A factor that multiplies the joint whatever the evidence. Its last member changes fastest."""

    scope: Sequence[str]
    values: Sequence[float] | Floats
    line: int = 0


@dataclass
class Draft:
    name: str = ""
    nodes: dict[str, NodeDraft] = field(default_factory=dict)
    tables: dict[str, TableDraft] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    unsupported: list[str] = field(default_factory=list)
    likelihoods: list[LikelihoodDraft] = field(default_factory=list)
    # Nodes that stand for likelihoods, each with the scale that multiplies the chance of its first state.
    helpers: dict[str, float] = field(default_factory=dict)
    scenarios: dict[str, Evidence] = field(default_factory=dict)

    def add_node(self, node: NodeDraft) -> None:
        name = quoted(node.name)
        if not node.name.strip():
            raise fault("a node has no name.", node.line)
        if node.name in self.nodes:
            raise fault(f"duplicate node name {name}.", node.line)
        if len(self.nodes) >= MAX_NODES:
            raise fault(f"the network passes the limit of {MAX_NODES:,} nodes.", node.line)
        if not node.states:
            raise fault(f"node {name} has no states.", node.line)
        if len(node.states) > MAX_STATES:
            raise fault(f"node {name} passes the limit of {MAX_STATES:,} states.", node.line)
        if not all(state.strip() for state in node.states):
            raise fault(f"node {name} has a state without a name.", node.line)
        if (state := _repeated(node.states)) is not None:
            raise fault(f"node {name} has a duplicate state {quoted(state)}.", node.line)
        self.nodes[node.name] = node

    def add_table(self, table: TableDraft) -> None:
        if table.node in self.tables:
            raise fault(f"node {quoted(table.node)} has a second table.", table.line)
        self.tables[table.node] = table

    def refuse_node(self, name: str, kind: str, line: int) -> None:
        """Note a node that is no discrete chance node, so that one message can name them all."""
        self.unsupported.append(f"{kind} node {quoted(name)}" + (f" (line {line})" if line else ""))

    def build(self, fallback_name: str = "network") -> Network:
        self._check_references()
        order = self._topological_order()
        tables, notices = self._checked_tables(order)
        index = {name: position for position, name in enumerate(name for name in order if name not in self.helpers)}
        nodes = tuple(self._node(name, tables[name], index) for name in index)
        likelihoods = self.likelihoods + [
            LikelihoodDraft(self.tables[name].parents, tables[name][..., 0] * scale, self.nodes[name].line)
            for name, scale in self.helpers.items()
        ]
        factors = tuple(self._likelihood(likelihood, index) for likelihood in likelihoods)
        named = self.name.strip() and self.name.casefold() not in ("unknown", "untitled")
        network = Network(self.name if named else fallback_name, nodes, (*self.notices, *notices), factors)
        return self._with_scenarios(network)

    def _checked_tables(self, order: list[str]) -> tuple[dict[str, Floats], list[str]]:
        tables, rescaled, counted = {}, [], []
        for name in order:
            table = self.tables[name]
            rows = Rows(table, self.nodes[name].states, [self.nodes[parent].states for parent in table.parents])
            values = rows.assemble()
            if rows.normalise(values) > 1e-6:
                rescaled.append(quoted(name))
            if rows.had_counts:
                counted.append(quoted(name))
            values.flags.writeable = False
            tables[name] = values.reshape(*rows.shape, -1)
        kinds = {"Rounded rows": rescaled, "Counts or percentages": counted}
        return tables, [
            f"{kind} were rescaled to sum to 1 in the tables of {listed(names, 3)}."
            for kind, names in kinds.items()
            if names
        ]

    def _node(self, name: str, table: Floats, index: dict[str, int]) -> Node:
        draft, parents = self.nodes[name], self.tables[name].parents
        if helpers := self.helpers.keys() & parents:
            raise fault(f"{quoted(min(helpers))} is marked as a likelihood, so it cannot be a parent.", draft.line)
        placed = draft.position is not None and all(isfinite(x) and abs(x) < 1e9 for x in draft.position)
        position = draft.position if placed else None
        numbers = tuple(index[parent] for parent in parents)
        return Node(
            name, tuple(draft.states), numbers, table, draft.label.strip(), position, draft.levels, draft.state_titles
        )

    def _with_scenarios(self, network: Network) -> Network:
        """A scenario that does not fit is no reason to refuse the network."""
        scenarios, problems = {}, []
        for name, evidence in self.scenarios.items():
            try:
                scenarios[name] = Query.of(network, evidence).evidence
            except EvidenceError as problem:
                problems.append(f"The scenario {quoted(name)} was left out. {problem}")
                if len(problems) == _MOST_UNFIT_SCENARIOS:
                    problems.append("So were any scenarios after it.")
                    break
        return replace(network, scenarios=scenarios, notices=(*network.notices, *problems))

    def _likelihood(self, likelihood: LikelihoodDraft, index: dict[str, int]) -> Factor:
        scope, line = likelihood.scope, likelihood.line
        subject = f"the likelihood over {listed(map(quoted, scope)) or 'no node'}"
        for name in scope:
            if name not in index:
                raise fault(unknown("node", name, index, subject), line)
        if _repeated(scope) is not None or len(scope) > MAX_PARENTS + 1:
            raise fault(f"{subject} must have different nodes, and at most {MAX_PARENTS + 1}.", line)
        shape = [len(self.nodes[name].states) for name in scope]
        values = checked_entries(likelihood.values, subject, line)
        if values.size != prod(shape):
            raise fault(f"{subject} has {values.size} entries but needs {prod(shape)}.", line)
        if not values.any():
            raise fault(f"{subject} is 0 everywhere, so nothing is possible.", line)
        values.flags.writeable = False
        return Factor(tuple(index[name] for name in scope), values.reshape(shape))

    def _check_references(self) -> None:
        if self.unsupported:
            raise fault(f"only discrete chance nodes with full tables are supported; found {listed(self.unsupported)}.")
        if len(self.nodes) == len(self.helpers):
            raise fault("the network has no nodes.")
        entries = 0
        for table in self.tables.values():
            name = quoted(table.node)
            if table.node not in self.nodes:
                raise fault(unknown("node", table.node, self.nodes, "this table"), table.line)
            for parent in table.parents:
                if parent not in self.nodes:
                    raise fault(unknown("parent", parent, self.nodes, f"node {name}"), table.line)
            if (twice := _repeated(table.parents)) is not None:
                raise fault(f"node {name} lists its parent {quoted(twice)} twice.", table.line)
            if len(table.parents) > MAX_PARENTS:
                raise fault(f"node {name} passes the limit of {MAX_PARENTS} parents.", table.line)
            entries += prod(len(self.nodes[member].states) for member in (*table.parents, table.node))
            if entries > MAX_ENTRIES:
                raise fault(f"node {name} takes the tables past the limit of {MAX_ENTRIES:,} entries.", table.line)
        if bare := [quoted(name) for name in self.nodes if name not in self.tables]:
            raise fault(f"no table is given for {listed(bare)}. The file may be cut off or unfinished.")

    def _topological_order(self) -> list[str]:
        try:
            return parents_first({name: self.tables[name].parents for name in self.nodes})
        except CycleError as found:
            cycle = found.args[1][:-1]
            path = " → ".join(map(quoted, [*cycle[:12], cycle[0]]))
            raise fault(f"the arcs form a cycle: {path}.", self.tables[cycle[0]].line) from None


def _repeated(names: Iterable[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)
