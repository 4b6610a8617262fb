"""Pilots of candidate samplers, and the choice among them."""

from dataclasses import dataclass
from math import inf

from bnviz.algorithms.auto import constants
from bnviz.algorithms.importance import Prepared
from bnviz.sampling.budget import Context
from bnviz.sampling.estimate import Estimate, summarise


@dataclass(frozen=True, eq=False)
class PilotResult:
    """What a pilot found. It is kept when the candidate's tables are not."""

    name: str
    estimate: Estimate
    draws: float  # what the pilot cost
    started: int
    log_bound: float

    @property
    def cv2(self) -> float:
        return inf if self.estimate.cv2 is None else self.estimate.cv2

    @property
    def log10_evidence_probability(self) -> float:
        found = self.estimate.log10_evidence_probability
        return -inf if found is None else found

    @property
    def is_degenerate(self) -> bool:
        return (self.estimate.ess or 0) < constants.DEGENERATE_ESS

    def __str__(self) -> str:
        return f"{self.name}, with cv² = {self.cv2:.3g}" if self.cv2 < inf else f"{self.name}, no positive weight"


def run_pilot(name: str, prepared: Prepared, context: Context, least: float, most: float = inf) -> PilotResult:
    """`pilot` finished samples, or more or fewer so that they cost between `least` and `most` draws."""
    sampler = prepared.sampler(context.seed, name)
    wanted = int(max(min(prepared.options["pilot"], most / sampler.cost), constants.FEWEST_PILOT_SAMPLES))
    for _ in range(constants.MOST_PILOT_ROUNDS):
        context.draw(sampler, max(wanted, sampler.started // 4))
        if sampler.finished >= wanted and sampler.draws >= min(least, most):
            break
    estimate = summarise(sampler.tally, sampler.estimator, weighted=True)
    return PilotResult(name, estimate, sampler.draws, sampler.started, prepared.proposal.log_bound)


def is_better(new: PilotResult, old: PilotResult, at_equal_samples: bool) -> bool:
    """The more effective samples for the budget.

    A pilot that misses the heavy weights flatters its cv², but its low P(e) gives it away.
    """
    if new.is_degenerate and old.is_degenerate and max(new.log_bound, old.log_bound) < inf:
        return new.log_bound < old.log_bound
    if inf in (new.cv2, old.cv2):
        return new.cv2 < old.cv2
    # Each estimate is discounted by two standard errors, so that one lucky weight sets no standard.
    standard = max(f.log10_evidence_probability - 2 * (f.estimate.log10_evidence_stderr or 0) for f in (new, old))

    def badness(result: PilotResult) -> float:
        cost = 1.0 if at_equal_samples else result.draws / result.started
        shortfall = max(standard - result.log10_evidence_probability, 0)
        return cost * (1 + result.cv2) * 10 ** min(constants.MISSED_MASS_POWER * shortfall, 100)

    return badness(new) < badness(old)
