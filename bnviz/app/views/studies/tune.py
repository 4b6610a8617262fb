"""The Tune page's results, and the next steps that they offer."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bnviz.algorithms.parameters import PARAMETERS, show
from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import action_button, box, column, row, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import Notice, caption_markup, table_markup
from bnviz.app.views.studies.design import Design
from bnviz.app.views.studies.progress import is_running, study_status
from bnviz.app.views.studies.tune_controls import MOST_VALUES, SLOT, show_in_controls, start_tuning
from bnviz.figures.style import empty
from bnviz.figures.tuning import influence_chart, tuning_chart
from bnviz.studies.planning import sweep
from bnviz.studies.reports.report import Report, assignments
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.tuning.no_effect import NoEffect
from bnviz.studies.tuning.recommendation import Edge
from bnviz.studies.tuning.search import complete_settings, in_rising_order, with_values

_LISTED = 30


def tune_results(session: Session, design: Design, planned: Plan | str) -> Content:
    result: StudyResult | None = session.study_result(SLOT)
    report = Report.of(result) if result else None
    outcome = [("error", planned)] if isinstance(planned, str) and ("error", planned) not in session.messages else []
    outcome += _outcome(report, session.presenting) if report else []
    status = study_status(session, SLOT, result, outcome, None if isinstance(planned, str) else planned)
    if result is None:
        if isinstance(planned, str):
            return column(status)
        result = StudyResult(planned)
    report = report or Report.of(result)

    def use(setting: Setting) -> None:
        session.use(setting)
        session.redraw("Explore")

    def clicked(click: Act) -> None:
        if click.get("setting"):
            use(Setting.parse(click["setting"]))

    steps: list[Content | str] = [] if is_running(session, SLOT) else [*_next_steps(session, design, result, report)]
    if report.recommendation and report.best:
        advised = report.recommendation.setting
        steps.append(action_button("Use in Explore", partial(use, advised), title=advised.label))
    marks = " † marks one where cv_c switched control off." * any(r.control_active is False for r in result.main)
    if result.main:
        steps.append(caption_markup(f"Click any setting in the chart to open it in Explore.{marks}"))
    influences = report.recommendation.influences if report.recommendation else []
    waiting = empty("Error ÷ the best setting's", "What mattered", "Measured last, on fresh cases")
    figure, least = influence_chart(influences) if influences else waiting, max(200, 75 + 16 * len(influences))
    errors = plot("tuning", tuning_chart(result, report.best), "The error of each setting", clicked, least=280)
    right = column(
        plot("influence", figure, "How much each parameter mattered", share=1.8, least=least),
        box("bnviz-scrolled", table_markup(_ranking(result, report))) if report.standings else "",
    )
    return column(status, toolbar(*steps), row(column(errors, share=1.15), right))


def _outcome(report: Report, brief: bool) -> list[Notice]:
    """A chart says what mattered too, so a brief outcome leaves the room to it."""
    found = [("success" if report.decided else "info", report.verdict), ("info", "" if brief else report.what_mattered)]
    return [notice for notice in found if notice[1]] + [("warning", warning) for warning in report.warnings]


def _ranking(result: StudyResult, report: Report) -> list[list[str]]:
    """A search varies too many parameters for a table's cell; the chart's tooltips have them."""
    numbers = {text: f"No. {number} tried" for number, text in enumerate(complete_settings(result.main), 1)}

    held = result.plan.held

    def name(setting: Setting) -> str:
        swept = replace(
            setting, parameters={name: setting.parameters[name] for name in result.plan.values if name not in held}
        )
        return assignments(swept) or numbers[str(setting)]

    heading, *rows = (row[:4] for row in report.table(name)[: _LISTED + 1])
    return [["Setting", "Estimated error" if report.estimated else "Error", *heading[2:]], *rows]


def _next_steps(session: Session, design: Design, result: StudyResult, report: Report) -> Iterator[Content]:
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
        yield action_button(f"{text} and start", partial(remedy, idle), primary=True)
    if result.no_effect and not result.records:
        yield action_button("Sweep anyway", partial(start, plan.base, plan.values, True))
    for lead in report.leads:
        name = lead.parameter
        held = {key: value for key, value in lead.setting.simplified.parameters.items() if key != name}
        values = {name: [show(value) for value in PARAMETERS[name].sweep]}
        yield action_button(
            f"Sweep {PARAMETERS[name].symbol}", partial(start, Setting(plan.base.algorithm, held), values)
        )
    for edge in report.edges:
        yield action_button(f"Extend {PARAMETERS[edge.parameter].symbol}", partial(extend, edge))
