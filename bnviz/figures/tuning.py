"""Charts of a sweep or a search. Each offers its settings to the pointer, by their text."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import log10
from typing import Any

import numpy as np

from bnviz.algorithms.parameters import Value, show, symbol_of
from bnviz.algorithms.registry import Setting
from bnviz.common.notation import subscripted
from bnviz.figures.comparison import error_title, resolution_line
from bnviz.figures.error_ratios import Mark, ratio_chart
from bnviz.figures.style import (
    BLUE,
    MUTED,
    VERMILLION,
    Figure,
    Trace,
    axis,
    figure,
    hint,
    line,
    log_axis,
    translucent,
    with_key,
)
from bnviz.studies.reports.report import assignments
from bnviz.studies.result import StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import errors, failures, on_common_cases, shown_error, switched_off, typical_error
from bnviz.studies.tuning.grid import Grid, complete_settings, in_rising_order, setting_at
from bnviz.studies.tuning.recommendation import Influence

_OFF_MARK = "†"
_IDLE = "without effect"
# Light to dark in one direction, so that it reads without colour vision too.
_SCALE = [[0, "#fff3c4"], [0.35, "#8fd0c0"], [0.7, "#2f86b8"], [1, "#1b2f6b"]]


def _target(setting: str, runs: Sequence[Record]) -> dict[str, Any]:
    label = Setting.parse(setting).label
    facts = [
        label if len(label) < 60 else label.replace(", ", "\n"),
        f"error {shown_error(runs)} over {len(runs)} cases",
    ]
    facts.append(f"{np.median([run.seconds for run in runs]):.2g} s a run")
    facts += [f"control off in {switched_off(runs)}"] * bool(switched_off(runs))
    facts += [f"{failures(runs)} failed"] * bool(failures(runs))
    return {"setting": setting, "tip": "\n".join([*facts, "Click to open in Explore"])}


def _parameter_axis(name: str, values: Sequence[Any]) -> dict[str, Any]:
    labels: dict[str, Any] = {"tickvals": list(range(len(values))), "ticktext": [show(value) for value in values]}
    return axis(
        subscripted(symbol_of(name)), range=[-0.5, len(values) - 0.5], fixedrange=True, showgrid=False, **labels
    )


def heat_map(
    records: Sequence[Record], base: Setting, grid: Grid, best: Setting | None, predicted: Mapping[str, float]
) -> Figure:
    """The grid's parameters after its first two have one value each."""
    (x_name, x_values), (y_name, y_values), *others = grid.items()
    grouped = on_common_cases(records)
    logs: list[list[float | None]] = [[None] * len(x_values) for _ in y_values]
    cells: list[tuple[int, int, str, float | None]] = []
    targets, shapes = [], []
    for (x, x_value), (y, y_value) in product(enumerate(x_values), enumerate(y_values)):
        allowed = setting_at(base, {x_name: x_value, y_name: y_value, **{name: one for name, (one,) in others}})
        setting = str(allowed)
        if allowed is None:
            cells.append((x, y, "not<br>allowed", None))
        elif runs := grouped.get(setting):
            # A colour would pass for a measured error.
            logs[y][x] = None if failures(runs) == len(runs) else log10(typical_error(runs))
            text = shown_error(runs, digits=2) + (f" {_OFF_MARK}" if switched_off(runs) else "")
            if setting in predicted:
                text += f'<br><span style="font-size:12px">({predicted[setting]:.2g})</span>'
            cells.append((x, y, text, logs[y][x]))
            targets.append({"box": (x - 0.5, y - 0.5, x + 0.5, y + 0.5), **_target(setting, runs)})
            if allowed == best:
                frame = {"x0": x - 0.49, "x1": x + 0.49, "y0": y - 0.48, "y1": y + 0.48}
                shapes.append({"type": "rect", "line": {"color": VERMILLION, "width": 3}, **frame})
    known = [cell[3] for cell in cells if cell[3] is not None] or [-2.0]
    # A floor on the span keeps the colours from dramatising differences of a few percent.
    low, high = min(known), max(max(known), min(known) + 0.15)
    ticks = np.linspace(low, high, 4).tolist()
    bar = {
        "title": {"text": error_title(records), "side": "right", "font": {"size": 12, "color": MUTED}},
        "thickness": 12,
        "outlinewidth": 0,
    }
    bar |= {"tickvals": ticks, "ticktext": [f"{10**tick:.2g}" for tick in ticks]}
    inks = [
        MUTED if value is None else "#ffffff" if value > low + 0.55 * (high - low) else "#111111" for *_, value in cells
    ]
    traces: list[Trace] = [
        {
            "type": "heatmap",
            "z": logs,
            "zmin": low,
            "zmax": high,
            "colorscale": _SCALE,
            "colorbar": bar,
            "showscale": any(cell[3] is not None for cell in cells),
            "xgap": 3,
            "ygap": 3,
        },
        {"type": "scatter", "mode": "text", "textfont": {"color": inks, "size": 14}}
        | {key: [cell[column] for cell in cells] for column, key in enumerate(("x", "y", "text"))},
    ]
    axes = _parameter_axis(x_name, x_values), _parameter_axis(y_name, y_values)
    waiting = [] if targets else hint("Each setting's error comes here")
    return figure(
        traces, *axes, annotations=waiting, showlegend=False, hovermode=False, shapes=shapes, meta={"targets": targets}
    )


def _points(found: Sequence[tuple[int, str, list[Record]]]) -> tuple[list[Trace], list[dict[str, Any]]]:
    traces = []
    for name, off, symbol in (
        ("Setting", False, "circle"),
        (subscripted(f"{_OFF_MARK} cv_c switched control off"), True, "circle-open"),
    ):
        chosen = [(x, typical_error(runs)) for x, _, runs in found if bool(switched_off(runs)) == off]
        marker = {"color": BLUE, "size": 10, "symbol": symbol, "line": {"width": 2 * off}}
        if chosen:
            across, upward = map(list, zip(*chosen, strict=True))
            traces.append(line(name, across, upward, BLUE, mode="markers", marker=marker))
    return traces, [{"point": (x, typical_error(runs)), **_target(setting, runs)} for x, setting, runs in found]


def sweep_curve(records: Sequence[Record], base: Setting, grid: Grid) -> Figure:
    ((name, values),) = grid.items()
    grouped = on_common_cases(records)
    settings = [str(setting_at(base, {name: value})) for value in values]
    found = [(x, setting, grouped[setting]) for x, setting in enumerate(settings) if setting in grouped]
    x, means = [x for x, _, _ in found], [typical_error(runs) for *_, runs in found]
    low, high = ([float(np.quantile(errors(runs), q)) for *_, runs in found] for q in (0.25, 0.75))
    points, targets = _points(found)
    limit = resolution_line(records, "hellinger", [-0.5, len(values) - 0.5])
    traces = [
        line(
            "Middle half of the cases",
            x + x[::-1],
            low + high[::-1],
            BLUE,
            0,
            fill="toself",
            fillcolor=translucent(BLUE, 0.15),
        ),
        line("", x, means, BLUE, showlegend=False),
        *points,
        *limit,
    ]
    y = log_axis(error_title(records), low + high + means + (limit[0]["y"] if limit else []))
    return figure(traces, _parameter_axis(name, values), y, hovermode=False, meta={"targets": targets})


def search_chart(records: Sequence[Record]) -> Figure:
    complete = list(complete_settings(records).items())
    found = [(number, *entry) for number, entry in enumerate(complete, 1)]
    means = [typical_error(runs) for _, runs in complete]
    points, targets = _points(found)
    best = line("Best so far", [x for x, _, _ in found], np.minimum.accumulate(means).tolist(), VERMILLION)
    best["line"]["shape"] = "hv"
    x = axis("Trial", dtick=len(found) // 12 + 1)
    return figure([best, *points], x, log_axis(error_title(records), means), hovermode=False, meta={"targets": targets})


def slices(result: StudyResult) -> list[str]:
    """What a search's trials can be drawn against: the algorithm, and each parameter that took several values."""
    tried = [Setting.parse(setting) for setting in complete_settings(result.main)]
    names = ["algorithm", *result.plan.varied] if result.plan.is_search else []
    return [name for name in names if len({_value_in(setting, name) for setting in tried} - {_IDLE}) > 1]


def _value_in(setting: Setting, name: str) -> Value:
    return setting.algorithm if name == "algorithm" else setting.in_effect.get(name, _IDLE)


def slice_chart(records: Sequence[Record], name: str) -> Figure:
    """Each trial's error against its value of one parameter."""
    trials = complete_settings(records)
    values = {setting: _value_in(Setting.parse(setting), name) for setting in trials}
    places = in_rising_order([*dict.fromkeys(value for value in values.values() if value != _IDLE)])
    found = [(places.index(values[s]), s, runs) for s, runs in trials.items() if values[s] != _IDLE]
    points, targets = _points(found)
    y = log_axis(error_title(records), [typical_error(runs) for *_, runs in found])
    return figure(points, _parameter_axis(name, places), y, hovermode=False, meta={"targets": targets})


def tuning_chart(result: StudyResult, best: Setting | None) -> Figure:
    """A grid of more than two parameters has no picture of its own, and is drawn as a search is."""
    plan, records = result.plan, result.main
    if len(plan.grid) - len(plan.held) == 2:
        chart = heat_map(records, plan.base, plan.grid, best, result.predicted_errors)
        notes = [assignments(Setting(plan.base.algorithm, plan.held))] * bool(plan.held)
        notes += ["Framed: the best"] * bool(best) + ["In brackets: predicted"] * bool(result.predicted_errors)
        return with_key(chart, ". ".join(notes))
    return sweep_curve(records, plan.base, plan.grid) if len(plan.grid) == 1 else search_chart(records)


def influence_chart(influences: Sequence[Influence]) -> Figure:
    marks = [Mark(i.label, i.ratio, VERMILLION if i.ratio.differs else MUTED) for i in influences]
    return ratio_chart(marks, "Error ÷ the best setting's", "What mattered", 40, "Orange: a real difference.")
