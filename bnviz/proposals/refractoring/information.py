"""What an arc is worth. Adding Y → X lowers the KL floor by I(X; Y | X's present parents, e)."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from math import prod, sqrt
from typing import NamedTuple, Protocol

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.model.factor import TINY, Factor, Scope, sum_onto, table_size
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter

# Less information than this, in nats, is rounding.
NOTHING = 1e-11
# Judging one arc costs this many draws, and a few more for each entry or sample that it reads.
_JUDGEMENT, _READ = 45_000, 3


class ArcScore(NamedTuple):
    parent: int
    node: int
    information: float  # in nats, given the node's own parents and those added before this one

    @property
    def arc(self) -> tuple[int, int]:
        return self.parent, self.node


class MutualInformation(Protocol):
    """Something that knows the posterior. A family has its node last."""

    def information(self, family: Scope, others: Sequence[int]) -> list[float]:
        """What each of the others, alone, says of the node beyond its parents."""

    def joint_information(self, family: Scope, others: Sequence[int]) -> float:
        """What the others say together, or 0 where that cannot be told."""


class ExactMutualInformation:
    """Knows the posterior over each node's widest family."""

    def __init__(self, joints: Mapping[Scope, Floats], work_counter: WorkCounter) -> None:
        self._joints = {scope[-1]: Factor(scope, table) for scope, table in joints.items()}
        self._work_counter = work_counter

    def information(self, family: Scope, others: Sequence[int]) -> list[float]:
        return [self.joint_information(family, [other]) for other in others]

    def joint_information(self, family: Scope, others: Sequence[int]) -> float:
        widest = self._joints[family[-1]]
        self._work_counter.spend(_JUDGEMENT + _READ * widest.values.size)
        joint = sum_onto(widest, (*others, *family)).values
        return conditional_information(joint.reshape(prod(joint.shape[: len(others)]), -1, joint.shape[-1]))


class SampledMutualInformation:
    """Estimates from weighted samples, with `states` by [node, sample]. What chance could explain counts as 0."""

    def __init__(self, cards: Sequence[int], states: Array, weights: Floats, work_counter: WorkCounter) -> None:
        self._cards, self._states, self._work_counter = cards, states, work_counter
        self._weights = weights / max(weights.sum(), TINY)
        self._ess = 1 / max(float(self._weights @ self._weights), TINY)

    def information(self, family: Scope, others: Sequence[int]) -> list[float]:
        cards, size = self._cards, table_size(family, self._cards)
        entries = np.ravel_multi_index(tuple(self._states[list(family)]), [cards[member] for member in family])
        self._work_counter.spend(len(others) * (_JUDGEMENT + _READ * len(entries)))
        found = []
        for other in others:
            joint: Array = np.bincount(
                entries + np.intp(size) * self._states[other], self._weights, size * cards[other]
            )
            found.append(self._less_bias(joint.reshape(cards[other], -1, cards[family[-1]])))
        return found

    def joint_information(self, family: Scope, others: Sequence[int]) -> float:
        return 0.0

    def _less_bias(self, joint: Floats) -> float:
        """Between independent nodes, 2 · ESS · I is about χ², with the freedom of the cells that were seen."""
        seen = joint > 0
        others_seen, states_seen = seen.any(axis=2).sum(axis=0), seen.any(axis=0).sum(axis=1)
        freedom = int(((others_seen - 1) * (states_seen - 1))[others_seen > 0].sum())
        excess = 2 * self._ess * conditional_information(joint) - freedom
        return excess / (2 * self._ess) if excess > 4 * sqrt(2 * freedom) + 6 else 0.0


def conditional_information(joint: Floats) -> float:
    """I(first axis; last axis | middle axis)."""
    given_both = entropy(joint) - entropy(joint.sum(axis=2))
    information = entropy(joint.sum(axis=0)) - entropy(joint.sum(axis=(0, 2))) - given_both
    return information if information > NOTHING else 0.0


def entropy(probabilities: Floats) -> float:
    return float(-np.sum(probabilities * np.log(np.maximum(probabilities, TINY))))


def best_first(
    query: Query, candidates: Mapping[int, Sequence[int]], mutual_information: MutualInformation, max_table: int
) -> Iterator[ArcScore]:
    """Add the arc that is worth most, judge that node's other candidates again, and so on while any has a worth."""
    cards = query.network.cards
    families = {node: query.families[node].scope for node in candidates}
    offers: list[tuple[float, int, int]] = []  # a heap of each node's best

    def make_offer(node: int) -> None:
        family = families[node]
        room = max_table // table_size(family, cards)
        others = [other for other in candidates[node] if other not in family and cards[other] <= room]
        if not others:
            return
        gains = mutual_information.information(family, others)
        if max(gains) > 0:
            heapq.heappush(offers, (-max(gains), node, others[int(np.argmax(gains))]))
        elif mutual_information.joint_information(family, others) > 0:
            # As with a parity, no candidate says anything alone. The one that the rest need most opens the way.
            without = [
                mutual_information.joint_information(family, [k for k in others if k != other]) for other in others
            ]
            heapq.heappush(offers, (-0.0, node, others[int(np.argmin(without))]))

    for node in candidates:
        make_offer(node)
    while offers:
        loss, node, parent = heapq.heappop(offers)
        yield ArcScore(parent, node, -loss)
        families[node] = (parent, *families[node])
        make_offer(node)


def measured_in_turn(
    query: Query, arcs: Sequence[tuple[int, int]], mutual_information: MutualInformation
) -> list[ArcScore]:
    """The worth of each arc when they are added in this order."""
    families: dict[int, Scope] = {}
    arc_scores = []
    for parent, node in arcs:
        family = families.get(node, query.families[node].scope)
        arc_scores.append(ArcScore(parent, node, mutual_information.information(family, [parent])[0]))
        families[node] = (parent, *family)
    return arc_scores
