"""The background work behind "why is the sampler wrong?": priors, the proposal, its blame and its paths."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from bnviz.algorithms.parameter_effects import parameter_notes
from bnviz.algorithms.refractoring.arc_selection import structure
from bnviz.algorithms.registry import Setting
from bnviz.algorithms.weighted_samples import weighted_samples
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.common.arrays import Array, Floats
from bnviz.errors import NoWeightError, TooCostlyError
from bnviz.exact.solve import solve
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.blame import Blame, estimated_blame, exact_blame
from bnviz.proposals.learning import scaled_weights
from bnviz.sampling.budget import Budget
from bnviz.sampling.snapshot import Remarks
from bnviz.sampling.weight_paths import Paths

# Less than the reference may take, since these answers should come at once and can be estimated instead.
_QUICK_MEMORY = 128 << 20
_PRIOR_SAMPLES = 50_000
_BLAME_SAMPLES = 20_000


class Prior(NamedTuple):
    marginals: Floats | None
    estimated: bool


def _memory() -> int:
    return min(_QUICK_MEMORY, limits().memory)


def prior_task(session: Session) -> Task[Prior]:
    """The beliefs without any evidence."""
    query = Query.of(session.network)

    def work(task: Task[Any]) -> Prior:
        with suppress(TooCostlyError):
            return Prior(solve(query, _memory(), task.check_cancelled).marginals, estimated=False)
        setting = Setting("auto" if query.network.likelihoods else "lw")
        for snapshot in setting.start(query, Budget(_PRIOR_SAMPLES), 1, 1, _memory(), task.check_cancelled):
            last = snapshot
        return Prior(last.estimate.marginals, estimated=True)

    return session.task("prior", query.network.fingerprint, work)


def _setup_key(session: Session) -> tuple[object, ...]:
    setup = session.workspace.setup
    return session.problem_key, str(setup.setting), setup.budget, setup.seed


def remarks_task(session: Session) -> Task[Remarks]:
    """Of the present set-up as it stands when sampling begins, whether or not it has been run."""
    with session.lock:
        query, setup, key = session.query, session.workspace.setup, _setup_key(session)

    def work(task: Task[Any]) -> Remarks:
        with suppress(NoWeightError):
            for snapshot in setup.setting.start(
                query, setup.budget, setup.seed, 1, limits().memory, task.check_cancelled
            ):
                if not snapshot.learning:
                    return snapshot.remarks
        return Remarks()

    return session.task("remarks", key, work)


def _from_remarks(session: Session, slot: str, use: Callable[[Remarks, Task[Any]], Any]) -> Task[Any]:
    source = remarks_task(session)

    def work(task: Task[Any]) -> Any:
        task.wait_for(source)
        if source.error:
            raise source.error
        return source.result and use(source.result, task)

    return session.task(slot, source, work)


def blame_task(session: Session) -> Task[Blame | None]:
    """The result is None where the algorithm shows no proposal."""

    def blame(remarks: Remarks, task: Task[Any]) -> Blame | None:
        if remarks.proposal is None:
            return None
        proposal = remarks.proposal()
        with suppress(TooCostlyError):
            return exact_blame(proposal, limits().memory, task.check_cancelled)
        # The best sampler judges, since a poor proposal's own samples cannot show what it misses.
        states, log_weights, _ = weighted_samples(
            proposal.query, Setting("auto"), Budget(_BLAME_SAMPLES), 1, task.check_cancelled
        )
        return estimated_blame(proposal, states, log_weights)

    return _from_remarks(session, "blame", blame)


def parameter_notes_task(session: Session) -> Task[dict[str, str]]:
    setting = session.workspace.setting
    return _from_remarks(session, "parameter notes", lambda remarks, _: parameter_notes(setting, remarks))


def paths_task(session: Session) -> Task[Paths | None]:
    return _from_remarks(session, "paths", lambda remarks, _: remarks.paths and remarks.paths())


def added_arcs_task(session: Session) -> Task[tuple[tuple[int, int], ...]]:
    """Those of the chosen sampler, if it is a refractored one."""
    query, options = session.query, session.workspace.setting.in_effect
    scope, table, arcs = chosen = options.get("scope", ""), options.get("max_table", 0), options.get("max_arcs", 0)

    def work(task: Task[Any]) -> tuple[tuple[int, int], ...]:
        return (
            tuple(structure(query, scope, table, arcs, WorkCounter(task.check_cancelled)).added_arcs) if scope else ()
        )

    return session.task("added arcs", scope and (session.problem_key, chosen), work)


class PosteriorEstimate(NamedTuple):
    marginals: Floats
    states: Array  # by [node, sample]
    weights: Floats


def posterior_estimate_task(session: Session) -> Task[PosteriorEstimate]:
    """By the best sampler, for where an exact answer is out of reach."""
    query = session.query

    def work(task: Task[Any]) -> PosteriorEstimate:
        budget = Budget(_BLAME_SAMPLES)
        states, log_weights, last = weighted_samples(query, Setting("auto"), budget, 1, task.check_cancelled)
        assert last.estimate.marginals is not None
        return PosteriorEstimate(last.estimate.marginals, states, scaled_weights(log_weights))

    return session.task("posterior estimate", session.problem_key, work)
