"""A run in the background, at a pace that people can follow."""

import threading
from collections.abc import Callable
from dataclasses import replace
from math import log1p
from typing import Any

from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.errors import BnvizError
from bnviz.exact.solve import Posterior
from bnviz.model.query import Query
from bnviz.runs.heaviest import heaviest_samples
from bnviz.runs.record import RunSetup, RunView
from bnviz.runs.recorder import Recorder
from bnviz.sampling.budget import DEFAULT_SAMPLES
from bnviz.sampling.snapshot import Snapshot, Sums

_LEARNING_SHARE = 0.35  # of a paced run
_VIEW_INTERVAL = 0.1


class LiveRun:
    """The worker changes nothing but `view`, and replaces it whole, so anyone may read it."""

    def __init__(
        self,
        query: Query,
        setup: RunSetup,
        duration: float,
        threads: int,
        reference: Callable[[], Posterior | None],
        ended: Callable[[], None],
        advanced: Callable[[], None],
        racing: bool = False,
    ) -> None:
        """`advanced` is called with each new view, and `ended` after the last.

        A `racing` run also takes its time over the work of its set-up, so that it keeps level with the others.
        """
        self._racing = racing
        self.view = RunView(setup)
        self.has_numbers = threading.Event()
        self.duration = duration  # 0 for full speed; may be changed during the run
        self._recorder, self._reference, self._advanced = Recorder(query, setup), reference, advanced
        self.task: Task[None] = Task(lambda task: self._work(task, query, threads), ended=ended)

    def outcome(self) -> RunView:
        """What to keep if the run ends here."""
        if self.task.error:
            return replace(self.view, status="failed", failure=str(self.task.error))
        view = self.view
        return replace(view, status="stopped") if view.status == "running" else view

    def scored(self, run: RunView, reference: Posterior) -> RunView:
        """The outcome with the errors that a late reference gives it. For a run whose worker is done."""
        return replace(run, curve=self._recorder.curve(reference)[: len(run.curve)])

    def _work(self, task: Task[Any], query: Query, threads: int) -> None:
        setup, shown = self.view.setup, None
        position, due, viewed = 0.0, 0.0, -1.0
        ending: dict[str, Any] = {"status": "stopped"}
        try:
            for snapshot in setup.setting.start(
                query, setup.budget, setup.seed, threads, limits().memory, task.check_cancelled
            ):
                reached = self._position(snapshot)
                # Time lost to set-up or to a slow round is not made up for with a rush.
                wait = (reached - position) * self.duration if shown or self._racing else 0.0
                due = max(due + wait, task.elapsed)
                position = reached
                while self.duration and task.elapsed < due:
                    task.sleep_until(min(due, task.elapsed + _VIEW_INTERVAL))
                task.check_cancelled()
                due = min(due, task.elapsed)
                self._recorder.add(snapshot)
                shown = snapshot
                if self.duration or task.elapsed - viewed > _VIEW_INTERVAL:
                    self.view, viewed = self._recorder.view(snapshot, self._reference()), task.elapsed
                    self.has_numbers.set()
                    self._advanced()
                if snapshot.seconds > limits().run_seconds and snapshot.progress < 1:
                    ending["failure"] = f"The run reached this server's limit of {limits().run_seconds} seconds."
                    return
            ending = {"status": "finished"}
        except BnvizError as problem:
            ending = {"status": "failed", "failure": str(problem)}
        finally:
            if shown:
                self._recorder.add(shown, final=True)
            last = self._recorder.view(shown, self._reference()) if shown else self.view
            if shown and ending["status"] == "finished" and shown.missed_target(setup.budget.target_error):
                ending["warnings"] = (*last.warnings, "The budget ran out before the target error was met.")
            if shown and isinstance(shown.source, Sums):
                ending["heaviest"] = heaviest_samples(shown.source)
            self.view = replace(last, **ending)

    def _position(self, snapshot: Snapshot) -> float:
        """How far along a paced run this snapshot belongs. It is nearly even on a log axis."""
        setup = self.view.setup
        stages = setup.setting.in_effect.get("stages", 0)
        size = setup.budget.samples or setup.budget.work
        if size is None:
            return 0.0
        if snapshot.learning:
            return float(_LEARNING_SHARE * snapshot.remarks.stages[-1].number / stages)
        end = 10 * DEFAULT_SAMPLES if setup.budget.target_error else size
        learned = _LEARNING_SHARE if stages else 0.0
        done = snapshot.work if setup.budget.work else snapshot.samples
        return learned + (1 - learned) * log1p(done / 1024) / log1p(end / 1024)
