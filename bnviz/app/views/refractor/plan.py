"""The refractoring of the session's evidence: the choices, and what is worked out from them in the background."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from bnviz.algorithms.parameters import PARAMETERS, Value
from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, ScopeMark, analyse_floor, scope_mark
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.common.arrays import Floats
from bnviz.figures.layout import Arc
from bnviz.figures.refractoring import MOST_DRAWN, Scene, is_small, opening_count
from bnviz.model.work import WorkCounter
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.refractoring.added_arcs import GRAPH_SCOPES, INFORMATIVE, Refractoring

_SCOPES = {
    INFORMATIVE: "The arcs that lower the floor most",
    "parents": "Arcs into the observations' parents",
    "ancestors": "Every ancestor gains its shield",
    "exact": "All that a floor of 0 needs",
}
_TABLE_SIZES = [2**power for power in range(1, 21)]
_MOST_INFORMATIVE = 100


@dataclass(frozen=True)
class RefractorOptions:
    scope: str
    max_table: int
    affected_only: bool


@dataclass(frozen=True, eq=False)
class RefractorPlan:
    """In the informative scope `count` is the number of arcs that are added. In the others it is those shown."""

    choices: RefractorOptions
    analysis: FloorAnalysis
    count: int

    @property
    def added(self) -> int:
        return self.count if self.choices.scope == INFORMATIVE else len(self.analysis.arc_scores)

    @property
    def refractoring(self) -> Refractoring:
        return self.analysis.first(self.count) if self.choices.scope == INFORMATIVE else self.analysis.refractoring

    @property
    def parameters(self) -> dict[str, Value]:
        """Those that give a sampler this very structure."""
        limit: dict[str, Value] = {"max_arcs": self.count} if self.choices.scope == INFORMATIVE else {}
        return {"scope": self.choices.scope, **limit, "max_table": self.choices.max_table}


def refractor_controls(session: Session) -> RefractorOptions:
    large = not is_small(session.network)
    usual = session.remembered(f"scope_{large}", INFORMATIVE if large else "ancestors", _SCOPES.__contains__)
    scope = widgets.radio("Scope", _SCOPES, captions=list(_SCOPES.values()), binding=usual)
    size = session.remembered("refractor_max_table", PARAMETERS["max_table"].default, _TABLE_SIZES.__contains__)
    max_table = widgets.select_slider("Entries of the largest table", _TABLE_SIZES, binding=size)
    affected_only = widgets.toggle(
        "Only the affected nodes", binding=session.remembered(f"affected_only_{large}", large)
    )
    return RefractorOptions(scope, max_table, affected_only)


def structure_key(session: Session, choices: RefractorOptions) -> tuple[object, ...]:
    return session.problem_key, choices.scope, choices.max_table


def analysis_task(session: Session, choices: RefractorOptions) -> Task[FloorAnalysis]:
    query = session.query

    def work(task: Task[Any]) -> FloorAnalysis:
        return analyse_floor(
            query,
            choices.scope,
            choices.max_table,
            _MOST_INFORMATIVE,
            limits().memory,
            WorkCounter(task.check_cancelled),
        )

    return session.task("refractoring", structure_key(session, choices), work).wait_briefly()


def count_binding(session: Session, choices: RefractorOptions, analysis: FloorAnalysis) -> Binding:
    """The user's number of arcs holds for the structure that it was chosen on."""
    key = repr(structure_key(session, choices))
    chosen_on, count = session.preferences.get("arc_count", ("", 0))
    return Binding(
        f"arc_count_{len(analysis.arc_scores)}",
        min(count, len(analysis.arc_scores), MOST_DRAWN) if chosen_on == key else opening_count(analysis),
        lambda new: session.preferences.__setitem__("arc_count", [key, new]),
    )


def scene_task(session: Session, plan: RefractorPlan) -> Task[Scene]:
    """Taking arcs away leaves the nodes where they are."""
    analysis, small = plan.analysis, is_small(session.network)
    room = min(len(analysis.arc_scores), MOST_DRAWN) if small else max(plan.count, opening_count(analysis))

    def work(_: Task[Any]) -> Scene:
        return Scene.of(analysis, room, plan.choices.affected_only, aspect=1.4 if small else 1.25)

    return session.task("refractor scene", (session.problem_key, plan.choices, room), work).wait_briefly()


@lru_cache(maxsize=64)
def _known_marks(key: object) -> dict[str, ScopeMark]:
    """They can take seconds, and a class asks for the same ones."""
    return {}


def scope_marks(session: Session, plan: RefractorPlan, may_start: bool) -> dict[str, ScopeMark]:
    """Those that are known so far."""
    key = session.problem_key, plan.choices.max_table
    known = _known_marks(key)

    def work(task: Task[Any]) -> None:
        for scope in GRAPH_SCOPES:
            if scope not in known:
                known[scope] = scope_mark(
                    plan.analysis, scope, key[1], limits().memory, WorkCounter(task.check_cancelled)
                )

    if may_start and len(known) < len(GRAPH_SCOPES):
        session.task("scope marks", key, work).wait_briefly()
    return dict(known)


def elimination_task(session: Session, choices: RefractorOptions, scene: Scene) -> Task[dict[Arc, Floats]]:
    def work(_: Task[Any]) -> dict[Arc, Floats]:
        return scene.proposal_paths(elimination_proposal(scene.query, "min-fill", choices.max_table, matching=0))

    return session.task("elimination", scene, work).wait_briefly()
