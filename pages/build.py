"""The Build page."""

import streamlit as st

from bnviz.app.views.build.view import editor, sidebar
from bnviz.app.views.shell import page
from bnviz.common.paths import ASSETS

with page("Build") as session:
    st.html(ASSETS / "build" / "build.css")
    with st.sidebar:
        sidebar(session)
    editor(session)
