"""A paper's claims, and the ways in which runs are held against one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from bnviz.common.notation import counted
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import errors, log_ratios, paired_ratio
from bnviz.studies.statistics.verdict import PRACTICAL, TIE, Outcome, Ratio, times

SAMPLES, WORK, TIME = "equal samples", "equal work", "equal time"
BUDGETS = (SAMPLES, WORK, TIME)
HOLDS, FAILS = "holds", "does not hold"
UNCONFIRMED = "not confirmed by a second seed"
NO_FIGURE = "–"

_RESAMPLES = 2000


@dataclass(frozen=True)
class Claim:
    text: str
    ratios: Mapping[str, float] = field(default_factory=dict)  # of the paper's median errors, by budget
    figure: str = ""  # what the paper gives instead
    budgets: Sequence[str] = BUDGETS  # those under which it is made

    @property
    def published(self) -> str:
        ratios = "; ".join(f"{times(ratio)} at {budget}" for budget, ratio in self.ratios.items())
        return ratios or self.figure or NO_FIGURE


@dataclass(frozen=True)
class Finding:
    claim: str
    budget: str
    ratio: Ratio
    verdict: str
    detail: str = ""

    def __str__(self) -> str:
        ties = counted(self.ratio.ties, "tie")
        return f"{self.verdict}: {self.ratio}, {ties}" + f"; {self.detail}" * bool(self.detail)


def is_lower(claim: str, budget: str, ratio: Ratio, detail: str = "") -> Finding:
    """The claim is that the ratio is below 1."""
    verdict = {Outcome.BETTER: HOLDS, Outcome.WORSE: FAILS}.get(ratio.outcome, ratio.outcome.value)
    return Finding(claim, budget, ratio, verdict, detail)


def has_less_error(claim: str, budget: str, first: Sequence[Record], second: Sequence[Record]) -> Finding:
    failed = sum(bool(run.failure) for run in (*first, *second))
    return is_lower(claim, budget, paired_ratio(first, second), f"{counted(failed, 'run')} failed" * bool(failed))


def is_safer(claim: str, budget: str, first: Sequence[Record], second: Sequence[Record]) -> Finding:
    """The ratio is of the 90th percentiles. Its interval resamples whole cases, which keeps the pairs together."""
    ours, theirs = errors(first), errors(second)
    picks = np.random.default_rng(1).integers(len(ours), size=(_RESAMPLES, len(ours)))
    resampled = np.quantile(ours[picks], 0.9, axis=1) / np.quantile(theirs[picks], 0.9, axis=1)
    low, high = np.quantile(resampled, [0.025, 0.975]).tolist()
    value = float(np.quantile(ours, 0.9) / np.quantile(theirs, 0.9))
    ties = int((np.abs(log_ratios(first, second)) < TIE).sum())
    return is_lower(claim, budget, Ratio(value, low, high, len(ours), ties))


def cuts_both_ways(
    claim: str, budget: str, pairs: Sequence[Sequence[Record]], again: Sequence[Sequence[Record]]
) -> Finding:
    """The claim that the first of two settings is better on some cases and worse on others.

    Noise alone would split the cases so. They are therefore split by one seed, and each side is judged by another.
    """
    split, logs = log_ratios(pairs[0], pairs[1]), log_ratios(again[0], again[1])
    won, lost = split <= -PRACTICAL, split >= PRACTICAL
    on_won, on_lost = Ratio.of(logs[won]).outcome, Ratio.of(logs[lost]).outcome
    ratio = paired_ratio(pairs[0], pairs[1])
    if ratio.outcome is Outcome.TOO_FEW or not (won.any() or lost.any()):
        verdict = ratio.outcome.value
    elif (on_won, on_lost) == (Outcome.BETTER, Outcome.WORSE):
        verdict = HOLDS
    elif not won.any() or not lost.any() or on_won is Outcome.WORSE or on_lost is Outcome.BETTER:
        verdict = FAILS
    else:
        verdict = UNCONFIRMED
    return Finding(claim, budget, ratio, verdict, f"better in {won.mean():.0%} of cases, worse in {lost.mean():.0%}")


def finding_rows(claims: Sequence[Claim], budgets: Sequence[str], findings: Sequence[Finding]) -> list[list[str]]:
    """A row for each claim and a column for each budget."""
    cells = {(finding.claim, finding.budget): str(finding) for finding in findings}
    rows = [[c.text, c.published, *(cells.get((c.text, budget), NO_FIGURE) for budget in budgets)] for c in claims]
    return [["Claim", "Paper", *(budget.capitalize() for budget in budgets)], *rows]
