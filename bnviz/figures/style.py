"""Colours and layout that all figures share. The colours are Okabe and Ito's colour-blind-safe set."""

import html
from math import ceil, floor, log10
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

INK = "#22262e"
MUTED = "#667085"
GRID = "#e3e6eb"
PAPER = "#fffffe"
CARD = "#f6f8fa"
CARD_HEAD = "#dfe6ee"
ARC = "#8f99a8"
FAINT = "#cdd3dc"
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILLION = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
BELIEF = "#a8d3f0"
OBSERVED = "#f7d28a"
HEAT = "#b5179e"

SERIES = (BLUE, VERMILLION, GREEN, PURPLE, ORANGE, SKY, MUTED)

# The browser swaps these under a dark theme, and always gives PAPER the page's own colour.
DARK = {
    INK: "#eceff4",
    MUTED: "#9aa4b5",
    GRID: "#2f3032",
    CARD: "#222427",
    CARD_HEAD: "#383d45",
    ARC: "#6c7789",
    FAINT: "#45484e",
    BLUE: "#3fa2e0",
    VERMILLION: "#f07a24",
    SKY: "#b5e0f8",
    BELIEF: "#1f5c87",
    OBSERVED: "#805a08",
    HEAT: "#e24fcb",
}


def plain(text: str, limit: int = 200) -> str:
    """A user's text, shortened and safe from Plotly's own markup."""
    text = " ".join(text.split())
    return html.escape(text if len(text) <= limit else text[: limit - 1] + "…", quote=False)


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:], 16)},{opacity})"


def axis(title: str, log: bool = False, **more: Any) -> dict[str, Any]:
    scale = {"type": "log", "exponentformat": "power"} if log else {}
    label = {"text": title, "standoff": 6, "font": {"size": 12, "color": MUTED}}
    return {"title": label, "gridcolor": GRID, "linecolor": ARC, "zeroline": False, "automargin": True, **scale, **more}


def log_axis(title: str, values: list[float], **more: Any) -> dict[str, Any]:
    """Ticks at powers of ten, or between them too where the values span too little for that."""
    positive = [value for value in values if value > 0]
    span = max(positive) / min(positive) if positive else 1e3
    if span < 3:
        return axis(title, log=True, tickformat=".2~g", **more)
    if span < 15:
        return axis(title, log=True, dtick="D2", tickformat="~g", **more)
    if span < 200:
        ticks = [digit * 10.0 ** (floor(log10(min(positive))) + k) for k in range(4) for digit in (1, 3)]
        return axis(title, log=True, tickvals=ticks, tickformat="~g", **more)
    return axis(title, log=True, dtick=1 if span < 1e7 else None, **more)


def rounded_outward(low: float, high: float, step: float) -> tuple[float, float]:
    """For the range of a live chart's axis, which should hold still while the values move a little."""
    return step * floor(low / step), step * ceil(high / step)


def figure(traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}, "itemwidth": 30}
    return {
        "data": traces,
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "font": {"family": '"Source Sans", "Source Sans Pro", sans-serif', "size": 12, "color": INK},
            "margin": {"l": 58, "r": 14, "t": 26, "b": 40},
            "paper_bgcolor": PAPER,
            "plot_bgcolor": PAPER,
            "legend": legend,
            "showlegend": True,
            "hoverlabel": {"namelength": -1},
            "modebar": {"bgcolor": PAPER, "color": ARC, "activecolor": INK},
            **layout,
        },
    }


def line(
    name: str, x: list[Any], y: list[Any], colour: str, width: float = 2, dash: str = "solid", **more: Any
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": style,
        "marker": {"color": colour},
        **more,
    }


def with_key(chart: Figure, text: str) -> Figure:
    """A line above a chart without a legend, which says what its marks mean."""
    chart["layout"]["title"] = {"text": text, "font": {"size": 12, "color": MUTED}, "x": 0.02}
    return chart


def hint(text: str, x: float = 0.5, y: float = 0.6) -> list[dict[str, Any]]:
    """Annotations that say why a chart is empty."""
    place = {"xref": "paper", "yref": "paper", "x": x, "y": y, "showarrow": False}
    return [{"text": text, "font": {"size": 14, "color": MUTED}, "bgcolor": PAPER, **place}]


def empty(x_title: str, y_title: str, text: str) -> Figure:
    bare: dict[str, Any] = {"showticklabels": False, "range": [0, 1], "showline": True}
    return figure([], axis(x_title, **bare), axis(y_title, **bare), annotations=hint(text))
