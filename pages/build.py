"""The Build page."""

import streamlit as st

from bnviz.resources import ASSETS
from bnviz.ui.build.graph import gestures
from bnviz.ui.build.view import sidebar, toolbar, workbench
from bnviz.ui.shell import page
from bnviz.ui.state import live

with page("Build") as desk:
    st.html(ASSETS / "build" / "build.css")
    gestures()
    with st.sidebar:
        sidebar(desk)
    toolbar(desk)
    live(desk, lambda: workbench(desk))
