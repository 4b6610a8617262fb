"""Charts of a comparison: many cases under each setting."""

from collections.abc import Iterator, Sequence

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.common.notation import subscripted
from bnviz.figures.error_ratios import Mark, ratio_chart, row_axis
from bnviz.figures.style import MUTED, SERIES, Figure, Trace, axis, empty, figure, line, log_axis, translucent
from bnviz.studies.reports.report import Report, error_name
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import FAILED, by_setting, errors, failures, resolutions

AXES = {"work": "Work, in plain samples", "samples": "Samples", "seconds": "Seconds, set-up included"}
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "star", "cross", "triangle-down")
_DASHES = ("solid", "dash", "dot", "dashdot")  # so that curves which coincide still show
_VISIBLE = 1e-7  # the rounding errors of an exact method would stretch a log axis


def _series(records: Sequence[Record]) -> Iterator[tuple[int, str, str, list[Record]]]:
    for number, (setting, runs) in enumerate(by_setting(records).items()):
        yield number, subscripted(Setting.parse(setting).label), SERIES[number % len(SERIES)], runs


def _shown_errors(runs: Sequence[Record], metric: str) -> list[float]:
    return np.maximum(errors(runs, metric), _VISIBLE).tolist()


def error_title(records: Sequence[Record], metric: str = "hellinger") -> str:
    return error_name(metric, bool(resolutions(records, metric).any()))


def resolution_line(records: Sequence[Record], metric: str, x: list[float]) -> list[Trace]:
    """Where the reference is estimated, the error below which it tells nothing apart."""
    limits = resolutions(records, metric)
    if not limits.any() or not x:
        return []
    level = float(np.median(limits[limits > 0]))
    return [line("Limit of the reference", [min(x), max(x)], [level, level], MUTED, 1.5, "dot")]


def _curve(run: Record, metric: str, against: str) -> tuple[list[float], list[float]]:
    """A journal of version 1 has no work, and its runs count as plain samples."""
    x = [point[1 if against == "seconds" else 0] for point in run.curve]
    y = [point[2 if metric == "hellinger" else 3] for point in run.curve]
    return run.curve_work or x if against == "work" else x, y


def convergence_chart(records: Sequence[Record], metric: str, against: str) -> Figure:
    """Medians with the middle half of the cases as a band. Without an estimate yet, a run counts as error 1."""
    if records and failures(records) == len(records):
        return empty(AXES[against], error_title(records, metric), "Every run has failed")
    traces: list[Trace] = []
    spread_x: list[float] = []
    spread_y: list[float] = []
    for number, label, colour, runs in _series(records):
        curves = [_curve(run, metric, against) for run in runs]
        ends = [x[-1] if x else getattr(run, against) or 0 for run, (x, _) in zip(runs, curves, strict=True)]
        firsts = [x[0] for x, _ in curves if x] or [max(ends) / 10]
        if max(ends) <= 0:
            continue
        last = max(float(np.median(ends)), 1e-6)
        grid = np.geomspace(min(max(float(np.quantile(firsts, 0.9)), 1e-6), last), last, 30)
        table = np.full((len(runs), len(grid)), FAILED)
        for row, curve in zip(table, curves, strict=True):
            if curve[0]:
                logs = np.log(np.maximum(curve, _VISIBLE))
                row[:] = np.exp(np.interp(np.log(grid) + 1e-9, logs[0], logs[1], left=0))
        low, middle, high = np.quantile(table, [0.25, 0.5, 0.75], axis=0).tolist()
        x = grid.tolist()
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
    traces += limit
    spread_y += limit[0]["y"] if limit else []
    return figure(
        traces, log_axis(AXES[against], spread_x), log_axis(f"{error_title(records, metric)}, median", spread_y)
    )


def box_chart(records: Sequence[Record], metric: str) -> Figure:
    traces, names = [], []
    for number, label, colour, runs in _series(records):
        style = {
            "boxpoints": "all",
            "jitter": 0.5,
            "pointpos": 0,
            "marker": {"color": colour, "size": 4},
            "line": {"width": 1.5},
        }
        traces.append({"type": "box", "name": label, "y0": number, "x": _shown_errors(runs, metric), **style})
        names.append(Setting.parse(runs[0].setting).label)
    rows = row_axis("Setting", names)
    title = error_title(records, metric) + (" (failed runs at 1)" if any(record.failure for record in records) else "")
    return figure(traces, log_axis(title, _shown_errors(records, metric)), rows, showlegend=False)


def evidence_chart(records: Sequence[Record], metric: str) -> Figure:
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
        for number, label, colour, runs in _series(records)
    ]
    return figure(
        traces,
        axis("log₁₀ P(e)"),
        log_axis(error_title(records, metric), _shown_errors(records, metric)),
        showlegend=False,
    )


def standings_chart(report: Report, records: Sequence[Record]) -> Figure:
    colours = {runs[0].setting: colour for _, _, colour, runs in _series(records)}
    marks = [Mark(row.setting.label, row.ratio, colours[str(row.setting)]) for row in report.standings]
    return ratio_chart(marks, "Error ÷ the first's", "Setting")
