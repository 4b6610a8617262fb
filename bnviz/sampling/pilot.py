"""The uncontrolled pilot that sets the thresholds of weight control."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.model.network import Network
from bnviz.sampling.diagnostics.checks import Histogram, histogram_of
from bnviz.sampling.diagnostics.reference_samples import ReferenceSamples
from bnviz.sampling.estimate import squared_variation
from bnviz.sampling.kernels.batch import BATCH_SIZE, draw_steps, make_batch
from bnviz.sampling.kernels.control import NO_CHECKPOINTS, Checkpoints, Events
from bnviz.sampling.kernels.points import make_points, stream
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.weight_paths import finite_log10

_USUAL_COUNT, _CLOSEST, _FARTHEST = 16, 12, 50
_MOST_PILOT_VALUES = 20_000_000
_MOST_REPORTED = 40


class Rules(NamedTuple):
    rejects: bool = False
    splits: bool = False
    by_halves: bool = False
    finished_only: bool = False
    resamples: bool = False
    by_mean: bool = False  # the thresholds follow the mean weight, and not its quantiles


CONTROLS = {
    "none": Rules(),
    "reject": Rules(rejects=True),
    "split": Rules(splits=True),
    "split-reject": Rules(rejects=True, splits=True),
    "reject-finished": Rules(rejects=True, finished_only=True),
    "perm": Rules(rejects=True, splits=True, by_halves=True),
    "window": Rules(rejects=True, splits=True, by_mean=True),
    "resample": Rules(resamples=True),
}


@dataclass(frozen=True)
class CheckpointReport:
    number: int
    nodes_drawn: int
    histogram: Histogram  # of the pilot's partial weights
    log10_reject: float | None  # c_r
    log10_split: float | None  # c_s
    rejected: int = 0
    split: int = 0
    copies: int = 0


@dataclass(frozen=True)
class ControlReport:
    active: bool
    pilot_cv2: float | None
    checkpoints: tuple[CheckpointReport, ...]  # an even selection, where there are very many
    rejected: int = 0
    split: int = 0
    copies: int = 0

    def with_events(self, events: Events) -> "ControlReport":
        """Add the counts so far."""
        if not events.arrived.size:
            return self

        def counts(stops: int | slice) -> dict[str, Any]:
            return {name: int(getattr(events, name)[:, stops].sum()) for name in ("rejected", "split", "copies")}

        checkpoints = tuple(replace(c, **counts(c.number - 1)) for c in self.checkpoints)
        return ControlReport(True, self.pilot_cv2, checkpoints, **counts(slice(None)))


def checkpoint_positions(program: Program, rules: Rules, every: int | None, pilot: int) -> Ints:
    """Evenly along the steps that change the weight, and after the last of those.

    Just before an observation is scored, the samples that explain it look light. So automatic
    checkpoints move to where one has just been scored, as long as three distinct ones remain.
    """
    steps = program.proposal_steps
    if rules.finished_only:
        return np.array([len(program.nodes)], dtype=np.int64)
    spacing = every or max(1, min(max(steps // _USUAL_COUNT, _CLOSEST), _FARTHEST, steps // 3))
    spacing = max(spacing, -(-steps * max(pilot, 4 * BATCH_SIZE) // _MOST_PILOT_VALUES))
    even, scored = np.array([*range(spacing, steps, spacing), steps], dtype=np.int64), program.observed_after
    if every or not len(scored):
        return even
    following = scored[np.minimum(np.searchsorted(scored, even), len(scored) - 1)]
    moved = np.union1d(following, [steps])
    return moved if len(moved) >= 3 else even


def partial_weights(
    network: Network, program: Program, positions: Ints, samples: int, seed: int, charge: Callable[[int], None]
) -> Floats:
    """Log weights by [checkpoint, sample]. `charge` is told the size of each batch."""
    batch, points = make_batch(network, BATCH_SIZE), make_points("random", 0)
    recorded = np.empty((len(positions), samples))
    for start in range(0, samples, BATCH_SIZE):
        count, key, drawn = min(BATCH_SIZE, samples - start), stream(seed, "pilot", start), 0
        batch.log_weights[:] = program.log_constant
        for row, until in zip(recorded, positions.tolist(), strict=True):
            draw_steps(program, points, batch, drawn, until, count, key, key, 0)
            row[start : start + count], drawn = batch.log_weights[:count], until
        charge(count)
    return recorded


def quantile_thresholds(in_order: Floats, alpha_r: float, alpha_s: float) -> tuple[Floats, Floats]:
    """The logarithms of c_r and c_s at each checkpoint. Each row is sorted. A quantile of 0 disables its rule."""
    samples = in_order.shape[1]
    low, high = in_order[:, [min(int(alpha * samples), samples - 1) for alpha in (alpha_r, alpha_s)]].T
    return np.where(alpha_r > 0, low, -inf), np.where((alpha_s < 1) & (high > -inf), high, inf)


def window_thresholds(recorded: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Those multiples of the mean partial weight. Where the pilot has no positive weight, both rules are off."""
    log_means = np.logaddexp.reduce(recorded, axis=1) - log(recorded.shape[1])
    return log_means + log(low), np.where(log_means > -inf, log_means + log(high), inf)


@dataclass(frozen=True, eq=False)
class Pilot:
    """Its samples never enter the estimate: kept only when they looked calm, they would bias it.

    All but cv² is worked out on first use, so a pilot that switches control off costs its draws alone.
    """

    recorded: Floats  # log weights by [checkpoint, sample]
    positions: Ints
    rules: Rules
    low: float  # α_r, or the window's lower edge over the mean weight
    high: float  # α_s, or its upper edge
    cv_c: float

    @cached_property
    def cv2(self) -> float | None:
        if (top := self.recorded[-1].max()) == -inf:
            return None
        weights = np.exp(self.recorded[-1] - top)
        return squared_variation(len(weights), weights.sum(), (weights**2).sum())

    @property
    def active(self) -> bool:
        # A pilot without any positive weight is the worst case of all, and earlier checkpoints may still help.
        return self.rules.resamples or self.cv2 is None or self.cv2 >= self.cv_c

    @property
    def checkpoints(self) -> Checkpoints:
        """Where no rule is on anywhere, they would only cost work."""
        if not self.active:
            return NO_CHECKPOINTS
        found = self._thresholds
        return found if found.resamples or np.isfinite([found.log_reject, found.log_split]).any() else NO_CHECKPOINTS

    @cached_property
    def _thresholds(self) -> Checkpoints:
        rules = self.rules
        if rules.by_mean:
            low, high = window_thresholds(self.recorded, self.low, self.high)
        else:
            low, high = quantile_thresholds(np.sort(self.recorded, axis=1), self.low, self.high)
        log_reject, log_split = np.where(rules.rejects, low, -inf), np.where(rules.splits, high, inf)
        return Checkpoints(self.positions, log_reject, log_split, rules.by_halves, rules.resamples)

    @cached_property
    def reference_samples(self) -> ReferenceSamples:
        """Its own samples, each with the chance that rejection would have spared it."""
        logs, share = self.recorded[:, self.recorded[-1] > -inf], log(self.recorded.shape[1])
        spared = (logs - self._thresholds.log_reject[:, None]).min(axis=0, initial=0.0)
        return ReferenceSamples(logs[-1] - share, spared - share)

    @cached_property
    def report(self) -> ControlReport:
        after, low, high, *_ = self._thresholds
        reported = np.unique(np.linspace(0, len(after) - 1, _MOST_REPORTED).round().astype(int)).tolist()
        reports = tuple(
            CheckpointReport(
                k + 1, int(after[k]), histogram_of(self.recorded[k]), finite_log10(low[k]), finite_log10(high[k])
            )
            for k in reported
        )
        return ControlReport(self.active, self.cv2, reports)
