"""One run of an experiment, and what is recorded of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from bnviz.algorithms.own.support import BIASED
from bnviz.algorithms.registry import Setting
from bnviz.common.clock import Stopwatch
from bnviz.errors import BnvizError
from bnviz.model.metrics import hellinger, rmse
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget
from bnviz.sampling.snapshot import Snapshot
from bnviz.studies.cases.case_set import Case
from bnviz.studies.cases.reference import Answer

_CURVE_STEP = 1.4


@dataclass(frozen=True)
class Job:
    case: Case
    setting: Setting
    budget: Budget
    group: str = ""  # tells apart the parts of a study that share cases and settings

    @property
    def key(self) -> tuple[str, int, str]:
        return self.group, self.case.number, str(self.setting)


@dataclass(frozen=True)
class Record:
    """The errors are None when the run failed."""

    group: str
    case: int
    setting: str
    seed: int
    log10_evidence_probability: float | None  # the reference's
    samples: int
    seconds: float
    hellinger: float | None = None
    rmse: float | None = None
    ess: float | None = None
    cv2: float | None = None
    control_active: bool | None = None
    failure: str = ""
    curve: list[tuple[int, float, float, float]] = field(default_factory=list)  # samples, seconds, both errors
    curve_work: list[float] = field(default_factory=list)  # the work at each point of the curve
    work: float | None = None  # None in a journal of version 1
    reference_hellinger: float | None = None  # the reference's own errors; None where it is exact
    reference_rmse: float | None = None
    reference_doubted: bool = False
    setup_share: float = 0.0  # of a budget of work or time, spent before the first sample that counts
    bias: str = ""  # the warning, where the proposal is known to miss a part of the posterior

    @property
    def key(self) -> tuple[str, int, str]:
        return self.group, self.case, self.setting


@dataclass(frozen=True)
class PackedJob:
    """A job with all that it needs but the network, so that it can travel to another machine."""

    key: tuple[str, int, str]
    setting: Setting
    budget: Budget
    seed: int
    answer: Answer
    memory: int


def _plain(value: float | None) -> float | None:
    """A record is stored as JSON, which has no NumPy numbers."""
    return None if value is None else float(value)


def _rounded(value: float) -> float:
    """Curves are only drawn, and are most of a stored study's size."""
    return float(f"{value:.4g}")


def measure(
    query: Query, task: PackedJob, threads: int, check_cancelled: Callable[[], None] = never_cancelled
) -> Record:
    answer, stopwatch = task.answer, Stopwatch()
    points: list[tuple[int, float, float, float, float]] = []
    last: Snapshot | None = None
    failure = ""
    try:
        for last in task.setting.start(query, task.budget, task.seed, threads, task.memory, check_cancelled):
            due = last.progress == 1 or not points or last.samples >= _CURVE_STEP * points[-1][0]
            if due and not last.learning and (found := last.estimate.marginals) is not None:
                errors = hellinger(query, found, answer.marginals), rmse(query, found, answer.marginals)
                points.append((last.samples, last.seconds, *errors, last.work))
    except BnvizError as problem:
        # A cancellation stops the study, and is no failure of this run.
        check_cancelled()
        failure = str(problem)
    record = Record(
        *task.key,
        task.seed,
        _plain(answer.log10_evidence_probability),
        last.samples if last else 0,
        last.seconds if last else stopwatch.seconds,
        failure=failure,
        work=float(last.work) if last else 0.0,
        reference_hellinger=answer.hellinger,
        reference_rmse=answer.rmse,
        reference_doubted=answer.doubted,
    )
    if failure or last is None:
        return record
    return replace(
        record,
        setup_share=round(float(last.setup_share), 3),
        bias=next((warning for warning in last.remarks.warnings if BIASED in warning), ""),
        hellinger=points[-1][2],
        rmse=points[-1][3],
        ess=_plain(last.estimate.ess),
        cv2=_plain(last.estimate.cv2),
        control_active=bool(last.control.active) if last.control else None,
        curve=[(samples, _rounded(seconds), _rounded(h), _rounded(r)) for samples, seconds, h, r, _ in points],
        curve_work=[_rounded(point[-1]) for point in points],
    )
