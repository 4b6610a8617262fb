"""The refractoring of the session's evidence: the choices, and what is worked out from them in the background."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from bnviz.algorithms.parameters import Value
from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, ScopeMark, analyse_floor, scope_mark
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.components import widgets
from bnviz.figures.refractoring import MOST_DRAWN, opening_count
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import GRAPH_SCOPES, INFORMATIVE, Refractoring

_SCOPES = {
    INFORMATIVE: ("The most useful", "Those that lower the floor most"),
    "parents": ("Into parents", "Only into the parents of observed nodes"),
    "ancestors": ("Into ancestors", "Into every ancestor of the evidence, as in the paper"),
    "exact": ("All that are needed", "As many as a floor of 0 takes"),
}
_TABLE_SIZES = [2**power for power in range(1, 21)]
_USUAL_TABLE = 4096
_MOST_INFORMATIVE = 100


@dataclass(frozen=True)
class RefractorOptions:
    scope: str
    max_table: int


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


def details_choice(session: Session) -> Binding:
    return session.choice("refractor_details", False, (False, True))


def refractor_controls(session: Session) -> RefractorOptions:
    """The choices hold only while they are on screen."""
    tip = "Which arcs may be added, how large the tables grow, and how close to the posterior a sampler can then get."
    if not widgets.toggle("Show the details", help=tip, binding=details_choice(session)):
        return RefractorOptions(INFORMATIVE, _USUAL_TABLE)
    titles, captions = zip(*_SCOPES.values(), strict=True)
    scope = widgets.radio(
        "Which arcs to add (the scope)",
        _SCOPES,
        format_func=dict(zip(_SCOPES, titles, strict=True)).__getitem__,
        captions=captions,
        binding=session.choice("refractor_scope", INFORMATIVE, _SCOPES),
    )
    size = session.choice("refractor_max_table", _USUAL_TABLE, _TABLE_SIZES)
    return RefractorOptions(scope, widgets.select_slider("Entries of the largest table", _TABLE_SIZES, binding=size))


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


@lru_cache(maxsize=64)
def _known_marks(key: object) -> dict[str, ScopeMark]:
    """They can take seconds, and a class asks for the same ones."""
    return {}


def scope_marks(session: Session, plan: RefractorPlan) -> dict[str, ScopeMark]:
    """Those that are known so far."""
    key = session.problem_key, plan.choices.max_table
    known = _known_marks(key)

    def work(task: Task[Any]) -> None:
        for scope in GRAPH_SCOPES:
            if scope not in known:
                known[scope] = scope_mark(
                    plan.analysis, scope, key[1], limits().memory, WorkCounter(task.check_cancelled)
                )

    if len(known) < len(GRAPH_SCOPES):
        session.task("scope marks", key, work).wait_briefly()
    return dict(known)
