"""The Learn page."""

import streamlit as st

from bnviz.app.views.learn.course import lesson_picker, show_lesson
from bnviz.app.views.shell import page
from bnviz.common.paths import ASSETS

with page("Learn") as session:
    st.html(ASSETS / "learn.css")
    with st.sidebar:
        number = lesson_picker(session)
    show_lesson(session, number)
