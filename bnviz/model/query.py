"""A network with evidence: the target that every algorithm estimates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isfinite

import numpy as np

from bnviz.common.arrays import Array, Floats, log
from bnviz.errors import EvidenceError, listed, quoted, unknown
from bnviz.model.factor import Factor, Scope
from bnviz.model.network import Network, Node
from bnviz.model.states import equal_states

Evidence = dict[str, str | dict[str, float]]
EvidenceLike = Mapping[str, str | Mapping[str, float]]


@dataclass(frozen=True, eq=False)
class Query:
    network: Network
    hard: Mapping[int, int]
    soft: Mapping[int, Floats]

    @classmethod
    def of(cls, network: Network, evidence: EvidenceLike | None = None) -> "Query":
        if evidence is not None and not isinstance(evidence, Mapping):
            raise EvidenceError("Evidence must map node names to states, as in {'BP': 'LOW'}.")
        hard, soft = {}, {}
        for name, value in (evidence or {}).items():
            if str(name) not in network.index:
                raise EvidenceError(unknown("node", name, network.index))
            index = network.index[str(name)]
            if isinstance(value, Mapping):
                soft[index] = _likelihoods(network.nodes[index], value)
            else:
                hard[index] = _state_index(network.nodes[index], value)
        return cls(network, dict(sorted(hard.items())), dict(sorted(soft.items())))

    @property
    def evidence(self) -> Evidence:
        named: Evidence = {}
        for index in self.observed:
            node = self.network.nodes[index]
            if index in self.hard:
                named[node.name] = node.states[self.hard[index]]
            else:
                named[node.name] = dict(zip(node.states, self.soft[index].tolist(), strict=True))
        return named

    @cached_property
    def observed(self) -> list[int]:
        """Nodes with hard or soft evidence."""
        return sorted([*self.hard, *self.soft])

    @cached_property
    def known(self) -> dict[int, int]:
        """Nodes whose state is certain: by hard evidence, or because they have only one."""
        return {node: 0 for node, card in enumerate(self.network.cards) if card == 1} | dict(self.hard)

    @cached_property
    def relevant(self) -> list[int]:
        """An(E): the unknown nodes that some likelihood bears on, and their unknown ancestors."""
        weighed = [node for factor in self.network.likelihoods for node in factor.scope]
        return sorted(self.network.with_ancestors([*self.observed, *weighed]) - self.known.keys())

    @cached_property
    def barren(self) -> list[int]:
        """The other unknown nodes. Given their parents, they follow their own tables."""
        return sorted(set(range(len(self.network))) - self.known.keys() - set(self.relevant))

    @cached_property
    def unobserved_states(self) -> Array:
        """A mask over the flat state vector: the entries that error measures sum over."""
        return np.repeat([node not in self.hard for node in range(len(self.network))], self.network.cards)

    @cached_property
    def families(self) -> list[Factor]:
        """Each node's table with the known states filled in. An unknown node is last in its scope."""
        return [self._cut((*node.parents, index), node.table) for index, node in enumerate(self.network.nodes)]

    @cached_property
    def own_likelihoods(self) -> list[Factor]:
        """The network's own likelihoods, with the known states filled in."""
        return [self._cut(*factor) for factor in self.network.likelihoods]

    def _cut(self, members: Scope, table: Floats) -> Factor:
        known = self.known
        scope = tuple(member for member in members if member not in known)
        return Factor(scope, np.array(table[tuple(known.get(member, slice(None)) for member in members)], order="C"))

    def log_family(self, node: int) -> Factor:
        scope, values = self.families[node]
        return Factor(scope, np.asarray(log(values)))

    @cached_property
    def log_priors(self) -> list[Factor]:
        return [self.log_family(node) for node in self.relevant]

    @cached_property
    def log_likelihoods(self) -> list[Factor]:
        """Those of the hard evidence, then the soft, then the network's own. Some scopes may be empty."""
        factors = [self.log_family(node) for node in self.hard]
        for node, values in self.soft.items():
            scope = () if node in self.known else (node,)
            factors.append(Factor(scope, log(values).reshape(values.shape[: len(scope)])))
        return factors + [Factor(scope, np.asarray(log(values))) for scope, values in self.own_likelihoods]

    @cached_property
    def log_factors(self) -> list[Factor]:
        """With `log_constant`, these add up to log P(An(E), e)."""
        return [factor for factor in (*self.log_priors, *self.log_likelihoods) if factor.scope]

    @cached_property
    def log_constant(self) -> float:
        return sum((float(factor.values) for factor in self.log_likelihoods if not factor.scope), 0.0)

    @cached_property
    def has_zeros(self) -> bool:
        """Whether some factor rules out a combination of states of An(E)."""
        return any(factor.values.min() == -np.inf for factor in self.log_factors)

    def certainties(self) -> Floats:
        """A flat state vector that is 1 at each known state and 0 elsewhere."""
        flat = np.zeros(self.network.offsets[-1])
        flat[[self.network.offsets[node] + state for node, state in self.known.items()]] = 1
        return flat

    def restricted_to(self, nodes: Iterable[int]) -> "Query":
        """The same network with only these nodes' evidence."""
        kept = set(nodes)
        hard = {node: state for node, state in self.hard.items() if node in kept}
        return Query(self.network, hard, {node: values for node, values in self.soft.items() if node in kept})

    def softened(self) -> "Query":
        """The same posterior, with each observed state written as a likelihood of 1 against 0."""
        cards = self.network.cards
        indicators = {node: (np.arange(cards[node]) == state) * 1.0 for node, state in self.hard.items()}
        return Query(self.network, {}, {**self.soft, **indicators})

    def with_relevant(self, nodes: Iterable[int]) -> "Query":
        """A likelihood of 1 brings these unknown nodes into An(E), and changes nothing else."""
        ones = {node: np.ones(self.network.cards[node]) for node in nodes if node not in self.soft}
        return Query(self.network, self.hard, {**self.soft, **ones})

    def describe(self, node: int) -> str:
        about = self.network.nodes[node]
        return f"{about.name}={about.states[self.hard[node]]}" if node in self.hard else f"{about.name} (soft)"


def _state_index(node: Node, state: object) -> int:
    if str(state) in node.states:
        return node.states.index(str(state))
    equal = [] if isinstance(state, str) else equal_states(node.states, str(state))
    owner = f"node {quoted(node.name)}"
    if len(equal) > 1:
        choices = listed(quoted(node.states[k]) for k in equal)
        raise EvidenceError(f"The state {quoted(state)} of {owner} could be any of {choices}.")
    if not equal:
        raise EvidenceError(unknown("state", state, node.states, owner))
    return equal[0]


def _likelihoods(node: Node, given: Mapping[str, float]) -> Floats:
    subject = f"The soft evidence on {quoted(node.name)}"
    values = np.full(len(node.states), np.nan)
    for state, value in given.items():
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = np.nan
        if not isfinite(number) or number < 0:
            raise EvidenceError(f"{subject} needs a number of 0 or more for {quoted(state)}, not {quoted(value)}.")
        values[_state_index(node, state)] = number
    if np.isnan(values).any():
        missing = node.states[int(np.isnan(values).argmax())]
        raise EvidenceError(f"{subject} gives no likelihood for {quoted(missing)}. Give 0 to rule a state out.")
    if not values.any():
        raise EvidenceError(f"{subject} is 0 for every state, which is impossible.")
    return values
