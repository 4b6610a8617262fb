"""The Tune page's toolbar: what to sweep or search, and starting it."""

from collections.abc import Mapping, Sequence

import streamlit as st

from bnviz.algorithms.parameters import PARAMETERS, show
from bnviz.algorithms.registry import ALGORITHMS, Setting, parse_assignments
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import caption
from bnviz.app.views.controls.sampler import algorithm_label
from bnviz.app.views.studies.design import Design, whole_number
from bnviz.app.views.studies.progress import opens_by_itself, study_buttons
from bnviz.errors import ParameterError
from bnviz.studies.planning import searching, sweep
from bnviz.studies.result import Plan
from bnviz.studies.study import Study, resumed
from bnviz.studies.tuning.mapped_grid import can_start_from_the_map
from bnviz.studies.tuning.search import default_grid, with_values

SLOT = "tuning"
MOST_VALUES = 12
_MODES = ("One parameter", "Two parameters", "Search all")
_FROM_MAP = "From the map"
_AXES = ("Across", "Upward")
_USUAL = "asrepis"


def start_tuning(session: Session, plan: Plan, design: Design, even_without_effect: bool = False) -> None:
    """A plan for other cases than the sidebar's is run on those that it names."""
    same_cases = plan.cases == design.plan.cases
    if plan.cases.digest and not same_cases:
        raise ParameterError(f"This study ran on {plan.cases}. Choose them in the sidebar again.")
    if same_cases:
        design.check()
    listed, earlier = design.listed if same_cases else None, session.study_result(SLOT)
    plan = resumed(plan, earlier)
    # A sweep that was begun in spite of the warning goes on without it.
    begun = earlier is not None and earlier.plan == plan and bool(earlier.records) and not earlier.finished
    session.start_study(SLOT, Study(plan, session.network, listed, earlier, lambda _: even_without_effect or begun))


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
    name = widgets.selectbox(label, names, format_func=lambda name: PARAMETERS[name].symbol, width=150, binding=binding)
    values = _text(session, f"tune_values_{name}", ", ".join(map(show, PARAMETERS[name].sweep)))
    text = widgets.text_input(f"Values {label.lower()}", help=PARAMETERS[name].help, binding=values)
    return {name: text.replace(",", " ").replace(";", " ").split()}


def tune_toolbar(session: Session, design: Design) -> Plan | str:
    """The plan as the controls have it, or what is wrong with it."""
    tunable = [name for name, algorithm in ALGORITHMS.items() if len(algorithm.parameters) > 1]
    first = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    with first:
        binding, hidden = session.choice("tune_algorithm", _USUAL, tunable), {"label_visibility": "collapsed"}
        name = widgets.selectbox(
            "Algorithm", tunable, format_func=algorithm_label, width=250, binding=binding, **hidden
        )
        modes = (_FROM_MAP, *_MODES) if can_start_from_the_map(Setting(name)) else _MODES
        binding = session.choice("tune_mode", _FROM_MAP if _FROM_MAP in modes else _MODES[1], modes)
        mode = widgets.segmented_control("Method", modes, binding=binding, **hidden)
    grid: dict[str, list[str]] = {}
    trials = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        if mode == _MODES[2]:
            with st.container(width=150):
                trials = whole_number(session, "Trials", "search_trials", 40, 2, 1000, 10)
            caption("Optuna tries all numeric parameters that are not fixed, on the same cases and seeds.")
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
            binding=_text(session, f"tune_fixed_{name}", _typed(Setting.for_app(name))),
        )

    def plan() -> Plan:
        base = Setting.checked(name, parse_assignments(fixed.replace(";", ",").split(",")))
        for parameter, values in grid.items():
            if not 1 <= len(values) <= MOST_VALUES:
                raise ParameterError(f"Give 1 to {MOST_VALUES} values for {parameter}.")
        return searching(design.plan, base, None, trials) if trials else sweep(design.plan, base, grid)

    try:
        planned: Plan | str = plan()
    except ParameterError as problem:
        planned = str(problem)
    if opens_by_itself(session, SLOT, design.plan) and planned == sweep(design.plan, Setting(_USUAL), {}):
        start_tuning(session, plan(), design)
    with first:
        st.space("stretch")
        study_buttons(session, SLOT, lambda: start_tuning(session, plan(), design))
    return planned
