"""The Explore page."""

import streamlit as st

from bnviz.resources import ASSETS
from bnviz.ui.evidence_tools import evidence_tools
from bnviz.ui.explore.results import results, side_choice
from bnviz.ui.explore.run_controls import run_controls
from bnviz.ui.network_picker import network_picker
from bnviz.ui.sampler_controls import sampler_controls
from bnviz.ui.shell import page
from bnviz.ui.state import live


def explore() -> None:
    with page("Explore") as desk:
        st.html(ASSETS / "explore.css")
        with st.sidebar:
            network_picker(desk)
            sampler_controls(desk)
        with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key="toolbar"):
            evidence_tools(desk, with_state=False)
            st.space("stretch")
            side_choice()
            with st.container(horizontal=True, gap="xxsmall", width="content", key="run_controls"):
                run_controls(desk)
        live(desk, lambda: results(desk))
