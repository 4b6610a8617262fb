"""A scene that is Step on one of the lessons' examples."""

from collections.abc import Callable
from functools import partial

from bnviz.app.state.session import Session
from bnviz.app.state.stepping import stepping_task
from bnviz.app.views.components.markup import box, column, row
from bnviz.app.views.components.text import tables
from bnviz.app.views.learn.examples import Example, exact_answer, stepper_of
from bnviz.app.views.learn.lesson import Scene
from bnviz.app.views.step.card import event_card
from bnviz.app.views.step.panel import step_controls, step_graph
from bnviz.app.views.step.tally import estimates, latest_table, tally_table
from bnviz.errors import BnvizError
from bnviz.figures.cards import percent
from bnviz.figures.drawing import drawing_of
from bnviz.runs.stepping.stepper import Stepper

Words = str | Callable[[Stepper], str]

_PATIENCE = 30  # seconds; these examples take milliseconds


def node_by_node(
    session: Session, example: Example, text: Words, start: Callable[[Stepper], None] = Stepper.next_node
) -> Scene:
    """Next draws a node, until the first sample has ended. `start` takes the steps that the scene opens with."""
    return _scene(session, example, text, start, None, by=0, until=1)


def sample_by_sample(session: Session, example: Example, tallied: str, text: Words, by: int, until: int) -> Scene:
    """Next draws `by` samples, until there are that many."""
    return _scene(session, example, text, _first_samples, example.node(tallied), by, until)


def estimate_so_far(example: Example, stepper: Stepper, name: str) -> str:
    found = estimates(stepper, example.node(name))
    return "still unknown" if found is None else percent(float(found[0]))


def _first_samples(stepper: Stepper) -> None:
    for _ in range(5):
        stepper.next_sample()


def _scene(
    session: Session,
    example: Example,
    text: Words,
    start: Callable[[Stepper], None],
    tallied: int | None,
    by: int,
    until: int,
) -> Scene:
    def started() -> Stepper:
        start(stepper := stepper_of(example))
        return stepper

    task = stepping_task(session, "lesson", (session.lesson, example, tallied, start), started).wait(_PATIENCE)
    if (stepping := task.result) is None:
        raise task.error or BnvizError("The server is too busy to set this scene up. Try again in a moment.")
    stepper = stepping.stepper
    if tallied is None:
        beside = [event_card(stepper)]
    else:
        tally = tally_table(stepper, tallied, exact_answer(example).marginals)
        beside = [tables(tally), tables(latest_table(stepper, tallied))]
    graph = step_graph(stepper, drawing_of(stepper.query.network), tallied)
    figure = row(column(graph, share=1.25), column(*(box("bnviz-tally", piece) for piece in beside)))
    # The first press tops the opening samples up to a round number.
    step = partial(stepping.advance, by and by - stepper.ended % by) if stepper.ended < until else None
    return Scene(text if isinstance(text, str) else text(stepper), figure, [step_controls(session, stepping)], step)
