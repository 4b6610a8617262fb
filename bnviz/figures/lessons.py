"""Figures of the lessons that no other page draws."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite, log10, sqrt

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.figures.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SERIES,
    VERMILLION,
    Figure,
    axis,
    figure,
    line,
    log_axis,
    translucent,
)
from bnviz.figures.weights import weight_chart
from bnviz.sampling.diagnostics.checks import Histogram
from bnviz.studies.papers import thick_tails

_CRITICAL_RATIO = 1 / sqrt(2)
_COMMON_BINS = 24


def densities_chart(cut: float) -> Figure:
    x = np.linspace(-8, 8, 321)
    target = thick_tails.normal_density(x, 0, thick_tails.TARGET_SIGMA)
    inside = np.linspace(-cut, cut, 121)
    proposal = thick_tails.normal_density(inside, 0, thick_tails.PROPOSAL_SIGMA) / thick_tails.mass_within(
        cut, thick_tails.PROPOSAL_SIGMA
    )
    missed = {"fill": "tozeroy", "fillcolor": translucent(VERMILLION, 0.35)}
    traces = [
        line("Target, σ = 2", x.tolist(), target.tolist(), BLUE, 2.5),
        line("Proposal, σ = 2.1, cut off", [-cut, *inside.tolist(), cut], [0, *proposal.tolist(), 0], ORANGE, 2.5),
        line("Never sampled", x.tolist(), np.where(np.abs(x) >= cut, target, 0).tolist(), VERMILLION, 0, **missed),
    ]
    return figure(traces, axis("x"), axis("Density", rangemode="tozero"))


def running_estimate_chart(estimates: Floats, cut: float) -> Figure:
    counts = np.unique(np.geomspace(1, len(estimates), 200).astype(int))
    ends, limit = [1, len(estimates)], thick_tails.mass_within(cut, thick_tails.TARGET_SIGMA)
    traces = [
        line(f"Estimate: {estimates[-1]:.4f}", counts.tolist(), estimates[counts - 1].tolist(), BLUE, 2.5),
        line("True integral: 1", ends, [1, 1], INK, 1.5, "dash"),
        line(f"Mass within the cut: {limit:.4f}", ends, [limit, limit], VERMILLION, 1.5, "dot"),
    ]
    return figure(traces, axis("Samples", log=True, dtick=1), axis("Estimate of the integral"))


def log_joint_chart(logs: Floats, name: str) -> Figure:
    densities, edges = np.histogram(logs, 40, density=True)
    centres = (edges[:-1] + edges[1:]) / 2
    fit = thick_tails.normal_density(centres, float(logs.mean()), float(logs.std()))
    bars = {"type": "bar", "name": name, "x": centres.tolist(), "y": densities.tolist(), "marker": {"color": BLUE}}
    traces = [bars, line("Normal fit", centres.tolist(), fit.tolist(), ORANGE, 2.5)]
    return figure(traces, axis("log₁₀ P(scenario)"), axis("Density"), bargap=0.05)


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
        line(f"ε = {mass:g}", samples.tolist(), thick_tails.chance_of_seeing(mass, samples).tolist(), colour, 2.5)
        for mass, colour in zip(masses, SERIES, strict=False)
    ]
    return figure(traces, axis("Samples N", log=True, dtick=2), axis("Chance of seeing the tail", tickformat=".0%"))


def spread_chart(title: str, labels: Sequence[str], errors: Floats, chosen: int, tried: Sequence[int]) -> Figure:
    """`errors` has a row for each label and a column for each seed. Only the rows that were tried are drawn."""
    x, worst, median = (list(range(len(labels))), errors.max(axis=1).tolist(), np.median(errors, axis=1).tolist())
    ring = {"color": INK, "size": 14, "symbol": "circle-open", "line": {"width": 2}}
    traces = [
        line(
            f"Worst of {errors.shape[1]} runs", list(tried), [worst[k] for k in tried], VERMILLION, mode="lines+markers"
        ),
        line("Median", list(tried), [median[k] for k in tried], BLUE, 2.5, mode="lines+markers"),
        line("Yours", [chosen], [median[chosen]], INK, mode="markers", marker=ring),
    ]
    across = axis(title, tickvals=x, ticktext=list(labels), range=[-0.3, len(labels) - 0.7])
    span = [log10(min(median) / 1.2), log10(max(worst) * 1.2)]
    return figure(traces, across, log_axis("Hellinger error", worst + median, range=span))


def comparable_weight_charts(histograms: Sequence[Histogram | None], zeros: Sequence[int]) -> list[Figure]:
    """With the same bins and the same axes."""
    centres = [h.start + h.width * (np.arange(len(h.counts)) + 0.5) if h else np.empty(0) for h in histograms]
    reached = np.concatenate(centres)
    edges = np.linspace(reached.min() - 0.1, reached.max() + 0.1, _COMMON_BINS + 1)
    width, charts = edges[1] - edges[0], []
    for histogram, at, zero_count in zip(histograms, centres, zeros, strict=True):
        common = None
        if histogram and len(at):
            counts, shares = (
                np.histogram(at, edges, weights=w)[0].tolist() for w in (histogram.counts, histogram.shares)
            )
            common = replace(histogram, start=edges[0], width=width, counts=counts, shares=shares)
        charts.append(weight_chart(common, zero_count, span=(edges[0] - width, edges[-1] + width)))
    top = max(chart["layout"]["yaxis"]["range"][1] for chart in charts)
    for chart in charts:
        chart["layout"]["xaxis"] |= {"showticklabels": True, "domain": [0.2, 1]}
        chart["layout"]["yaxis"]["range"] = [0, top]
    return charts
