"""The one rule by which every page and command tells two settings apart."""

from dataclasses import dataclass, replace
from enum import Enum
from math import ceil, exp, floor, inf, log, sqrt

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.common.clock import one_time_cost
from bnviz.common.notation import counted

# The fewest cases in which a clean sweep has a chance under 5% between equals.
FEWEST_CASES = 6
TIE = 1e-9  # a smaller logarithm of a ratio is rounding
PRACTICAL = -log(0.95)
_VISIBLE = -log(0.99)  # an interval must clear 1 by this much, so that it does so in print too
_MOST_UNRESOLVED = 0.25


class Outcome(Enum):
    BETTER = "better"
    WORSE = "worse"
    NEGLIGIBLE = "no practical difference"
    NOISE = "within noise"
    TOO_FEW = "too few cases"
    UNRESOLVED = "beyond the reference"


@dataclass(frozen=True)
class Ratio:
    """One setting's error over another's on the same cases, with its 95% interval."""

    value: float
    low: float
    high: float
    cases: int
    ties: int
    unresolved: int = 0  # cases in which an error was too small for an estimated reference to measure

    @classmethod
    def of(cls, logs: Floats, unresolved: int = 0) -> "Ratio":
        """The geometric mean with Student's interval, from the logarithm of each case's ratio."""
        tied = np.abs(logs) < TIE
        logs, count = np.where(tied, 0.0, logs), len(logs)
        mean, margin = float(logs.mean()) if count else 0.0, inf
        if count > 1:
            with one_time_cost():
                from scipy.special import stdtrit
            margin = stdtrit(count - 1, 0.975) * logs.std(ddof=1) / sqrt(count)
        low, high = (exp(min(max(end, -100), 100)) for end in (mean - margin, mean + margin))
        return cls(exp(mean), low, high, count, int(tied.sum()), unresolved)

    @property
    def inverse(self) -> "Ratio":
        return replace(self, value=1 / self.value, low=1 / self.high, high=1 / self.low)

    @property
    def outcome(self) -> Outcome:
        value, low, high = log(self.value), log(self.low), log(self.high)
        clear = high < -_VISIBLE or low > _VISIBLE
        if self.cases < FEWEST_CASES:
            return Outcome.TOO_FEW
        if clear and abs(value) >= PRACTICAL:
            if self.cases - self.ties < FEWEST_CASES:
                return Outcome.TOO_FEW
            return Outcome.BETTER if value < 0 else Outcome.WORSE
        if self.unresolved > _MOST_UNRESOLVED * self.cases:
            return Outcome.UNRESOLVED
        if clear or (low > -PRACTICAL and high < PRACTICAL):
            return Outcome.NEGLIGIBLE
        return Outcome.NOISE

    @property
    def differs(self) -> bool:
        return self.outcome in (Outcome.BETTER, Outcome.WORSE)

    @property
    def _interval(self) -> str:
        """Rounded outward, so that it holds 1 in print whenever the rule does not count it as clear of 1."""
        low = floor(100 * self.low + TIE) / 100 if self.low >= 0.1 else self.low
        high = ceil(100 * self.high - TIE) / 100 if self.high >= 0.1 else self.high
        return f"{times(low)} to {times(high)}"

    def __str__(self) -> str:
        """For a table's cell."""
        interval = f" ({self._interval})" if self.cases >= FEWEST_CASES else ""
        return times(self.value) + interval

    def against(self, other: str) -> str:
        """The end of a sentence whose subject is the first setting."""
        interval = f"95% interval {self._interval}; " if self.cases >= FEWEST_CASES else ""
        counts = f"{counted(self.cases, 'case')}, {counted(self.ties, 'tie')}"
        return f"{times(self.value)} times the error of {other} ({interval}{counts})"


def times(ratio: float) -> str:
    return f"{ratio:.2f}" if 0.1 <= ratio < 10 else f"{ratio:,.0f}" if 10 <= ratio < 1e5 else f"{ratio:.2g}"
