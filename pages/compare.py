"""The Compare page."""

import streamlit as st

from bnviz.app.views.components.live_parts import live
from bnviz.app.views.controls.network_picker import network_picker
from bnviz.app.views.shell import page
from bnviz.app.views.studies.compare import compare_results, compare_toolbar
from bnviz.app.views.studies.design import design_controls
from bnviz.studies.cases.case_set import GENERATED

with page("Compare") as session:
    with st.sidebar:
        network_picker(session)
        design = design_controls(session, GENERATED, usual_count=30, usual_samples=100_000)
    compare_toolbar(session, design)
    live("results", lambda: compare_results(session, design))
