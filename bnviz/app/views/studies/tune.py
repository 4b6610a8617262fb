"""The Tune page's results, and the next steps that they offer."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bnviz.algorithms.parameters import show, symbol_of
from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import action_button, box, column, row, toolbar
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.components.text import Notice, caption_markup, table_markup
from bnviz.app.views.studies.design import Design
from bnviz.app.views.studies.kept import case_menu, open_case, study_list
from bnviz.app.views.studies.progress import is_running, study_status
from bnviz.app.views.studies.tune_controls import MOST_VALUES, SLOT, show_in_controls, start_tuning
from bnviz.figures.style import empty
from bnviz.figures.tuning import influence_chart, slice_chart, slices, tuning_chart
from bnviz.studies.planning import sweep
from bnviz.studies.reports.report import Report, assignments
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.tuning.grid import complete_settings, in_rising_order, with_values
from bnviz.studies.tuning.no_effect import NoEffect
from bnviz.studies.tuning.recommendation import Edge

_LISTED = 30
_ORDER = "Trial"


def tune_results(session: Session, design: Design, planned: Plan | str) -> Content:
    result: StudyResult | None = session.study_result(SLOT)
    report = Report.of(result) if result else None
    outcome = [("error", planned)] if isinstance(planned, str) and ("error", planned) not in session.messages else []
    outcome += _outcome(report) if report else []
    status = study_status(session, SLOT, result, outcome, None if isinstance(planned, str) else planned)
    if result is None:
        if isinstance(planned, str):
            return column(status)
        result = StudyResult(planned)
    report, shown = report or Report.of(result), result
    x_axes = [_ORDER, *slices(result)]
    against = session.choice("slice", _ORDER, x_axes)

    def use(setting: Setting) -> None:
        open_case(session, shown, setting)

    def clicked(click: Act) -> None:
        if "choice" in click:
            against.store(click["choice"])
        elif click.get("setting"):
            use(Setting.parse(click["setting"]))

    steps: list[Content | str] = [] if is_running(session, SLOT) else [*_next_steps(session, design, result, report)]
    if report.recommendation and report.best:
        advised = report.recommendation.setting
        steps.append(action_button("Use in Explore", partial(use, advised), title=advised.label))
        steps.append(case_menu(session, result, advised, report.standings[0].runs))
    marks = " † marks one where cv_c switched control off." * any(r.control_active is False for r in result.main)
    if result.main:
        steps.append(caption_markup(f"Click a setting in the chart to run it in Explore.{marks}"))
    influences = report.recommendation.influences if report.recommendation else []
    waiting = empty("Error ÷ the best setting's", "What mattered", "Measured last, on fresh cases")
    figure, least = influence_chart(influences) if influences else waiting, max(170, 70 + 14 * len(influences))
    chart = tuning_chart(result, report.best) if against.value == _ORDER else slice_chart(result.main, against.value)
    axes = Choices("Against", x_axes, against.value) if len(x_axes) > 1 else None
    errors = plot("tuning", chart, "The error of each setting", clicked, axes, least=280)
    right = column(
        plot("influence", figure, "How much each parameter mattered", share=1.2, least=least),
        box("bnviz-scrolled", table_markup(_ranking(result, report))) if report.standings else "",
    )
    return column(row(column(errors, share=1.15), right), status, toolbar(*steps), study_list(session, SLOT))


def _outcome(report: Report) -> list[Notice]:
    """A chart says what mattered, and a button offers the next step."""
    verdict = [("success" if report.decided else "info", report.verdict)] * bool(report.verdict)
    return verdict + [("warning", caveat) for caveat in report.caveats]


def _ranking(result: StudyResult, report: Report) -> list[list[str]]:
    """A trial of a search is named by its number and by the values that are not the defaults."""
    plan, numbers = result.plan, {text: number for number, text in enumerate(complete_settings(result.main), 1)}

    def name(setting: Setting) -> str:
        if plan.is_search:
            values = setting.label if plan.algorithms else assignments(setting) or "The defaults"
            return f"{numbers[str(setting)]}. {values}"
        swept = {name: setting.parameters[name] for name in plan.values if name not in plan.held}
        return assignments(replace(setting, parameters=swept))

    rows = report.table(name)[: None if plan.is_search else _LISTED + 1]
    heading, *rows = (row[: 4 if report.predicted else 3] for row in rows)
    return [
        ["Trial" if plan.is_search else "Setting", "Estimated error" if report.estimated else "Error", *heading[2:]],
        *rows,
    ]


def _next_steps(session: Session, design: Design, result: StudyResult, report: Report) -> Iterator[Content]:
    plan = result.plan

    def start(base: Setting, values: dict[str, list[str]], even_without_effect: bool = False) -> None:
        changed = sweep(replace(design.plan, cases=plan.cases, budget=plan.budget), base, values)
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
        yield action_button(f"{text} and start", partial(remedy, idle), primary=True)
    if result.no_effect and not result.records:
        yield action_button("Sweep anyway", partial(start, plan.base, plan.values, True))
    for lead in report.leads:
        name = lead.parameter
        held = {key: value for key, value in lead.setting.simplified.parameters.items() if key != name}
        values = {name: [show(value) for value in lead.setting.parameter(name).sweep]}
        yield action_button(f"Sweep {symbol_of(name)}", partial(start, Setting(lead.setting.algorithm, held), values))
    for edge in report.edges:
        yield action_button(f"Extend {symbol_of(edge.parameter)}", partial(extend, edge), title=edge.sentence)
