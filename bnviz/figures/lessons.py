"""Figures of the lessons that no other page draws."""

from collections.abc import Mapping, Sequence
from math import isfinite, sqrt

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.cards import percent
from bnviz.figures.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SERIES,
    VERMILLION,
    Figure,
    Trace,
    axis,
    figure,
    line,
    log_axis,
    translucent,
)
from bnviz.studies.papers import thick_tails

HEAVY_WEIGHT = 5

_CRITICAL_RATIO = 1 / sqrt(2)
_SHADED: Trace = {"fill": "tozeroy", "fillcolor": translucent(VERMILLION, 0.35)}


def densities_chart(cut: float) -> Figure:
    x = np.linspace(-8, 8, 321)
    target = thick_tails.normal_density(x, 0, thick_tails.TARGET_SIGMA)
    inside = np.linspace(-cut, cut, 121)
    proposal = thick_tails.normal_density(inside, 0, thick_tails.PROPOSAL_SIGMA) / thick_tails.mass_within(
        cut, thick_tails.PROPOSAL_SIGMA
    )
    traces = [
        line("Target", x.tolist(), target.tolist(), BLUE, 2.5),
        line("Proposal, cut off", [-cut, *inside.tolist(), cut], [0, *proposal.tolist(), 0], ORANGE, 2.5),
        line("Never sampled", x.tolist(), np.where(np.abs(x) >= cut, target, 0).tolist(), VERMILLION, 0, **_SHADED),
    ]
    return figure(traces, axis("x"), axis("Density", rangemode="tozero"))


def running_estimate_chart(estimates: Floats, cut: float) -> Figure:
    counts = np.unique(np.geomspace(1, len(estimates), 200).astype(int))
    ends, limit = [1, len(estimates)], thick_tails.mass_within(cut, thick_tails.TARGET_SIGMA)
    traces = [
        line(f"Estimate: {estimates[-1]:.4f}", counts.tolist(), estimates[counts - 1].tolist(), BLUE, 2.5),
        line("True area: 1", ends, [1, 1], INK, 1.5, "dash"),
        line(f"Area within the cut: {limit:.4f}", ends, [limit, limit], VERMILLION, 1.5, "dot"),
    ]
    return figure(traces, axis("Samples", log=True, dtick=1), axis("Estimate of the area"))


def log_joint_chart(logs: Floats, name: str) -> Figure:
    densities, edges = np.histogram(logs, 40, density=True)
    centres = (edges[:-1] + edges[1:]) / 2
    fit = thick_tails.normal_density(centres, float(logs.mean()), float(logs.std()))
    bars = {"type": "bar", "name": name, "x": centres.tolist(), "y": densities.tolist(), "marker": {"color": BLUE}}
    traces = [bars, line("Normal fit", centres.tolist(), fit.tolist(), ORANGE, 2.5)]
    return figure(traces, axis("log₁₀ P(sample)"), axis("Density"), bargap=0.05)


def variance_chart(ratio: float, shift: float, simulated: Mapping[float, float]) -> Figure:
    ratios = (_CRITICAL_RATIO + np.geomspace(1e-4, 3.1 - _CRITICAL_RATIO, 300)).tolist()
    formula = [min(max(thick_tails.weight_variance(r, shift), 1e-4), 1e9) for r in ratios]
    chosen = thick_tails.weight_variance(ratio, shift)
    ring = {"color": VERMILLION, "size": 13, "symbol": "circle-open", "line": {"width": 3}}
    label = f"Yours: {chosen:.3g}" if isfinite(chosen) else "Yours: infinite"
    traces = [
        line("Formula", ratios, formula, BLUE, 2.5),
        line("Simulation", list(simulated), list(simulated.values()), ORANGE, mode="markers"),
        line(label, [ratio], [min(max(chosen, 0.012), 8e3)], VERMILLION, mode="markers", marker=ring),
        line("1/√2", [_CRITICAL_RATIO] * 2, [1e-2, 1e4], MUTED, 1.5, "dash"),
    ]
    x = axis("Width r of the proposal", range=[0.35, 3.1])
    return figure(traces, x, axis("Variance of the weights", log=True, dtick=1, range=[-2, 4]))


def tail_chance_chart(masses: Sequence[float]) -> Figure:
    samples = np.geomspace(1, 1e7, 120)
    traces = [
        line(
            f"A tail of mass {mass:g}",
            samples.tolist(),
            thick_tails.chance_of_seeing(mass, samples).tolist(),
            colour,
            2.5,
        )
        for mass, colour in zip(masses, SERIES, strict=False)
    ]
    return figure(traces, axis("Samples N", log=True, dtick=2), axis("Chance of seeing the tail", tickformat=".0%"))


def spread_chart(title: str, labels: Sequence[str], errors: Floats) -> Figure:
    """`errors` has a row for each label and a column for each seed."""
    x, worst, median = list(range(len(labels))), errors.max(axis=1).tolist(), np.median(errors, axis=1).tolist()
    traces = [
        line(f"Worst of {errors.shape[1]} runs", x, worst, VERMILLION, mode="lines+markers"),
        line("Median", x, median, BLUE, 2.5, mode="lines+markers"),
    ]
    across = axis(title, tickvals=x, ticktext=list(labels), range=[-0.3, len(labels) - 0.7])
    return figure(traces, across, log_axis("Hellinger error", worst + median))


def two_normals_chart(ratio: float, shift: float) -> Figure:
    x = np.linspace(-5, 5, 201)
    target, proposal = thick_tails.normal_density(x, 0, 1), thick_tails.normal_density(x, shift, ratio)
    heavy = np.where(target > HEAVY_WEIGHT * proposal, target, 0)
    traces = [
        line("Target", x.tolist(), target.tolist(), BLUE, 2.5),
        line("Proposal q", x.tolist(), proposal.tolist(), ORANGE, 2.5),
        line(f"Weight above {HEAVY_WEIGHT}", x.tolist(), heavy.tolist(), VERMILLION, 0, **_SHADED),
    ]
    return figure(traces, axis("x"), axis("Density", rangemode="tozero"))


def running_estimates_chart(curves: Mapping[str, Floats], exact: float, x_title: str, y_title: str) -> Figure:
    """Each curve holds the estimate after every sample, and NaN while there is none."""
    traces = []
    for (name, estimates), colour in zip(curves.items(), SERIES, strict=False):
        counts = np.unique(np.geomspace(1, len(estimates), 300).round().astype(int))
        counts = counts[np.isfinite(estimates[counts - 1])]
        traces.append(line(name, counts.tolist(), estimates[counts - 1].tolist(), colour, 2.5))
    traces.append(line(f"Exact: {exact:.1%}", [1, max(map(len, curves.values()))], [exact] * 2, INK, 1.5, "dash"))
    across = axis(x_title, log=True, dtick=1, tickformat=",")
    return figure(traces, across, axis(y_title, tickformat=".0%", range=[-0.03, 1.03]))


def bars_chart(labels: Sequence[str], series: Mapping[str, Sequence[float]], x_title: str, y_title: str) -> Figure:
    """Probabilities, side by side for each label."""
    traces = [
        {"type": "bar", "name": name, "x": list(labels), "y": list(values), "marker": {"color": colour}}
        | {"text": [percent(value) for value in values], "textposition": "outside", "hoverinfo": "skip"}
        | {"constraintext": "none", "cliponaxis": False, "textfont": {"size": 12}}
        for (name, values), colour in zip(series.items(), (MUTED, BLUE, ORANGE), strict=False)
    ]
    return figure(traces, axis(x_title), axis(y_title, tickformat=".0%", range=[0, 1.1]), showlegend=len(series) > 1)


def seeds_chart(estimates: Mapping[str, Floats], margins: Mapping[str, Floats], exact: float, title: str) -> Figure:
    """A point for each sampler and seed, with its interval where `margins` has the sampler."""
    traces = []
    for number, ((name, values), colour) in enumerate(zip(estimates.items(), (VERMILLION, BLUE), strict=False)):
        x = (np.arange(1, len(values) + 1) + 0.24 * (number - 0.5)).tolist()
        bars: Trace = (
            {"error_y": {"array": margins[name].tolist(), "color": colour, "width": 0}} if name in margins else {}
        )
        marker = {"color": colour, "size": 9, "symbol": ("circle", "diamond")[number]}
        traces.append(line(name, x, values.tolist(), colour, mode="markers", marker=marker, **bars))
    traces.append(line(f"Exact: {exact:.1%}", [0.5, len(x) + 0.5], [exact] * 2, INK, 1.5, "dash"))
    across = axis("Seed", dtick=1, tickangle=0, range=[0.5, len(x) + 0.5], showgrid=False)
    return figure(traces, across, axis(title, tickformat=".0%", range=[-0.03, 1.03]))
