"""Race, Run and Step, the pace, and Pause and Stop while something runs."""

from collections.abc import Callable

from bnviz.app.live.content import Content
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import button, panel, rich_button

PACES = {10.0: "In 10 s", 30.0: "In 30 s", 0.0: "Full speed"}
CHARTS, NODES, STEP = "Charts", "Nodes", "Step"


def beside_the_graph(session: Session) -> Binding:
    return session.choice("side", CHARTS, (CHARTS, NODES, STEP))


def pace(session: Session) -> Binding:
    return session.choice("pace", 10.0, PACES)._replace(store=session.set_pace)


def run_controls(session: Session) -> None:
    """To stand in a horizontal container."""

    def start(command: Callable[[float], None]) -> None:
        if (side := beside_the_graph(session)).value == STEP:
            side.store(CHARTS)
        command(pace(session).value)

    widgets.button("Race", lambda: start(session.race), type="primary", icon=":material/flag:")
    widgets.button("Run", lambda: start(session.start_run), icon=":material/play_arrow:")
    live("run_state", lambda: side_switch(session, STEP) if session.run_state == "idle" else pause_and_stop(session))
    widgets.selectbox(
        "Pace", PACES, format_func=PACES.__getitem__, label_visibility="collapsed", width=118, binding=pace(session)
    )


def side_switch(session: Session, name: str) -> Content:
    """A button that puts `name` in the place of the charts, or takes it away again."""
    side = beside_the_graph(session)
    tip = {NODES: "A table of all nodes", STEP: "Watch samples being drawn, one node at a time"}[name]
    markup = rich_button(name, {"to": CHARTS if side.value == name else name}, None, side.value == name, title=tip)
    return panel(f"side {name}", markup, lambda act: side.store(act["to"]), "buttons")


def pause_and_stop(session: Session) -> Content:
    label = "Resume" if session.run_state == "paused" else "Pause"
    commands = {"Pause": session.pause, "Resume": session.resume, "Stop": session.stop}
    buttons = (button(name, {"do": name}) for name in (label, "Stop"))
    return panel("run_state", "".join(buttons), lambda act: commands[act["do"]](), "buttons")
