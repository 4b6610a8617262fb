"""The Tune page."""

import streamlit as st

from bnviz.app.views.components.live_parts import live
from bnviz.app.views.controls.network_picker import network_picker
from bnviz.app.views.shell import page
from bnviz.app.views.studies.design import design_controls
from bnviz.app.views.studies.tune import tune_results
from bnviz.app.views.studies.tune_controls import tune_toolbar
from bnviz.studies.cases.case_set import EVIDENCE

with page("Tune") as session:
    with st.sidebar:
        network_picker(session)
        design = design_controls(session, EVIDENCE, usual_count=20, usual_samples=30_000)
    plan = tune_toolbar(session, design)
    live("results", lambda: tune_results(session, design, plan))
