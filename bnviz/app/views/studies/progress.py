"""Starting and cancelling a study, showing how far it is, and taking it home."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape

import streamlit as st

from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import action_button, column, tag, toolbar
from bnviz.app.views.components.text import Notice, caption, caption_markup, notices
from bnviz.app.views.components.transfers import download
from bnviz.app.views.controls.files import command_box
from bnviz.app.views.shell import compile_notices
from bnviz.common.notation import counted
from bnviz.figures.comparison import AXES
from bnviz.formats.evidence.files import evidence_json
from bnviz.formats.text.spreadsheet import to_csv_file
from bnviz.studies.journal import result_rows
from bnviz.studies.reports import exports
from bnviz.studies.reports.report import METRICS
from bnviz.studies.result import COMPARE, REPRODUCE, Plan, StudyResult

_FORMAT_NAMES = {"csv": "CSV", "markdown": "Markdown", "latex": "LaTeX"}
_SMALL_NETWORK = 80  # nodes
_FEW_CASES = 30
_SMALL_BUDGET = 100_000
_MENU_WIDTH = 560


def is_running(session: Session, slot: str) -> bool:
    started = session.live_study(slot)
    return started is not None and started.running


def metric_choice(session: Session) -> Binding:
    return session.choice("metric", "hellinger", METRICS)


def axis_choice(session: Session, plan: Plan) -> Binding:
    return session.choice(f"against_{plan.axis}", plan.axis, AXES)


def opens_by_itself(session: Session, slot: str, plan: Plan) -> bool:
    """A first visit finds the page at work, where the study takes only a few seconds."""
    small = session.workspace.origin.sample and len(session.network) <= _SMALL_NETWORK
    cheap = 0 < plan.cases.count <= _FEW_CASES and 0 < (plan.budget.work or 0) <= _SMALL_BUDGET
    return bool(
        small and cheap and session.study_result(slot) is None and f"no_start_{slot}" not in session.preferences
    )


def study_buttons(session: Session, slot: str, start: Callable[[], None]) -> None:
    """To stand in a horizontal container."""
    widgets.late_button("Start", start, type="primary", icon=":material/play_arrow:")
    cancel = partial(session.cancel_study, slot)
    live("cancel", lambda: action_button("Cancel", cancel, disabled=not is_running(session, slot)))
    menu = widgets.menu("Export", f"export_{slot}", disabled=session.study_result(slot) is None)
    if menu.open and (result := session.study_result(slot)):
        with menu, st.container(width=_MENU_WIDTH):
            _exports(session, result.plan, slot)


def _exports(session: Session, plan: Plan, slot: str) -> None:
    def result() -> StudyResult:
        """A study may go on while the menu is open."""
        return session.study_result(slot) or StudyResult(plan)

    def summary(form: str) -> bytes | str:
        metric = metric_choice(session).value if plan.kind == COMPARE else "hellinger"
        return exports.summary_file(result(), form, metric)

    def curves() -> bytes:
        return to_csv_file(exports.curve_rows(result(), metric_choice(session).value, axis_choice(session, plan).value))

    summaries = [
        download(f"Summary as {_FORMAT_NAMES[form]}", f"{slot}_summary{suffix}", partial(summary, form))
        for form, suffix in exports.FORMATS.items()
    ]
    others = []
    if plan.kind != REPRODUCE:
        others.append(
            download("Every run as CSV", f"{slot}.csv", lambda: to_csv_file(result_rows(result().main, plan.varied)))
        )
    if plan.kind == COMPARE:
        others.append(download("The curves as CSV", "curves.csv", curves))
    if result().case_evidence:
        others.append(download("The cases", "cases.jsonl", lambda: exports.cases_text(result())))
    if exports.needs_evidence_file(plan.cases):
        others.append(
            download("The study's evidence", exports.EVIDENCE_FILE, lambda: evidence_json(plan.cases.evidence))
        )
    live("export", lambda: column(toolbar(*summaries), toolbar(*others)))
    command_box(session, exports.repeat_command(plan), slot)
    caption(
        "This command repeats the study on screen, given the files that it names. "
        + (
            "Runs against the clock will differ."
            if plan.is_timed
            else "It gives the same errors on any number of threads."
        )
    )


def study_status(
    session: Session, slot: str, result: StudyResult | None, outcome: Sequence[Notice], planned: Plan | None
) -> str:
    """The progress bar, what the study is about, and what it found.

    `result` is what the rest of the frame shows. The study may have moved on, and must not be called finished early.
    """
    started, found = session.live_study(slot), compile_notices(session)
    share, runs = 0.0, counted(len(result.records) if result else 0, "run")
    if result is None:
        text = "Not started"
    elif started and (started.running or result is not session.study_result(slot)):
        share, left = started.study.progress
        text = f"{runs} so far" + ("" if left is None else f", about {left:,.0f} s left")
        if waiting := started.task.waiting_for:
            found.append(("warning", f"Waiting for {waiting}. Equal work does not have to wait."))
        elif started.study.waiting:
            text = started.study.waiting
    elif result.finished:
        share, text = 1.0, f"Finished: {runs}" if result.records else "Finished"
    elif result.no_effect and not result.records:
        text = "Stopped before the sweep"
    else:
        how = "Cancelled" if started and started.task.cancelled else "Interrupted"
        share, text = (
            started.study.progress[0] if started else 0.0,
            f"{how} after {runs}, which are kept. Start goes on",
        )
    if started and started.task.error:
        found.append(("error", str(started.task.error)))
    if result and result.plan.fingerprint not in ("", session.network.fingerprint):
        found.append(("warning", "The network has been edited since this study."))
    if result is None:
        about = f"Press Start: {planned.description}." if planned else ""
    else:
        is_listed = result.plan.kind != REPRODUCE and not result.name
        about = "" if is_listed else f"On screen: {result.plan.description}."
    bar = tag("label", escape(text) + tag("progress", "", value=f"{min(share, 1):.3f}"), class_="bnviz-progress")
    return bar + notices([*found, *outcome]) + caption_markup(about)
