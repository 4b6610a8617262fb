"""The Build page."""

import streamlit as st

from bnviz.app.views.build.graph import gestures
from bnviz.app.views.build.view import graph_and_editor, sidebar, toolbar
from bnviz.app.views.shell import page
from bnviz.app.views.state import live
from bnviz.common.paths import ASSETS

with page("Build") as session:
    st.html(ASSETS / "build" / "build.css")
    gestures()
    with st.sidebar:
        sidebar(session)
    toolbar(session)
    live(session, lambda: graph_and_editor(session))
