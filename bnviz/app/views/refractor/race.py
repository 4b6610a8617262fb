"""The live race of a plain learner against its refractored twin."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from bnviz.algorithms.registry import Setting
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import notices
from bnviz.app.views.components.widgets import Binding, remembered
from bnviz.app.views.refractor.plan import RefractorPlan, structure_key
from bnviz.app.views.state import action
from bnviz.figures.floors import DIVERGENCE_AXIS, STAGE_AXIS, race_chart
from bnviz.figures.style import Figure, empty
from bnviz.studies.papers.learning_race import PAIRS, STAGES, LearningCurve, learning_curve, opening_pair, pair_settings

_SECONDS_A_STAGE = 0.3


@dataclass(frozen=True)
class Race:
    pair: str
    learners: tuple[LearningCurve, ...] = ()
    stages: int = 0  # shown so far


def tempering_control() -> None:
    tip = "For AIS-BN and SIS: flatten a stage's weights until it has enough effective samples to learn from."
    widgets.toggle("Temper the race's weights", help=tip, binding=remembered("race_tempered", False))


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


def race_panel(session: Session, plan: RefractorPlan, height: str) -> None:
    def again() -> None:
        session.preferences["races"] = session.preferences.get("races", 0) + 1

    def choose(pair: str) -> None:
        session.preferences["race_pair"] = [session.network.fingerprint, pair]

    task = race_task(session, plan)
    race = task.result
    if race:
        st.session_state.raced_pair = race.pair
    # While a new race is set up, the control stays as it was.
    pair = _chosen_pair(session) or st.session_state.get("raced_pair")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.html('<div class="bnviz-caption">Race</div>', width="content")
        binding = Binding("race_pair", pair, choose)
        widgets.segmented_control("Race", PAIRS, format_func=PAIRS.get, label_visibility="collapsed", binding=binding)
        st.button("Again", on_click=action(again), type="tertiary", help="Race again with another seed")
    starved = (
        next((learner.starvation for learner in reversed(race.learners) if learner.starvation), "") if race else ""
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        _starvation(session, starved)
    room = f"calc({height} - 62px)" if starved else height
    plot("race", _figure(session, task), room, "The divergence of the learned proposals")


def _starvation(session: Session, warning: str) -> None:
    if "min_ess=" in warning:
        notices([("warning", warning[: warning.index(" Temper")])])
        st.button("Temper", on_click=action(session.preferences.__setitem__, "race_tempered", True), type="primary")
    elif warning:
        notices([("warning", warning)])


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
