"""The KL floor against the number of arcs, the race of two learners toward their floors, and where many end."""

from collections.abc import Mapping, Sequence
from math import log1p

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, ScopeMark
from bnviz.common.notation import compact
from bnviz.figures.style import BLUE, GREEN, INK, PURPLE, VERMILLION, Figure, axis, empty, figure, line, log_axis
from bnviz.studies.papers.divergence_reached import Reached
from bnviz.studies.papers.learning_race import PAIRS, STAGES, LearningCurve

ARC_AXIS, FLOOR_AXIS = "Arcs added, best first", "KL floor, nats"
STAGE_AXIS, DIVERGENCE_AXIS = "Learning stage", "KL divergence"

_MARKS = {"parents": (GREEN, "square", 10), "ancestors": (PURPLE, "diamond", 13), "exact": (BLUE, "x", 9)}
_LOOKS = (("Own arcs", BLUE, "circle"), ("Refractored", VERMILLION, "diamond"))
_TIP = "%{text}<extra></extra>"


def floor_chart(analysis: FloorAnalysis, count: int, scopes: Mapping[str, ScopeMark]) -> Figure:
    """The first arcs matter most, and get the most room. A scope whose floor is too costly is marked by a line."""
    if not analysis.arc_scores:
        return empty(ARC_AXIS, FLOOR_AXIS, "No arc is added")
    if floors := analysis.floors:
        title = "Estimated KL floor" if analysis.estimated else FLOOR_AXIS
    else:
        floors, title = analysis.gains, "Estimated fall of the floor"
    places = [log1p(number) for number in range(len(floors))]
    tips = [f"{number:,} arcs: {compact(floor)}" for number, floor in enumerate(floors)]
    ring = {"color": INK, "size": 12, "symbol": "circle-open", "line": {"width": 2}}
    traces = [
        line("Best first", places, floors, VERMILLION, 2.5, text=tips, hovertemplate=_TIP, showlegend=False),
        line("Shown", [places[count]], [floors[count]], INK, mode="markers", marker=ring, hoverinfo="skip")
        | {"showlegend": False},
    ]
    most, highest = max([len(floors) - 1, *(mark.arcs for mark in scopes.values())]), max(*floors, 1e-3)
    for scope, (arcs, floor) in scopes.items():
        colour, symbol, size = _MARKS[scope]
        if floor is None or not analysis.floors:
            traces.append(line(scope, [log1p(arcs)] * 2, [0, highest], colour, 1.5, "dot", hoverinfo="name"))
            continue
        mark = {"color": colour, "symbol": symbol, "size": size}
        tip = f"{scope}, {arcs:,} arcs: {compact(floor)}"
        traces.append(
            line(scope, [log1p(arcs)], [floor], colour, mode="markers", marker=mark, text=[tip], hovertemplate=_TIP)
        )
    ticks = [0, 1, 2, 5, 10, 20] if most < 40 else [0, 1, 5, 20, 100, 500, 2000, 10_000]
    span = [-0.04 * log1p(most), 1.06 * log1p(most)]
    x = axis(ARC_AXIS, range=span, tickvals=[log1p(tick) for tick in ticks], ticktext=[f"{tick:,}" for tick in ticks])
    return figure(traces, x | {"tickangle": 0}, axis(title, range=[-0.08 * highest, 1.08 * highest]))


def race_chart(learners: Sequence[LearningCurve], stages: int) -> Figure:
    """As far as that many stages. Each dashed line is the floor of the curve of its colour."""
    traces = []
    for learner, (name, colour, symbol) in zip(learners, _LOOKS, strict=True):
        curve, marker = learner.curve[: stages + 1], {"color": colour, "symbol": symbol, "size": 7}
        traces.append(line(name, list(range(len(curve))), curve, colour, 2.5, mode="lines+markers", marker=marker))
        traces.append(line("its floor", [-0.2, STAGES + 0.2], [learner.floor] * 2, colour, 1.5, "dash"))
    highest = max(
        1e-3, *(value for learner in learners for value in (learner.floor, *learner.curve) if value is not None)
    )
    x = axis(STAGE_AXIS, range=[-0.2, STAGES + 0.2], dtick=2)
    return figure(traces, x, axis(DIVERGENCE_AXIS, range=[-0.05 * highest, 1.08 * highest]))


def reached_chart(reached: Sequence[Reached], learner: str) -> Figure:
    """A mark for each network. Without added arcs none can lie below the line."""
    own = sorted((found for found in reached if found.learner == learner), key=lambda found: found.floor)
    x_title, y_title = "Networks, in the order of their floors", f"KL divergence of {PAIRS[learner]}, nats"
    if not own:
        return empty(x_title, y_title, "A mark for each network comes here")
    ranks = list(range(1, len(own) + 1))
    floors, *learned = ([getattr(found, name) for found in own] for name in ("floor", "plain", "refractored"))
    traces = [line("Floor of the own arcs", ranks, floors, INK)]
    for values, (name, colour, symbol) in zip(learned, _LOOKS, strict=True):
        traces.append(line(name, ranks, values, colour, mode="markers", marker={"color": colour, "symbol": symbol}))
    return figure(traces, axis(x_title), log_axis(y_title, [*floors, *learned[0], *learned[1]]))
