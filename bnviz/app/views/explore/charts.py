"""The error chart with the runs so far, and under it one view of why."""

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.algorithms.threshold_prediction import has_a_map
from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.proposal_tasks import paths_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import choices, slider, toolbar
from bnviz.app.views.components.paths_key import paths_key
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.explore.heaviest import SAMPLES, heaviest_list
from bnviz.app.views.explore.run_list import run_list
from bnviz.app.views.explore.thresholds import THRESHOLDS, thresholds
from bnviz.figures.along_the_draw import X_TITLE, Y_TITLE, along_the_draw
from bnviz.figures.cards import Beliefs
from bnviz.figures.convergence import chains_chart, rhat_chart, stages_chart
from bnviz.figures.error_chart import AXES, curves_of, error_chart
from bnviz.figures.style import Figure, empty
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.figures.weights import checkpoint_chart
from bnviz.model.metrics import sampling_limit
from bnviz.runs.record import RunView

ALONG = "Along the draw"

_MOST_HISTOGRAMS = 4


def _shown_run(session: Session) -> RunView:
    return session.current_run or RunView(session.workspace.setup)


def errors(session: Session, beliefs: Beliefs) -> Content:
    runs, run = session.runs(), _shown_run(session)
    # Runs that an earlier release stored may not know their work.
    has_work = all(point.work is not None for other in runs for point in other.curve[-1:])
    against = session.choice("against", "Work" if has_work else "Samples", AXES)
    best_known = beliefs.estimate if beliefs.exact is None else beliefs.exact
    limit = None if best_known is None else sampling_limit(session.query, best_known)
    exact, budget = beliefs.exact is not None or not (runs or session.reference().done), run.setup.budget
    planned = 0 if budget.target_error else int(budget.samples or budget.work or 0)

    def choose_axis(click: Act) -> None:
        if click.get("choice") in AXES:
            against.store(click["choice"])

    chart = error_chart(runs, limit, exact, planned, against.value, legend=False, current=run.number)
    axes = Choices("Against", [*AXES], against.value) if runs else None
    return joined(
        plot("error", chart, "The error of each run", choose_axis, axes, glides=session.is_paced, has_tools=bool(runs)),
        run_list(session, curves_of(runs, exact)),
    )


def views(session: Session) -> list[str]:
    """Only those that mean something for the run on screen."""
    run = _shown_run(session)
    options = run.setup.setting.in_effect
    found = ["Chains", "R-hat"] if "burn_in" in options else ["Weights"]
    found += [SAMPLES] * ("rao_blackwell" in options and "burn_in" not in options)
    found += [ALONG] * ("rao_blackwell" in options and not {"burn_in", "levels"} & options.keys())
    found += ["Learning"] * ("stage_size" in options) + [THRESHOLDS] * has_a_map(session.workspace.algorithm)
    # It comes with the pilot, and stands last so that it moves no other button.
    return found + ["Checkpoints"] * (run.control is not None)


def view_choice(session: Session) -> Binding:
    run, possible = _shown_run(session), views(session)
    return session.choice("view", "Learning" if run.learning and run.status == "running" else possible[0], possible)


def view_switch(session: Session) -> Content:
    return choices("Chart", views(session), view_choice(session))


def why_chart(session: Session, view: str, beliefs: Beliefs) -> Content:
    run = _shown_run(session)
    if view == THRESHOLDS:
        return thresholds(session)
    if view == SAMPLES:
        return heaviest_list(session, run)

    def select(click: Act) -> None:
        if click.get("node", len(session.network)) < len(session.network):
            session.selected = click["node"]

    figure = _figure(session, view, run, beliefs)
    chart = plot(
        "weights", figure, view, select, share=1.15, least=190, glides=session.is_paced, has_tools=bool(figure["data"])
    )
    if view == "Checkpoints":
        return joined(chart, toolbar(_checkpoint_choice(session, run)))
    return joined(chart, paths_key()) if view == ALONG else chart


def _weights(session: Session, run: RunView) -> Figure:
    """Of the run on screen, and of the first others in the list of runs."""
    curves = [
        curve
        for curve in curves_of(session.runs(), exact=False)
        if curve.run.diagnostics.histogram or curve.run.zeros or curve.run.status == "running"
    ]
    first = sorted(curves, key=lambda curve: curve.run.number != run.number)[:_MOST_HISTOGRAMS]
    return weight_rows_chart(
        [WeightRow.of(c.run, c.label, c.colour) for c in curves if any(c is other for other in first)]
    )


def _figure(session: Session, view: str, run: RunView, beliefs: Beliefs) -> Figure:
    algorithm = ALGORITHMS[run.setup.setting.algorithm]
    if view == "Checkpoints":
        checkpoints = run.control.checkpoints if run.control else ()
        return checkpoint_chart(checkpoints[_checkpoint(session, len(checkpoints)).value] if checkpoints else None)
    if not algorithm.draws_samples:
        return empty("Weight", "Share", f"{algorithm.title} draws no samples")
    if view == ALONG:
        return _along(session)
    if view == "Chains":
        return chains_chart(run, session.network, None if beliefs.exact is None else beliefs.exact.tolist())
    if view == "Weights":
        return _weights(session, run)
    return rhat_chart(run) if view == "R-hat" else stages_chart(run)


def _along(session: Session) -> Figure:
    task = paths_task(session).wait_briefly()
    if task.result and task.result.nodes:
        return along_the_draw(task.result, session.network)
    reason = "Without evidence, every weight is 1" if task.result else "This set-up has no partial weights"
    return empty(X_TITLE, Y_TITLE, reason if task.done else "Drawing some samples…")


def _checkpoint(session: Session, count: int) -> Binding:
    return session.choice("checkpoint", count - 1, range(count))


def _checkpoint_choice(session: Session, run: RunView) -> Content | str:
    if not (run.control and run.control.checkpoints):
        return ""
    count = len(run.control.checkpoints)
    chosen = run.control.checkpoints[_checkpoint(session, count).value]
    words = f"after node {chosen.nodes_drawn} ({chosen.rejected:,} rejected, {chosen.split:,} split)"
    return slider("Checkpoint", count - 1, _checkpoint(session, count), words)
