"""The error chart with the runs so far, and under it one chart of why."""

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.algorithms.threshold_prediction import has_a_map
from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.proposal_tasks import paths_task
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.markup import choices, slider, toolbar
from bnviz.app.views.components.plot import Choices, plot
from bnviz.app.views.explore.run_list import run_list
from bnviz.app.views.explore.thresholds import THRESHOLDS, thresholds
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


def charts(session: Session, beliefs: Beliefs, reference: Task[Posterior]) -> Content:
    runs, run = session.runs(), session.current_run or RunView(session.workspace.setup)
    budget, against = run.setup.budget, session.remembered("against", "Samples", AXES.__contains__)
    best_known = beliefs.estimate if beliefs.exact is None else beliefs.exact
    limit = None if best_known is None else sampling_limit(session.query, best_known)
    exact = beliefs.exact is not None or not (runs or reference.done)
    planned = 0 if budget.target_error else int(budget.samples or budget.work or 0)

    def choose_axis(click: Act) -> None:
        if click.get("choice") in AXES:
            against.store(click["choice"])

    def select(click: Act) -> None:
        if click.get("node", len(session.network)) < len(session.network):
            session.selected = click["node"]

    chart = error_chart(runs, limit, exact, planned, against.value, legend=False)
    axes, glides = Choices("Against", [*AXES], against.value), session.is_paced
    views = _views(run) + [THRESHOLDS] * has_a_map(session.workspace.algorithm)
    view = session.choice("view", "Learning" if run.learning and run.status == "running" else views[0], views)
    if view.value == THRESHOLDS:
        second = thresholds(session)
    else:
        figure, share = _second_chart(session, view.value, run, beliefs), 1.4 if view.value == ALONG else 1.08
        second = plot("weights", figure, view.value, select, share=share, glides=glides)
    return joined(
        plot("error", chart, "The error of each run", choose_axis, axes, glides=glides),
        run_list(session, curves_of(runs, exact)),
        toolbar(choices("Chart", views, view), _checkpoint_choice(session, run) if view.value == "Checkpoints" else ""),
        second,
    )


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
        checkpoints = run.control.checkpoints if run.control else ()
        return checkpoint_chart(checkpoints[_checkpoint(session, len(checkpoints)).value] if checkpoints else None)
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


def _checkpoint(session: Session, count: int) -> Binding:
    return session.choice("checkpoint", count - 1, range(count))


def _checkpoint_choice(session: Session, run: RunView) -> Content | str:
    if not (run.control and run.control.checkpoints):
        return ""
    count = len(run.control.checkpoints)
    chosen = run.control.checkpoints[_checkpoint(session, count).value]
    words = f"{chosen.nodes_drawn}: {chosen.rejected:,} rejected, {chosen.split:,} split"
    return slider("After node", count - 1, _checkpoint(session, count), words)
