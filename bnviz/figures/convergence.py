"""Charts of one run's learning stages and chains."""

from collections.abc import Sequence

import numpy as np

from bnviz.figures.style import BLUE, GREEN, VERMILLION, Figure, Trace, axis, empty, figure, line, log_axis, plain
from bnviz.model.network import Network
from bnviz.runs.record import RunView
from bnviz.sampling.diagnostics.checks import POOR_RHAT


def stages_chart(run: RunView | None) -> Figure:
    stages = [stage for stage in run.stages if stage.cv2] if run else []
    if not stages:
        return empty("Learning stage", "cv² of the stage's weights", "No learning stage has had varying weights yet")
    values = [stage.cv2 or 0 for stage in stages]
    trace = line("cv²", [stage.number for stage in stages], values, GREEN, 2.5, mode="lines+markers")
    x = axis("Learning stage", range=[0.5, max(stages[-1].number, 10) + 0.5])
    return figure([trace], x, log_axis("cv² of the stage's weights", values), showlegend=False)


def rhat_chart(run: RunView | None) -> Figure:
    points = [point for point in run.curve if point.rhat is not None] if run else []
    if not points:
        return empty("Samples", "Largest R-hat", "R-hat near 1 means that the chains agree")
    x, excess = [point.samples for point in points], [max((point.rhat or 1) - 1, 1e-5) for point in points]
    traces = [
        line("Worst state", x, excess, BLUE, 2.5),
        line(f"R-hat = {POOR_RHAT}", [x[0], x[-1]], [POOR_RHAT - 1] * 2, VERMILLION, 1.4, "dash"),
    ]
    return figure(traces, axis("Samples", log=True, dtick=1), log_axis("R-hat − 1", [*excess, POOR_RHAT - 1]))


def chains_chart(run: RunView | None, network: Network, exact: Sequence[float] | None) -> Figure:
    if not run or not run.chain_states:
        return empty("Each chain's estimate", "State", "Press Run to see whether the chains agree")
    names = []
    for state in run.chain_states:
        node = int(np.searchsorted(network.offsets, state, side="right")) - 1
        about = network.nodes[node]
        names.append(f"{plain(about.title, 14)} = {plain(about.states[state - network.offsets[node]], 8)}")
    x = [value for values in run.chain_states.values() for value in values]
    y = [row for row, values in enumerate(run.chain_states.values()) for _ in values]
    dots: Trace = {"type": "scatter", "mode": "markers"}
    traces = [dots | {"name": "One chain", "x": x, "y": y, "marker": {"color": BLUE, "opacity": 0.5, "size": 8}}]
    if exact is not None:
        mark = {"symbol": "line-ns", "size": 16, "line": {"color": VERMILLION, "width": 2}}
        truth = [float(exact[state]) for state in run.chain_states]
        traces.append(dots | {"name": "Exact", "x": truth, "y": list(range(len(truth))), "marker": mark})
    rows = axis("Least agreed states", tickvals=list(range(len(names))), ticktext=names, range=[len(names) - 0.5, -0.5])
    return figure(traces, axis("Each chain's estimate of the probability", range=[-0.02, 1.02]), rows)
