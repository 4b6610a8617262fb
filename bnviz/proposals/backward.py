"""Backward sampling: from the observations up to the roots."""

import numpy as np

from bnviz.common.arrays import Floats, log
from bnviz.model.factor import TINY, Factor, add_up, condition_in_place, sum_onto
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal, Step, normalised


def backward_proposal(query: Query, use_priors: bool) -> Proposal:
    priors = _priors(query) if use_priors else {}
    steps: list[Step] = []
    drawn: set[int] = set()

    def draw_jointly(factor: Factor, child: int | None = None) -> None:
        """Draw the undrawn members in proportion to the factor. It is already the prior of `child`."""
        given = tuple(node for node in factor.scope if node in drawn)
        undrawn = [node for node in factor.scope if node not in drawn]
        if not undrawn:
            return
        leanings = [Factor((node,), log(priors[node])) for node in undrawn if node in priors and node != child]
        joint = add_up([Factor(factor.scope, log(factor.values)), *leanings], (*given, *undrawn), query.network.cards)
        condition_in_place(joint, len(given))
        for node in undrawn:
            given = (*given, node)
            steps.append(Step(node, (Factor(given, normalised(sum_onto(joint, given).values)),)))
        drawn.update(undrawn)

    # A likelihood of the network's own is like an observed child of its members, and comes after every node.
    for factor in query.own_likelihoods:
        draw_jointly(factor)
    # In reverse node order, a node that has a say in the evidence is observed or drawn by the time its turn comes.
    for node in sorted({*query.relevant, *query.observed}, reverse=True):
        if node in query.soft and node not in query.known:
            draw_jointly(Factor((node,), query.soft[node]))
        draw_jointly(query.families[node], child=node)
    return Proposal(query, tuple(steps))


def _priors(query: Query) -> dict[int, Floats]:
    """One forward pass that heeds observed parents, and treats the other parents as independent."""
    priors: dict[int, Floats] = {}
    for node in query.relevant:
        scope, table = query.families[node]
        for parent in scope[:-1]:
            table = priors[parent] @ table.reshape(len(priors[parent]), -1)
        # A state that no row allows stays impossible; underflow must not make another one so.
        possible = query.families[node].values.reshape(-1, query.network.cards[node]).any(axis=0)
        priors[node] = np.maximum(table, TINY * possible)
    return priors
