"""A proposal for a simplified query, written out over the original's states so that people can read it."""

import numpy as np

from bnviz.exact.simplify import Simplified
from bnviz.model.factor import Factor, table_size
from bnviz.proposals.proposal import MOST_ENTRIES, Proposal, Step


def can_restore(proposal: Proposal, simplified: Simplified) -> bool:
    cards = simplified.original.network.cards
    return sum(table_size(part.scope, cards) for step in proposal.steps for part in step.parts) <= MOST_ENTRIES


def restored(proposal: Proposal, simplified: Simplified) -> Proposal:
    """Removed states get probability 0, and rows that they would select are uniform over the rest."""
    original, kept, cards = simplified.original, simplified.kept, simplified.original.network.cards

    def widened(part: Factor) -> Factor:
        values, own = np.zeros([cards[node] for node in part.scope]), kept[part.scope[-1]]
        values[..., own] = 1 / len(own)
        values[np.ix_(*(kept[node] for node in part.scope))] = part.values
        return Factor(part.scope, values)

    drawn = {step.node for step in proposal.steps}
    steps = [(step.node, step.parts) for step in proposal.steps]
    # The other nodes of An(E) have one state left, or no longer bear on the evidence.
    for index in original.relevant:
        if index not in drawn:
            node = simplified.query.network.nodes[index]
            steps.append((index, (Factor((*node.parents, index), node.table),)))
    return Proposal(original, tuple(Step(node, tuple(map(widened, parts))) for node, parts in steps))
