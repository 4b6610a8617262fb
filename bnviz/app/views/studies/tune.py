"""The Tune page's results, and the next steps that they offer."""

from dataclasses import replace

import streamlit as st

from bnviz.algorithms.parameters import PARAMETERS, show
from bnviz.algorithms.registry import Setting
from bnviz.app.state.session import Session
from bnviz.app.views.components.clicks import Click
from bnviz.app.views.components.plot import plot, share_of_window
from bnviz.app.views.components.text import Notice, caption, table_markup, tables
from bnviz.app.views.shell import go_to
from bnviz.app.views.state import action
from bnviz.app.views.studies.design import Design
from bnviz.app.views.studies.progress import height_of, is_running, study_status
from bnviz.app.views.studies.tune_controls import MOST_VALUES, SLOT, show_in_controls, start_tuning
from bnviz.figures.style import empty
from bnviz.figures.tuning import influence_chart, tuning_chart
from bnviz.studies.planning import sweep
from bnviz.studies.reports.report import Report, assignments
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.tuning.no_effect import NoEffect
from bnviz.studies.tuning.recommendation import Edge
from bnviz.studies.tuning.search import complete_settings, in_rising_order, with_values

_AROUND = 300
_LISTED = 30


def tune_results(session: Session, design: Design, planned: Plan | str) -> None:
    result: StudyResult | None = session.study_result(SLOT)
    report = Report.of(result) if result else None
    outcome = [("error", planned)] if isinstance(planned, str) and ("error", planned) not in session.messages else []
    outcome += _outcome(report, session.presenting) if report else []
    with st.container():
        study_status(session, SLOT, result, outcome, None if isinstance(planned, str) else planned)
    if result is None:
        if isinstance(planned, str):
            return
        result = StudyResult(planned)
    report = report or Report.of(result)

    def use(setting: Setting) -> None:
        session.use(setting)
        go_to("Explore")

    def clicked(click: Click) -> None:
        if click.get("setting"):
            use(Setting.parse(click["setting"]))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if not is_running(session, SLOT):
            _next_steps(session, design, result, report)
        if report.recommendation and report.best:
            advised = report.recommendation.setting
            st.button(
                "Use in Explore", icon=":material/arrow_forward:", on_click=action(use, advised), help=advised.label
            )
        marks = " † marks one where cv_c switched control off." * any(r.control_active is False for r in result.main)
        if result.main:
            caption(f"Click any setting in the chart to open it in Explore.{marks}")
    around = _AROUND + height_of(outcome)
    left, right = st.columns([1.15, 1])
    with left:
        figure = tuning_chart(result, report.best)
        plot("tuning", figure, share_of_window(1, around, 280), "The error of each setting", action(clicked))
    with right:
        influences = report.recommendation.influences if report.recommendation else []
        waiting = empty("Error ÷ the best setting's", "What mattered", "Measured last, on fresh cases")
        figure = influence_chart(influences) if influences else waiting
        plot(
            "influence",
            figure,
            share_of_window(0.64, around, max(200, 75 + 16 * len(influences))),
            "How much each parameter mattered",
        )
        if report.standings:
            tables(table_markup(_ranking(result, report), height=share_of_window(0.36, around + 22, 72)))


def _outcome(report: Report, brief: bool) -> list[Notice]:
    """A chart says what mattered too, so a brief outcome leaves the room to it."""
    found = [("success" if report.decided else "info", report.verdict), ("info", "" if brief else report.what_mattered)]
    return [notice for notice in found if notice[1]] + [("warning", warning) for warning in report.warnings]


def _ranking(result: StudyResult, report: Report) -> list[list[str]]:
    """A search varies too many parameters for a table's cell; the chart's tooltips have them."""
    numbers = {text: f"No. {number} tried" for number, text in enumerate(complete_settings(result.main), 1)}

    def name(setting: Setting) -> str:
        swept = replace(setting, parameters={name: setting.parameters[name] for name in result.plan.values})
        return assignments(swept) or numbers[str(setting)]

    heading, *rows = (row[:4] for row in report.table(name)[: _LISTED + 1])
    return [["Setting", "Estimated error" if report.estimated else "Error", *heading[2:]], *rows]


def _next_steps(session: Session, design: Design, result: StudyResult, report: Report) -> None:
    plan = result.plan

    def start(base: Setting, values: dict[str, list[str]], even_without_effect: bool = False) -> None:
        changed = sweep(
            replace(plan, fingerprint=session.network.fingerprint, network=design.plan.network), base, values
        )
        start_tuning(session, changed, design, even_without_effect)
        show_in_controls(session, base, changed.values)

    def remedy(idle: NoEffect) -> None:
        values = {name: texts for name, texts in plan.values.items() if name not in idle.fix}
        start(with_values(plan.base, idle.fix), values | ({idle.parameter: idle.values} if idle.values else {}))

    def extend(edge: Edge) -> None:
        values = in_rising_order([*plan.grid[edge.parameter], *edge.further])
        # A full axis gives up its values at the far end.
        kept = values[:MOST_VALUES] if values[0] in edge.further else values[-MOST_VALUES:]
        start(plan.base, plan.values | {edge.parameter: [show(value) for value in kept]}, bool(result.no_effect))

    for text, idle in {idle.remedy: idle for idle in result.no_effect if idle.remedy}.items():
        st.button(f"{text} and start".replace("_", r"\_"), type="primary", on_click=action(remedy, idle))
    if result.no_effect and not result.records:
        st.button("Sweep anyway", on_click=action(start, plan.base, plan.values, True))
    for lead in report.leads:
        name = lead.parameter
        held = {key: value for key, value in lead.setting.simplified.parameters.items() if key != name}
        values = {name: [show(value) for value in PARAMETERS[name].sweep]}
        on_click = action(start, Setting(plan.base.algorithm, held), values)
        st.button(f"Sweep {PARAMETERS[name].symbol}".replace("_", r"\_"), on_click=on_click)
    for edge in report.edges:
        symbol = PARAMETERS[edge.parameter].symbol
        st.button(f"Extend {symbol}".replace("_", r"\_"), on_click=action(extend, edge))
