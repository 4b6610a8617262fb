"""The refractored graph: each added arc as thick as the information that it carries."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import Drawing, arrows, drawing_of
from bnviz.figures.layout import Arc
from bnviz.figures.network import LEGIBLE_CARDS, network_figure
from bnviz.figures.routing import Router
from bnviz.figures.style import ARC, BLUE, FAINT, GREEN, PURPLE, VERMILLION, Figure, Trace
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE
from bnviz.proposals.refractoring.information import ArcScore
from bnviz.proposals.refractoring.shields import OWN_FACTORS

MOST_DRAWN = 300
_ALWAYS_SHOWN, _READABLE_ARCS, _READABLE_NODES = 8, 20, 26
_THINNEST, _THICKEST = 1.0, 6.0
_SLIM_NODES_THAT_FIT = (5, 10)  # across and down, on a laptop's screen


def is_small(network: Network) -> bool:
    return len(network) <= LEGIBLE_CARDS


def affected_nodes(analysis: FloorAnalysis, count: int) -> list[int]:
    """Both ends of the first arcs, and the nearest observation behind each."""
    found = {node for score in analysis.arc_scores[:count] for node in (*score.arc, *analysis.causes(score)[:1])}
    return sorted(found - {OWN_FACTORS})


def opening_count(analysis: FloorAnalysis) -> int:
    """How many arcs to show at first: nearly all of the gain, or what can be read."""
    if len(analysis.arc_scores) <= _ALWAYS_SHOWN:
        return len(analysis.arc_scores)
    count = min(analysis.fewest_for(0.95), _READABLE_ARCS)
    while len(affected_nodes(analysis, count)) > _READABLE_NODES:
        count -= 1
    # Hiding arcs of a fixed structure must not hide most of what it gains.
    return count if analysis.scope == INFORMATIVE else min(max(count, analysis.fewest_for(0.5)), MOST_DRAWN)


@dataclass(frozen=True, eq=False)
class Scene:
    """A layout with room for the first arcs of an analysis."""

    analysis: FloorAnalysis
    drawing: Drawing
    own_paths: dict[Arc, Floats]  # of the network's arcs
    new_paths: dict[Arc, Floats]

    @classmethod
    def of(cls, analysis: FloorAnalysis, count: int, affected_only: bool, aspect: float) -> "Scene":
        network, arcs = analysis.refractoring.query.network, [score.arc for score in analysis.arc_scores[:count]]
        if affected_only and arcs:
            return cls._of_part(analysis, arcs, affected_nodes(analysis, count), aspect)
        small = is_small(network)
        drawing = drawing_of(network, cards=small, aspect=aspect, roomy=small)
        left_out = analysis.refractoring.left_out_arcs if small else []
        return cls(analysis, drawing, drawing.paths, drawing.curve_extra(arcs + left_out))

    @classmethod
    def _of_part(cls, analysis: FloorAnalysis, arcs: list[Arc], shown: list[int], aspect: float) -> "Scene":
        """The new arcs decide the layout, with the arcs that tie their ends to the observations."""
        query = analysis.refractoring.query
        network, observed = query.network, set(query.observed)
        nodes = [node if index in observed else replace(node, parents=()) for index, node in enumerate(network.nodes)]
        for parent, child in arcs:
            nodes[child] = replace(nodes[child], parents=(*nodes[child].parents, parent))
        drawing = Drawing(replace(network, nodes=tuple(nodes)), shown, False, aspect, roomy=True)
        # The arcs are what matters here, so the nodes are told of less room than they have.
        cells = np.ptp(drawing.centres, axis=0) / drawing.cell + 1
        drawing.cell = drawing.cell * np.clip(cells / _SLIM_NODES_THAT_FIT, 0.5, 1)
        router = Router(drawing.centres, np.tile(drawing.cell * (0.42, 0.27), (len(shown), 1)), cards=True)

        def routed(found: Iterable[Arc]) -> dict[Arc, Floats]:
            return {(a, b): router.route(drawing.place[a], drawing.place[b]) for a, b in found if a in drawing.place}

        new_paths = routed(arcs)
        return cls(analysis, drawing, routed((p, n) for n in shown for p in network.nodes[n].parents), new_paths)

    @property
    def query(self) -> Query:
        return self.analysis.refractoring.query

    def original(self, beliefs: Beliefs, selected: int | None) -> Figure:
        return self._figure(beliefs, selected, self._shield(selected), [arrows(self.own_paths.values(), ARC, 1.2, 8)])

    def refractored(self, beliefs: Beliefs, count: int, selected: int | None = None, arc: Arc | None = None) -> Figure:
        """With the first `count` arcs. A selected node, or else a selected arc, stands out."""
        refractoring = self.analysis.refractoring
        arc_scores = [score for score in self.analysis.arc_scores[:count] if score.arc in self.new_paths]
        absorbed = set(refractoring.absorbed_arcs)
        traces = [
            arrows((path for own, path in self.own_paths.items() if own in absorbed), FAINT, 1.2, 7, "dot"),
            arrows((path for own, path in self.own_paths.items() if own not in absorbed), ARC, 1, 7) | {"opacity": 0.7},
            arrows(
                (self.new_paths[a] for a in refractoring.left_out_arcs if a in self.new_paths), PURPLE, 1, 7, "dash"
            ),
        ]
        most = max((score.information for score in arc_scores), default=0) or 1
        outlines, chosen = self._shield(selected), {w.arc for w in arc_scores if selected in w.arc or w.arc == arc}
        for score in reversed(arc_scores):
            faded = bool(chosen) and score.arc not in chosen
            traces.append(self._added(score, score.information / most) | {"opacity": 0.25 if faded else 1})
        if arc:
            outlines = dict.fromkeys(arc, VERMILLION)
        return self._figure(beliefs, selected, outlines, traces)

    def eliminated(self, paths: Mapping[Arc, Floats], beliefs: Beliefs, selected: int | None) -> Figure:
        """What a proposal in another order draws from, given its `proposal_paths`."""
        own = self.own_paths
        traces = [
            arrows(
                (path for arc, path in own.items() if arc not in paths and arc[::-1] not in paths), FAINT, 1.2, 0, "dot"
            ),
            arrows((path for arc, path in paths.items() if arc in own), ARC, 1.5, 8),
            arrows((path for arc, path in paths.items() if arc[::-1] in own), BLUE, 1.5, 8),
            arrows(
                (path for arc, path in paths.items() if arc not in own and arc[::-1] not in own), VERMILLION, 1.5, 8
            ),
        ]
        return self._figure(beliefs, selected, {}, traces, paths.values())

    def proposal_paths(self, proposal: Proposal) -> dict[Arc, Floats]:
        """An arc into each step's node from every node that it is drawn given."""
        arcs, own = [(given, step.node) for step in proposal.steps for given in step.given], self.own_paths
        kept = {arc: own[arc] for arc in arcs if arc in own}
        turned = {arc: own[arc[1], arc[0]][::-1] for arc in arcs if arc[::-1] in own}
        return kept | turned | self.drawing.curve_extra(arc for arc in arcs if arc not in kept and arc not in turned)

    def _added(self, score: ArcScore, share: float) -> Trace:
        width = max(_THINNEST, _THICKEST * share)
        parent, child = (self.query.network.nodes[node].title for node in score.arc)
        target = {"arc": list(score.arc), "tip": f"{parent} → {child}\n{compact(score.information)} nats"}
        trace = arrows([self.new_paths[score.arc]], VERMILLION, round(width, 1), 8 + 1.6 * width)
        return trace | {"name": "added", "meta": {"target": target}}

    def _shield(self, node: int | None) -> dict[int, str]:
        change = self.analysis.refractoring.changes.get(-1 if node is None else node)
        return dict.fromkeys(change.shield, GREEN) if change else {}

    def _figure(
        self,
        beliefs: Beliefs,
        selected: int | None,
        outlines: Mapping[int, str],
        traces: Sequence[Trace],
        more_paths: Iterable[Floats] = (),
    ) -> Figure:
        bent = (path for path in self.own_paths.values() if len(path) > 2)
        reach = [*bent, *self.new_paths.values(), *more_paths]
        return network_figure(self.drawing, self.query, beliefs, selected, outlines, traces, (), reach)
