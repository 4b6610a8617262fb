"""The live race of a plain learner against its refractored twin."""

from dataclasses import dataclass
from typing import Any

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import action_button, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import notices
from bnviz.app.views.refractor.plan import RefractorPlan, structure_key
from bnviz.figures.floors import DIVERGENCE_AXIS, STAGE_AXIS, race_chart
from bnviz.figures.style import Figure, empty
from bnviz.studies.papers.learning_race import PAIRS, STAGES, LearningCurve, learning_curve, pair_settings

_SECONDS_A_STAGE = 0.3


@dataclass(frozen=True)
class Race:
    learners: tuple[LearningCurve, ...] = ()
    stages: int = 0  # shown so far


def tempering_control(session: Session) -> None:
    tip = "For AIS-BN and SIS: flatten a stage's weights until it has enough effective samples to learn from."
    widgets.toggle("Temper the learners' weights", help=tip, binding=session.remembered("race_tempered", False))


def pair_choice(session: Session) -> Binding:
    return session.choice("race_learner", "epis", PAIRS)


def settings_of(session: Session, plan: RefractorPlan) -> tuple[Setting, Setting]:
    """The chosen learner without the plan's arcs, and with them."""
    return pair_settings(pair_choice(session).value, plan.parameters, session.preferences.get("race_tempered", False))


def race_task(session: Session, plan: RefractorPlan) -> Task[Race]:
    query, settings = session.query, settings_of(session, plan)
    seed = session.workspace.seed

    def work(task: Task[Any]) -> Race:
        before, race = plan.analysis.before, Race()
        after = before and before.widened(plan.refractoring, limits().memory, task.check_cancelled)
        if before is None or after is None or not query.relevant:
            return race
        sides = zip(settings, (before, after), strict=True)
        learners = tuple(learning_curve(query, setting, side, seed, task.check_cancelled) for setting, side in sides)
        began = task.elapsed
        for stage in range(STAGES + 1):
            task.sleep_until(began + stage * _SECONDS_A_STAGE)
            task.result = race = Race(learners, stage)
        return race

    return session.task("race", (structure_key(session, plan.choices), str(settings), seed), work)


def race_panel(session: Session, plan: RefractorPlan) -> Content:
    task = race_task(session, plan)
    race = task.result
    starved = (
        next((learner.starvation for learner in reversed(race.learners) if learner.starvation), "") if race else ""
    )
    if race and not race.learners:
        return joined(
            notices(
                [("info", "This chart needs exact posteriors, which are out of reach here. The errors above do not.")]
            )
        )
    return joined(
        _starvation(session, starved),
        plot("race", _figure(task), "The divergence of the learned proposals", least=170, glides=not task.done),
    )


def _starvation(session: Session, warning: str) -> Content:
    def temper() -> None:
        session.preferences["race_tempered"] = True
        session.redraw()

    if "min_ess=" in warning:
        return toolbar(
            notices([("warning", warning[: warning.index(" Temper")])]), action_button("Temper", temper, True)
        )
    return joined(notices([("warning", warning)] * bool(warning)))


def _figure(task: Task[Race]) -> Figure:
    if race := task.result:
        return race_chart(race.learners, race.stages)
    return empty(STAGE_AXIS, DIVERGENCE_AXIS, "The race could not be run" if task.error else "Learning…")
