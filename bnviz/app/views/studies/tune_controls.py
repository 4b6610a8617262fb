"""The Tune page's toolbar: what to sweep or search, and starting it."""

from collections.abc import Mapping, Sequence

import streamlit as st

from bnviz.algorithms.parameters import show, symbol_of
from bnviz.algorithms.registry import ALGORITHMS, ANY_ALGORITHM, Setting, parse_assignments
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import SLOTS
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import caption
from bnviz.app.views.controls.sampler import algorithm_label
from bnviz.app.views.studies.design import Design, whole_number
from bnviz.app.views.studies.progress import opens_by_itself, study_buttons
from bnviz.errors import ParameterError, listed
from bnviz.studies.planning import USUAL_TUNED, searching, sweep, tuned_setting
from bnviz.studies.result import TUNE, Plan
from bnviz.studies.study import Study, resumed
from bnviz.studies.tuning.grid import default_grid, with_values
from bnviz.studies.tuning.mapped_grid import can_start_from_the_map
from bnviz.studies.tuning.search_space import usual_values

SLOT = SLOTS[TUNE]
MOST_VALUES = 12
_MODES = ("One parameter", "Two parameters", "Search")
_FROM_MAP = "From the map"
_AXES = ("Across", "Upward")


def start_tuning(session: Session, plan: Plan, design: Design, even_without_effect: bool = False) -> None:
    """A plan for other cases than the sidebar's is run on those that it names."""
    same_cases = plan.cases == design.plan.cases
    if plan.cases.digest and not same_cases:
        raise ParameterError(f"This study ran on {plan.cases}. Choose them in the sidebar again.")
    if same_cases:
        design.check()
    cases, earlier = design.listed if same_cases else None, session.study_result(SLOT)
    plan = resumed(plan, earlier)
    # A sweep that was begun in spite of the warning goes on without it.
    begun = earlier is not None and earlier.plan == plan and bool(earlier.records) and not earlier.finished
    session.start_study(SLOT, Study(plan, session.network, cases, earlier, lambda _: even_without_effect or begun))


def show_in_controls(session: Session, base: Setting, values: Mapping[str, Sequence[str]]) -> None:
    algorithm = base.algorithm
    session.preferences.update({"tune_algorithm": algorithm, "tune_mode": _MODES[min(len(values), 2) - 1]})
    session.preferences[f"tune_fixed_{algorithm}"] = _typed(
        with_values(base, {name: texts[0] for name, texts in list(values.items())[len(_AXES) :]})
    )
    for label, (name, texts) in zip(_AXES, values.items(), strict=False):
        session.preferences.update({f"tune_{label}_{algorithm}": name, f"tune_values_{name}": ", ".join(texts)})
    session.redraw()


def _typed(base: Setting) -> str:
    return ", ".join(f"{name}={show(value)}" for name, value in base.parameters.items())


def _text(session: Session, name: str, default: str) -> Binding:
    return session.remembered(name, default, lambda value: isinstance(value, str))


def _grid_axis(
    session: Session, algorithm: str, label: str, usual: str, taken: Mapping[str, object]
) -> dict[str, list[str]]:
    names = [name for name in ALGORITHMS[algorithm].defaults if name not in taken]
    binding = session.choice(f"tune_{label}_{algorithm}", usual if usual in names else names[0], names)
    name = widgets.selectbox(label, names, format_func=symbol_of, width=150, binding=binding)
    parameter = ALGORITHMS[algorithm].parameter(name)
    values = _text(session, f"tune_values_{name}", ", ".join(map(show, parameter.sweep)))
    text = widgets.text_input(f"Values {label.lower()}", help=parameter.help, binding=values)
    return {name: text.replace(",", " ").replace(";", " ").split()}


def _varied(session: Session, algorithm: str) -> dict[str, object]:
    """The parameters that are ticked, each with the range that was typed. None is ticked for all of them."""
    found = ALGORITHMS[USUAL_TUNED if algorithm == ANY_ALGORITHM else algorithm]
    ticks = {name: session.choice(f"tune_tick_{algorithm}_{name}", False, (True, False)) for name in found.defaults}
    ranges = {name: _text(session, f"tune_range_{algorithm}_{name}", "") for name in found.defaults}
    varied: dict[str, object] = {name: ranges[name].value for name, tick in ticks.items() if tick.value}
    menu = widgets.menu("Parameters to vary", "vary_menu")
    if menu.open:
        with menu, st.container(width=440, gap="xxsmall"):
            caption("Tick some, or none for all. A range is written 0.2..0.8, and a list 0.2, 0.5.")
            for name in ticks:
                with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                    widgets.checkbox(name, help=found.parameter(name).help, width=170, binding=ticks[name])
                    if name in varied:
                        usual = ", ".join(map(show, usual_values(found, name)))
                        widgets.text_input(
                            f"Range of {name}", placeholder=usual, label_visibility="collapsed", binding=ranges[name]
                        )
    caption(
        "Optuna varies "
        f"{listed(map(symbol_of, varied), 8) or 'all parameters, switches and choices that are not fixed'}."
    )
    return varied


def tune_toolbar(session: Session, design: Design) -> Plan | str:
    """The plan as the controls have it, or what is wrong with it."""
    tunable = [name for name, algorithm in ALGORITHMS.items() if len(algorithm.parameters) > 1] + [ANY_ALGORITHM]
    first = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    with first:
        binding, hidden = session.choice("tune_algorithm", USUAL_TUNED, tunable), {"label_visibility": "collapsed"}
        name = widgets.selectbox(
            "Algorithm",
            tunable,
            format_func=lambda key: "Any algorithm" if key == ANY_ALGORITHM else algorithm_label(key),
            width=250,
            binding=binding,
            **hidden,
        )
        base = Setting.for_app(USUAL_TUNED if name == ANY_ALGORITHM else name)
        modes = _MODES[2:] if name == ANY_ALGORITHM else (_FROM_MAP,) * can_start_from_the_map(base) + _MODES
        binding = session.choice("tune_mode", modes[0] if len(modes) != len(_MODES) else _MODES[1], modes)
        mode = widgets.segmented_control("Method", modes, binding=binding, **hidden)
    grid: dict[str, list[str]] = {}
    trials, varied = None, dict[str, object]()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        if mode == _MODES[2]:
            with st.container(width=150):
                trials = whole_number(session, "Trials", "search_trials", 40, 2, 1000, 10)
            varied = _varied(session, name)
        elif mode == _FROM_MAP:
            caption("Pilots predict the error for every α_r and α_s. The sweep then measures the most promising ones.")
        else:
            usual = list(default_grid(Setting(name)))
            for label, parameter in zip(_AXES[: 1 + _MODES.index(mode)], (usual[0], usual[-1]), strict=False):
                grid |= _grid_axis(session, name, label, parameter, grid)
        fixed = widgets.text_input(
            "Fixed",
            placeholder="as in cv_c=0",
            width=150,
            binding=_text(session, f"tune_fixed_{name}", _typed(base)),
        )

    def plan() -> Plan:
        base, is_any = tuned_setting(name, parse_assignments(fixed.replace(";", ",").split(",")))
        for parameter, values in grid.items():
            if not 1 <= len(values) <= MOST_VALUES:
                raise ParameterError(f"Give 1 to {MOST_VALUES} values for {parameter}.")
        return searching(design.plan, base, None, trials, varied, is_any) if trials else sweep(design.plan, base, grid)

    try:
        planned: Plan | str = plan()
    except ParameterError as problem:
        planned = str(problem)
    if opens_by_itself(session, SLOT, design.plan) and planned == sweep(design.plan, Setting(USUAL_TUNED), {}):
        start_tuning(session, plan(), design)
    with first:
        st.space("stretch")
        study_buttons(session, SLOT, lambda: start_tuning(session, plan(), design))
    return planned
