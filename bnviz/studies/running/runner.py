"""The experiment runner: it runs each job once, here or on a cluster, and keeps the records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Protocol

from bnviz.algorithms.registry import Setting
from bnviz.common.fair_semaphore import FairSemaphore
from bnviz.errors import BnvizError
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget
from bnviz.sampling.sampler import available_cores
from bnviz.studies.cases.case_set import Case
from bnviz.studies.running.measure import Job, PackedJob, Record, measure

CancelCheck = Callable[[], None]
Say = Callable[[str], None]  # tells why no run is finishing, and "" once they do again

_timed_runs = FairSemaphore(1, "another study's timed run")


class Executor(Protocol):
    @property
    def threads(self) -> int:
        """Of one run."""

    def run(self, tasks: Iterable[tuple[Query, PackedJob]], check_cancelled: CancelCheck, say: Say) -> Iterator[Record]:
        """Yield a record for each task, in any order."""


@dataclass(frozen=True)
class LocalCores:
    """One run at a time on all the threads. Timed runs take turns with those of other studies too."""

    threads: int = field(default_factory=available_cores)

    def run(self, tasks: Iterable[tuple[Query, PackedJob]], check_cancelled: CancelCheck, say: Say) -> Iterator[Record]:
        for query, task in tasks:
            say("")
            check_cancelled()
            with _timed_runs.take(task.budget.seconds is not None, check_cancelled):
                record = measure(query, task, self.threads, check_cancelled)
            yield record


def interleaved(jobs: Sequence[Job]) -> Iterator[Job]:
    """Against the clock, the settings take turns at going first: a case's first run finds the caches cold."""
    for turn, (_, of_case) in enumerate(groupby(jobs, lambda job: job.case.number)):
        group = list(of_case)
        shift = turn % len(group) if group[0].budget.seconds else 0
        yield from group[shift:] + group[:shift]


@dataclass
class StudyRunner:
    """`check_cancelled` is called often, and may raise to cancel. The records so far stay."""

    executor: Executor = field(default_factory=LocalCores)
    records: dict[tuple[str, int, str], Record] = field(default_factory=dict)
    listeners: list[Callable[[Record], None]] = field(default_factory=list)
    check_cancelled: CancelCheck = never_cancelled
    say: Say = lambda _: None
    memory: int = DEFAULT_MEMORY
    planned: dict[tuple[str, int, str], None] = field(default_factory=dict)  # an ordered set

    def run(self, jobs: Sequence[Job]) -> list[Record]:
        """The records of `jobs`, in their order. A job that has a record is not run again."""
        self.planned.update(dict.fromkeys(job.key for job in jobs))
        waiting = {job.key: job for job in interleaved(jobs) if job.key not in self.records}
        for record in self.executor.run(map(self._task, waiting.values()), self.check_cancelled, self.say):
            self.records[record.key] = record
            for listener in self.listeners:
                listener(record)
        return [self.records[job.key] for job in jobs]

    def cross(
        self, cases: Sequence[Case], settings: Sequence[Setting], budget: Budget, group: str = ""
    ) -> list[Record]:
        """Every setting on every case, case by case, so that a cancelled study is still paired."""
        return self.run([Job(case, setting, budget, group) for case in cases for setting in settings])

    def finished(self, group: str = "") -> list[Record]:
        # Copied first, since another thread may be adding to them.
        return [record for record in list(self.records.values()) if record.group == group]

    def _task(self, job: Job) -> tuple[Query, PackedJob]:
        case = job.case
        try:
            answer = case.reference.best(job.budget, self.executor.threads, self.memory, self.check_cancelled, self.say)
        except BnvizError as problem:
            self.check_cancelled()
            raise type(problem)(f"Case {case.number}: {problem}") from None
        return case.query, PackedJob(job.key, job.setting, job.budget, case.seed, answer, self.memory)
