"""The state of a run at one moment."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.diagnostics.checks import Diagnostics, diagnose
from bnviz.sampling.diagnostics.reference_samples import ReferenceSamples
from bnviz.sampling.diagnostics.weight_bound import WeightBound
from bnviz.sampling.estimate import Estimate, summarise
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.control import Checkpoints
from bnviz.sampling.kernels.tally import Tally
from bnviz.sampling.pilot import ControlReport, Pilot
from bnviz.sampling.sampler import Sampler
from bnviz.sampling.weight_paths import Paths

_FEWEST_FOR_TARGET = 2048


@dataclass(frozen=True)
class Stage:
    """One stage of learning."""

    number: int
    samples: int  # drawn up to the end of this stage
    cv2: float | None


@dataclass(frozen=True)
class Remarks:
    """What an algorithm has to say beside its numbers."""

    proposal: Callable[[], Proposal] | None = None
    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    paths: Callable[[], Paths] | None = None  # drawn afresh at each call
    weight_bound: WeightBound | None = None  # where the proposal could have lost a mode without a trace
    reference_samples: tuple[Callable[[], ReferenceSamples], ...] = ()
    pilot: Pilot | None = None
    checkpoints: Checkpoints | None = None  # along the steps of `proposal`, unless they belong to other tables
    lookahead: bool = False


@dataclass(frozen=True, eq=False)
class Sums:
    tally: Tally
    estimator: Estimator
    weighted: bool

    @classmethod
    def of(cls, sampler: Sampler) -> "Sums":
        return cls(sampler.tally.copy(), sampler.estimator, sampler.weighted)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The summaries are worked out on first use, so a consumer that skips a snapshot pays nothing for it."""

    query: Query
    source: Sums | Estimate
    seconds: float
    remarks: Remarks = Remarks()
    progress: float = 1.0
    learning: bool = False  # these samples serve learning alone, and do not enter the estimate
    work: float = 0.0  # so far, in plain samples
    setup_share: float = 0.0  # of a budget of work or time

    @property
    def samples(self) -> int:
        return 0 if isinstance(self.source, Estimate) else int(self.source.tally.finished.sum())

    @cached_property
    def estimate(self) -> Estimate:
        source = self.source
        return source if isinstance(source, Estimate) else summarise(source.tally, source.estimator, source.weighted)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        if isinstance(self.source, Estimate):
            return Diagnostics()
        return diagnose(self.source.tally, self.estimate, self.remarks.weight_bound, self.remarks.reference_samples)

    @cached_property
    def control(self) -> ControlReport | None:
        if self.remarks.pilot is None or isinstance(self.source, Estimate):
            return None
        return self.remarks.pilot.report.with_events(self.source.tally.events)

    @property
    def estimated_hellinger(self) -> float | None:
        return self.estimate.estimated_hellinger

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.remarks.warnings + self.diagnostics.doubts

    def missed_target(self, target: float | None) -> bool:
        """A small estimated error counts only when it rests on enough samples and raises no doubt."""
        if target is None or isinstance(self.source, Estimate):
            return False
        error = self.estimated_hellinger
        trusted = self.estimate.samples >= _FEWEST_FOR_TARGET and not self.diagnostics.doubts
        return error is None or error > target or not trusted
