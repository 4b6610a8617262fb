"""The Compare page's toolbar and results."""

from functools import partial

import streamlit as st

from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import SLOTS
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import box, choices, column, menu, panel, rich_button, row, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import Notice, caption, table_markup, tables, typeset
from bnviz.app.views.controls.sampler import algorithm_label, parameter_widget
from bnviz.app.views.studies.design import Design
from bnviz.app.views.studies.kept import case_menu, open_case, study_list
from bnviz.app.views.studies.progress import axis_choice, metric_choice, opens_by_itself, study_buttons, study_status
from bnviz.errors import ParameterError
from bnviz.figures.comparison import box_chart, convergence_chart, evidence_chart, standings_chart
from bnviz.figures.style import SERIES, empty
from bnviz.studies.planning import comparison
from bnviz.studies.reports.report import METRICS, Report
from bnviz.studies.result import COMPARE, StudyResult
from bnviz.studies.study import Study
from bnviz.studies.tuning.grid import with_values

_SLOT = SLOTS[COMPARE]
_USUAL = ["lw", "sis", "epis", "auto"]  # each a step beyond the last, so that their curves lie apart
_SECOND_CHARTS = {
    "Ratios": "Each setting's error over the first's, with its interval",
    "Spread": "The errors of each setting",
    "By P(e)": "Error against the probability of the evidence",
}
_AXES = {"work": "Work", "samples": "Samples", "seconds": "Seconds"}
_MENU_WIDTH = 600
_LONGEST_NAME = 40


def _is_setting(text: object) -> bool:
    try:
        return isinstance(text, str) and str(Setting.parse(text)) == text
    except ParameterError:
        return False


def _settings(session: Session, name: str, default: list[str]) -> Binding:
    return session.remembered(name, default, lambda texts: isinstance(texts, list) and all(map(_is_setting, texts)))


def compare_toolbar(session: Session, design: Design) -> None:
    chosen = _settings(session, "contenders", _USUAL)

    def start() -> None:
        design.check()
        plan = comparison(design.plan, chosen.value, {})
        session.start_study(_SLOT, Study(plan, session.network, design.listed, session.study_result(_SLOT)))

    if chosen.value == _USUAL and opens_by_itself(session, _SLOT, design.plan):
        start()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False, key="compare_toolbar"):
        widgets.multiselect(
            "Algorithms",
            list(
                dict.fromkeys(
                    [
                        *(str(Setting.for_app(name)) for name in ALGORITHMS),
                        *_settings(session, "variants", []).value,
                        *chosen.value,
                    ]
                )
            ),
            format_func=lambda text: Setting.parse(text).label,
            max_selections=len(SERIES),
            select_all=False,
            wrap=True,
            label_visibility="collapsed",
            placeholder="Choose algorithms",
            binding=chosen,
        )
        variants = widgets.menu("Add a variant", "variant_menu")
        if variants.open:
            with variants:
                _variant_editor(session, chosen.value)
        study_buttons(session, _SLOT, start)


def _variant_editor(session: Session, chosen: list[str]) -> None:
    preferences = session.preferences
    variant = Setting.parse(session.remembered("variant", str(session.workspace.setting), _is_setting).value)

    def store(setting: Setting) -> None:
        preferences["variant"] = str(setting.simplified)

    def add() -> None:
        if len(chosen) >= len(SERIES):
            raise ParameterError(f"Up to {len(SERIES)} settings fit one chart. Remove one first.")
        session.close_menus()
        preferences["variants"] = [*_settings(session, "variants", []).value, str(variant)]
        preferences["contenders"] = list(dict.fromkeys([*chosen, str(variant)]))

    def change(name: str, value: object) -> None:
        store(with_values(variant, {name: value}))

    listed = str(variant) in chosen
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, width=_MENU_WIDTH):
        algorithm = Binding("variant_algorithm", variant.algorithm, lambda name: store(Setting.for_app(name)))
        widgets.selectbox("Algorithm", ALGORITHMS, format_func=algorithm_label, binding=algorithm)
        widgets.button("Add", add, type="primary", disabled=listed)
    caption("This setting is listed already. Change a parameter to add another." if listed else variant.label)
    with st.container(horizontal=True, vertical_alignment="bottom", width=_MENU_WIDTH):
        for name, value in sorted(variant.in_effect.items(), key=lambda item: isinstance(item[1], bool)):
            with st.container(width=_MENU_WIDTH // 3 - 12):
                key = f"variant_{variant.algorithm}"
                parameter_widget(variant.parameter(name), key, value, partial(change, name), typed=True)


def compare_results(session: Session, design: Design) -> Content:
    result: StudyResult | None = session.study_result(_SLOT)
    metric, records = metric_choice(session).value, result.main if result else []
    report = Report.of(result, metric) if result and records else None
    outcome: list[Notice] = []
    if result and report:
        verdict = report.verdict if result.finished else f"So far: {report.verdict}"
        outcome = [("success" if report.decided and result.finished else "info", verdict)]
        outcome += [("warning", warning) for warning in report.warnings]
    axis = axis_choice(session, result.plan if result else design.plan)
    chart_choice = session.choice("second_chart", "Ratios", _SECOND_CHARTS)
    against, second = axis.value, chart_choice.value
    if report and report.standings:
        curves = convergence_chart(records, metric, against, report.names)
        chart = box_chart if second == "Spread" else evidence_chart
        other = standings_chart(report, records) if second == "Ratios" else chart(records, metric, report.names)
    else:
        waiting = "No run has finished yet" if result else "Press Start"
        curves = empty(against.title(), METRICS[metric], f"{waiting}: median curves come here")
        other = empty("Ratio of errors", "Setting", "Paired ratios come here")

    def clicked(click: Act) -> None:
        if result and click.get("setting"):
            open_case(session, result, Setting.parse(click["setting"][0]), click["setting"][1])

    return column(
        study_list(session, _SLOT),
        study_status(session, _SLOT, result, outcome, design.plan),
        toolbar(
            choices("Curves against", _AXES, axis),
            choices("Error", METRICS, metric_choice(session)),
            box("bnviz-space"),
            choices("Second chart", list(_SECOND_CHARTS), chart_choice),
        ),
        row(
            column(plot("curves", curves, "Median curves, with the middle half of the cases", least=240), share=1.35),
            column(plot("standings", other, _SECOND_CHARTS[second], clicked, least=240)),
        ),
        _ranking(session, result, report) if result and report and report.standings else "",
    )


def _ranking(session: Session, result: StudyResult, report: Report) -> Content:
    """A click on a setting's name renames it."""

    def rename(click: Act) -> None:
        name = " ".join(click["text"].split())[:_LONGEST_NAME]
        session.label_study(_SLOT, setting_names=result.setting_names | {click["setting"]: name})

    def name_button(setting: Setting) -> str:
        label, act = report.label(setting), {"setting": str(setting)}
        return rich_button(
            f"{typeset(label)} ✎", act, f"Rename {label}", data_edits=result.setting_names.get(str(setting), "")
        )

    names, first = [name_button(row.setting) for row in report.standings], report.standings[0]
    baselines = {"": "Ratios to the first"} | {str(s): f"Ratios to {report.label(s)}" for s in result.plan.contenders}
    baseline = Binding("baseline", str(report.baseline or ""), lambda text: session.label_study(_SLOT, baseline=text))
    tools = toolbar(menu("Baseline", baselines, baseline), case_menu(session, result, first.setting, first.runs))
    return joined(panel("ranking", tables(table_markup(report.table(), first_column=names)), rename), tools)
