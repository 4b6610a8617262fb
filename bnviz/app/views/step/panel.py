"""Step's controls, and the graph with the sample in hand."""

from collections.abc import Callable

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.state.stepping import SPEEDS, Stepping
from bnviz.app.views.components.markup import button, menu, panel, toolbar
from bnviz.app.views.components.plot import plot
from bnviz.figures.drawing import Drawing
from bnviz.figures.sample_graph import sample_figure
from bnviz.runs.stepping.events import Draw, Move, Score
from bnviz.runs.stepping.stepper import Stepper


def step_controls(session: Session, stepping: Stepping) -> Content:
    speed = session.choice("step_speed", "2 nodes / s", SPEEDS)

    def act(click: Act) -> None:
        if click["do"] == "turn":
            if stepping.playing:
                stepping.advance(SPEEDS[speed.value].samples)
        elif click["do"] == "play":
            stepping.playing = not stepping.playing
        elif click["do"] == "restart":
            stepping.restart()
        else:
            stepping.playing = False
            stepping.advance(int(click["do"] == "sample"))

    def keyed(text: str, do: str, key: str, **more: object) -> str:
        return button(text, {"do": do}, None, title=f"Key: {key}", data_keys=key.lower(), aria_keyshortcuts=key, **more)

    markup = keyed("Next node", "node", "N") + keyed("Next sample", "sample", "S")
    markup += keyed("Hold" if stepping.playing else "Play", "play", "P", class_="bnviz-play")
    markup += button("↺", {"do": "restart"}, "Start again")
    if stepping.playing:
        markup += button("", {"do": "turn"}, hidden="", data_every=SPEEDS[speed.value].milliseconds)
    return toolbar(panel("step", markup, act, "buttons"), menu("Speed of Play", [*SPEEDS], speed))


def step_graph(
    stepper: Stepper, drawing: Drawing, selected: int | None, clicked: Callable[[Act], None] | None = None
) -> Content:
    event, sample = stepper.event, stepper.sample
    active = event.node if isinstance(event, Draw | Move) else event.term.node if isinstance(event, Score) else None
    log_factors = sample.log_factors if stepper.weighs else {}
    figure = sample_figure(drawing, stepper.query, sample.states, log_factors, active, selected)
    if stepper.weighs:
        figure["layout"]["meta"]["graph"]["note"] = "× is the node's factor in the weight"
    return plot("network", figure, "The sample in hand, on the network", clicked)
