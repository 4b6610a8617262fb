"""The lessons in order, and the frame around each."""

from functools import partial

import streamlit as st

from bnviz.app.state.origin import Origin
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import column
from bnviz.app.views.components.text import notices, typeset
from bnviz.app.views.learn import control, explaining_away, one_sample, tails, unlikely
from bnviz.app.views.learn.lesson import Handover
from bnviz.app.views.shell import compile_notices
from bnviz.sampling.budget import Budget

LESSONS = dict(
    enumerate(
        (
            one_sample.LESSON,
            unlikely.LESSON,
            tails.SUPPORT,
            tails.THICK_TAILS,
            tails.THICKENING,
            control.LESSON,
            explaining_away.LESSON,
        ),
        start=1,
    )
)


def lesson_picker(session: Session) -> int:
    number = min(session.lesson, len(LESSONS))
    choice = Binding("lesson", number, session.show_lesson)
    widgets.radio("Lesson", LESSONS, format_func=lambda n: f"{n} · {LESSONS[n].title}", binding=choice)
    return number


def _hand_over(session: Session, handover: Handover) -> None:
    origin = Origin(handover.sample)
    wanted = Workspace(origin, origin.rebuild(), handover.evidence, budget=Budget(handover.samples))
    session.open_set_up(wanted.with_setting(handover.setting))
    session.redraw(handover.page)


def _until_compiled(session: Session) -> str:
    if not (waiting := compile_notices(session)):
        session.redraw()
    return notices(waiting)


def show_lesson(session: Session, number: int) -> None:
    lesson = LESSONS[number]
    with st.container(key="lesson_text"):
        st.markdown(f"### {number} · {lesson.title}\n{typeset(lesson.text)}", unsafe_allow_html=True)
    actions = st.container(horizontal=True, vertical_alignment="center", wrap=False, key="lesson_actions")
    with actions:
        st.html(notices([("info", f"Try this: {lesson.exercise}")]))
    if compile_notices(session):
        live("results", lambda: _until_compiled(session))
        return
    content, handover = lesson.draw(session)
    live("results", lambda: column(content))
    with actions:
        widgets.button(f"Open in {handover.page}", partial(_hand_over, session, handover))
        advance = partial(session.show_lesson, number + 1)
        widgets.button(
            "Next", advance, icon=":material/arrow_forward:", type="primary", disabled=number == len(LESSONS)
        )
