"""A tab's state, and the ways to read it. Nothing here changes it: that is left to `Session`."""

import json
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from bnviz.app.state import workspace_set
from bnviz.app.state.edit_backups import EditBackups
from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import Workspace, are_twins
from bnviz.app.tasks.background import BackgroundTasks
from bnviz.app.tasks.background import available_threads as available_threads
from bnviz.app.tasks.live_run import LiveRun
from bnviz.app.tasks.task import Task
from bnviz.exact.solve import Posterior
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.runs.record import RunView
from bnviz.studies.result import StudyResult
from bnviz.studies.study import Study

RunState = Literal["idle", "running", "paused"]


class Binding(NamedTuple):
    """What ties a control to the session: the value to show, and where a new one goes."""

    name: str
    value: Any
    store: Callable[[Any], object]


@dataclass(frozen=True)
class LiveStudy:
    """A study that was started since the page was loaded."""

    study: Study
    task: Task[None]
    running: bool = True


@dataclass(frozen=True)
class StartedRun:
    """A run that was started on the present network and evidence."""

    live: LiveRun
    reference: Task[Posterior]
    marks: dict[str, Any]  # the fields of its views that the session fills in
    ended: bool = False

    def outcome(self) -> RunView | None:
        """What to keep if the run ends here, if it has anything to show."""
        run = replace(self.live.outcome(), **self.marks)
        return run if run.curve or run.failure else None


class ReadOnlySession:
    def __init__(self, workspace: Workspace) -> None:
        self.lock = threading.RLock()
        self.selected: int | None = None
        self.messages: list[tuple[str, str]] = []  # kind and text, shown until the next action
        self.preferences: dict[str, Any] = {}  # of the pages' own widgets; plain values are kept in the browser
        self.last_graphs: dict[str, tuple[Origin, Any]] = {}  # to show while the next layout is made
        self.destination: str | None = None  # the page to switch to
        self.closes_menus = False  # at the next run of the script
        self.on_change: Callable[[], None] = lambda: None  # called from any thread when background work has news
        self._presenting, self._lesson, self._redraws = False, ("", 0), 0
        self._workspace, self._query = workspace, Query.of(workspace.network, workspace.evidence)
        self._workspaces: workspace_set.WorkspaceSet = {workspace.origin: workspace}
        self._tasks, self._backups = BackgroundTasks(), EditBackups()
        self._started: list[StartedRun] = []  # by the last press of Run or Race, and by sliders since
        self._unscored: list[StartedRun] = []  # runs that ended before the reference came
        self._last_number = 0
        self._studies: dict[tuple[Origin, str], LiveStudy] = {}

    @property
    def workspace(self) -> Workspace:
        return self._workspace

    @property
    def workspaces(self) -> workspace_set.WorkspaceSet:
        """Every workspace of this tab, the open one last. What still runs is in it as far as it has come."""
        with self.lock:
            found = dict(self._workspaces)
            for started in self._running:
                if run := started.outcome():
                    found[self._workspace.origin] = found[self._workspace.origin].with_run(run)
            for (origin, slot), live in self._studies.items():
                if live.running:
                    found[origin] = found[origin].with_study(slot, live.study.result)
            return found

    @property
    def network(self) -> Network:
        return self._workspace.network

    @property
    def query(self) -> Query:
        return self._query

    @property
    def problem_key(self) -> tuple[str, str]:
        workspace = self._workspace
        return workspace.network.fingerprint, json.dumps(workspace.evidence, sort_keys=True)

    @property
    def presenting(self) -> bool:
        return self._presenting

    @property
    def lesson(self) -> str:
        """Its name in a link. It is empty until one is chosen."""
        return self._lesson[0]

    @property
    def scene(self) -> int:
        """Within the lesson, from 0."""
        return self._lesson[1]

    @property
    def reruns(self) -> bool:
        """Whether `tweak` runs again."""
        return bool(self.preferences.get("reruns", True))

    @property
    def run_state(self) -> RunState:
        running = self._running
        return "idle" if not running else "paused" if running[-1].live.task.paused else "running"

    @property
    def is_paced(self) -> bool:
        """Whether a run is being shown at a pace that people can follow."""
        return any(started.live.duration for started in self._running)

    @property
    def _running(self) -> list[StartedRun]:
        return [started for started in self._started if not started.ended]

    @property
    def widget_values(self) -> object:
        """All that Streamlit's widgets show of this session. When it changes, the page's script must run again."""
        with self.lock:
            set_up = replace(self._workspace, runs=(), studies={})
            return set_up, list(self._workspaces), self.selected, self._presenting, self.lesson, self._redraws

    def redraw(self, destination: str | None = None) -> None:
        """Ask for a run of the script after a change that `widget_values` does not cover, or for another page."""
        self.destination, self._redraws = destination, self._redraws + 1

    def close_menus(self) -> None:
        self.closes_menus = True
        self.redraw()

    def remembered(self, name: str, default: object, allowed: Callable[[Any], bool] = lambda _: True) -> Binding:
        """A preference, which lasts until it is no longer allowed."""
        value = self.preferences[name] if name in self.preferences and allowed(self.preferences[name]) else default
        return Binding(name, value, lambda new: self.preferences.__setitem__(name, new))

    def choice(self, name: str, default: object, choices: Iterable[object]) -> Binding:
        """A preference may be from an older page, so it is checked against today's choices."""
        return self.remembered(name, default, lambda value: value in list(choices))

    @property
    def is_studying(self) -> bool:
        return bool(self._studying)

    @property
    def _studying(self) -> set[Origin]:
        with self.lock:
            return {origin for (origin, _), live in self._studies.items() if live.running}

    def is_busy(self) -> bool:
        return self._tasks.is_busy()

    def runs(self) -> list[RunView]:
        """The runs on the present evidence, oldest first. Those from before an edit are among them."""
        with self.lock:
            runs = [run for run in self._workspace.runs if run.setup.evidence == self._workspace.evidence]
            runs += [replace(started.live.view, **started.marks, status="running") for started in self._running]
        runs.sort(key=lambda run: run.number)
        return [
            run
            for position, run in enumerate(runs, 1)
            if run.pinned or run.name or not any(are_twins(run, later) for later in runs[position:])
        ]

    @property
    def current_run(self) -> RunView | None:
        """The run of the present set-up, or else the last one. It is always on this very network and evidence."""
        with self.lock:
            runs, setup = [run for run in self.runs() if run.edition == self._workspace.edition], self._workspace.setup
            return max(runs, key=lambda run: (run.setup == setup, run.number), default=None)

    def wait_for_run(self, seconds: float) -> None:
        """Wait until a run has its first numbers or is that old, since a frame without them would only delay them.

        A very quick run is waited for whole.
        """
        for latest in self._started[-1:]:
            latest.live.task.wait(0 if latest.live.duration else max(seconds / 3 - latest.live.task.elapsed, 0))
            latest.live.has_numbers.wait(max(seconds - latest.live.task.elapsed, 0))

    def study_result(self, slot: str) -> StudyResult | None:
        """Of the slot's study on the open network, be it running, ended or restored."""
        with self.lock:
            live = self.live_study(slot)
            return live.study.result if live and live.running else self._workspace.studies.get(slot)

    def live_study(self, slot: str) -> LiveStudy | None:
        return self._studies.get((self._workspace.origin, slot))
