"""The error chart with the runs so far, and under it one chart of why."""

import streamlit as st

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.app.state.diagnosis import paths_task
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.app.views.components.clicks import Click
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.components.text import caption
from bnviz.app.views.components.widgets import remembered
from bnviz.app.views.explore.run_list import run_list
from bnviz.app.views.state import action
from bnviz.exact.solve import Posterior
from bnviz.figures.along_the_draw import X_TITLE, Y_TITLE, along_the_draw
from bnviz.figures.cards import Beliefs
from bnviz.figures.convergence import chains_chart, rhat_chart, stages_chart
from bnviz.figures.error_chart import AXES, curves_of, error_chart
from bnviz.figures.style import Figure, empty
from bnviz.figures.weights import checkpoint_chart, weight_chart
from bnviz.model.metrics import sampling_limit
from bnviz.runs.record import RunView

ALONG = "Along the draw"


def charts(session: Session, beliefs: Beliefs, reference: Task[Posterior]) -> None:
    runs, run = session.runs(), session.current_run or RunView(session.workspace.setup)
    budget, against = run.setup.budget, remembered("against", "Samples", AXES.__contains__)
    best_known = beliefs.estimate if beliefs.exact is None else beliefs.exact
    limit = None if best_known is None else sampling_limit(session.query, best_known)
    exact = beliefs.exact is not None or not (runs or reference.done)
    planned = 0 if budget.target_error else int(budget.samples or budget.work or 0)

    def choose_axis(click: Click) -> None:
        if click.get("choice") in AXES:
            against.store(click["choice"])

    def select(click: Click) -> None:
        if click.get("node", len(session.network)) < len(session.network):
            session.selected = click["node"]

    chart = error_chart(runs, limit, exact, planned, against.value, legend=False)
    plot(
        "error", chart, "100%", "The error of each run", action(choose_axis), Choices("Against", [*AXES], against.value)
    )
    run_list(session, curves_of(runs, exact))
    views = _views(run)
    usual = "Learning" if run.learning and run.status == "running" else views[0]
    choice = remembered("view", usual, views.__contains__)._replace(name=f"view_{'_'.join(views)}")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="views"):
        view = widgets.segmented_control("Chart", views, label_visibility="collapsed", binding=choice)
        second = _second_chart(session, view, run, beliefs)
    plot("weights", second, "100%", view, action(select))


def _views(run: RunView) -> list[str]:
    """Only those that mean something for the run's algorithm."""
    options = run.setup.setting.in_effect
    views = ["Chains", "R-hat"] if "burn_in" in options else ["Weights"]
    views += [ALONG] * ("rao_blackwell" in options and not {"burn_in", "levels"} & options.keys())
    views += ["Checkpoints"] * (options.get("control", "none") != "none" or run.control is not None)
    return views + ["Learning"] * ("stage_size" in options)


def _second_chart(session: Session, view: str, run: RunView, beliefs: Beliefs) -> Figure:
    algorithm = ALGORITHMS[run.setup.setting.algorithm]
    if view == "Checkpoints":
        return _checkpoint(run)
    if not algorithm.draws_samples:
        return empty("log₁₀ weight", "Share", f"{algorithm.title} draws no samples")
    if view == ALONG:
        return _along(session)
    if view == "Chains":
        return chains_chart(run, session.network, None if beliefs.exact is None else beliefs.exact.tolist())
    if view == "Weights":
        return weight_chart(run.diagnostics.histogram, run.zeros)
    return rhat_chart(run) if view == "R-hat" else stages_chart(run)


def _along(session: Session) -> Figure:
    task = paths_task(session).wait_briefly()
    if task.result and task.result.nodes:
        return along_the_draw(task.result, session.network)
    reason = "Without evidence, every weight is 1" if task.result else "This set-up has no partial weights"
    return empty(X_TITLE, Y_TITLE, reason if task.done else "Drawing some samples…")


def _checkpoint(run: RunView) -> Figure:
    checkpoints = {checkpoint.number: checkpoint for checkpoint in run.control.checkpoints} if run.control else {}
    if not checkpoints:
        return checkpoint_chart(None)
    number = widgets.selectbox(
        "Checkpoint",
        checkpoints,
        format_func=lambda number: f"After node {checkpoints[number].nodes_drawn}",
        label_visibility="collapsed",
        width=145,
        binding=remembered("checkpoint", max(checkpoints), checkpoints.__contains__),
    )
    caption(f"{checkpoints[number].rejected:,} rejected, {checkpoints[number].split:,} split")
    return checkpoint_chart(checkpoints[number])
