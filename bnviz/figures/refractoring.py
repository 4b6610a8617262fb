"""The refractored graph: the network as it always stands, with each added arc as thick as its information."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis
from bnviz.common.arrays import Floats
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import Drawing, arrows, drawing_of
from bnviz.figures.layout.arranging import Arc
from bnviz.figures.network import network_figure
from bnviz.figures.style import ARC, BLUE, FAINT, GREEN, VERMILLION, Figure, Trace
from bnviz.model.active_path import ActivePath
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE

MOST_DRAWN = 300
_FEW = 8
_THINNEST, _THICKEST = 1.2, 3.6


def opening_count(analysis: FloorAnalysis) -> int:
    """How many arcs to show at first: nearly all of the gain, or what can be read."""
    count = min(analysis.fewest_for(0.95), _FEW)
    # Hiding arcs of a fixed structure must not hide most of what it gains.
    return count if analysis.scope == INFORMATIVE else min(max(count, analysis.fewest_for(0.5)), MOST_DRAWN)


@dataclass(frozen=True, eq=False)
class AddedArcs:
    """Further arcs, routed over a drawing."""

    drawing: Drawing
    paths: dict[Arc, Floats]
    crowded: list[int]

    @classmethod
    def of(cls, drawing: Drawing, arcs: Iterable[Arc]) -> "AddedArcs":
        return cls(drawing, *drawing.route(list(arcs)[:MOST_DRAWN]))

    @classmethod
    def of_analysis(cls, analysis: FloorAnalysis) -> "AddedArcs":
        return cls.of(drawing_of(analysis.refractoring.query.network), (score.arc for score in analysis.arc_scores))

    @classmethod
    def of_proposal(cls, proposal: Proposal) -> "AddedArcs":
        """An arc into each step's node from every node that it is drawn given."""
        arcs = ((given, step.node) for step in proposal.steps for given in step.given)
        return cls.of(drawing_of(proposal.query.network), arcs)

    @property
    def trace(self) -> Trace:
        return arrows(self.paths.values(), VERMILLION, 1.6 if len(self.paths) < 40 else 1, 8) | {"name": "added"}


def refractored_figure(
    analysis: FloorAnalysis,
    added: AddedArcs,
    beliefs: Beliefs,
    count: int,
    selected: int | None = None,
    cause: ActivePath | None = None,
) -> Figure:
    """With the first `count` arcs. The arc whose `cause` is given stands out, with that path."""
    query, drawing = analysis.refractoring.query, added.drawing
    scores = [score for score in analysis.arc_scores[:count] if score.arc in added.paths]
    most, traces = max((score.information for score in scores), default=0) or 1, [drawing.arcs]
    outlines = {end: VERMILLION for score in scores[:_FEW] for end in score.arc} if len(query.network) > 45 else {}
    chosen = {score.arc for score in scores if selected in score.arc}
    if cause:
        traces.append(cause_trace(drawing, cause))
        outlines, chosen = dict.fromkeys(cause.all_nodes, BLUE) | dict.fromkeys(cause.ends, VERMILLION), {cause.ends}
    elif change := analysis.refractoring.changes.get(-1 if selected is None else selected):
        outlines = dict.fromkeys(change.shield, GREEN)
    for score in reversed(scores):
        width = round(max(_THINNEST, _THICKEST * score.information / most), 2)
        target = {"arc": list(score.arc), "tip": arc_name(query, score.arc) + "\nClick to see why it is needed"}
        style = {
            "name": "added",
            "meta": {"target": target},
            "opacity": 0.2 if chosen and score.arc not in chosen else 1,
        }
        traces.append(arrows([added.paths[score.arc]], VERMILLION, width, 7 + 1.2 * width) | style)
    return network_figure(drawing, query, beliefs, selected, outlines, traces, crowded=added.crowded)


def cause_trace(drawing: Drawing, cause: ActivePath) -> Trace:
    return arrows((drawing.paths[arc] for arc in cause.arcs), BLUE, 2.6, 10) | {"name": "cause"}


def elimination_figure(query: Query, used: AddedArcs, beliefs: Beliefs, selected: int | None) -> Figure:
    """What a proposal in another order draws from: the network's own arcs, reversed ones and new ones."""
    own, paths = used.drawing.paths, used.paths

    def among(arcs: Sequence[Arc], colour: str) -> Trace:
        return arrows((own.get(arc, paths[arc]) for arc in arcs), colour, 1.5, 8)

    traces = [
        arrows(
            (path for arc, path in own.items() if arc not in paths and arc[::-1] not in paths), FAINT, 1.2, 0, "dot"
        ),
        among([arc for arc in paths if arc in own], ARC),
        among([arc for arc in paths if arc[::-1] in own], BLUE),
        among([arc for arc in paths if arc not in own and arc[::-1] not in own], VERMILLION),
    ]
    return network_figure(used.drawing, query, beliefs, selected, {}, traces, crowded=used.crowded)


def arc_name(query: Query, arc: Arc) -> str:
    return " → ".join(query.network.nodes[node].title for node in arc)
