"""What a run's error is measured against: the exact answer or, failing that, a long run."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import isnan, log, sqrt

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.common.arrays import Floats
from bnviz.errors import NoWeightError, TooCostlyError
from bnviz.exact.solve import Posterior, solve
from bnviz.model.metrics import hellinger, rmse
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget

_SEEDS = (2**31, 2**31 + 1)  # above every case's seed, so that no run shares the reference's luck
_TIMES_AS_LONG = 12  # each of the two runs, against one run of the study
_LEAST_SAMPLES = 200_000
_LEAST_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Answer:
    marginals: Floats
    log10_evidence_probability: float | None  # a file of marginals holds none
    hellinger: float | None = None  # the answer's own errors; None where it is exact
    rmse: float | None = None
    doubted: bool = False  # its runs raised a doubt about their standard errors


class Reference:
    """The answer to one query, computed at most once."""

    def __init__(self, query: Query, known: Posterior | None = None) -> None:
        self.query, self._posterior = query, known
        self.given = known is not None
        self._estimated: Answer | None = None

    def get(self, memory: int, check_cancelled: Callable[[], None]) -> Posterior:
        """The exact answer, or a `TooCostlyError`."""
        if self._posterior is None:
            self._posterior = solve(self.query, memory, check_cancelled)
        return self._posterior

    def best(
        self, budget: Budget, threads: int, memory: int, check_cancelled: Callable[[], None], say: Callable[[str], None]
    ) -> Answer:
        """The exact answer where memory allows; else an estimate that is good enough for runs of that budget."""
        if self._estimated is None:
            try:
                exact = self.get(memory, check_cancelled)
                log10 = exact.log10_evidence_probability
                return Answer(exact.marginals, None if isnan(log10) else log10)
            except TooCostlyError:
                say("No exact answer fits in memory, so a long reference run is being made.")
            self._estimated = long_run(self.query, budget, threads, memory, check_cancelled)
            say("")
        return self._estimated


def _longer(budget: Budget) -> Budget:
    if budget.seconds:
        return Budget(seconds=max(_TIMES_AS_LONG * budget.seconds, _LEAST_SECONDS))
    amount = max(_TIMES_AS_LONG * (budget.work or budget.samples or 0), _LEAST_SAMPLES)
    return Budget(work=amount) if budget.work else Budget(int(amount))


def long_run(query: Query, budget: Budget, threads: int, memory: int, check_cancelled: Callable[[], None]) -> Answer:
    """The mean of two independent runs of `auto`.

    Its error is what their standard errors imply or half their distance, whichever is larger: a run that
    missed the heavy weights has small standard errors, but will disagree with the other.
    """
    try:
        runs = [
            deque(Setting("auto").start(query, _longer(budget), seed, threads, memory, check_cancelled), maxlen=1)[0]
            for seed in _SEEDS
        ]
    except NoWeightError:
        raise NoWeightError(
            "There is no exact answer, and no sample of the long reference run had a positive weight. "
            "Give each run a larger budget, or the exact answer in a .MAR or case file."
        ) from None
    first, second = (np.asarray(run.estimate.marginals) for run in runs)
    implied_hellinger = sqrt(sum((run.estimated_hellinger or 0) ** 2 for run in runs))
    stderrs = (run.estimate.stderr for run in runs)
    implied_rmse = sqrt(sum(rmse(query, stderr, 0 * stderr) ** 2 for stderr in stderrs if stderr is not None))
    logs = [log(10) * (run.estimate.log10_evidence_probability or 0) for run in runs]
    return Answer(
        (first + second) / 2,
        float(np.logaddexp.reduce(logs) - log(2)) / log(10),
        max(implied_hellinger, hellinger(query, first, second)) / 2,
        max(implied_rmse, rmse(query, first, second)) / 2,
        any("cannot be trusted" in warning for run in runs for warning in run.warnings),
    )
