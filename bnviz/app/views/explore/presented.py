"""Explore in front of a class: one panel fills the screen, and a clicker moves to the next."""

from dataclasses import replace

from bnviz.algorithms.parameter_effects import NO_EFFECT
from bnviz.algorithms.parameters import symbol_of
from bnviz.app.live.content import Content
from bnviz.app.state.proposal_tasks import parameter_notes_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import action_button, box, column, menu, row, stop_slider, toolbar, turn_buttons
from bnviz.app.views.components.text import Notice
from bnviz.app.views.controls.sampler import algorithm_labels, slide
from bnviz.app.views.explore.charts import errors, views, why_chart
from bnviz.app.views.explore.graph import graph
from bnviz.app.views.explore.heaviest import SAMPLES, chosen_sample, heavy_graph
from bnviz.app.views.explore.node_card import node_card
from bnviz.app.views.explore.notices import run_notices
from bnviz.app.views.explore.results import node_summary
from bnviz.app.views.explore.run_controls import STEP, pace, pause_and_stop
from bnviz.app.views.explore.step import step_view
from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary

_NETWORK, _ERROR = "Network", "Error"


def presented(session: Session) -> Content:
    summary, panels = node_summary(session), [_NETWORK, STEP, _ERROR, *views(session)]
    chosen = session.choice("panel", _NETWORK, panels)
    place = panels.index(chosen.value)
    turns = turn_buttons(
        ("‹", lambda: chosen.store(panels[place - 1])), ("›", lambda: chosen.store(panels[(place + 1) % len(panels)]))
    )
    algorithm = Binding("algorithm", session.workspace.algorithm, session.set_algorithm)
    race = action_button("Race", lambda: session.race(pace(session).value), primary=True)
    run = action_button("Run", lambda: session.start_run(pace(session).value))
    starts = [race, run] if session.run_state == "idle" else [pause_and_stop(session)]
    top = toolbar(turns, menu("Panel", panels, chosen), menu("Algorithm", algorithm_labels(), algorithm), *starts)
    warnings = "" if chosen.value == STEP else run_notices(session, _idle_sliders(session))
    return column(box("bnviz-top", top), _panel(session, chosen.value, summary), warnings, _sliders(session))


def _panel(session: Session, name: str, summary: NodeSummary) -> Content:
    if name == _NETWORK:
        card = [] if session.selected is None else [column(node_card(session, session.selected, summary.beliefs))]
        return row(column(graph(session, summary), share=3), *card)
    if name == STEP:
        return step_view(session, replace(summary, beliefs=Beliefs(exact=summary.beliefs.exact)))
    if name == _ERROR:
        return errors(session, summary.beliefs)
    chart = why_chart(session, name, summary.beliefs)
    if name != SAMPLES:
        return chart
    sample = chosen_sample(session, session.current_run)
    return row(column(heavy_graph(session, sample) if sample else graph(session, summary), share=1.15), column(chart))


def _idle_sliders(session: Session) -> list[Notice]:
    notes = parameter_notes_task(session).result or {} if _slider_names(session) else {}
    idle = [name for name in _slider_names(session) if NO_EFFECT in notes.get(name, "")]
    return [("info", f"{symbol_of(name)}: {notes[name]}") for name in idle]


def _slider_names(session: Session) -> list[str]:
    setting = session.workspace.setting
    return [name for name in setting.in_effect if setting.parameter(name).stops]


def _sliders(session: Session) -> Content:
    options = session.workspace.options

    def slider(name: str) -> Content:
        parameter = session.workspace.setting.parameter(name)
        return stop_slider(parameter, Binding(name, options[name], lambda value: slide(session, name, value)))

    return box("bnviz-toolbar bnviz-sliders", *map(slider, _slider_names(session)))
