"""Writing a drawing's places into a network, so that its nodes stay where they are through edits and in files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnviz.figures.drawing import drawing_of
from bnviz.figures.layout.placing import free_place
from bnviz.model.network import Network, have_same_structure

Position = tuple[float, float]


def keep_places(before: Network, after: Network) -> Network:
    """Where an edit would change the layout, the nodes keep their places, and new ones go beside their relatives."""
    if have_same_structure(before, after):
        return after
    places = dict(zip(before.index, _positions(before), strict=True))
    gone, new = (
        [name for name in one.index if name not in other.index] for one, other in ((before, after), (after, before))
    )
    if len(gone) == len(new) == 1:
        places[new[0]] = places[gone[0]]
    kept = _with_positions(after, [places.get(name) for name in after.index])
    return _with_positions(kept, _positions(kept)) if new else kept


def moved(network: Network, node: int, point: Position) -> Network:
    """To that point of its drawing, or beside the box that is there."""
    drawing, positions = drawing_of(network), _positions(network)
    x, y = (free_place(drawing.sizes, drawing.centres, node, np.array(point)) / drawing.scale).round(1).tolist()
    positions[node] = x, y
    return _with_positions(network, positions)


def tidied(network: Network) -> Network:
    """Without positions, so that Graphviz chooses them."""
    return _with_positions(network, [None] * len(network))


def _positions(network: Network) -> list[Position]:
    drawing = drawing_of(network)
    return [(x, y) for x, y in (drawing.centres / drawing.scale).round(6).tolist()]


def _with_positions(network: Network, positions: Sequence[Position | None]) -> Network:
    return replace(network, nodes=tuple(replace(n, position=p) for n, p in zip(network.nodes, positions, strict=True)))
