"""The error of each run as it falls, against what the run has spent."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle
from math import log10
from typing import NamedTuple

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.common.notation import subscripted
from bnviz.figures.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    SKY,
    VERMILLION,
    Figure,
    Trace,
    axis,
    figure,
    hint,
    line,
    log_axis,
    plain,
    rounded_outward,
)
from bnviz.runs.record import Point, RunView, run_titles

AXES = {"Work": "Work, in plain samples", "Samples": "Finished samples", "Seconds": "Seconds, set-up included"}
CURVES_PER_ALGORITHM = 3

_COLOURS = (VERMILLION, BLUE, GREEN, PURPLE, ORANGE, SKY, MUTED, INK)
_OWN_COLOURS = {"lw": 0, "epis": 1, "asrepis": 2, "epis-window": 3}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_FEWEST_SAMPLES = 100
_ROUNDING = 1e-12


class Curve(NamedTuple):
    run: RunView
    label: str
    colour: str
    dash: str
    points: list[tuple[Point, float]]  # with their errors
    error: float | None  # at its end
    is_latest: bool  # of its algorithm


def _colours(algorithms: set[str]) -> dict[str, str]:
    """They depend on which algorithms have run, and not on how often or in which order."""
    spare = [
        *_COLOURS[len(_OWN_COLOURS) :],
        *(_COLOURS[k] for name, k in _OWN_COLOURS.items() if name not in algorithms),
    ]
    others = [name for name in ALGORITHMS if name in algorithms and name not in _OWN_COLOURS]
    return {name: _COLOURS[k] for name, k in _OWN_COLOURS.items()} | dict(zip(others, cycle(spare), strict=False))


def curves_of(runs: Sequence[RunView], exact: bool) -> list[Curve]:
    """Each algorithm's last run, and then its few runs before that and the pinned ones, dashed in the same colour."""
    ages, shown = Counter[str](), []
    for run in reversed(runs):
        if (age := ages[name := run.setup.setting.algorithm]) < CURVES_PER_ALGORITHM or run.pinned:
            shown.append((age, run))
            ages[name] += 1
    shown.sort(key=lambda pair: (pair[0], list(ALGORITHMS).index(pair[1].setup.setting.algorithm)))
    curves, colours = [], _colours(set(ages))
    for (age, run), label in zip(shown, run_titles([run for _, run in shown]), strict=True):
        measured = exact and all(point.hellinger is not None for point in run.curve)
        errors = [(point, point.hellinger if measured else point.estimated_hellinger) for point in run.curve]
        label += " (estimated)" if exact and not measured else ""
        label += " (no error)" if errors and errors[-1][1] is not None and errors[-1][1] <= _ROUNDING else ""
        label += " (stopped)" if run.status == "stopped" else ""
        label += " (no weight)" if run.status == "failed" and not errors else ""
        points = [(point, error) for point, error in errors if error is not None and error > _ROUNDING]
        colour, dash = colours[run.setup.setting.algorithm], _DASHES[age and 1 + (age - 1) % (len(_DASHES) - 1)]
        error = errors[-1][1] if errors else None
        curves.append(Curve(run, label, colour, dash, points, error and error * (error > _ROUNDING), age == 0))
    return curves


def _spent(point: Point, against: str) -> float | None:
    return {"Samples": point.samples, "Work": point.work, "Seconds": point.seconds}[against] or None


def error_chart(
    runs: Sequence[RunView],
    limit: float | None,
    exact: bool,
    planned: int,
    against: str = "Samples",
    legend: bool = True,
    current: int | None = None,
) -> Figure:
    """`limit` is the sampling limit at one sample, and `against` one of AXES. The `current` run is drawn thicker.

    Without `legend`, only a saved copy has one.
    """
    curves = curves_of(runs, exact)
    reached = [spent for curve in curves for point, _ in curve.points if (spent := _spent(point, against))]
    if against == "Seconds":
        first, last, limit = min(reached, default=0.001) / 1.3, max(reached, default=1) * 1.3, None
    else:
        first, last = min([_FEWEST_SAMPLES, *reached]), max([10 * _FEWEST_SAMPLES, planned, *reached])
    traces = [
        t for curve in curves for t in _traces(curve, against, current in (None, curve.run.number), [first, last])
    ]
    values = [error for curve in curves for _, error in curve.points]
    notes = [] if runs else hint("Press Race to watch the errors fall", x=0.97, y=0.95)
    if limit:
        limit = float(f"{limit:.3g}")
        ends = [limit / first**0.5, limit / last**0.5]
        traces.append(line("Sampling limit", [first, last], ends, MUTED, 1.4, "dash", showlegend=False))
        values += ends
        place = {"x": log10(first * last) / 2, "y": log10(ends[0] * ends[1]) / 2, "xanchor": "right", "yanchor": "top"}
        notes.append(
            {"text": "sampling limit", "showarrow": False, "xshift": -8, "font": {"size": 12, "color": MUTED}, **place}
        )
    low, high = rounded_outward(log10(min(values)) - 0.1, log10(max(values)) + 0.05, 0.25) if values else (-3, 0)
    span = [log10(first), log10(last) + 0.03]
    ticks = {"dtick": 1} if last > 30 * first else {"dtick": "D2", "tickformat": "~g"}
    title = "Hellinger error" if exact else "Estimated error"
    return figure(
        traces,
        axis(AXES[against], log=True, range=span, **ticks),
        log_axis(title, [10**low, 10**high], range=[low, high]),
        annotations=notes,
        uirevision=f"{len(runs)} {against}",
        showlegend=legend,
        meta={"legendWhenSaved": True},
    )


def _traces(curve: Curve, against: str, current: bool, span: list[float]) -> list[Trace]:
    name, width = subscripted(plain(curve.label)), 3 if current else 1.8
    if not ALGORITHMS[curve.run.setup.setting.algorithm].draws_samples and against != "Seconds":
        return [line(name, span, [curve.points[0][1] if curve.points else None] * 2, curve.colour, width, "dashdot")]

    def part(learning: bool) -> tuple[list[float | None], list[float | None]]:
        points = [(point, error) for point, error in curve.points if point.learning == learning]
        # A run without points still needs its entry in the legend.
        return [_spent(point, against) for point, _ in points] or [None], [error for _, error in points] or [None]

    x, y = part(learning=False)
    traces = [line(name, x, y, curve.colour, width, curve.dash, mode="lines+markers" if len(x) == 1 else "lines")]
    if any(point.learning for point, _ in curve.points):
        style: Trace = {"mode": "lines+markers", "showlegend": current}
        traces.append(line(f"{name}, learning", *part(learning=True), curve.colour, 1.4, "dot", **style))
    return traces
