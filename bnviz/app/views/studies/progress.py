"""Starting and cancelling a study, showing how far it is, and taking it home."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import Notice, caption, notices
from bnviz.app.views.controls.files import command_box, download
from bnviz.app.views.shell import compile_notices
from bnviz.app.views.state import action
from bnviz.formats.evidence.files import evidence_json
from bnviz.formats.text.spreadsheet import to_csv_file
from bnviz.studies.journal import result_rows
from bnviz.studies.reports import exports
from bnviz.studies.result import REPRODUCE, Plan, StudyResult
from bnviz.studies.statistics.verdict import counted

_FORMAT_NAMES = {"csv": "CSV", "markdown": "Markdown", "latex": "LaTeX"}
_SMALL_NETWORK = 80  # nodes
_FEW_CASES = 30
_SMALL_BUDGET = 100_000
_MENU_WIDTH = 560


def is_running(session: Session, slot: str) -> bool:
    live = session.live_study(slot)
    return live is not None and live.running


def opens_by_itself(session: Session, slot: str, plan: Plan) -> bool:
    """A first visit finds the page at work, where the study takes only a few seconds."""
    small = session.workspace.origin.sample and len(session.network) <= _SMALL_NETWORK
    cheap = 0 < plan.cases.count <= _FEW_CASES and 0 < (plan.budget.work or 0) <= _SMALL_BUDGET
    return bool(small and cheap and session.study_result(slot) is None)


def study_buttons(session: Session, slot: str, start: Callable[[], None], metric: str = "hellinger") -> None:
    """To stand in a horizontal container."""
    session.watch_study(slot)
    result: StudyResult | None = session.study_result(slot)
    st.button("Start", type="primary", icon=":material/play_arrow:", on_click=action(start), key="start")
    st.button(
        "Cancel", on_click=action(session.cancel_study, slot), disabled=not is_running(session, slot), key="cancel"
    )
    menu = widgets.menu("Export", f"export_{slot}", disabled=result is None)
    if menu.open and result:
        with menu, st.container(width=_MENU_WIDTH):
            _exports(result, slot, metric)


def _exports(result: StudyResult, slot: str, metric: str) -> None:
    plan = result.plan
    with st.container(horizontal=True, gap="xsmall"):
        for form, suffix in exports.FORMATS.items():
            content = partial(exports.summary_file, result, form, metric)
            download(f"Summary as {_FORMAT_NAMES[form]}", f"{slot}_summary{suffix}", content)
    with st.container(horizontal=True, gap="xsmall"):
        if plan.kind != REPRODUCE:
            download("Every run as CSV", f"{slot}.csv", lambda: to_csv_file(result_rows(result.main, plan.varied)))
        if exports.needs_evidence_file(plan.cases):
            download("The study's evidence", exports.EVIDENCE_FILE, lambda: evidence_json(plan.cases.evidence))
    command_box(exports.repeat_command(plan), slot)
    timed = plan.equal == "time" or plan.kind == REPRODUCE
    caption(
        "This command repeats the study on screen, given the files that it names. "
        + ("Runs against the clock will differ." if timed else "It gives the same errors on any number of threads.")
    )


def study_status(
    session: Session, slot: str, result: StudyResult | None, outcome: Sequence[Notice], planned: Plan | None
) -> None:
    """The progress bar, what the study is about, and what it found.

    `result` is what the rest of the frame shows. The study may have moved on, and must not be called finished early.
    """
    session.watch_study(slot)
    live, found = session.live_study(slot), compile_notices(session)
    share, runs = 0.0, counted(len(result.records) if result else 0, "run")
    if result is None:
        text = "Not started"
    elif live and (live.running or result is not session.study_result(slot)):
        share, left = live.study.progress
        text = f"{runs} so far" + ("" if left is None else f", about {left:,.0f} s left")
        if waiting := live.task.waiting_for:
            found.append(("warning", f"Waiting for {waiting}. Equal work does not have to wait."))
        elif live.study.waiting:
            text = live.study.waiting
    elif result.finished:
        share, text = 1.0, f"Finished: {runs}"
    elif result.no_effect and not result.records:
        text = "Stopped before the sweep"
    else:
        how = "Cancelled" if live and live.task.cancelled else "Interrupted"
        share, text = live.study.progress[0] if live else 0.0, f"{how} after {runs}, which are kept. Start goes on"
    st.progress(min(share, 1.0), text)
    if live and live.task.error:
        found.append(("error", str(live.task.error)))
    if result and result.plan.fingerprint not in ("", session.network.fingerprint):
        found.append(("warning", "The network has been edited since this study."))
    notices([*found, *outcome])
    if result or planned:
        caption(
            f"On screen: {result.plan.description}." if result else f"Press Start: {planned and planned.description}."
        )


def height_of(outcome: Sequence[Notice]) -> int:
    """The pixels that these notices take on a small screen, so that the charts can leave room for them."""
    return sum(7 + 17 * (1 + len(text) // 150) for _, text in outcome)
