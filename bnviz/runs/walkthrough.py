"""Single samples of a real run, followed one step at a time."""

from dataclasses import dataclass
from math import exp, floor

import numpy as np

from bnviz.algorithms.importance import Prepared, thickened
from bnviz.algorithms.registry import Setting
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.proposal import prior_proposal
from bnviz.sampling.budget import Budget

ORDINARY, LIGHT, HEAVY = "An ordinary sample", "A light sample", "A heavy sample"

_SAMPLES = 2000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Draw:
    node: int
    state: int
    p: Factor
    q: Factor
    row: int
    ratio: float  # P / q of the state drawn


@dataclass(frozen=True)
class Walk:
    draws: list[Draw]  # of An(E), in order
    likelihood: float  # of the evidence, given those
    weight: float  # at the checkpoint
    reject_below: float
    split_above: float

    @property
    def survival(self) -> float:
        """Its chance of passing the checkpoint."""
        return self.weight / self.reject_below if self.weight < self.reject_below * (1 - _ROUNDING) else 1.0

    @property
    def copies(self) -> int:
        """How many go on, if it passes."""
        return floor(self.weight / self.split_above) + 1 if self.weight > self.split_above * (1 + _ROUNDING) else 1


def walks(query: Query, setting: Setting, seed: int) -> dict[str, Walk]:
    """The most frequent sample of each kind, under a setting of `lw` that has one checkpoint, after the last draw."""
    *_, last = setting.start(query, Budget(1), seed, threads=1)
    assert last.control is not None
    (checkpoint,), options = last.control.checkpoints, setting.in_effect
    assert checkpoint.log10_reject is not None
    assert checkpoint.log10_split is not None
    thresholds = 10**checkpoint.log10_reject, 10**checkpoint.log10_split
    proposal = thickened(prior_proposal(query), options)
    sampler = Prepared.of(proposal, options).sampler(seed, keep=True)
    sampler.draw(_SAMPLES, threads=1)
    drawn, log_weights = sampler.take()

    def walk(sample: int) -> Walk:
        states, draws = drawn[:, sample], []
        for step in proposal.steps:
            p, q = query.families[step.node], step.parts[0]
            entry = tuple(states[list(p.scope)])
            row = int(np.ravel_multi_index(entry, p.values.shape)) // p.values.shape[-1]
            draws.append(Draw(step.node, int(entry[-1]), p, q, row, float(p.values[entry] / q.values[entry])))
        likelihood = exp(sum(float(f.values[tuple(states[list(f.scope)])]) for f in query.log_likelihoods))
        return Walk(draws, likelihood, exp(log_weights[sample]), *thresholds)

    _, firsts, counts = np.unique(drawn[query.relevant], axis=1, return_index=True, return_counts=True)
    found: dict[str, Walk] = {}
    for each in map(walk, firsts[np.argsort(-counts)].tolist()):
        found.setdefault(LIGHT if each.survival < 1 else HEAVY if each.copies > 1 else ORDINARY, each)
    return {kind: found[kind] for kind in (ORDINARY, LIGHT, HEAVY) if kind in found}
