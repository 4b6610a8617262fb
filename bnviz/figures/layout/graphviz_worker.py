"""All calls of Graphviz. This script runs in a process of its own, so that it can be ended and holds up no thread.

It reads a function's name and arguments as JSON, and prints the result. It imports nothing of bnviz, to start quickly.
Lengths are pixels, and y grows downward.
"""

import json
import sys
from collections.abc import Iterable, Sequence
from itertools import pairwise, zip_longest
from math import dist
from typing import Any

import pygraphviz

Pair = Sequence[float]
Path = list[Pair]
Link = Sequence[int]

_INCH = 72
_CLEARANCE = 0.5
_MOST_OBSTACLES = 60


def in_layers(sizes: list[Pair], arcs: list[Link], gaps: Pair) -> list[dict[str, Any]]:
    """The centres with their `routes`: from top to bottom, and from left to right."""
    found = []
    for direction in ("TB", "LR"):
        graph = _graph(
            dict(enumerate(sizes)), arcs, rankdir=direction, nodesep=gaps[0] / _INCH, ranksep=gaps[1] / _INCH
        )
        graph.layout("dot")
        centres, paths = _centres(graph, range(len(sizes))), [_path(graph.get_edge(*arc)) for arc in arcs]
        found.append({"centres": centres, **routes(sizes, centres, arcs, paths)})
    return found


def by_distance(count: int, arcs: list[Link]) -> list[Pair]:
    """Points, of which neighbours lie close together."""
    graph = _graph(dict.fromkeys(range(count), (1, 1)), arcs, overlap="true", splines="false", start=1)
    graph.layout("sfdp")
    return _centres(graph, range(count))


def apart(sizes: list[Pair], centres: list[Pair], gap: float) -> list[Pair]:
    """The nearest places at which no boxes overlap."""
    graph = _graph(dict(enumerate(sizes)), [], centres, overlap="vpsc", sep=f"+{gap / 2}", splines="false")
    graph.layout("nop")
    return _centres(graph, range(len(sizes)))


def routes(sizes: list[Pair], centres: list[Pair], arcs: list[Link], given: Sequence[Path] = ()) -> dict[str, Any]:
    """A path from centre to centre for each arc, and the boxes that a path crosses after all.

    Graphviz takes cubic time in the number of boxes, so each arc is shown only those that get in its way.
    """
    boxes = [(x - w / 2, y - h / 2, x + w / 2, y + h / 2) for (x, y), (w, h) in zip(centres, sizes, strict=True)]
    paths, crowded = [], set()
    for arc, middle in zip_longest(arcs, given, fillvalue=()):
        start, end = (centres[node] for node in arc)
        path, known = [start, *middle, end], set(arc)
        while (in_the_way := _crossed(path, boxes)) - known and len(known) < _MOST_OBSTACLES:
            known |= in_the_way
            graph = _graph({node: sizes[node] for node in sorted(known)}, [arc], centres, splines="true", esep="+3.5")
            graph.layout("nop2")
            path = [start, *_path(graph.get_edge(*arc)), end]
        paths.append(path)
        crowded |= in_the_way - set(arc)
    return {"paths": paths, "crowded": sorted(crowded)}


def _crossed(path: Path, boxes: Sequence[Sequence[float]]) -> set[int]:
    (xs, ys), margin = zip(*path, strict=True), _CLEARANCE
    left, top, right, bottom = min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin
    near = (
        (k, box) for k, box in enumerate(boxes) if box[0] < right and left < box[2] and box[1] < bottom and top < box[3]
    )
    return {k for k, box in near if any(_meets(start, end, box, margin) for start, end in pairwise(path))}


def _meets(start: Pair, end: Pair, box: Sequence[float], margin: float) -> bool:
    """Whether some share of the way lies within the box along both axes."""
    first, last = 0.0, 1.0
    for axis in (0, 1):
        step = end[axis] - start[axis] or 1e-12
        low, high = sorted(((box[axis] - margin - start[axis]) / step, (box[axis + 2] + margin - start[axis]) / step))
        first, last = max(first, low), min(last, high)
    return first < last


def _graph(sizes: dict[int, Any], arcs: list[Link], centres: Sequence[Pair] = (), **attributes: object) -> Any:
    graph = pygraphviz.AGraph(directed=True, notranslate="true", **attributes)
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    graph.edge_attr.update(arrowhead="none")
    for node, (width, height) in sizes.items():
        place = {"pos": f"{centres[node][0]},{-centres[node][1]}"} if centres else {}
        graph.add_node(node, width=width / _INCH, height=height / _INCH, **place)
    graph.add_edges_from(arcs)
    return graph


def _point(text: str) -> Pair:
    x, y = text.split(",")
    return float(x), -float(y)


def _centres(graph: Any, nodes: Iterable[int]) -> list[Pair]:
    return [_point(graph.get_node(node).attr["pos"]) for node in nodes]


def _path(edge: Any) -> Path:
    """Points along the Bézier curves that Graphviz gives."""
    points = [_point(text) for text in edge.attr["pos"].split()]
    path = points[:1]
    for start in range(0, len(points) - 1, 3):
        a, b, c, d = points[start : start + 4]
        steps = 1 if dist(a, b) + dist(b, c) + dist(c, d) < dist(a, d) + 0.02 else 12
        for t in (step / steps for step in range(1, steps + 1)):
            weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
            path.append([sum(w * p[axis] for w, p in zip(weights, (a, b, c, d), strict=True)) for axis in (0, 1)])
    return path


if __name__ == "__main__":
    name, *arguments = json.load(sys.stdin)
    json.dump(globals()[name](*arguments), sys.stdout)
