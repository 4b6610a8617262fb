"""The error of each run as it falls, against what the run has spent."""

from collections.abc import Sequence
from math import log10
from typing import NamedTuple

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.common.notation import subscripted
from bnviz.figures.style import MUTED, SERIES, Figure, Trace, axis, figure, hint, line, log_axis, plain, rounded_outward
from bnviz.runs.record import Point, RunView, run_titles

AXES = {"Samples": "Samples", "Work": "Work, in plain samples", "Seconds": "Seconds, set-up included"}
MOST_CURVES = 7

_DASHES = ("solid", "longdash", "dashdot")
_FEWEST_SAMPLES = 100
_ROUNDING = 1e-12


class Curve(NamedTuple):
    run: RunView
    label: str
    colour: str
    dash: str
    points: list[tuple[Point, float]]  # with their errors


def curves_of(runs: Sequence[RunView], exact: bool) -> list[Curve]:
    """The pinned runs and the latest ones. A run keeps its colour while others come and go."""
    recent = [number for number, run in enumerate(runs) if not run.pinned][-MOST_CURVES:]
    shown = [(number, run) for number, run in enumerate(runs) if run.pinned or number in recent]
    curves, taken = [], set[int]()
    for (number, run), label in zip(shown, run_titles([run for _, run in shown]), strict=True):
        wanted = run.number - 1 if run.number else number
        styles = [*((wanted + k) % len(SERIES) for k in range(len(SERIES))), *range(len(SERIES), len(shown))]
        taken.add(style := next(style for style in styles if style not in taken))
        measured = exact and all(point.hellinger is not None for point in run.curve)
        errors = [(point, point.hellinger if measured else point.estimated_hellinger) for point in run.curve]
        label += " (estimated)" if exact and not measured else ""
        label += " (no error)" if errors and errors[-1][1] is not None and errors[-1][1] <= _ROUNDING else ""
        label += " (stopped)" if run.status == "stopped" else ""
        label += " (no weight)" if run.status == "failed" and not errors else ""
        points = [(point, error) for point, error in errors if error is not None and error > _ROUNDING]
        dash = _DASHES[style // len(SERIES) % len(_DASHES)]
        curves.append(Curve(run, label, SERIES[style % len(SERIES)], dash, points))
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
) -> Figure:
    """`limit` is the sampling limit at one sample, and `against` one of AXES. The last run is the current one.

    Without `legend`, only a saved copy has one.
    """
    curves = curves_of(runs, exact)
    reached = [spent for curve in curves for point, _ in curve.points if (spent := _spent(point, against))]
    if against == "Seconds":
        first, last, limit = min(reached, default=0.001) / 1.3, max(reached, default=1) * 1.3, None
    else:
        first, last = min([_FEWEST_SAMPLES, *reached]), max([10 * _FEWEST_SAMPLES, planned, *reached])
    traces = [trace for curve in curves for trace in _traces(curve, against, curve.run is runs[-1], [first, last])]
    values = [error for curve in curves for _, error in curve.points]
    notes = [] if runs else hint("Press Run to watch the error fall", x=0.97, y=0.95)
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
    name, width = subscripted(plain(curve.label)), 3 if current else 1.6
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
