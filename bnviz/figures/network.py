"""A network's picture. The arcs are traces; the nodes are data, which the browser draws in the detail that fits.

The app shows such a figure, and `standalone` completes it for Plotly alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures import style
from bnviz.figures.cards import Beliefs, Readings
from bnviz.figures.drawing import Drawing, arrows
from bnviz.figures.style import BLUE, Figure, Trace
from bnviz.model.query import Query

_PALETTE = {
    "ink": style.INK,
    "muted": style.MUTED,
    "card": style.CARD,
    "head": style.CARD_HEAD,
    "rim": style.ARC,
    "faint": style.FAINT,
    "belief": style.BLUE,
    "bar": style.BELIEF,
    "observed": style.OBSERVED,
    "square": style.ORANGE,
    "exact": style.VERMILLION,
    "likelihood": style.GREEN,
    "heat": style.HEAT,
    "paper": style.PAPER,
}


@dataclass(frozen=True, eq=False)
class Colouring:
    """One quantity by node, as a tint."""

    title: str
    strengths: Floats  # from 0 to 1
    words: Sequence[str]  # each node's value, for its tooltip
    ends: tuple[str, str] = ("", "")  # what 0 and 1 stand for; empty while there are no values
    leaders: Sequence[int] = ()  # the nodes to look at first
    leaders_title: str = ""
    definition: str = ""


def network_figure(
    drawing: Drawing,
    query: Query,
    beliefs: Beliefs,
    selected: int | None = None,
    outlines: Mapping[int, str] | None = None,
    arcs: Sequence[Trace] | None = None,
    *,
    crowded: Sequence[int] = (),
    colouring: Colouring | None = None,
    follow: bool = False,
) -> Figure:
    """`arcs` replaces the plain ones, and `crowded` is what their routing said. Outlined nodes are named as dots too.

    With `follow`, the view moves to a node that was selected elsewhere.
    """
    network, nodes = query.network, list(drawing.place)
    marked = dict(outlines or {}) | ({} if selected is None else {selected: BLUE})
    graph = {
        "identity": str(hash(tuple(network.nodes[node].name for node in nodes))),
        "bounds": drawing.bounds,
        "sizes": drawing.sizes.tolist(),
        "crowded": sorted({*drawing.routes.crowded, *crowded}),
        "palette": _PALETTE,
        "selected": drawing.place.get(-1 if selected is None else selected),
        "follow": follow,
        "nodes": nodes,
        "centres": [[round(x, 1), round(y, 1)] for x, y in drawing.centres.tolist()],
        "titles": [("≈ " if node in query.soft else "") + network.nodes[node].title for node in nodes],
        "states": [network.nodes[node].states for node in nodes],
        "evidence": ["hard" if node in query.hard else "soft" if node in query.soft else "" for node in nodes],
        "outlines": [marked.get(node, "") for node in nodes],
        "likelihoods": drawing.likelihoods,
        "colouring": _tints(colouring, drawing, query) if colouring else None,
        **_numbers(query, beliefs, nodes),
    }
    return {
        "data": [*drawing.links, *(own_arcs(drawing, selected) if arcs is None else arcs)],
        "layout": {"meta": {"graph": graph}},
    }


def own_arcs(drawing: Drawing, selected: int | None) -> list[Trace]:
    return [drawing.arcs, arrows((path for arc, path in drawing.paths.items() if selected in arc), BLUE, 1.8, 9)]


def _numbers(query: Query, beliefs: Beliefs, nodes: Sequence[int]) -> dict[str, Any]:
    """Flat lists over the states of these nodes."""
    network, readings = query.network, Readings.of(query, beliefs)
    states = np.flatnonzero(np.repeat(np.isin(np.arange(len(network)), nodes), network.cards))
    estimated = beliefs.estimate is not None
    return {
        "estimated": estimated,
        "beliefs": _shortened(readings.beliefs[states]),
        "labels": [readings.labels[state] for state in states.tolist()],
        "margins": None if readings.margins is None else _shortened(readings.margins[states]),
        "exact": _shortened(beliefs.exact[states]) if estimated and beliefs.exact is not None else None,
    }


def _shortened(values: Floats) -> list[float]:
    """To four significant digits, which makes a frame a third of the size."""
    scales = 10.0 ** (3 - np.floor(np.log10(np.maximum(np.abs(values), 1e-300))))
    return (np.rint(values * scales) / scales).tolist()


def _tints(colouring: Colouring, drawing: Drawing, query: Query) -> dict[str, Any]:
    return {
        "title": colouring.title,
        "definition": colouring.definition,
        "ends": colouring.ends,
        "strengths": colouring.strengths[list(drawing.place)].round(2).tolist(),
        "words": [colouring.words[node] for node in drawing.place],
        "leadersTitle": colouring.leaders_title,
        "leaders": [[node, query.network.nodes[node].title] for node in colouring.leaders],
    }
