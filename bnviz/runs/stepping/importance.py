"""Importance sampling with weight control, one event at a time. It does in plain Python what the kernel does."""

from collections.abc import Generator, Iterator
from math import exp, inf, log

import numpy as np

from bnviz.proposals.proposal import Proposal, Step
from bnviz.runs.stepping.events import Check, Draw, End, Event, NextCopy, PartialSample, Score, state_at
from bnviz.runs.weight_terms import WeightTerm, row_of_q, weight_terms
from bnviz.sampling.importance import capacity_for
from bnviz.sampling.kernels.control import TIE, Checkpoints

Moment = tuple[Event, PartialSample]


class ImportanceSteps:
    def __init__(self, proposal: Proposal, checkpoints: Checkpoints, lookahead: bool, seed: int) -> None:
        query = proposal.query
        self._steps = [*proposal.steps, *(Step(node, (query.families[node],)) for node in query.barren)]
        self._weighted_steps, self._random = len(proposal.steps), np.random.default_rng(seed)
        self._checkpoints, self._forecasts = checkpoints, proposal.forecasts if lookahead else ()
        self._stop_after = {drawn: stop for stop, drawn in enumerate(checkpoints.after.tolist())}
        self._terms_after: list[list[WeightTerm]] = [[] for _ in range(len(self._steps) + 1)]
        drawn_with = {step.node: count for count, step in enumerate(self._steps, 1)}
        for term in weight_terms(query):
            self._terms_after[max(map(drawn_with.__getitem__, term.log_factor.scope), default=0)].append(term)

    def __iter__(self) -> Iterator[Moment]:
        while True:
            sample = PartialSample()
            yield from self._score(sample, self._terms_after[0])
            yield from self._go_on(sample, 0)

    def _go_on(self, sample: PartialSample, drawn: int) -> Iterator[Moment]:
        """To the end of the sample, and of all its copies."""
        for count, step in enumerate(self._steps[drawn:], drawn + 1):
            if sample.log_weight == -inf:
                break
            yield from self._draw(sample, step, count)
            if count in self._stop_after and sample.log_weight > -inf:
                copies = yield from self._check(sample, self._stop_after[count])
                if copies == 0:
                    yield End("rejected"), sample
                    return
                if copies > 1:
                    yield from self._each_copy(sample, copies, count)
                    return
        yield End("finished" if sample.log_weight > -inf else "zero"), sample

    def _each_copy(self, sample: PartialSample, copies: int, drawn: int) -> Iterator[Moment]:
        for number in range(1, copies + 1):
            yield NextCopy(number, copies), (copy := sample.copy())
            yield from self._go_on(copy, drawn)

    def _draw(self, sample: PartialSample, step: Step, count: int) -> Iterator[Moment]:
        q, point, before = row_of_q(step, sample.states), self._random.random(), sample.log_weight
        sample.states[step.node] = state = state_at(q, point)
        terms = self._terms_after[count]
        own = next((term for term in terms if term.kind == "table" and term.node == step.node), None)
        # Past the ancestors of the evidence, q is the node's own table.
        log_p = own.log_value(sample.states) if own else log(q[state]) if count > self._weighted_steps else None
        sample.multiply(step.node, (log_p or 0.0) - log(q[state]))
        yield Draw(step.node, step.given, q, point, state, log_p, before), sample
        yield from self._score(sample, [term for term in terms if term is not own])

    def _score(self, sample: PartialSample, terms: list[WeightTerm]) -> Iterator[Moment]:
        for term in terms:
            if (before := sample.log_weight) > -inf:
                sample.multiply(term.node, log_factor := term.log_value(sample.states))
                yield Score(term, log_factor, before), sample

    def _check(self, sample: PartialSample, stop: int) -> Generator[Moment, None, int]:
        """Returns how many copies go on."""
        checkpoints, before, point = self._checkpoints, sample.log_weight, self._random.random()
        low, high = float(checkpoints.log_reject[stop]), float(checkpoints.log_split[stop])
        judged, survival, copies = before + self._log_forecast(sample), 1.0, 1
        if judged < low - TIE:
            survival = 0.5 if checkpoints.by_halves else exp(judged - low)
            copies = int(point < survival)
        # PERM doubles a survivor, which can lift it past c_s.
        if copies and judged - log(survival) > high + TIE:
            copies = 2 if checkpoints.by_halves else 1 + int(exp(min(judged - high, log(capacity_for(checkpoints)))))
        sample.log_weight = before - log(survival * copies) if copies else -inf
        yield Check(before, judged, low, high, survival, point, copies), sample
        return copies

    def _log_forecast(self, sample: PartialSample) -> float:
        drawn = sample.states
        return sum(
            float(values[tuple(drawn[node] for node in scope)])
            for (scope, values), until in self._forecasts
            if all(node in drawn for node in scope) and not all(node in drawn for node in until)
        )
