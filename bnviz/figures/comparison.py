"""Charts of a comparison: many cases under each setting."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.common.notation import subscripted
from bnviz.figures.error_ratios import Mark, ratio_chart, row_axis
from bnviz.figures.style import (
    MUTED,
    SERIES,
    Figure,
    Trace,
    axis,
    empty,
    figure,
    line,
    log_axis,
    plain,
    translucent,
    with_key,
)
from bnviz.studies.reports.report import Report, error_name
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.curves import VISIBLE, median_curve
from bnviz.studies.statistics.summary import by_setting, errors, failures, resolutions

AXES = {"work": "Work, in plain samples", "samples": "Samples", "seconds": "Seconds, set-up included"}
Names = Mapping[str, str] | None  # that the user gave to settings

_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "star", "cross", "triangle-down")
_DASHES = ("solid", "dash", "dot", "dashdot")  # so that curves which coincide still show


def _label(setting: str, names: Names) -> str:
    return (names or {}).get(setting) or Setting.parse(setting).label


def _series(records: Sequence[Record], names: Names) -> Iterator[tuple[int, str, str, list[Record]]]:
    for number, (setting, runs) in enumerate(by_setting(records).items()):
        yield number, subscripted(plain(_label(setting, names))), SERIES[number % len(SERIES)], runs


def _shown_errors(runs: Sequence[Record], metric: str) -> list[float]:
    return np.maximum(errors(runs, metric), VISIBLE).tolist()


def error_title(records: Sequence[Record], metric: str = "hellinger") -> str:
    return error_name(metric, bool(resolutions(records, metric).any()))


def resolution_line(records: Sequence[Record], metric: str, x: list[float]) -> list[Trace]:
    """Where the reference is estimated, the error below which it tells nothing apart."""
    limits = resolutions(records, metric)
    if not limits.any() or not x:
        return []
    level = float(np.median(limits[limits > 0]))
    return [line("Limit of the reference", [min(x), max(x)], [level, level], MUTED, 1.5, "dot")]


def convergence_chart(records: Sequence[Record], metric: str, against: str, names: Names = None) -> Figure:
    """Medians with the middle half of the cases as a band. Without an estimate yet, a run counts as error 1."""
    if records and failures(records) == len(records):
        return empty(AXES[against], error_title(records, metric), "Every run has failed")
    traces: list[Trace] = []
    spread_x: list[float] = []
    spread_y: list[float] = []
    for number, label, colour, runs in _series(records, names):
        if not (curve := median_curve(runs, metric, against)):
            continue
        x, low, middle, high = curve
        band: Trace = {
            "fill": "toself",
            "fillcolor": translucent(colour, 0.16),
            "showlegend": False,
            "hoverinfo": "skip",
        }
        traces.append(line(label, x + x[::-1], low + high[::-1], colour, 0, legendgroup=label, **band))
        mode = "markers" if x[-1] < 1.01 * x[0] else "lines"
        traces.append(line(label, x, middle, colour, 2.5, _DASHES[number % 4], legendgroup=label, mode=mode))
        spread_x += x
        spread_y += low + high
    limit = resolution_line(records, metric, spread_x)
    key = {"color": translucent(MUTED, 0.3), "symbol": "square", "size": 14}
    traces += [line("Middle half of the cases", [None], [None], MUTED, mode="markers", marker=key), *limit]
    spread_y += limit[0]["y"] if limit else []
    return figure(
        traces, log_axis(AXES[against], spread_x), log_axis(f"{error_title(records, metric)}, median", spread_y)
    )


def box_chart(records: Sequence[Record], metric: str, names: Names = None) -> Figure:
    traces, labels = [], []
    for number, label, colour, runs in _series(records, names):
        style = {
            "boxpoints": "all",
            "jitter": 0.5,
            "pointpos": 0,
            "marker": {"color": colour, "size": 4},
            "line": {"width": 1.5},
        }
        traces.append({"type": "box", "name": label, "y0": number, "x": _shown_errors(runs, metric), **style})
        labels.append(_label(runs[0].setting, names))
    rows = row_axis("Setting", labels)
    title = error_title(records, metric) + (" (failed runs at 1)" if any(record.failure for record in records) else "")
    chart = figure(traces, log_axis(title, _shown_errors(records, metric)), rows, showlegend=False)
    return with_key(chart, "A dot is a case, and a box the middle half of them")


def evidence_chart(records: Sequence[Record], metric: str, names: Names = None) -> Figure:
    if any(run.log10_evidence_probability is None for run in records):
        return empty("log₁₀ P(e)", error_title(records, metric), "The file of exact marginals holds no P(e)")
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": label,
            "x": [run.log10_evidence_probability for run in runs],
            "y": _shown_errors(runs, metric),
            "text": [f"case {run.case}" + (", failed" if run.failure else "") for run in runs],
            "marker": {"color": colour, "symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 7, "opacity": 0.8},
        }
        for number, label, colour, runs in _series(records, names)
    ]
    targets = [
        {"point": (run.log10_evidence_probability, error), "setting": [run.setting, run.case]}
        | {"tip": f"Case {run.case}, {_label(run.setting, names)}\nClick to open in Explore"}
        for run, error in zip(records, _shown_errors(records, metric), strict=True)
    ]
    y = log_axis(error_title(records, metric), _shown_errors(records, metric))
    return figure(traces, axis("log₁₀ P(e)"), y, hovermode=False, meta={"targets": targets})


def standings_chart(report: Report, records: Sequence[Record]) -> Figure:
    colours = {runs[0].setting: colour for _, _, colour, runs in _series(records, None)}
    marks = [Mark(report.label(row.setting), row.ratio, colours[str(row.setting)]) for row in report.standings]
    return ratio_chart(marks, f"Error ÷ the {'baseline' if report.baseline else 'first'}'s", "Setting")
