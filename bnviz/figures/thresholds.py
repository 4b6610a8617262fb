"""The threshold map as a heat map."""

from math import log2
from typing import Any

from bnviz.algorithms.threshold_prediction import Cell, Prediction
from bnviz.common.notation import subscripted
from bnviz.figures.style import INK, Figure, Trace, axis, figure

X_TITLE, Y_TITLE = subscripted("α_r: reject below this quantile"), subscripted("α_s: split above")

_SCALE = [[0, "#2b8fcb"], [0.5, "#f2f2f0"], [1, "#e8873a"]]
_WIDEST = 1.5  # doublings of the error, at which the colours end


def threshold_chart(prediction: Prediction, lookahead: bool, present: tuple[float, float] | None = None) -> Figure:
    """Blue is less error than without control. A ring marks the best cell, and a frame the `present` α_r and α_s."""
    cells = [cell for cell in prediction.cells if cell.lookahead == lookahead]
    xs, ys = sorted({cell.alpha_r for cell in cells}), sorted({cell.alpha_s for cell in cells})
    logs: list[list[float | None]] = [[None] * len(xs) for _ in ys]
    places = {cell: (xs.index(cell.alpha_r), ys.index(cell.alpha_s)) for cell in cells}
    for cell, (x, y) in places.items():
        logs[y][x] = log2(max(cell.ratio, 1e-9))

    def mark(cell: Cell, kind: str) -> dict[str, Any]:
        (x, y), line = places[cell], {"color": INK if kind == "rect" else "#111111", "width": 2}
        return {"type": kind, "x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.48, "y1": y + 0.48, "line": line}

    def target(cell: Cell) -> dict[str, Any]:
        (x, y), tip = places[cell], f"α_r = {cell.alpha_r:g}, α_s = {cell.alpha_s:g}\n{cell.ratio:.2f} times the error"
        return {"box": [x - 0.5, y - 0.5, x + 0.5, y + 0.5], "tip": tip, "setting": prediction.parameters_at(cell)}

    across, upward = zip(*places.values(), strict=True)
    colours = {"zmin": -_WIDEST, "zmax": _WIDEST, "colorscale": _SCALE, "showscale": False}
    numbers = [f"{cell.ratio:.{2 if cell.ratio < 9.995 else 0}f}" for cell in cells]
    traces: list[Trace] = [
        {"type": "heatmap", "z": logs, "xgap": 1, "ygap": 1, **colours},
        {"type": "scatter", "mode": "text", "x": across, "y": upward, "text": numbers}
        | {"textfont": {"color": "#111111", "size": 11}},
    ]
    shapes = [mark(cell, "circle") for cell in cells if cell == prediction.best and prediction.is_certain]
    shapes += [mark(cell, "rect") for cell in cells if cell[:2] == present]
    x_axis, y_axis = _axis(X_TITLE, xs), _axis(Y_TITLE, ys)
    meta = {"targets": [target(cell) for cell in cells]}
    return figure(traces, x_axis, y_axis, shapes=shapes, showlegend=False, hovermode=False, meta=meta)


def _axis(title: str, values: list[float]) -> dict[str, Any]:
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(values))),
        "ticktext": [f"{value:g}" for value in values],
        "tickangle": 0,
    }
    return axis(title, range=[-0.55, len(values) - 0.45], showgrid=False, fixedrange=True, **ticks)
