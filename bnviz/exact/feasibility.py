"""What the zeros of the tables rule out: single states, and observations that contradict one another."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from bnviz.common.arrays import Array, Ints
from bnviz.errors import ImpossibleEvidenceError, listed
from bnviz.model.factor import Factor
from bnviz.model.query import Query


def open_states(log_factors: Sequence[Factor], cards: Sequence[int]) -> dict[int, Ints] | None:
    """Strike out states that some table rules out, until nothing changes.

    Gives the states left to each node that lost some, or None if a node lost all.
    """
    rules = [(f.scope, f.values > -inf) for f in log_factors if f.values.min() == -inf]
    rules_of = defaultdict(list)
    for number, (scope, _) in enumerate(rules):
        for node in scope:
            rules_of[node].append(number)
    remaining: dict[int, Ints] = {}
    pending = set(range(len(rules)))
    while pending:
        number = pending.pop()
        scope, allowed = rules[number]
        for axis, node in enumerate(scope):
            if node in remaining:
                allowed = allowed.take(remaining[node], axis)
        for node, used, card in zip(scope, np.nonzero(allowed), allowed.shape, strict=True):
            if not len(used):
                return None
            if not (counts := np.bincount(used, minlength=card)).all():
                remaining[node] = remaining.get(node, np.arange(cards[node]))[counts > 0]
                pending.update(other for other in rules_of[node] if other != number)
    return remaining


def propagation_fails(query: Query) -> bool:
    return query.log_constant == -inf or open_states(query.log_factors, query.network.cards) is None


def possible_states(query: Query) -> Array:
    """A mask over the flat state vector: the states of unknown nodes that the zeros are not seen to rule out."""
    network = query.network
    factors = [*query.log_factors, *map(query.log_family, query.barren)]
    possible = np.repeat([node not in query.known for node in range(len(network))], network.cards)
    for node, states in (open_states(factors, network.cards) or {}).items():
        possible[network.span(node)] = False
        possible[network.offsets[node] + states] = True
    return possible


def require_consistent(query: Query) -> None:
    """The cheap test: it proves most impossible evidence impossible, whatever the network's size."""
    if propagation_fails(query):
        raise impossible(query, propagation_fails)


def impossible(query: Query, fails: Callable[[Query], bool]) -> ImpossibleEvidenceError:
    """The error for impossible evidence. It names a conflict from which no observation can be dropped."""

    def conflict(kept: list[int], suspects: list[int], just_grown: bool) -> list[int]:
        # Junker's QuickXplain: halving needs few tests when few observations are to blame.
        if just_grown and fails(query.restricted_to(kept)):
            return []
        if len(suspects) == 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        from_second = conflict(kept + first, second, True)
        return conflict(kept + from_second, first, bool(from_second)) + from_second

    if query.network.likelihoods and fails(query.restricted_to([])):
        return ImpossibleEvidenceError("The network's factors contradict one another: every joint state has weight 0.")
    names = [query.describe(node) for node in conflict([], query.observed, False)]
    if len(names) == 1:
        return ImpossibleEvidenceError(f"The evidence is impossible: {names[0]} has probability 0. Retract it.")
    return ImpossibleEvidenceError(
        f"The evidence is impossible: {listed(names[:-1], 12)} and {names[-1]} conflict. Retract one of them."
    )
