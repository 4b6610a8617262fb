"""The Thresholds view: the predicted error for each α_r and α_s of the chosen sampler. A click sets the sliders."""

from typing import Any

from bnviz.algorithms.registry import Setting
from bnviz.algorithms.threshold_prediction import ALPHA_R, ALPHA_S, Prediction, predict
from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.components.text import caption_markup
from bnviz.figures.style import empty
from bnviz.figures.thresholds import X_TITLE, Y_TITLE, threshold_chart

THRESHOLDS = "Thresholds"

_SIDES = "No lookahead", "Lookahead"
_LEGEND = "Each cell is the predicted error ÷ the error without control, so below 1 is better."


def thresholds(session: Session) -> Content:
    task, options = _prediction_task(session), session.workspace.setting.in_effect
    if not (prediction := task.wait_briefly().result):
        waiting = empty(X_TITLE, Y_TITLE, "There is no map" if task.done else "Drawing a pilot…")
        return joined(
            plot("thresholds", waiting, THRESHOLDS, share=1.5, least=215), caption_markup(str(task.error or ""))
        )
    sides = _SIDES[: 1 + prediction.cells[-1].lookahead]
    side = session.choice("threshold_side", _SIDES[bool(options.get("lookahead"))], sides)

    def clicked(click: Act) -> None:
        if click.get("choice") in sides:
            side.store(click["choice"])
        elif click.get("setting"):
            workspace = session.workspace
            session.use(Setting.checked(workspace.algorithm, workspace.options | click["setting"]))
            session.run_again()

    lookahead, present = side.value == _SIDES[1], (options.get("alpha_r", 0.0), options.get("alpha_s", 1.0))
    is_present = options["control"] in ("none", "split", "reject", "split-reject") and lookahead == bool(
        options.get("lookahead")
    )
    figure = threshold_chart(prediction, lookahead, present if is_present else None)
    switch = Choices("Partial weights", sides, side.value) if len(sides) > 1 else None
    chart = plot("thresholds", figure, _LEGEND, clicked, switch, share=1.5, least=215)
    marks = {"rect": " The frame is your setting.", "circle": " The ring is the best."}
    key = "".join(marks[shape["type"]] for shape in figure["layout"]["shapes"])
    return joined(chart, caption_markup(f"{_LEGEND}{key} {prediction.advice}"))


def _prediction_task(session: Session) -> Task[Prediction]:
    """What the map itself varies is left out of its key, so that it stays while the sliders move within it."""
    workspace, query = session.workspace, session.query
    options = workspace.options
    varied = {"control", "cv_c", "lookahead"}
    varied |= {"alpha_r", "alpha_s"} if options["alpha_r"] in ALPHA_R and options["alpha_s"] in ALPHA_S else set()
    setting = Setting(workspace.algorithm, {name: value for name, value in options.items() if name not in varied})

    def work(task: Task[Any]) -> Prediction:
        return predict(query, setting, workspace.seed, limits().memory, task.check_cancelled)

    return session.task("thresholds", (session.problem_key, str(setting), workspace.seed), work)
