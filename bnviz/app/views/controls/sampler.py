"""Choosing an algorithm, its parameters and a budget. The widgets come from the parameters' declarations."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bnviz.algorithms.parameter_effects import NO_EFFECT
from bnviz.algorithms.parameters import PARAMETERS, Parameter, Value, show
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.app.state.proposal_tasks import parameter_notes_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import tag
from bnviz.app.views.components.text import caption, explained
from bnviz.sampling.budget import DEFAULT_SAMPLES, Budget

MOST_SAMPLES = 1_000_000_000
_NOTE_WAIT = 0.03  # seconds, so that a note on a small network changes without a flicker
_FAVOURITES = ("lw", "epis", "asrepis", "epis-window", "ais", "auto", "exact")
_STOPS = {
    "Samples": Budget(DEFAULT_SAMPLES),
    "Work": Budget.checked(work=DEFAULT_SAMPLES),
    "Seconds": Budget(seconds=2.0),
    "Target error": Budget.checked(target_error=0.001),
}


def algorithm_label(name: str) -> str:
    return f"{ALGORITHMS[name].family} · {ALGORITHMS[name].title}"


def algorithm_labels() -> dict[str, str]:
    """The usual ones first, and then the user's own."""
    own = [name for name, algorithm in ALGORITHMS.items() if algorithm.own_code]
    names = dict.fromkeys((*_FAVOURITES, *own, *ALGORITHMS))
    return {name: ALGORITHMS[name].title if name in _FAVOURITES else algorithm_label(name) for name in names}


def _slider_title(parameter: Parameter, note: str | None = None) -> str:
    """A note on the parameter's effect takes the place of its help."""
    words = tag("small", explained(note or parameter.help), class_="idle" if NO_EFFECT in (note or "") else None)
    return f'<div class="bnviz-parameter"><b>{explained(parameter.symbol)}</b> {words}</div>'


def parameter_widget(
    parameter: Parameter,
    key: str,
    value: Value,
    store: Callable[[Any], object],
    typed: bool = False,
    note: Callable[[], str | None] | None = None,
) -> None:
    key, symbol = f"{key}_{parameter.name}", parameter.symbol
    if parameter.stops:
        # Streamlit reads its labels aloud as they are written, so the symbol stands apart and the label is plain.
        label = f"{parameter.name.replace('_', ' ')}: {parameter.help}"
        with st.container(gap=None):
            if note:
                live(f"title_{key}", lambda: _slider_title(parameter, note()))
            else:
                st.html(_slider_title(parameter))
            if typed:
                widgets.text_input(
                    label, label_visibility="collapsed", binding=Binding(f"{key}_typed", show(value), store)
                )
            else:
                stops = parameter.stops_with(value)
                binding = Binding(f"{key}_{len(stops)}", show(value), store)
                widgets.select_slider(label, list(map(show, stops)), label_visibility="collapsed", binding=binding)
    elif parameter.kind is bool:
        widgets.toggle(symbol, help=parameter.help, binding=Binding(key, value, store))
    elif parameter.choices:
        widgets.selectbox(symbol, parameter.choices, help=parameter.help, binding=Binding(key, value, store))
    else:
        tip = f"{parameter.help} Range: {parameter.range_text}."
        widgets.text_input(symbol, help=tip, binding=Binding(f"{key}_typed", show(value), store))


def making_way(options: Mapping[str, Any], name: str, value: object) -> dict[str, Value]:
    """α_r must stay below α_s. So the one that is moved pushes the other along, and this gives that change."""
    if name not in ("alpha_r", "alpha_s"):
        return {}
    other, sign = ("alpha_s", 1) if name == "alpha_r" else ("alpha_r", -1)
    moved: Any = PARAMETERS[name].checked(value)
    stops: Any = (options[other], *PARAMETERS[other].stops[::sign])
    return {other: next(stop for stop in stops if sign * (stop - moved) > 0)}


def slide(session: Session, name: str, value: object) -> None:
    in_effect = session.workspace.setting.in_effect
    for other, pushed in making_way(session.workspace.options, name, value).items():
        if other in in_effect:
            session.set_parameter(other, pushed)
    session.tweak(name, value)


def sampler_controls(session: Session) -> None:
    workspace, labels = session.workspace, algorithm_labels()
    choice = Binding("algorithm", workspace.algorithm, session.set_algorithm)
    widgets.selectbox("Algorithm", labels, format_func=labels.__getitem__, binding=choice)
    algorithm, options = ALGORITHMS[workspace.algorithm], workspace.options
    caption(algorithm.summary, tip=f"Source: {algorithm.source}")
    in_effect, typed = algorithm.in_effect(options), session.remembered("typed_values", False)
    sliders = [name for name in in_effect if algorithm.parameter(name).stops]

    def note(name: str) -> str | None:
        return (parameter_notes_task(session).wait_briefly(_NOTE_WAIT).result or {}).get(name)

    with st.container():
        for name in sliders:
            store = partial(slide, session, name)
            parameter_widget(
                algorithm.parameter(name), "explore", options[name], store, typed.value, partial(note, name)
            )
    if not in_effect and not algorithm.draws_samples:
        return
    folded = st.expander("Budget and more parameters", key="more_parameters", on_change="rerun")
    if folded.open:
        with folded:
            if sliders:
                widgets.toggle("Run again when a slider moves", binding=session.remembered("reruns", True))
                widgets.toggle("Type values instead of sliding", binding=typed)
            if algorithm.draws_samples:
                _budget_controls(session)
            for name in in_effect:
                if name not in sliders:
                    parameter_widget(
                        algorithm.parameter(name), "explore", options[name], partial(session.set_parameter, name)
                    )


def _budget_controls(session: Session) -> None:
    budget = session.workspace.budget
    kind = (
        "Target error" if budget.target_error else "Seconds" if budget.seconds else "Work" if budget.work else "Samples"
    )

    def field(label: str, name: str, low: float, high: float, **options: Any) -> None:
        value = type(low)(min(max(getattr(budget, name), low), high))
        binding = Binding(name, value, lambda new: session.set_budget(replace(budget, **{name: new})))
        widgets.number_input(label, low, high, binding=binding, **options)

    widgets.selectbox("Stop at", _STOPS, binding=Binding("stop_at", kind, lambda new: session.set_budget(_STOPS[new])))
    if budget.target_error:
        field("Estimated Hellinger error", "target_error", 1e-7, 1.0, step=0.0005, format="%g")
    if budget.samples:
        field("Most samples" if budget.target_error else "Samples", "samples", 1, MOST_SAMPLES, step=10_000)
    elif budget.work:
        tip = "All that a run does, rejected samples and set-up included, counted in plain samples of the network."
        field("Work", "work", 1, MOST_SAMPLES, step=10_000, help=tip)
    else:
        field("Seconds", "seconds", 0.001, float(limits().run_seconds), step=1.0, format="%g")
    widgets.number_input(
        "Seed", 0, 2**53 - 1, binding=Binding("seed", min(session.workspace.seed, 2**53 - 1), session.set_seed)
    )
