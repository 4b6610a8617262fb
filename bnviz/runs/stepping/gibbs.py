"""One Gibbs chain, one node at a time."""

from collections.abc import Iterator
from math import log

import numpy as np

from bnviz.model.query import Query
from bnviz.proposals.proposal import Step
from bnviz.runs.stepping.events import Draw, End, Event, Move, PartialSample, state_at
from bnviz.runs.weight_terms import WeightTerm, row_of_q, weight_terms
from bnviz.sampling.starts import agreeing_states


class GibbsSteps:
    """The chain starts where the first chain of a run with that seed does. No sweep is left out as burn-in."""

    def __init__(self, query: Query, seed: int) -> None:
        self._query, self._random = query, np.random.default_rng(seed)
        start = agreeing_states(query, 1, seed)[0]
        self._sample = PartialSample({node: int(start[node]) for node in query.relevant})
        self._blankets: dict[int, list[WeightTerm]] = {node: [] for node in query.relevant}
        for term in weight_terms(query):
            for node in term.log_factor.scope:
                self._blankets[node].append(term)

    def __iter__(self) -> Iterator[tuple[Event, PartialSample]]:
        query, sample = self._query, self._sample
        while True:
            for node in query.relevant:
                yield self._move(node), sample
            # The other nodes bear on no evidence, so their own tables are enough.
            for node in query.barren:
                step, point = Step(node, (query.families[node],)), self._random.random()
                q = row_of_q(step, sample.states)
                sample.states[node] = state = state_at(q, point)
                yield Draw(node, step.given, q, point, state, log(q[state]), 0.0), sample
            yield End("finished"), sample

    def _move(self, node: int) -> Move:
        states, terms = self._sample.states, self._blankets[node]
        logs = np.array(
            [
                values[tuple(slice(None) if member == node else states[member] for member in scope)]
                for scope, values in (term.log_factor for term in terms)
            ]
        )
        product, point, before = np.exp(logs.sum(axis=0) - logs.sum(axis=0).max()), self._random.random(), states[node]
        states[node] = state_at(q := product / product.sum(), point)
        return Move(node, list(zip(terms, np.exp(logs), strict=True)), q, point, states[node], before)
