"""What a study was asked and what it found, as plain data that can be stored and drawn."""

from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite

from bnviz.algorithms.parameters import PARAMETERS, Value
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import BnvizError, StorageError
from bnviz.model.network import Network
from bnviz.model.query import Evidence
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, FILE, CaseRecipe
from bnviz.studies.papers.claims import Finding
from bnviz.studies.papers.divergence_reached import Reached
from bnviz.studies.papers.experiments import EXPERIMENTS
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import by_setting, typical_error
from bnviz.studies.tuning.grid import complete_settings, grid_settings, setting_at
from bnviz.studies.tuning.mapped_grid import NO_CONTROL
from bnviz.studies.tuning.no_effect import NoEffect
from bnviz.studies.tuning.search_space import Space, search_space

STUDY_VERSION = 1
COMPARE, TUNE, REPRODUCE = "compare", "tune", "reproduce"


@dataclass(frozen=True)
class Plan:
    kind: str
    network: str  # as the command line would name it
    fingerprint: str = ""
    cases: CaseRecipe = field(default_factory=lambda: CaseRecipe(EVIDENCE, 0))
    budget: Budget = field(default_factory=Budget)
    settings: tuple[str, ...] = ()  # those that are compared, or the one that is tuned
    values: dict[str, list[str]] = field(default_factory=dict)  # the grid, as text; empty for a search
    trials: int | None = None  # a search ends after this many settings,
    search_seconds: float | None = None  # or after this long
    experiment: str = ""
    quick: bool = True
    from_map: bool = False  # the threshold map chooses the grid; `values` stand in until it has
    vary: dict[str, list[str]] = field(default_factory=dict)  # what a search may try; empty for all that is free
    algorithms: tuple[str, ...] = ()  # among which a search chooses; empty for the base's alone
    own_code: dict[str, str] = field(default_factory=dict)  # the digest of each sampler of the user's own

    @property
    def base(self) -> Setting:
        return Setting.parse(self.settings[0])

    @property
    def grid(self) -> dict[str, list[Value]]:
        algorithm = ALGORITHMS[self.base.algorithm]
        checked = {name: [algorithm.checked(name, text) for text in texts] for name, texts in self.values.items()}
        return {name: list(dict.fromkeys(values)) for name, values in checked.items()}

    @property
    def held(self) -> dict[str, Value]:
        """The grid's parameters after its first two that have one value only."""
        return {name: values[0] for name, values in list(self.grid.items())[2:] if len(values) == 1}

    @property
    def is_search(self) -> bool:
        return self.kind == TUNE and not self.values

    @property
    def space(self) -> Space:
        return search_space(self.base, self.vary, self.algorithms or [self.base.algorithm])

    @property
    def named_algorithms(self) -> list[str]:
        """Whether or not they are defined here."""
        return list(dict.fromkeys([*(text.partition(":")[0] for text in self.settings), *self.algorithms]))

    @property
    def contenders(self) -> list[Setting]:
        """The settings that run on every case. A search finds its own."""
        if self.kind == TUNE:
            return grid_settings(self.base, self.grid) if self.values else []
        return [Setting.parse(text) for text in self.settings]

    @property
    def varied(self) -> list[str]:
        """The parameters that tell the settings apart."""
        if self.kind == TUNE:
            return list(self.values or dict.fromkeys(name for names in self.space.values() for name in names))
        return list(dict.fromkeys(name for setting in self.contenders for name in setting.parameters))

    @property
    def equal(self) -> str:
        """What every run gets the same amount of."""
        return "work" if self.budget.work else "time" if self.budget.seconds else "samples"

    @property
    def axis(self) -> str:
        """The field of a record that holds that amount."""
        return "seconds" if self.equal == "time" else self.equal

    @property
    def is_timed(self) -> bool:
        """Whether its results depend on the clock, so that a repeat gives others."""
        return self.equal == "time" or self.kind == REPRODUCE

    @property
    def description(self) -> str:
        if self.kind == REPRODUCE:
            where = f", on {self.network}" if self.network else ""
            return f"{EXPERIMENTS[self.experiment].title}, at the {'quick' if self.quick else 'full'} size{where}"
        budget = self.budget
        amount = (
            f"the work of {budget.work:,.0f} plain samples"
            if budget.work
            else f"{budget.seconds:g} s"
            if budget.seconds
            else f"{budget.samples:,} samples"
        )
        tuned = f"{'any algorithm' if self.algorithms else self.base.label} on " if self.kind == TUNE else ""
        tuned = f"{'Search' if self.is_search else 'Sweep'} of {tuned}" if tuned else ""
        return f"{tuned}{self.network}, {self.cases}; {amount} a run"


@dataclass(frozen=True)
class StudyResult:
    plan: Plan
    records: tuple[Record, ...] = ()  # in the order in which they were made
    finished: bool = False
    threads: int = 1
    no_effect: tuple[NoEffect, ...] = ()
    fresh_evidence: bool = False  # a tuning was confirmed on new evidence, and not on new seeds alone
    findings: tuple[Finding, ...] = ()
    version: int = STUDY_VERSION
    predicted: dict[str, float] = field(default_factory=dict)  # as `MappedGrid` has it
    reached: tuple[Reached, ...] = ()
    case_evidence: tuple[Evidence, ...] = ()  # by case, where they differ
    number: int = 0  # tells the studies of one network apart
    name: str = ""  # this and the next two are the user's
    setting_names: dict[str, str] = field(default_factory=dict)
    baseline: str = ""  # the setting that the others are divided by; empty for the first-ranked

    def label(self, setting: Setting) -> str:
        return self.setting_names.get(str(setting)) or setting.label

    def evidence_of(self, case: int, network: Network) -> Evidence | None:
        """None where an earlier release stored the study without the cases of its file."""
        recipe = self.plan.cases
        if recipe.source == EVIDENCE:
            return recipe.evidence
        if 0 < case <= len(self.case_evidence):
            return self.case_evidence[case - 1]
        return None if recipe.source == FILE else recipe.make(network).cases[case - 1].query.evidence

    def group(self, name: str) -> list[Record]:
        return [record for record in self.records if record.group == name]

    @cached_property
    def main(self) -> list[Record]:
        """The runs that are ranked, with the settings in the order of the plan."""
        if self.plan.is_search:
            return [run for runs in complete_settings(self.group("")).values() for run in runs]
        places = {str(setting): place for place, setting in enumerate(self.plan.contenders)}
        return sorted(self.group(""), key=lambda record: (record.case, places.get(record.setting, 0)))

    @cached_property
    def predicted_errors(self) -> dict[str, float]:
        """The map's ratios, times the error that was measured without control."""
        if not self.predicted:
            return {}
        plain = by_setting(self.main).get(str(setting_at(self.plan.base, NO_CONTROL | self.plan.held)))
        return {setting: ratio * typical_error(plain) for setting, ratio in self.predicted.items() if plain}

    def checked(self) -> "StudyResult":
        """For one that was read from a file or a browser."""
        if self.version > STUDY_VERSION:
            raise StorageError("A study is from a newer bnviz. Upgrade to open it.")
        try:
            self._check()
        except (BnvizError, ValueError) as problem:
            raise StorageError(f"A study is damaged: {problem}") from None
        return self

    def _check(self) -> None:
        plan, budget = self.plan, self.plan.budget
        if plan.kind == REPRODUCE:
            _require(plan.experiment in EXPERIMENTS, "its experiment is unknown")
        else:
            _require(plan.kind in (COMPARE, TUNE) and bool(plan.settings), "it has no plan")
            _require(Budget.checked(budget.samples, budget.seconds, None, budget.work) == budget, "it has no budget")
            _require(not plan.is_search or bool(plan.space), "it has nothing to search")
            planned = {str(setting) for setting in plan.contenders}
            _require(plan.is_search or all(run.setting in planned for run in self.main), "a run is not in its plan")
        for setting in {record.setting for record in self.records}:
            _require(str(Setting.parse(setting)) == setting, "a setting is misspelt")
        for run in self.records:
            _require(bool(run.failure) or None not in (run.hellinger, run.rmse), "a run has no error")
            sizes = [run.samples, run.seconds, run.work, run.hellinger, run.rmse, *run.curve_work]
            sizes += [run.reference_hellinger, run.reference_rmse, *(value for point in run.curve for value in point)]
            _require(all(size is None or 0 <= size < 1e18 for size in sizes), "a run has an impossible figure")
            _require(len(run.curve_work) in (0, len(run.curve)), "a curve is cut short")
        for idle in self.no_effect:
            _require({idle.parameter, *idle.fix} <= {*PARAMETERS, *plan.values}, "a parameter is unknown")
        for ratio in (finding.ratio for finding in self.findings):
            _require(all(isfinite(x) and x > 0 for x in (ratio.value, ratio.low, ratio.high)), "a ratio is impossible")
        sizes = [*self.predicted.values(), *(x for r in self.reached for x in (r.floor, r.plain, r.refractored))]
        _require(all(size and 0 < size < 1e18 for size in sizes), "it has an impossible figure")


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(f"{otherwise}.")
