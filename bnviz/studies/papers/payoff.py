"""What added arcs are worth in the end: the error at equal work with them, and without."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from bnviz.algorithms.refractoring.arc_selection import structure
from bnviz.algorithms.registry import Setting
from bnviz.common.arrays import Floats
from bnviz.errors import NoWeightError
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget, Context

_LEAST_WORK = 1e6
_TIMES_THE_CHOICE = 4  # choosing the arcs is charged too, and must leave enough for learning and sampling


@dataclass(frozen=True)
class Payoff:
    work: float
    errors: list[tuple[float | None, float | None]]  # for each seed, without and with the arcs; None is no estimate
    estimated: bool

    @property
    def typical(self) -> list[float | None]:
        """The geometric mean of each side, or None if one of its runs gave no estimate."""
        sides = ([error for error in side if error is not None] for side in zip(*self.errors, strict=True))
        return [
            float(np.exp(np.log(np.maximum(s, 1e-12)).mean())) if len(s) == len(self.errors) else None for s in sides
        ]

    @property
    def wins(self) -> int:
        """The seeds under which the arcs gave the lower error."""
        return sum(own is not None and (plain is None or own < plain) for plain, own in self.errors)


def payoffs(
    query: Query,
    settings: tuple[Setting, Setting],
    exact: Floats | None,
    seed: int,
    check_cancelled: Callable[[], None],
) -> Iterator[Payoff]:
    """Over more and more seeds. Without the exact marginals, the errors are those that the runs estimate."""
    options, context = settings[1].in_effect, Context.of(query, Budget(1), seed, 1, 0, check_cancelled)
    structure(query, options["scope"], options["max_table"], options.get("max_arcs", 0), context.work_counter)
    budget = Budget(work=float(f"{max(_LEAST_WORK, _TIMES_THE_CHOICE * context.work):.1g}"))

    def error(setting: Setting, seed: int) -> float | None:
        with suppress(NoWeightError):
            *_, last = setting.start(query, budget, seed, threads=1, check_cancelled=check_cancelled)
            if last.estimate.marginals is not None:
                return last.estimated_hellinger if exact is None else hellinger(query, last.estimate.marginals, exact)
        return None

    errors: list[tuple[float | None, float | None]] = []
    for each in count(seed):
        errors = [*errors, (error(settings[0], each), error(settings[1], each))]
        yield Payoff(budget.work or 0, errors, exact is None)
