"""The heaviest samples of a run, and the factors that made them heavy."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from bnviz.model.network import Network
from bnviz.proposals.proposal import Proposal
from bnviz.runs.weight_terms import WeightTerm, row_of_q, weight_terms
from bnviz.sampling.estimate import common_scale
from bnviz.sampling.kernels.batch import make_batch
from bnviz.sampling.kernels.points import stream
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.kernels.tally import HEAVIEST
from bnviz.sampling.plain_draws import fill_batch
from bnviz.sampling.snapshot import Sums

NOT_DRAWN = -1

_ORDINARY_SAMPLES = 2048


@dataclass(frozen=True)
class HeavySample:
    log_weight: float
    share: float  # of the run's total weight
    states: list[int]  # by node

    @property
    def drawn(self) -> dict[int, int]:
        return {node: state for node, state in enumerate(self.states) if state != NOT_DRAWN}

    def fits(self, network: Network) -> bool:
        is_whole = len(self.states) == len(network) and 0 <= self.share <= 1
        return is_whole and all(0 <= state < network.cards[node] for node, state in self.drawn.items())


class WeightFactor(NamedTuple):
    term: WeightTerm
    log_value: float  # for a node that was drawn, of P / q
    log_usual: float  # what samples get there on average

    @property
    def log_excess(self) -> float:
        return self.log_value - self.log_usual


def heaviest_samples(sums: Sums) -> tuple[HeavySample, ...]:
    tally, estimator = sums.tally, sums.estimator
    if not (sums.weighted and tally.weight.any()):
        return ()
    top, scales = common_scale(tally)
    log_total, query, simplified = top + log(scales @ tally.weight), estimator.query, estimator.simplified
    log_weights, rows = tally.heaviest.ravel(), tally.heaviest_states.reshape(-1, len(query.network))

    def sample(at: int) -> HeavySample:
        states = query.known | {node: int(rows[at, node]) for node in (*query.relevant, *estimator.barren_to_draw)}
        if simplified:
            states = {node: int(simplified.kept[node][state]) for node, state in states.items()}
        by_node = [states.get(node, NOT_DRAWN) for node in range(len(query.network))]
        return HeavySample(float(log_weights[at]), min(exp(log_weights[at] - log_total), 1.0), by_node)

    return tuple(sample(at) for at in np.argsort(-log_weights, kind="stable")[:HEAVIEST] if log_weights[at] > -inf)


def weight_factors(proposal: Proposal, states: Mapping[int, int]) -> list[WeightFactor]:
    """Those that are furthest above their average come first. P / q is 1 on average, and a likelihood far less."""
    steps = {step.node: step for step in proposal.steps}
    ordinary = make_batch(proposal.query.network, _ORDINARY_SAMPLES)
    fill_batch(ordinary, compile_program(proposal, []), stream(0, "ordinary samples"))
    found = []
    for term in weight_terms(proposal.query):
        scope, logs = term.log_factor
        step = steps[term.node] if term.kind == "table" and term.node is not None else None
        if not all(node in states for node in (*scope, *(step.given if step else ()))):
            continue
        log_value = term.log_value(states)
        if step:
            chance = row_of_q(step, states)[states[step.node]]
            found.append(WeightFactor(term, log_value - log(chance) if chance else 0.0, 0.0))
        else:
            usual = np.exp(logs[tuple(ordinary.states[node, :_ORDINARY_SAMPLES] for node in scope)]).mean()
            # The sample itself counts among the ordinary ones, which may all have had 0 there.
            found.append(WeightFactor(term, log_value, log(usual or exp(log_value) / _ORDINARY_SAMPLES or 1)))
    return sorted(found, key=lambda factor: -factor.log_excess)
