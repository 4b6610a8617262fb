"""How far an estimate can be trusted, judged without the exact answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, log

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.sampling.diagnostics.reference_samples import ReferenceSamples
from bnviz.sampling.diagnostics.weight_bound import WeightBound
from bnviz.sampling.estimate import Estimate, common_scale
from bnviz.sampling.kernels.histogram import BINS, FINEST_BIN
from bnviz.sampling.kernels.tally import Tally

SMALL_ESS = 200
DOMINANT_SHARE = 0.05
HEAVY_TAIL = 0.7
POOR_RHAT = 1.01

_NOTICEABLE_ERROR = 0.002  # below this, the rounding of a published answer can explain the gap
_NOTICEABLE_SHARE = 0.005
_SHOWN_BINS = 60
_LONGEST_TAIL = 400


@dataclass(frozen=True)
class Histogram:
    """Equal bins over log10 of the positive weights."""

    start: float
    width: float
    counts: list[int]
    shares: list[float]  # of the total weight
    zeros: int


@dataclass(frozen=True)
class Diagnostics:
    histogram: Histogram | None = None
    largest_share: float | None = None
    pareto_k: float | None = None  # None where it does not apply
    rhat: float | None = None
    doubts: tuple[str, ...] = ()


def diagnose(
    tally: Tally,
    estimate: Estimate,
    weight_bound: WeightBound | None = None,
    reference_samples: Sequence[Callable[[], ReferenceSamples]] = (),
) -> Diagnostics:
    if estimate.marginals is None:
        return Diagnostics()
    if estimate.group_marginals is not None:
        return _diagnose_chains(estimate.group_marginals, estimate.samples)
    top, scales = common_scale(tally)
    largest, positive = np.sort(tally.largest, axis=None), int(tally.families.sum())
    share = min(float(np.exp(largest[-1] - top) / (scales @ tally.weight)), 1.0)
    shape = pareto_shape(np.exp(largest - largest[-1]), positive)
    doubts = []
    if estimate.ess is not None and estimate.ess < SMALL_ESS:
        doubts.append(f"the effective sample size is only {estimate.ess:.0f}")
    if share > DOMINANT_SHARE:
        copies = " with its copies" if tally.events.copies.any() else ""
        doubts.append(f"one sample{copies} carries {share:.0%} of the weight")
    # A tail that barely rises above the other weights, or holds next to none of their sum, is harmless.
    # Clusters of nearly equal weights can give such a tail any shape.
    if shape is not None and shape > HEAVY_TAIL and share > max(20 / positive, _NOTICEABLE_SHARE):
        doubts.append(f"the weights have a heavy tail (Pareto k̂ = {shape:.2f})")
    started, log10 = int(tally.started.sum()), estimate.log10_evidence_probability or 0.0
    if not doubts and weight_bound and not weight_bound.assures(SMALL_ESS, started, log10):
        doubts.append("the weights look sound, but the proposal may be missing part of the posterior altogether")
    # The intervals allow for a share that is as small as their own error.
    harmless = max(_NOTICEABLE_ERROR, 2 * (estimate.estimated_hellinger or 0))
    if not doubts and any(called().missed_share(started, log10) > harmless for called in reference_samples):
        doubts.append("the weights look sound, but other samples show that part of the posterior is missing")
    sentence = f"The intervals cannot be trusted: {', and '.join(doubts)}. Use more samples or a better proposal."
    return Diagnostics(_histogram(tally, estimate.zeros), share, shape, doubts=(sentence,) if doubts else ())


def underestimation(error: float | None, estimated: float | None) -> str | None:
    """A warning where the true error is known, and is far above the estimated one."""
    if error is None or estimated is None or error <= max(3 * estimated, _NOTICEABLE_ERROR):
        return None
    return f"The intervals cannot be trusted: the true error of {error:.2g} is far above the estimated {estimated:.2g}."


def pareto_shape(rising: Floats, samples: int) -> float | None:
    """Zhang and Stephens's fit of a generalised Pareto distribution to the largest weights.

    None when the tail is too short, or so full of ties that no continuous distribution describes it.
    """
    length = int(min(samples / 5, 3 * samples**0.5, _LONGEST_TAIL))
    if length < 20:
        return None
    tail = rising[-length - 1 :]
    excess = tail[1:] - tail[0]
    quartile = excess[length // 4]
    if np.count_nonzero(np.diff(tail) > 1e-9 * tail[1:]) < length / 2 or quartile < 1e-100:
        return None
    grid = 30 + int(length**0.5)
    rates = 1 / excess[-1] + (1 - np.sqrt(grid / (np.arange(grid) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    log_likelihoods = length * (np.log(-rates / shapes) - shapes - 1)
    chances = np.exp(log_likelihoods - log_likelihoods.max())
    return float(np.log1p(-(rates @ chances / chances.sum()) * excess).mean())


def _histogram(tally: Tally, zeros: int) -> Histogram:
    _, scales = common_scale(tally)
    filled, rings = np.flatnonzero(tally.weight), tally.rings
    levels, lows, highs = rings.level[filled], rings.lowest[filled], rings.highest[filled]
    level = int(levels.max())
    while (highs >> (level - levels)).max() - (lows >> (level - levels)).min() >= _SHOWN_BINS:
        level += 1
    first = int((lows >> (level - levels)).min())
    # Every slot of every ring, as the number of the bin that it holds and then of the bin that shows it.
    numbers = lows[:, None] + (np.arange(BINS) - lows[:, None]) % BINS
    shown = ((np.minimum(numbers, highs[:, None]) >> (level - levels)[:, None]) - first).ravel()
    counts = np.bincount(shown, rings.counts[filled].ravel())
    weights = np.bincount(shown, (scales[filled, None] * rings.weights[filled]).ravel())
    width = FINEST_BIN * 2**level / log(10)
    return Histogram(first * width, width, counts.astype(int).tolist(), (weights / weights.sum()).tolist(), zeros)


def histogram_of(log_weights: Floats) -> Histogram:
    logs = log_weights[log_weights > -inf] / log(10)
    if not len(logs):
        return Histogram(0.0, 1.0, [], [], len(log_weights))
    start, width = float(logs.min()), max(float(np.ptp(logs)) / 39.5, 0.002)
    bins, weights = ((logs - start) / width).astype(int), 10 ** (logs - logs.max())
    shares = np.bincount(bins, weights) / weights.sum()
    return Histogram(start, width, np.bincount(bins).tolist(), shares.tolist(), len(log_weights) - len(logs))


def rhat_by_state(chains: Floats, samples: int) -> Floats:
    """Gelman and Rubin's R̂ for each state's indicator. Chains that never move give a large finite value."""
    length = max(samples / len(chains), 2)
    within = np.maximum((chains * (1 - chains)).mean(axis=0) * length / (length - 1), 1 / max(samples, 1))
    return np.sqrt((length - 1) / length + chains.var(axis=0, ddof=1) / within)


def _diagnose_chains(chains: Floats, samples: int) -> Diagnostics:
    if len(chains) < 2:
        return Diagnostics()
    rhat = max(float(rhat_by_state(chains, samples).max()), 1.0)
    doubt = f"The intervals cannot be trusted: the chains disagree (R̂ = {rhat:.2f}). Run them for longer."
    return Diagnostics(rhat=rhat, doubts=(doubt,) if rhat > POOR_RHAT else ())
