"""The end of a tuning: the best setting is measured again on fresh cases, where luck did not choose it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import log

from bnviz.algorithms.parameters import Value, show, symbol_of
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import TooCostlyError
from bnviz.studies.cases.case_set import Case, CaseSet
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.statistics.summary import by_setting, paired_ratio, ranked
from bnviz.studies.statistics.verdict import Outcome, Ratio, times
from bnviz.studies.tuning.grid import in_rising_order, is_number, setting_at, values_beyond

CONFIRMATION = "confirmation"
_ALWAYS_WEIGHED = ("alpha_s", "alpha_r", "epsilon", "cv_c")
_MOST_WEIGHED = 6


def first_ranked(records: Sequence[Record]) -> Setting | None:
    return next(map(Setting.parse, ranked(records)), None)


def fresh_cases(runner: StudyRunner, cases: CaseSet) -> tuple[tuple[Case, ...], bool]:
    """And whether their evidence is new too. Where no exact answer can be had, only their seeds are."""
    fresh, seen = cases.fresh(), [case.reference for case in cases.cases]
    try:
        for case in fresh:
            if case.reference is not seen[0]:
                case.reference.get(runner.memory, runner.check_cancelled)
    except TooCostlyError:
        return tuple(replace(case, reference=seen[k % len(seen)]) for k, case in enumerate(fresh)), False
    return fresh, fresh[0].reference is not seen[0]


def _far_values(plan: Plan, winner: Setting) -> dict[str, dict[Value, Setting]]:
    """For each parameter that is weighed, the winner with that one moved to either end of its sweep."""
    options, grid = winner.in_effect, plan.grid
    changed = [name for name in winner.simplified.parameters if name not in plan.base.parameters]
    names = [name for name in dict.fromkeys([*grid, *changed, *_ALWAYS_WEIGHED]) if name in options]
    found = {}
    for name in names[:_MOST_WEIGHED]:
        swept = grid[name] if len(grid.get(name, ())) > 1 else winner.parameter(name).sweep
        if name not in grid and winner.parameter(name).choices:
            swept = (ALGORITHMS[winner.algorithm].defaults[name],)  # choices have no ends
        moved = {value: setting for value in in_rising_order(swept) if (setting := setting_at(winner, {name: value}))}
        inner = [value for value in moved if is_number(value)][1:-1]
        found[name] = {value: s for value, s in moved.items() if value not in inner and value != options[name]}
    return found


def confirming_settings(plan: Plan, winner: Setting) -> list[Setting]:
    moved = [setting for by_value in _far_values(plan, winner).values() for setting in by_value.values()]
    return [winner, *[plan.base] * (winner.in_effect != plan.base.in_effect), *moved]


@dataclass(frozen=True)
class Influence:
    """What moving one parameter of the best setting to one value does to the error."""

    parameter: str
    value: Value
    setting: Setting
    ratio: Ratio

    @property
    def label(self) -> str:
        return f"{symbol_of(self.parameter)} = {show(self.value)}"


@dataclass(frozen=True)
class Edge:
    """The best setting has the last value of a parameter's sweep, and further ones exist."""

    parameter: str
    value: float
    further: list[Value]

    @property
    def sentence(self) -> str:
        return (
            f"The best setting lies on the edge of the grid, at {symbol_of(self.parameter)} = "
            f"{show(self.value)}. Extend it to {' and '.join(map(show, self.further))}."
        )


@dataclass(frozen=True)
class Recommendation:
    base: Setting
    winner: Setting  # ranked first on the tuning cases
    gain: Ratio | None  # its error over the base's on fresh cases; None where it is the base
    influences: list[Influence]

    @classmethod
    def of(cls, result: StudyResult) -> "Recommendation | None":
        winner, base = first_ranked(result.main), result.plan.base
        if winner is None or not result.finished:
            return None
        runs = by_setting(result.group(CONFIRMATION))
        tuned = runs.get(str(winner), [])
        # Against the clock, a parameter that the pilots found idle would show nothing but noise.
        idle = [found.parameter for found in result.no_effect if result.plan.equal == "time"]
        influences = [
            Influence(name, value, setting, paired_ratio(runs.get(str(setting), []), tuned))
            for name, by_value in _far_values(result.plan, winner).items()
            for value, setting in by_value.items()
            if name not in idle
        ]
        gain = None if winner.in_effect == base.in_effect else paired_ratio(tuned, runs.get(str(base), []))
        return cls(base, winner, gain, influences)

    @property
    def is_gain(self) -> bool:
        return self.gain is not None and self.gain.outcome is Outcome.BETTER

    @property
    def setting(self) -> Setting:
        """What to use."""
        return self.winner if self.is_gain else self.base

    @property
    def what_mattered(self) -> str:
        """Each parameter by the value that moved the error most, the weightiest first."""
        strongest: dict[str, Influence] = {}
        for influence in sorted(self.influences, key=lambda i: (not i.ratio.differs, -abs(log(i.ratio.value)))):
            strongest.setdefault(influence.parameter, influence)
        parts = []
        for name, influence in strongest.items():
            ratios, symbol = [i.ratio for i in self.influences if i.parameter == name], symbol_of(name)
            outcomes = [ratio.outcome for ratio in ratios]
            if influence.ratio.differs:
                parts.append(f"{influence.label} gives {times(influence.ratio.value)} times the error")
            elif Outcome.UNRESOLVED in outcomes:
                parts.append(f"{symbol} is beyond the reference")
            elif all(ratio.ties == ratio.cases for ratio in ratios):
                parts.append(f"{symbol} changes nothing")
            elif all(outcome is Outcome.NEGLIGIBLE for outcome in outcomes):
                parts.append(f"{symbol} makes no practical difference")
            else:
                parts.append(f"{symbol} is within noise")
        return f"Moving one parameter of the best setting at a time: {'; '.join(parts)}." if parts else ""


def edges(result: StudyResult) -> list[Edge]:
    """An edge at which the error has stopped changing is none."""
    order, plan, found = ranked(result.main), result.plan, []
    if not order:
        return []
    winner, best = Setting.parse(next(iter(order))), next(iter(order.values()))
    for name, values in plan.grid.items():
        numbers, value = sorted(value for value in values if is_number(value)), winner.parameters[name]
        if len(numbers) < 2 or not is_number(value) or value not in (numbers[0], numbers[-1]):
            continue
        upward = value == numbers[-1]
        inward = paired_ratio(order.get(str(setting_at(winner, {name: numbers[-2 if upward else 1]})), []), best)
        further = [
            more for more in values_beyond(winner.parameter(name), value, upward) if setting_at(winner, {name: more})
        ]
        if further and inward.ties < inward.cases:
            found.append(Edge(name, value, further[:2] if len(further) < 4 else further[1:4:2]))
    return found
