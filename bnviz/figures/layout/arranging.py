"""Layouts by Graphviz, each with a time limit and a plainer layout to fall back on. Lengths are pixels."""

import json
import logging
import subprocess
import sys
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bnviz.common.arrays import Floats

Arc = tuple[int, int]
Size = tuple[float, float]

TIME_LIMIT = 15.0  # seconds, for each call of Graphviz

_WORKER = Path(__file__).with_name("graphviz_worker.py")
_DOWNWARD_BONUS = 1.1  # people expect arcs to point down
_LOOSE_GAP = 14.0
_LOOSE_AREA = 4.0  # times that of the boxes


class Routes(NamedTuple):
    paths: list[Floats]  # from centre to centre
    crowded: list[int]  # the nodes that must stay dots, since an arc could not be kept off their boxes


class Layout(NamedTuple):
    centres: Floats
    routes: Routes | None = None  # where they came with the centres


def fit(centres: Floats, sizes: Floats, frame: Size) -> float:
    """The scale at which all boxes show in the frame."""
    return float((np.array(frame) / ((centres + sizes / 2).max(axis=0) - (centres - sizes / 2).min(axis=0))).min())


def in_layers(sizes: Floats, arcs: Sequence[Arc], gaps: Size, frame: Size) -> Layout | None:
    """Downward or to the right, whichever fits the frame better."""
    if (found := _graphviz("in_layers", sizes.tolist(), arcs, gaps)) is None:
        return None
    down, right = (Layout(np.array(each["centres"]), _routes(each)) for each in found)
    fits_down, fits_right = (min(fit(layout.centres, sizes, frame), 1) for layout in (down, right))
    return down if fits_down > 0.95 or _DOWNWARD_BONUS * fits_down > fits_right else right


def by_distance(sizes: Floats, arcs: Sequence[Arc]) -> Layout:
    """For a graph with too many nodes in a layer. It is spread out evenly, so that it fills a frame."""
    count = len(sizes)
    if found := _graphviz("by_distance", count, arcs):
        points = np.array(found) - np.min(found, axis=0)
        ranks = points.argsort(axis=0).argsort(axis=0)
        even = (points / np.maximum(points.max(axis=0), 1e-9) + 2 * ranks / count) / 3
        spread = even * np.sqrt(_LOOSE_AREA * (sizes + _LOOSE_GAP).prod(axis=1).sum()) * (1.2, 1 / 1.2)
        if found := _graphviz("apart", sizes.tolist(), spread.round(1).tolist(), _LOOSE_GAP):
            return Layout(np.array(found))
    rows, columns = np.divmod(np.arange(count), int(np.ceil(np.sqrt(count))))
    return Layout(np.column_stack([columns, rows]) * (sizes.max(axis=0) + 2 * _LOOSE_GAP))


def routed(sizes: Floats, centres: Floats, arcs: Sequence[Arc]) -> Routes:
    """Around boxes that stay where they are."""
    if not arcs:
        return Routes([], [])
    found = _graphviz("routes", sizes.tolist(), centres.tolist(), arcs)
    return _routes(found) if found else Routes([centres[list(arc)] for arc in arcs], list(range(len(sizes))))


def _routes(found: dict[str, Any]) -> Routes:
    return Routes([np.array(path) for path in found["paths"]], found["crowded"])


def _graphviz(*call: object) -> Any:
    """None if it failed or took too long."""
    return _answer(json.dumps(call), TIME_LIMIT)


@lru_cache(maxsize=64)
def _answer(call: str, seconds: float) -> Any:
    try:
        command = [sys.executable, "-P", str(_WORKER)]
        done = subprocess.run(command, input=call, capture_output=True, text=True, timeout=seconds, check=True)
        return json.loads(done.stdout)
    except (subprocess.SubprocessError, OSError, ValueError) as problem:
        logging.getLogger("bnviz").warning("Graphviz gave no layout, so a plainer one is used: %s", problem)
        return None
