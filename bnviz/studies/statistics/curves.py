"""The error of a setting as its runs go on: the median over the cases, and their middle half."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import FAILED

VISIBLE = 1e-7  # the rounding errors of an exact method would stretch a log axis


class MedianCurve(NamedTuple):
    x: list[float]
    lower_quartile: list[float]
    median: list[float]
    upper_quartile: list[float]


def _curve(run: Record, metric: str, against: str) -> tuple[list[float], list[float]]:
    """A journal of version 1 has no work, and its runs count as plain samples."""
    x = [point[1 if against == "seconds" else 0] for point in run.curve]
    y = [point[2 if metric == "hellinger" else 3] for point in run.curve]
    return run.curve_work or x if against == "work" else x, y


def median_curve(runs: Sequence[Record], metric: str, against: str) -> MedianCurve | None:
    """Without an estimate yet, a run counts as error 1. None where the runs have spent nothing of that kind."""
    curves = [_curve(run, metric, against) for run in runs]
    ends = [x[-1] if x else getattr(run, against) or 0 for run, (x, _) in zip(runs, curves, strict=True)]
    firsts = [x[0] for x, _ in curves if x] or [max(ends) / 10]
    if max(ends) <= 0:
        return None
    last = max(float(np.median(ends)), 1e-6)
    grid = np.geomspace(min(max(float(np.quantile(firsts, 0.9)), 1e-6), last), last, 30)
    table = np.full((len(runs), len(grid)), FAILED)
    for row, curve in zip(table, curves, strict=True):
        if curve[0]:
            logs = np.log(np.maximum(curve, VISIBLE))
            row[:] = np.exp(np.interp(np.log(grid) + 1e-9, logs[0], logs[1], left=0))
    return MedianCurve(grid.tolist(), *np.quantile(table, [0.25, 0.5, 0.75], axis=0).tolist())
