"""The one owner of change in a tab.

Each command holds the session's lock, and either makes its whole change or raises and makes none.
Workers change nothing here: they publish immutable results, and call `_collect` when they end.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from bnviz.algorithms.registry import ALGORITHMS, Setting, find_algorithm
from bnviz.api.arguments import checked_seed
from bnviz.app.state import workspace_set
from bnviz.app.state.origin import Origin
from bnviz.app.state.read_only_session import LiveStudy, ReadOnlySession, StartedRun
from bnviz.app.state.workspace import KEPT_RUNS, CaseTable, GivenReference, Workspace
from bnviz.app.tasks.background import available_threads
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.live_run import LiveRun
from bnviz.app.tasks.task import Task
from bnviz.common.arrays import Floats
from bnviz.common.notation import counted
from bnviz.errors import BnvizError, EvidenceError, listed
from bnviz.exact.solve import Posterior, solve
from bnviz.model.network import Network
from bnviz.model.query import Evidence, EvidenceLike, Query
from bnviz.runs.record import RunSetup, RunView
from bnviz.sampling.budget import DEFAULT_SAMPLES, Budget
from bnviz.studies.study import Study, is_taken_over

Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")

RACERS = ("lw", "epis", "asrepis", "epis-window")
MOST_PINNED = KEPT_RUNS // 2
MOST_CASES = 100_000
_LONGEST_NAME = 60


def command(
    method: Callable[Concatenate["Session", Arguments], Outcome],
) -> Callable[Concatenate["Session", Arguments], Outcome]:
    @wraps(method)
    def locked(session: "Session", /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Outcome:
        with session.lock:
            return method(session, *arguments, **options)

    return locked


class Session(ReadOnlySession):
    # The network

    @command
    def open(self, workspace: Workspace) -> None:
        """Open a whole workspace. Other work from the same origin stays beside it."""
        self.stop()
        placed = workspace_set.in_free_place(self._workspaces, workspace, self._studying)
        self._studies = {key: live for key, live in self._studies.items() if key[0] != placed.origin}
        self._show(placed)

    @command
    def open_network(self, origin: Origin, network: Network, evidence: Evidence) -> None:
        """Change the network and keep the sampler's set-up. One seen before brings back its evidence and work."""
        if earlier := workspace_set.holding(self._workspaces, origin, network):
            self.return_to(earlier.origin)
        else:
            self.open(Workspace(origin, network, Query.of(network, evidence).evidence).with_sampler_of(self._workspace))

    @command
    def open_set_up(self, wanted: Workspace) -> None:
        """Take the network, evidence and sampler of `wanted`, and keep the work done on that network."""
        self.stop()
        if earlier := workspace_set.holding(self._workspaces, wanted.origin, wanted.network):
            self._show(replace(earlier, evidence=wanted.evidence).with_sampler_of(wanted))
        else:
            self.open(wanted)

    @command
    def return_to(self, origin: Origin) -> None:
        if origin in self._workspaces and origin != self._workspace.origin:
            self.stop()
            self._show(self._workspaces[origin].with_sampler_of(self._workspace))
            observed = counted(len(self._workspace.evidence), "observation")
            self.say("info", f"Your earlier evidence on {self._workspace.label} was restored: {observed}.")

    @command
    def go_back_to(self, step: Workspace) -> None:
        """Take the network, edits, evidence and sampler of an earlier moment, and keep the results since."""
        self.stop()
        present = self._workspaces[step.origin]
        if present.unedited.fingerprint == step.unedited.fingerprint:
            self._back_up_edits(present, step.network)
            returned = replace(present, network=step.network, original=step.original, edit=step.edit)
            self._show(replace(returned, evidence=step.evidence).with_sampler_of(step))

    @command
    def add_workspaces(self, given: Sequence[Workspace]) -> None:
        """Take in workspaces from storage, and leave the open one as it is."""
        for workspace in given:
            if not workspace_set.adds_nothing(self._workspaces, workspace):
                in_use = self._studying | ({self._workspace.origin} if self._started else set())
                placed = workspace_set.in_free_place(self._workspaces, workspace, in_use)
                if placed.origin == self._workspace.origin:
                    same = placed.network.fingerprint == self.network.fingerprint
                    evidence = self._workspace.evidence if same else placed.evidence
                    self._show(replace(placed, evidence=evidence).with_sampler_of(self._workspace))
                else:
                    self._workspaces = workspace_set.with_at_bottom(self._workspaces, placed)

    @command
    def start_over(self, given: Sequence[Workspace], preferences: dict[str, Any]) -> None:
        """Drop everything, and hold these instead. The last one is opened."""
        self.close()
        self._workspaces, self._studies = {workspace.origin: workspace for workspace in given}, {}
        self.preferences, self.messages = preferences, []
        self._show(given[-1])

    @command
    def remove_network(self, origin: Origin) -> None:
        """Drop a workspace with all its work."""
        if origin == self._workspace.origin:
            self.stop()
        for key in [key for key in self._studies if key[0] == origin]:
            self._studies.pop(key).task.cancel()
        self._workspaces = {other: workspace for other, workspace in self._workspaces.items() if other != origin}
        if origin == self._workspace.origin:
            before = list(self._workspaces.values())[-1] if self._workspaces else Workspace.opening()
            self._show(before.with_sampler_of(self._workspace))

    @command
    def edit_network(self, network: Network, edit: str, evidence: EvidenceLike | None = None) -> None:
        """`edit` labels the runs that follow. Give `evidence` where the edit renames what was observed."""
        named = None if evidence is None else Query.of(network, evidence).evidence
        self.stop()
        before, selected = self._workspace, self.selected
        after = (before if named is None else replace(before, evidence=named)).with_network(network, edit)
        self._show(after)
        if selected is not None:
            self.selected = network.index.get(before.network.nodes[selected].name)
        if named is None and (dropped := [name for name in before.evidence if name not in after.evidence]):
            self.say("warning", f"The evidence on {listed(dropped)} no longer fits the network, and was dropped.")

    @command
    def reset_network(self) -> None:
        self._back_up_edits(self._workspace, self._workspace.unedited)
        self.edit_network(self._workspace.unedited, "")

    # The set-up

    @command
    def set_evidence(self, evidence: EvidenceLike) -> None:
        named = Query.of(self.network, evidence).evidence
        if named != self._workspace.evidence:
            self.stop()
            self._show(replace(self._workspace, evidence=named))

    @command
    def observe(self, node: int, value: str | dict[str, float] | None) -> None:
        name = self.network.nodes[node].name
        others = {key: state for key, state in self._workspace.evidence.items() if key != name}
        self.set_evidence(others if value is None else {**others, name: value})

    @command
    def toggle(self, node: int, state: int) -> None:
        self.observe(node, None if self._query.hard.get(node) == state else self.network.nodes[node].states[state])

    @command
    def open_cases(self, file_name: str, rows: Sequence[Evidence]) -> None:
        """The rows become scenarios, and the first becomes the evidence."""
        if not 1 <= len(rows) <= MOST_CASES:
            raise EvidenceError(f"The file holds {len(rows):,} cases, and the app steps through 1 to {MOST_CASES:,}.")
        self.set_evidence(rows[0])
        self.preferences["case_number"] = 1
        self._put(replace(self._workspace, cases=CaseTable(file_name, tuple(rows))))

    @command
    def use_reference(self, file_name: str, marginals: Floats) -> None:
        """Take these as the exact answer for the present evidence."""
        workspace = self._workspace
        given = GivenReference(file_name, workspace.evidence, workspace.edition, marginals.tolist())
        others = [other for other in workspace.references if other is not workspace.given_reference]
        self._put(replace(workspace, references=(*others, given)))
        self.reference()

    @command
    def use(self, setting: Setting) -> None:
        self._put(self._workspace.with_setting(setting))

    @command
    def set_algorithm(self, name: str) -> None:
        """Each algorithm keeps the parameters that it had."""
        name = find_algorithm(name).name
        if name in self._workspace.parameters:
            self._put(replace(self._workspace, algorithm=name))
        else:
            self.use(Setting.for_app(name))

    @command
    def set_parameter(self, name: str, value: object) -> None:
        self._put(self._workspace.with_parameter(name, value))

    @command
    def set_budget(self, budget: Budget) -> None:
        self._put(replace(self._workspace, budget=budget))

    @command
    def set_seed(self, seed: int) -> None:
        self._put(replace(self._workspace, seed=checked_seed(seed)))

    @command
    def present(self, presenting: bool) -> None:
        self._presenting = presenting

    @command
    def show_lesson(self, name: str, scene: int = 0) -> None:
        self._lesson = name, scene

    @command
    def say(self, kind: str, text: str) -> None:
        if (kind, text) not in self.messages:
            self.messages = [*self.messages, (kind, text)]

    # Runs

    @command
    def start_run(self, duration: float) -> None:
        """`duration` is the seconds over which the display is spread, or 0 for full speed."""
        self.stop()
        self._start(self._workspace.setup, duration, available_threads())

    @command
    def race(self, duration: float) -> None:
        """Run the RACERS side by side, each with its own parameters and all with the same work."""
        self.stop()
        workspace, budget = self._workspace, self._workspace.budget
        work = None if budget.target_error else budget.work or budget.samples
        algorithm = workspace.algorithm if workspace.algorithm in RACERS else RACERS[2]
        self._put(replace(workspace, algorithm=algorithm, budget=Budget(work=float(work or DEFAULT_SAMPLES))))
        for name in RACERS:
            self._start(replace(self._workspace, algorithm=name).setup, duration, threads=1, racing=True)

    @command
    def run_again(self) -> None:
        """Run at full speed, if the chart holds a run and the user has not switched that off.

        An unfinished run of the same algorithm is dropped, and those of other algorithms go on.
        """
        if not (self.reruns and self.runs()):
            return
        for age, started in enumerate(reversed(self._running), 1):
            if started.live.view.setup.setting.algorithm == self._workspace.algorithm:
                self._end(started, keep=bool(started.marks.get("pinned") or started.marks.get("name")))
            elif age > len(RACERS):
                self._end(started)
        self._start(self._workspace.setup, 0, available_threads())

    @command
    def show_run(self, number: int) -> None:
        """Take up a run's set-up, which brings back its beliefs and views."""
        for setup in (run.setup for run in self.runs() if run.number == number):
            self._put(replace(self._workspace.with_setting(setup.setting), budget=setup.budget, seed=setup.seed))

    @command
    def tweak(self, name: str, value: object) -> None:
        self.set_parameter(name, value)
        self.run_again()

    @command
    def set_pace(self, duration: float) -> None:
        self.preferences["pace"] = duration
        for started in self._running:
            started.live.duration = duration

    @command
    def pause(self) -> None:
        for started in self._running:
            started.live.task.paused = True

    @command
    def resume(self) -> None:
        for started in self._running:
            started.live.task.paused = False

    @command
    def stop(self) -> None:
        """End every run, and keep what it has found among the earlier runs."""
        for started in self._running:
            self._end(started)

    @command
    def pin_run(self, number: int, pinned: bool = True) -> None:
        if pinned and sum(run.pinned for run in self._workspace.runs if run.number != number) >= MOST_PINNED:
            raise BnvizError(f"Up to {MOST_PINNED} runs can be pinned. Unpin one first.")
        self._mark(number, pinned=pinned)

    @command
    def name_run(self, number: int, name: str) -> None:
        self._mark(number, name=" ".join(name.split())[:_LONGEST_NAME])

    @command
    def remove_run(self, number: int) -> None:
        for started in self._running:
            if started.marks["number"] == number:
                self._end(started)
        self._put(replace(self._workspace, runs=tuple(run for run in self._workspace.runs if run.number != number)))

    # Studies

    @command
    def start_study(self, slot: str, study: Study) -> None:
        """The slot's study on this network joins the earlier ones, unless this one goes on with it."""
        self.cancel_study(slot)
        kept = self._workspace.studies_in(slot)
        if (shown := kept.get(slot)) and is_taken_over(shown, study.plan):
            study.label(number=shown.number, name=shown.name)
        else:
            study.label(number=1 + max((other.number or 1 for other in kept.values()), default=0))
            self._put(self._workspace.with_slot_cleared(slot))
        if shown:
            study.label(setting_names=shown.setting_names, baseline=shown.baseline)
        threads, most_seconds = available_threads(), limits().study_seconds

        def work(task: Task[Any]) -> None:
            def check_cancelled() -> None:
                task.check_cancelled()
                if task.elapsed > most_seconds:
                    raise BnvizError(f"The study reached this server's limit of {most_seconds} seconds.")

            study.run(threads, limits().memory, check_cancelled)

        task = self._tasks.add(Task(work, self._collect))
        self._studies[self._workspace.origin, slot] = LiveStudy(study, task)
        self._put(self._workspace.with_study(slot, study.result))

    @command
    def cancel_study(self, slot: str) -> None:
        """What it has found so far is kept."""
        if (live := self.live_study(slot)) and live.running:
            live.task.cancel()
            self._collect()

    @command
    def show_study(self, slot: str, key: str) -> None:
        """An earlier study changes places with the one on screen."""
        if key != slot and key in self._workspace.studies:
            self.cancel_study(slot)
            self._studies.pop((self._workspace.origin, slot), None)
            studies = dict(self._workspace.with_slot_cleared(slot).studies)
            studies[slot] = studies.pop(key)
            self._put(replace(self._workspace, studies=studies))

    @command
    def remove_study(self, slot: str) -> None:
        """The one on screen. The newest of the others takes its place."""
        self.cancel_study(slot)
        self._studies.pop((self._workspace.origin, slot), None)
        self.preferences[f"no_start_{slot}"] = True
        self._put(replace(self._workspace, studies={k: s for k, s in self._workspace.studies.items() if k != slot}))
        self.show_study(slot, next(iter(self._workspace.studies_in(slot)), slot))

    @command
    def label_study(self, /, slot: str, **labels: Any) -> None:
        """Set its name, its settings' names or its baseline."""
        labels |= {"name": " ".join(labels["name"].split())[:_LONGEST_NAME]} if "name" in labels else {}
        if live := self.live_study(slot):
            live.study.label(**labels)
        if slot in self._workspace.studies:
            self._put(self._workspace.with_study(slot, replace(self._workspace.studies[slot], **labels)))

    # Other background work

    @command
    def task(self, slot: str, key: Hashable, work: Callable[[Task[Any]], Outcome]) -> Task[Outcome]:
        """The slot's task for this key, started if need be. A new key cancels the slot's earlier task."""
        return self._tasks.in_slot(slot, key, lambda: Task(work, self._announce))

    @command
    def reference(self) -> Task[Posterior]:
        """The exact answer for the present evidence, started if need be."""
        query, given = self._query, self._workspace.given_reference

        def work(task: Task[Any]) -> Posterior:
            return (
                Posterior(np.array(given.marginals), np.nan)
                if given
                else solve(query, limits().memory, task.check_cancelled)
            )

        return self._tasks.in_slot("reference", (self.problem_key, id(given)), lambda: Task(work, self._collect))

    @command
    def disconnect(self) -> None:
        """All work rests, and goes on if the tab comes back."""
        self._tasks.suspend()

    @command
    def reconnect(self) -> None:
        self._tasks.wake()

    @command
    def close(self) -> None:
        self.stop()
        self._tasks.cancel()
        self._collect()

    # What the commands share

    def _put(self, workspace: Workspace) -> None:
        self._workspace, self._workspaces = workspace, workspace_set.with_on_top(self._workspaces, workspace)

    def _show(self, workspace: Workspace) -> None:
        """Open another network or other evidence. The run must have been stopped."""
        query = Query.of(workspace.network, workspace.evidence)
        self.selected = self.selected if workspace.network is self.network else None
        self._query, self._started, self._unscored = query, [], []
        self._put(workspace)
        needless = self._backups.needless(self._workspaces, workspace)
        self._workspaces = {origin: other for origin, other in self._workspaces.items() if origin not in needless}

    def _back_up_edits(self, left: Workspace, reached: Network) -> None:
        if backup := self._backups.make(self._workspaces, left, reached, self._studying):
            self._workspaces = workspace_set.with_at_bottom(self._workspaces, backup)
            self.say("info", f"Edits were taken back. The network with them is under Network, as {backup.label}.")

    def _start(self, setup: RunSetup, duration: float, threads: int, racing: bool = False) -> None:
        workspace, reference = self._workspace, self.reference()
        paced = duration if ALGORITHMS[setup.setting.algorithm].draws_samples else 0
        live = LiveRun(
            self._query, setup, paced, threads, lambda: reference.result, self._collect, self._announce, racing
        )
        self._last_number = max([self._last_number, *(run.number for run in workspace.runs)]) + 1
        edit = workspace.edit if workspace.edition else ""
        marks = {"number": self._last_number, "edition": workspace.edition, "edit": edit}
        self._started = [*self._running, StartedRun(live, reference, marks)]
        self._tasks.add(live.task)

    def _end(self, started: StartedRun, keep: bool = True) -> None:
        self._started = [replace(other, ended=True) if other is started else other for other in self._started]
        started.live.task.cancel()
        if (run := started.outcome()) and (keep or run.status != "stopped"):
            self._put(self._workspace.with_run(run))
            self._unscored = [*self._unscored, started][-KEPT_RUNS:]

    def _mark(self, number: int, **marks: Any) -> None:
        self._started = [replace(s, marks=s.marks | marks) if s.marks["number"] == number else s for s in self._started]
        self._revise(number, lambda run: replace(run, **marks))

    def _revise(self, number: int, revised: Callable[[RunView], RunView]) -> None:
        runs = tuple(revised(run) if run.number == number else run for run in self._workspace.runs)
        self._put(replace(self._workspace, runs=runs))

    @command
    def _collect(self) -> None:
        """Take in whatever background work has ended."""
        for started in self._running:
            if started.live.task.done:
                self._end(started)
        self._score()
        for (origin, slot), live in list(self._studies.items()):
            if live.running and (live.task.done or live.task.cancelled):
                self._studies[origin, slot] = replace(live, running=False)
                self._workspaces = {
                    **self._workspaces,
                    origin: self._workspaces[origin].with_study(slot, live.study.result),
                }
                self._workspace = self._workspaces[self._workspace.origin]
        self._announce()

    def _announce(self) -> None:
        self.on_change()

    def _score(self) -> None:
        for started in [s for s in self._unscored if s.live.task.done and s.reference.done]:
            self._unscored.remove(started)
            if reference := started.reference.result:
                self._revise(started.marks["number"], partial(started.live.scored, reference=reference))
