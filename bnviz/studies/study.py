"""Running a plan: the one path behind the pages, the commands and Python."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from bnviz.algorithms.registry import Setting
from bnviz.model.network import Network
from bnviz.studies.cases.case_set import EVIDENCE, FEWEST_FRESH_CASES, CaseSet
from bnviz.studies.papers.divergence_reached import Reached
from bnviz.studies.papers.experiments import EXPERIMENTS, Scale
from bnviz.studies.result import COMPARE, REPRODUCE, TUNE, Plan, StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.running.runner import CancelCheck, LocalCores, StudyRunner
from bnviz.studies.statistics.summary import typical_error
from bnviz.studies.tuning.mapped_grid import mapped_grid
from bnviz.studies.tuning.no_effect import NoEffect, Pilots
from bnviz.studies.tuning.recommendation import CONFIRMATION, confirming_settings, first_ranked, fresh_cases
from bnviz.studies.tuning.search import search

_USUAL_CONFIRMING = 9  # settings; only for the progress bar


class Study:
    """One thread runs it. Any thread may read `result`, `revision`, `waiting` and `progress`.

    `cases` are needed where they come from a file. `earlier` lends the runs that this plan would repeat.
    `go_on` is told of parameters without effect before a sweep, and says whether to run it all the same.
    """

    def __init__(
        self,
        plan: Plan,
        network: Network | None,
        cases: CaseSet | None = None,
        earlier: StudyResult | None = None,
        go_on: Callable[[Sequence[NoEffect]], bool] = lambda _: True,
    ) -> None:
        self.plan, self._network, self._cases, self._earlier, self._go_on = plan, network, cases, earlier, go_on
        self.revision, self.waiting, self._mapped = 0, "", False
        threads = earlier.threads if earlier else 1
        self._state = StudyResult(plan, threads=threads)
        self._records, self._changing = reusable(earlier, plan, threads), threading.Lock()
        self._result = -1, self._state
        self._began, self._resumed_with, self._planned = time.monotonic(), 0, 0

    @property
    def result(self) -> StudyResult:
        revision = self.revision
        if self._result[0] != revision:
            self._result = revision, replace(self._state, records=tuple(self._records))
        return self._result[1]

    @property
    def progress(self) -> tuple[float, float | None]:
        """The share done, and the seconds left where they can be told."""
        done = len(self._records)
        total, made = max(self._expected_runs(), self._planned, done, 1), done - self._resumed_with
        return done / total, (time.monotonic() - self._began) * (total - done) / made if made > 0 else None

    def _expected_runs(self) -> int:
        plan = self.plan
        if plan.kind == REPRODUCE:
            return 0
        runs = plan.cases.count * (plan.trials or len(plan.contenders))
        return runs + (plan.kind == TUNE) * _USUAL_CONFIRMING * max(plan.cases.count, FEWEST_FRESH_CASES)

    def run(self, threads: int, memory: int, check_cancelled: CancelCheck) -> None:
        """On this machine, saying in `waiting` what holds it up."""
        earlier = {record.key: record for record in reusable(self._earlier, self.plan, threads)}
        self.run_on(
            StudyRunner(LocalCores(threads), earlier, check_cancelled=check_cancelled, say=self._say, memory=memory)
        )

    def _say(self, text: str) -> None:
        self.waiting = text

    def run_on(self, runner: StudyRunner) -> None:
        """Runs that the runner holds already are not made again."""

        def keep(record: Record) -> None:
            # Only a comparison draws its curves.
            self._records.append(record if self.plan.kind == COMPARE else replace(record, curve=[], curve_work=[]))
            self._planned = len(runner.planned)
            self.revision += 1

        self._records = list(runner.records.values())
        self._began, self._resumed_with = time.monotonic(), len(self._records)
        runner.listeners.append(keep)
        self._update(threads=runner.executor.threads)
        try:
            {COMPARE: self._compare, TUNE: self._tune, REPRODUCE: self._reproduce}[self.plan.kind](runner)
        finally:
            runner.say("")

    def _update(self, **changes: object) -> None:
        with self._changing:
            self._state = replace(self._state, **changes)  # type: ignore[arg-type]
            self.revision += 1

    def label(self, **labels: object) -> None:
        """Set the fields of the result that are the user's. Any thread may."""
        self._update(**labels)

    def _made_cases(self, runner: StudyRunner) -> CaseSet:
        if self._cases is None:
            assert self._network is not None
            self._say("Choosing the cases.")
            self._cases = self.plan.cases.make(self._network, runner.check_cancelled)
        if self.plan.cases.source != EVIDENCE and not self._state.case_evidence:
            self._update(case_evidence=tuple(case.query.evidence for case in self._cases.cases))
        return self._cases

    def choose_grid(self, runner: StudyRunner) -> None:
        """Where the plan leaves that to the threshold map. Running does it too, if it has not been done."""
        if self.plan.from_map and not self._mapped:
            cases, self._mapped = self._made_cases(runner).cases, True
            self._say("The threshold map is choosing the grid.")
            if found := mapped_grid(self.plan.base, cases, self.plan.budget, runner):
                self.plan = replace(self.plan, values=found.values)
                self._update(plan=self.plan, predicted=found.predicted)

    def _compare(self, runner: StudyRunner) -> None:
        runner.cross(self._made_cases(runner).cases, self.plan.contenders, self.plan.budget)
        self._update(finished=True)

    def _tune(self, runner: StudyRunner) -> None:
        self.choose_grid(runner)
        plan, cases = self.plan, self._made_cases(runner)
        if plan.is_search:

            def error_of(setting: Setting) -> float:
                runner.check_cancelled()
                return typical_error(runner.cross(cases.cases, [setting], plan.budget))

            search(plan.base, plan.space, error_of, plan.cases.seed, plan.trials, plan.search_seconds)
        else:
            self._say("Pilots are checking that each parameter has an effect.")
            idle = Pilots(runner, cases.cases, plan.budget).without_effect(plan.base, plan.grid)
            self._update(no_effect=tuple(idle))
            if idle and not self._go_on(idle):
                return
            runner.cross(cases.cases, plan.contenders, plan.budget)
        winner = first_ranked(self.result.main)
        assert winner is not None  # there is a case and a setting
        self._say("Choosing fresh cases.")
        fresh, fresh_evidence = fresh_cases(runner, cases)
        runner.cross(fresh, confirming_settings(plan, winner), plan.budget, CONFIRMATION)
        self._update(fresh_evidence=fresh_evidence, finished=True)

    def _reproduce(self, runner: StudyRunner) -> None:
        scale = Scale(self.plan.quick, self._network, self._cases)
        for found in EXPERIMENTS[self.plan.experiment].run(runner, scale):
            if isinstance(found, Reached):
                self._update(reached=(*self._state.reached, found))
            else:
                self._update(findings=(*self._state.findings, found))
        self._update(finished=True)


def resumed(plan: Plan, earlier: StudyResult | None) -> Plan:
    """The plan, with the grid that the map chose if the same study was begun before."""
    if earlier and plan.from_map and not earlier.finished and replace(earlier.plan, values=plan.values) == plan:
        return earlier.plan
    return plan


def is_taken_over(earlier: StudyResult, plan: Plan) -> bool:
    """Whether a study of that plan would hold all that the earlier one has found, so that nothing is lost with it."""
    if plan.from_map and earlier.finished:
        plan = replace(plan, values=earlier.plan.values)
    return plan == earlier.plan and not (earlier.finished and plan.is_timed)


def reusable(earlier: StudyResult | None, plan: Plan, threads: int) -> list[Record]:
    """The runs of an earlier study that this plan would only repeat."""
    if earlier is None:
        return []
    if earlier.plan == plan and not earlier.finished:
        return [] if plan.is_timed and threads != earlier.threads else list(earlier.records)
    # Timed runs must be made side by side, and a search must see only its own.
    same_runs = (
        replace(earlier.plan, settings=plan.settings, values=plan.values, from_map=False) == plan != earlier.plan
    )
    if not same_runs or plan.is_timed or plan.is_search:
        return []
    wanted = {str(setting) for setting in plan.contenders}
    return [record for record in earlier.group("") if record.setting in wanted]
