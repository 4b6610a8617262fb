"""When a run ends, and what it may use."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real

from bnviz.common.clock import Stopwatch
from bnviz.errors import ParameterError, quoted
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter, never_cancelled, plain_sample
from bnviz.sampling.sampler import Collect, Sampler

DEFAULT_SAMPLES = 100_000
MOST_SAMPLES_FOR_TARGET = 20_000_000


@dataclass(frozen=True)
class Budget:
    """The run ends at whichever comes first."""

    samples: int | None = None
    seconds: float | None = None
    target_error: float | None = None
    work: float | None = None  # in plain samples

    @classmethod
    def checked(
        cls, samples: object = None, seconds: object = None, target_error: object = None, work: object = None
    ) -> "Budget":
        amounts = {"samples": samples, "seconds": seconds, "work": work}
        if len(given := [name for name, amount in amounts.items() if amount is not None]) > 1:
            raise ParameterError(f"Give either {given[0]} or {given[1]}, not both.")
        count, duration, work_counter = (_positive(name, amount) for name, amount in amounts.items())
        target = _positive("target_error", target_error)
        if count is not None and (count != int(count) or count > 1e15):
            raise ParameterError(f"samples must be a whole number up to 1e15, not {quoted(samples)}.")
        if not given:
            count = MOST_SAMPLES_FOR_TARGET if target else DEFAULT_SAMPLES
        return cls(None if count is None else int(count), duration, target, work_counter)


def _positive(name: str, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or not value < 1e300:
        raise ParameterError(f"{name} must be a positive number, not {quoted(value)}.")
    return float(value)


@dataclass(frozen=True)
class Context:
    budget: Budget
    seed: int
    threads: int
    memory: int  # bytes, for the tables of exact inference or of a proposal
    unit: float  # the draws of one plain sample
    work_counter: WorkCounter = field(default_factory=WorkCounter)
    stopwatch: Stopwatch = field(default_factory=Stopwatch)
    collect: Collect | None = None  # for the samples that enter the estimate

    @classmethod
    def of(
        cls, query: Query, budget: Budget, seed: int, threads: int, memory: int, check_cancelled: Callable[[], None]
    ) -> "Context":
        stopwatch = Stopwatch()

        def untimed_check() -> None:
            # A paused run waits inside `check_cancelled`.
            with stopwatch.paused():
                check_cancelled()

        work_counter = WorkCounter(never_cancelled if check_cancelled is never_cancelled else untimed_check)
        return cls(budget, seed, threads, memory, plain_sample(query), work_counter, stopwatch)

    @property
    def work(self) -> float:
        return float(self.work_counter.draws / self.unit)

    @property
    def used(self) -> float:
        """The share of a budget of time or work that is gone. Set-up uses none of a budget of samples."""
        if self.budget.seconds:
            return self.stopwatch.seconds / self.budget.seconds
        return self.work / self.budget.work if self.budget.work else 0.0

    def has_used(self, share: float) -> bool:
        return self.used >= share

    def check_cancelled(self) -> None:
        """Raises if the run was stopped."""
        self.work_counter.check_cancelled()

    def draw(self, sampler: Sampler, samples: int) -> None:
        """Start that many samples, and charge for them."""
        before = sampler.draws
        sampler.draw(samples, self.threads)
        self.work_counter.spend(sampler.draws - before)
