"""How heavy a weight could be that no sample has shown.

A proposal that has lost a mode can look perfect, since all the weights that it does draw are alike.
No test on those weights can tell. But if no weight can pass a bound C, then N samples are worth at
least N · P(e) / C effective ones, whatever was missed.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf, log

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.common.arrays import log as log_of
from bnviz.model.query import Query
from bnviz.model.work import GIBBS_UPDATE, WorkCounter
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.gibbs import cooled_states

_CHAINS, _LEVELS = 32, 40
_NODE_COST = 225_000  # in draws, for laying out a node's tables and weighing its states


def annealed_search_cost(query: Query) -> float:
    return len(query.relevant) * (_NODE_COST + _CHAINS * _LEVELS * GIBBS_UPDATE)


@dataclass(frozen=True, eq=False)
class WeightBound:
    """Elimination proves a bound. Where that is too high, or there is none, an annealed search looks for heavy weights.

    The search runs Gibbs chains that start anywhere and cool down to the posterior, so it is independent of the
    proposal. It proves nothing, and it is skipped where zeros in the tables would trap the chains.
    """

    proposal: Proposal
    seed: int
    work_counter: WorkCounter | None  # what the search is charged to; None where it cannot be afforded

    def assures(self, effective: float, started: float, log10_evidence_probability: float) -> bool:
        """Whether that many started samples are sure to be worth that many effective ones."""
        allowed = log10_evidence_probability * log(10) + log(started / effective)
        return self.proposal.log_bound <= allowed or self.log_heaviest_found <= allowed

    @cached_property
    def log_heaviest_found(self) -> float:
        query = self.proposal.query
        if self.work_counter is None or query.has_zeros:
            return inf
        self.work_counter.draws += annealed_search_cost(query)
        return float(log_weights(self.proposal, cooled_states(query, _CHAINS, _LEVELS, self.seed)).max())


def log_weights(proposal: Proposal, states: Ints) -> Floats:
    """The log weights of states of positive probability, given by [node, sample]."""
    query, samples = proposal.query, np.arange(states.shape[1])
    logs = np.full(len(samples), query.log_constant)
    for scope, values in query.log_factors:
        logs += values[tuple(states[node] for node in scope)]
    for step in proposal.steps:
        masses = np.ones((len(samples), query.network.cards[step.node]))
        for scope, values in step.parts:
            masses *= values[tuple(states[node] for node in scope[:-1])]
        logs -= log_of(masses[samples, states[step.node]] / np.maximum(masses.sum(axis=1), 5e-324))
    return logs
