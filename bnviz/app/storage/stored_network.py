"""A network as workspace files and the browser's storage hold it, with nothing left out."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from bnviz.errors import StorageError, quoted
from bnviz.model.draft import Draft, LikelihoodDraft, NodeDraft
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence
from bnviz.model.table_draft import TableDraft


@dataclass
class _StoredNode:
    name: str
    states: list[str]
    parents: list[str]
    table: list[float]  # the node's own state changes fastest, then the last parent's
    label: str = ""
    position: tuple[float, float] | None = None
    levels: list[str] = field(default_factory=list)  # as text, since JSON has no infinity
    state_titles: list[str] = field(default_factory=list)


@dataclass
class _Likelihood:
    scope: list[str]
    values: list[float]  # the last member changes fastest


@dataclass(kw_only=True)
class StoredNetwork:
    network_name: str
    nodes: list[_StoredNode]
    likelihoods: list[_Likelihood] = field(default_factory=list)
    scenarios: dict[str, Evidence] = field(default_factory=dict)

    @staticmethod
    def of(network: Network) -> "StoredNetwork":
        names = [node.name for node in network.nodes]
        return StoredNetwork(
            network_name=network.name,
            nodes=[_stored(node, names) for node in network.nodes],
            likelihoods=[
                _Likelihood([names[node] for node in scope], values.ravel().tolist())
                for scope, values in network.likelihoods
            ],
            scenarios=network.scenarios,
        )

    def build(self) -> Network:
        draft = Draft(self.network_name, scenarios=self.scenarios)
        for node in self.nodes:
            titles = tuple(node.state_titles[: len(node.states)])
            draft.add_node(NodeDraft(node.name, node.states, 0, node.label, node.position, _levels(node), titles))
            draft.add_table(TableDraft(node.name, node.parents, values=node.table))
        draft.likelihoods += [LikelihoodDraft(likelihood.scope, likelihood.values) for likelihood in self.likelihoods]
        return replace(draft.build(), name=self.network_name)


def _stored(node: Node, names: list[str]) -> _StoredNode:
    parents, levels = [names[parent] for parent in node.parents], [str(level) for level in node.levels]
    table, titles = node.table.ravel().tolist(), list(node.state_titles)
    return _StoredNode(node.name, list(node.states), parents, table, node.label, node.position, levels, titles)


def _levels(node: _StoredNode) -> tuple[float, ...]:
    with suppress(ValueError):
        if len(node.levels) in (0, len(node.states), len(node.states) + 1):
            return tuple(map(float, node.levels))
    raise StorageError(f"the levels of node {quoted(node.name)} do not fit its states.")


def least_bytes(network: Network) -> int:
    """The shortest that its JSON can be, found without writing it."""
    numbers = sum(node.table.size for node in network.nodes) + sum(values.size for _, values in network.likelihoods)
    return numbers * len("0.0,")
