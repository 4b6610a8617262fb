"""The Explore page."""

import streamlit as st

from bnviz.app.views.components.live_parts import live
from bnviz.app.views.controls.evidence import evidence_tools
from bnviz.app.views.controls.network_picker import network_picker
from bnviz.app.views.controls.sampler import sampler_controls
from bnviz.app.views.explore.presented import presented
from bnviz.app.views.explore.results import results
from bnviz.app.views.explore.run_controls import NODES, run_controls, side_switch
from bnviz.app.views.shell import page
from bnviz.common.paths import ASSETS


def explore() -> None:
    with page("Explore") as session:
        st.html(ASSETS / "explore.css")
        st.html(ASSETS / "step.css")
        if session.presenting:
            st.html(ASSETS / "full_screen.css")
            live("results", lambda: presented(session))
            return
        with st.sidebar:
            network_picker(session)
            sampler_controls(session)
        with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key="toolbar"):
            evidence_tools(session, with_state=False)
            live("nodes_switch", lambda: side_switch(session, NODES))
            st.space("stretch")
            with st.container(horizontal=True, gap="xxsmall", width="content", key="run_controls"):
                run_controls(session)
        live("results", lambda: results(session))
