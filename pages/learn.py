"""The Learn page."""

import streamlit as st

from bnviz.app.views.components.live_parts import live
from bnviz.app.views.learn.course import lesson_picker, lesson_view
from bnviz.app.views.shell import page
from bnviz.common.paths import ASSETS

with page("Learn") as session:
    st.html(ASSETS / "step.css")
    st.html(ASSETS / "learn.css")
    if session.presenting:
        st.html(ASSETS / "full_screen.css")
    else:
        with st.sidebar:
            lesson_picker(session)
    live("results", lambda: lesson_view(session))
