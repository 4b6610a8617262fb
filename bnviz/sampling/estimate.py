"""From a tally to marginals, P(e) and their standard errors."""

from dataclasses import dataclass, replace
from math import log

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.metrics import estimated_hellinger
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.tally import Tally

# Student's t at 97.5%, for the 15 degrees of freedom of 16 groups.
INTERVAL_FACTOR = 2.131
# The rule of three: what n draws have never shown has a probability below 3 / n, with 95% confidence.
UNSEEN = 3.0
# A Rao-Blackwellised count below this is as good as none.
_NEGLIGIBLE = 1e-12
# Most states that were never drawn are far rarer than their margin, so margins count as error only beyond this.
_HARMLESS_ERROR = 0.001


@dataclass(frozen=True, eq=False)
class Estimate:
    """None marks what the algorithm does not give, or cannot give yet."""

    marginals: Floats | None = None
    stderr: Floats | None = None
    log10_evidence_probability: float | None = None
    log10_evidence_stderr: float | None = None
    samples: int = 0
    zeros: int = 0
    cv2: float | None = None
    ess: float | None = None
    group_marginals: Floats | None = None  # of Markov chains
    estimated_hellinger: float | None = None


def common_scale(tally: Tally) -> tuple[float, Floats]:
    """The largest log weight, and the factor that brings each group's sums to it."""
    top = float(tally.log_scale.max())
    return top, np.exp(tally.log_scale - top)


def squared_variation(samples: int, total: float, squares: float) -> float | None:
    """cv²: the sample variance of the weights over their squared mean."""
    if samples < 2 or total <= 0:
        return None
    variation = (samples * squares / total**2 - 1) * samples / (samples - 1)
    return float(variation) if variation > 1e-12 else 0.0


def summarise(tally: Tally, estimator: Estimator, weighted: bool) -> Estimate:
    estimate, simplified = _from_sums(tally, estimator, weighted), estimator.simplified
    if estimate.marginals is None:
        return estimate
    restore = simplified.restore if simplified else lambda flat: flat
    marginals = restore(estimate.marginals)
    if estimate.stderr is None:
        return replace(estimate, marginals=marginals)
    query = simplified.original if simplified else estimator.query
    margins = _unseen_margins(estimator, estimate.marginals, estimate.ess or estimate.samples)
    stderr = np.maximum(estimate.stderr, margins)
    error = estimated_hellinger(query, marginals, restore(estimate.stderr))
    if margins.any():
        error = max(error, estimated_hellinger(query, marginals, restore(margins)) - _HARMLESS_ERROR)
    return replace(estimate, marginals=marginals, stderr=restore(stderr), estimated_hellinger=error)


def _unseen_margins(estimator: Estimator, marginals: Floats, ess: float) -> Floats:
    """The least standard errors: a possible state that was as good as never drawn leaves its node in doubt."""
    unseen = marginals < (_NEGLIGIBLE if estimator.rao_blackwell else 1 / ess)
    network = estimator.query.network
    unseen &= estimator.unknown_states
    if not unseen.any():
        return np.zeros_like(marginals)
    unseen &= estimator.possible
    in_doubt = np.repeat(np.logical_or.reduceat(unseen, network.offsets[:-1]), network.cards)
    return (unseen | (in_doubt & (marginals > 0.5))) * min(UNSEEN / ess, 1.0) / INTERVAL_FACTOR


def _from_sums(tally: Tally, estimator: Estimator, weighted: bool) -> Estimate:
    started, samples, zeros = tally.started, int(tally.finished.sum()), int(tally.zeros.sum())
    if samples == zeros:
        return Estimate(samples=samples, zeros=zeros)
    top, scales = common_scale(tally)
    weights = scales * tally.weight
    total, squares = float(weights.sum()), float(scales**2 @ tally.squares)
    sums = scales[:, None] * tally.state_weights
    estimator.complete(sums)
    certain = estimator.query.certainties()
    means = sums.sum(axis=0) / total
    marginals = np.minimum(means + certain, 1.0)
    groups = np.count_nonzero(started)
    stderr, log10_stderr = None, None
    if groups > 1:
        # The usual variance of a ratio estimator, with whole groups as its independent units.
        spread = np.sqrt(groups / (groups - 1)) / total
        stderr = spread * np.linalg.norm(sums - weights[:, None] * means, axis=0)
        log10_stderr = float(spread * np.linalg.norm(weights - started * (total / started.sum()))) / log(10)
    if not weighted:
        chains = sums[started > 0] / weights[started > 0, None] + certain
        return Estimate(marginals, stderr, samples=samples, ess=_chain_ess(means, stderr), group_marginals=chains)
    return Estimate(
        marginals,
        stderr,
        (top + log(total / started.sum())) / log(10),
        log10_stderr,
        samples,
        zeros,
        squared_variation(samples, total, squares),
        total**2 / squares,
    )


def _chain_ess(means: Floats, stderr: Floats | None) -> float | None:
    """How many independent draws would be as precise, for the median state."""
    if stderr is None or not (varying := stderr > 1e-12).any():
        return None
    return float(np.median(means[varying] * (1 - means[varying]) / stderr[varying] ** 2))
