"""The EPIS-BN importance function: q(x | parents) ∝ P(x | parents) λ(x)."""

from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.belief_propagation import propagate
from bnviz.proposals.proposal import Forecast, Proposal, Step, normalised


def epis_proposal(query: Query, rounds: int, work_counter: WorkCounter | None = None) -> Proposal:
    # Barren nodes send λ messages of ones, so they are left out.
    messages = propagate(query, sorted([*query.relevant, *query.hard]), rounds, work_counter or WorkCounter())
    steps = []
    for node in query.relevant:
        scope, table = query.families[node]
        lam = messages.lam[query.network.span(node)]
        guided = normalised(table * lam, fallback=table)
        # A λ of 0 is a proof, not an estimate: such a state has weight 0, so thickening must not revive it.
        steps.append(Step(node, (Factor(scope, guided),), (table > 0) & (lam > 0) | (guided > 0)))
    forecasts = [
        Forecast(Factor((parent,), message), until=scope)
        for scope, sent in messages.to_parents
        for parent, message in zip(scope, sent, strict=False)
    ]
    return Proposal(query, tuple(steps), tuple(forecasts))
