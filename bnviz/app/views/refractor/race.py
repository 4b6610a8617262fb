"""The live race of a plain learner against its refractored twin."""

from dataclasses import dataclass, replace
from typing import Any

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import action_button, choices, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption_markup, notices
from bnviz.app.views.refractor.plan import RefractorPlan, structure_key
from bnviz.figures.floors import DIVERGENCE_AXIS, STAGE_AXIS, race_chart
from bnviz.figures.style import Figure, empty
from bnviz.studies.papers.learning_race import PAIRS, STAGES, LearningCurve, learning_curve, opening_pair, pair_settings

_SECONDS_A_STAGE = 0.3


@dataclass(frozen=True)
class Race:
    pair: str
    learners: tuple[LearningCurve, ...] = ()
    stages: int = 0  # shown so far


def tempering_control(session: Session) -> None:
    tip = "For AIS-BN and SIS: flatten a stage's weights until it has enough effective samples to learn from."
    widgets.toggle("Temper the race's weights", help=tip, binding=session.remembered("race_tempered", False))


def _chosen_pair(session: Session) -> str | None:
    """The user's choice holds for the network that it was made on."""
    chosen_on, pair = session.preferences.get("race_pair", ("", ""))
    return pair if chosen_on == session.network.fingerprint and pair in PAIRS else None


def _settings(session: Session, plan: RefractorPlan, pair: str) -> tuple[Setting, Setting]:
    return pair_settings(pair, plan.parameters, session.preferences.get("race_tempered", False))


def race_task(session: Session, plan: RefractorPlan) -> Task[Race]:
    query, seed, chosen = (
        session.query,
        session.workspace.seed + session.preferences.get("races", 0),
        _chosen_pair(session),
    )
    settings, first_seed = {pair: _settings(session, plan, pair) for pair in PAIRS}, session.workspace.seed

    def work(task: Task[Any]) -> Race:
        before = plan.analysis.before
        after = before and before.widened(plan.refractoring, limits().memory, task.check_cancelled)
        if before is None or after is None or not query.relevant:
            return Race(chosen or "epis")
        task.result = race = Race(chosen or opening_pair(query, before, first_seed, task.check_cancelled))
        sides = zip(settings[race.pair], (before, after), strict=True)
        learners = tuple(learning_curve(query, setting, side, seed, task.check_cancelled) for setting, side in sides)
        began = task.elapsed
        for stage in range(STAGES + 1):
            task.sleep_until(began + stage * _SECONDS_A_STAGE)
            task.result = race = replace(race, learners=learners, stages=stage)
        return race

    return session.task("race", (structure_key(session, plan.choices), str(settings), chosen, seed), work)


def racing_setting(session: Session, plan: RefractorPlan) -> Setting:
    """The refractored sampler that is in the race."""
    race = race_task(session, plan).result
    return _settings(session, plan, race.pair if race else _chosen_pair(session) or "epis")[1]


def race_panel(session: Session, plan: RefractorPlan) -> Content:
    def again() -> None:
        session.preferences["races"] = session.preferences.get("races", 0) + 1

    def choose(pair: str) -> None:
        session.preferences["race_pair"] = [session.network.fingerprint, pair]

    task = race_task(session, plan)
    race = task.result
    pair = Binding("race_pair", _chosen_pair(session) or (race and race.pair), choose)
    starved = (
        next((learner.starvation for learner in reversed(race.learners) if learner.starvation), "") if race else ""
    )
    return joined(
        toolbar(caption_markup("Race"), choices("Race", PAIRS, pair), action_button("Again", again)),
        _starvation(session, starved),
        plot(
            "race", _figure(session, task), "The divergence of the learned proposals", least=190, glides=not task.done
        ),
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


def _figure(session: Session, task: Task[Race]) -> Figure:
    if (race := task.result) and race.learners:
        return race_chart(race.learners, race.stages)
    if not session.query.relevant:
        excuse = "Observe a node with<br>an unobserved parent"
    elif task.error:
        excuse = "The race could not be run"
    else:
        excuse = "The race needs exact marginals,<br>which are too costly here" if task.done else "Learning…"
    return empty(STAGE_AXIS, DIVERGENCE_AXIS, excuse)
