"""Run, Pause, Resume, Stop and the pace."""

from bnviz.app.live.content import Content
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import button, panel

PACES = {10.0: "In 10 s", 30.0: "In 30 s", 0.0: "Full speed"}


def run_controls(session: Session) -> None:
    """To stand in a horizontal container."""

    def pace() -> Binding:
        return session.choice("pace", 10.0, PACES)._replace(store=session.set_pace)

    widgets.button("Run", lambda: session.start_run(pace().value), type="primary", icon=":material/play_arrow:")
    live("run_state", lambda: _pause_and_stop(session))
    widgets.selectbox(
        "Pace", PACES, format_func=PACES.__getitem__, label_visibility="collapsed", width=118, binding=pace()
    )


def _pause_and_stop(session: Session) -> Content:
    state = session.run_state
    label = "Resume" if state == "paused" else "Pause"
    commands = {"Pause": session.pause, "Resume": session.resume, "Stop": session.stop}
    buttons = (button(name, {"do": name}, disabled=state == "idle") for name in (label, "Stop"))
    return panel("run_state", "".join(buttons), lambda act: commands[act["do"]](), "buttons")
