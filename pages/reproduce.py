"""The Reproduce page."""

import streamlit as st

from bnviz.app.views.components.live_parts import live
from bnviz.app.views.shell import page
from bnviz.app.views.studies.reproduce import experiment_picker, reproduce_results, reproduce_toolbar

with page("Reproduce") as session:
    with st.sidebar:
        experiment = experiment_picker(session)
    reproduce_toolbar(session, experiment)
    live("results", lambda: reproduce_results(session, experiment))
