"""The Refractor page."""

from functools import partial

import streamlit as st

from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.controls.evidence import evidence_tools
from bnviz.app.views.controls.network_picker import network_picker
from bnviz.app.views.refractor.plan import details_choice, refractor_controls
from bnviz.app.views.refractor.race import tempering_control
from bnviz.app.views.refractor.view import graph_control, refractor_view, use_in_explore
from bnviz.app.views.shell import page
from bnviz.common.paths import ASSETS

with page("Refractor") as session:
    st.html(ASSETS / "refractor.css")
    with st.sidebar:
        network_picker(session)
        choices = refractor_controls(session)
        graph = "Refractored"
        if details_choice(session).value:
            tempering_control(session)
            graph = graph_control(session)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        evidence_tools(session)
        st.space("stretch")
        tip = "Open the sampler with these arcs"
        widgets.button("Use in Explore", partial(use_in_explore, session, choices), type="primary", help=tip)
    live("results", lambda: refractor_view(session, choices, graph))
