"""One sample on the network's graph: each node's state, and the factor that it brought to the weight."""

from collections.abc import Mapping, Sequence
from math import inf, log

import numpy as np

from bnviz.common.notation import from_log
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import Drawing
from bnviz.figures.network import Colouring, network_figure, own_arcs
from bnviz.figures.style import VERMILLION, Figure
from bnviz.model.query import Query
from bnviz.runs.heaviest import HeavySample, WeightFactor

_ROUNDING = 1e-9


def sample_figure(
    drawing: Drawing,
    query: Query,
    states: Mapping[int, int],
    log_factors: Mapping[int, float],
    active: int | None,
    selected: int | None = None,
    colouring: Colouring | None = None,
) -> Figure:
    """`drawing` is of the whole network. The view follows the `active` node."""
    network, outlines = query.network, {} if active is None else {active: VERMILLION}
    arcs = own_arcs(drawing, active)
    figure = network_figure(drawing, query, Beliefs(), selected, outlines, arcs, colouring=colouring)
    beliefs, labels = np.full(network.offsets[-1], -1.0), [""] * int(network.offsets[-1])
    for node, state in (query.known | dict(states)).items():
        beliefs[network.span(node)] = np.arange(network.cards[node]) == state
        labels[network.offsets[node] + state] = _short_factor(log_factors.get(node, 0.0))
    focus = None if active is None else drawing.place[active]
    figure["layout"]["meta"]["graph"] |= {"beliefs": beliefs.tolist(), "labels": labels, "sample": {"focus": focus}}
    return figure


def heavy_sample_figure(drawing: Drawing, query: Query, sample: HeavySample, factors: Sequence[WeightFactor]) -> Figure:
    """The nodes are coloured by how far their factors lie above the average."""
    log_factors, excesses = dict[int, float](), np.zeros(len(query.network))
    for factor in factors:
        if (node := factor.term.node) is not None:
            log_factors[node] = log_factors.get(node, 0.0) + factor.log_value
            excesses[node] += factor.log_excess
    leaders = [node for node in np.argsort(-excesses)[:3].tolist() if excesses[node] > _ROUNDING]
    strengths, words = np.clip(excesses / log(100), 0, 1), [from_log(excess) for excess in excesses.tolist()]
    colouring = Colouring("Factor over its average", strengths, words, ("1", "100"))
    figure = sample_figure(drawing, query, sample.drawn, log_factors, next(iter(leaders), None), None, colouring)
    figure["layout"]["meta"]["graph"]["note"] = "One heavy sample. × is the node's factor in its weight."
    return figure


def _short_factor(log_factor: float) -> str:
    """It must fit where a percentage does."""
    if abs(log_factor) < _ROUNDING:
        return ""
    if log_factor == -inf or log(0.001) < log_factor < log(1000):
        value = float(np.exp(log_factor))
        return f"×{value:.0f}" if value >= 10 else f"×{value:.{1 if value < 0.01 else 2}g}"
    return "×" + f"{np.exp(log_factor):.0e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
