"""Run, Pause, Resume, Stop and the pace."""

import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.widgets import remembered
from bnviz.app.views.state import action

PACES = {10.0: "In 10 s", 30.0: "In 30 s", 0.0: "Full speed"}


def run_controls(session: Session) -> None:
    """To stand in a horizontal container."""
    pace, state = remembered("pace", 10.0, PACES.__contains__)._replace(store=session.set_pace), session.run_state
    st.button(
        "Run", type="primary", icon=":material/play_arrow:", on_click=action(session.start_run, pace.value), key="run"
    )
    # Two buttons, not one that toggles: a busy browser can report one click twice.
    label, act = ("Resume", session.resume) if state == "paused" else ("Pause", session.pause)
    st.button(label, on_click=action(act), disabled=state == "idle", key=label.lower(), width=78)
    st.button("Stop", on_click=action(session.stop), disabled=state == "idle", key="stop")
    widgets.selectbox(
        "Pace", PACES, format_func=PACES.__getitem__, label_visibility="collapsed", width=118, binding=pace
    )
