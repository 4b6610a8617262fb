"""Finding out, before a sweep, that a parameter has no effect: why not, and what would give it one."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bnviz.algorithms.parameters import Value, show, symbol_of
from bnviz.algorithms.registry import Setting
from bnviz.common.notation import counted
from bnviz.errors import BnvizError
from bnviz.sampling.budget import DEFAULT_SAMPLES, Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.tuning.grid import Grid, in_rising_order, is_number, setting_at, values_beyond

_SHORT = Budget(4096)
_MOST_CASES = 30
_SAME_WORK = 0.05
_CONTROL_ON = {"control": "split-reject", "cv_c": "0"}
_INFORMATIVE = {"scope": "informative"}
_OF_CONTROL = ("alpha_r", "alpha_s", "window_low", "window_width", "pilot", "checkpoint_every", "lookahead", "control")


@dataclass(frozen=True)
class NoEffect:
    """A swept parameter whose values all gave the same samples. A remedy has been tried, and works."""

    parameter: str
    reason: str
    fix: dict[str, str] = field(default_factory=dict)  # a remedy: other parameters to fix at these values
    values: list[str] = field(default_factory=list)  # or these values to sweep instead

    @property
    def remedy(self) -> str:
        if self.fix:
            return "Set " + ", ".join(f"{symbol_of(name)} = {value}" for name, value in self.fix.items())
        return f"Sweep {symbol_of(self.parameter)} over {', '.join(self.values)}" if self.values else ""


def no_effect_sentences(found: Sequence[NoEffect]) -> list[str]:
    """Parameters with the same reason share a sentence."""
    grouped: dict[tuple[str, str], list[str]] = {}
    for idle in found:
        grouped.setdefault((idle.reason, idle.remedy), []).append(symbol_of(idle.parameter))
    return [
        f"{' and '.join(symbols)} {'has' if len(symbols) == 1 else 'have'} no effect here: {reason}. "
        + (f"{remedy} to change that." if remedy else "Choose another parameter, or less likely evidence.")
        for (reason, remedy), symbols in grouped.items()
    ]


@dataclass(frozen=True)
class _PilotSummary:
    estimate: bytes | str  # the marginals, or why there are none
    work: float = 0.0
    control_active: bool | None = None
    cv2: float | None = None  # of the uncontrolled samples that cv_c is compared with


class Pilots:
    """Short runs with the study's own cases and seeds. Two settings that do the same give the same bits."""

    def __init__(self, runner: StudyRunner, cases: Sequence[Case], budget: Budget) -> None:
        self._runner, self._charged = runner, budget.samples is None
        self._cases = cases[:: -(-len(cases) // _MOST_CASES)]
        # Some parameters act only in a long run, so one pilot is as long as the study's runs, without a clock.
        full = Budget(work=DEFAULT_SAMPLES) if budget.seconds else budget
        self._trials = [*((case, _SHORT) for case in self._cases), (cases[0], full)]
        self._made: dict[tuple[str, int], _PilotSummary] = {}

    def _pilot(self, setting: Setting, trial: int) -> _PilotSummary:
        if (key := (str(setting), trial)) not in self._made:
            (case, budget), runner = self._trials[trial], self._runner
            try:
                run = setting.start(
                    case.query, budget, case.seed, runner.executor.threads, runner.memory, runner.check_cancelled
                )
                last = deque(run, maxlen=1)[0]
            except BnvizError as problem:
                runner.check_cancelled()
                self._made[key] = _PilotSummary(str(problem))
            else:
                marginals, control = last.estimate.marginals, last.control
                about_control = (control.active, control.pilot_cv2) if control else (None, None)
                self._made[key] = _PilotSummary(
                    b"" if marginals is None else marginals.tobytes(), last.work, *about_control
                )
        return self._made[key]

    def differ(self, settings: Sequence[Setting]) -> bool:
        """Whether any pilot tells the settings apart: by its samples or, where work counts, by its cost."""
        for trial in range(len(self._trials)):
            pilots = [self._pilot(setting, trial) for setting in settings]
            works = [pilot.work for pilot in pilots]
            costs_differ = self._charged and max(works) > (1 + _SAME_WORK) * min(works)
            if costs_differ or len({pilot.estimate for pilot in pilots}) > 1:
                return True
        return False

    def without_effect(self, base: Setting, grid: Grid) -> list[NoEffect]:
        found = []
        for name, values in grid.items():
            starts = list(_backgrounds(base, grid, name))
            lines = [line for start in starts if len(line := _line(start, name, values)) > 1]
            if lines and not any(self.differ(line) for line in lines):
                found.append(self._explained(lines[0], name, values))
        return found

    def _explained(self, line: list[Setting], name: str, values: Sequence[Value]) -> NoEffect:
        start, cases = line[0], counted(len(self._cases), "case")
        pilots = [self._pilot(setting, trial) for setting in line for trial in range(len(self._cases))]
        spreads = [pilot.cv2 for pilot in pilots if pilot.cv2 is not None]
        span = f"{min(spreads):.2g} to {max(spreads):.2g}" if spreads else ""
        fix: dict[str, str] = {}
        if all(isinstance(pilot.estimate, str) for pilot in pilots):
            return NoEffect(name, f"no pilot on {cases} gave an estimate")
        if not any(name in setting.in_effect for setting in line):
            control = _CONTROL_ON | ({"control": "window"} if name.startswith("window") else {})
            switch, fix = ("scope", _INFORMATIVE) if name == "max_arcs" else ("control", control)
            reason = f"{switch} = {start.in_effect.get(switch)} does not use it"
        elif spreads and max(spreads) == 0:
            reason = "the proposal is perfect, so all weights are equal"
        elif name == "cv_c" and spreads:
            state = "on" if pilots[0].control_active else "off"
            reason = f"the pilots' cv² is {span}, so every value leaves control {state}"
        elif name in _OF_CONTROL and "cv_c" in start.in_effect and not any(p.control_active for p in pilots):
            below = f"the pilots' cv² of {span} is below cv_c = {start.in_effect['cv_c']:g}, which keeps control off"
            reason, fix = below if spreads else "control stays off in every pilot", {"cv_c": "0"}
        elif name == "epsilon":
            reason = "no possible entry of the proposal is below any of its values"
        else:
            reason = f"all its values gave the same samples in pilots on {cases}"
        if fix:
            remedied = _line(Setting(start.algorithm, {**start.parameters, **fix}), name, values)
            return NoEffect(name, reason, fix if len(remedied) > 1 and self.differ(remedied) else {})
        return NoEffect(name, reason, values=self._telling_values(start, name, values))

    def _telling_values(self, start: Setting, name: str, values: Sequence[Value]) -> list[str]:
        """One of the swept values and up to three beyond them that act otherwise, if there are any."""
        numbers = [value for value in values if is_number(value)]
        for upward in (True, False) if numbers else ():
            edge = max(numbers) if upward else min(numbers)
            further = [
                value
                for value in values_beyond(start.parameter(name), edge, upward)
                if setting_at(start, {name: value})
            ]
            if further and self.differ(_line(start, name, [edge, further[-1]])):
                spaced = further[::-1][:: -(-len(further) // 3)]
                return [show(value) for value in in_rising_order([edge, *spaced])]
        return []


def _backgrounds(base: Setting, grid: Grid, name: str) -> Iterator[Setting]:
    """The other swept parameters at each of their values in step, since one may switch this one on."""
    others = {other: in_rising_order(values) for other, values in grid.items() if other != name}
    steps = max(map(len, others.values()), default=1)
    ordered = all(is_number(value) for values in others.values() for value in values)
    for step in sorted({0, steps - 1}) if ordered else range(steps):
        chosen = {other: values[min(step, len(values) - 1)] for other, values in others.items()}
        # Unchecked: α_r and α_s may only go together once this parameter has its value too.
        yield Setting(base.algorithm, {**base.parameters, **chosen})


def _line(start: Setting, name: str, values: Sequence[Value]) -> list[Setting]:
    """`start` with the least and the greatest of the values, and with each one that has no size."""
    allowed = {value: setting for value in in_rising_order(values) if (setting := setting_at(start, {name: value}))}
    inner = [value for value in allowed if is_number(value)][1:-1]
    return [setting for value, setting in allowed.items() if value not in inner]
