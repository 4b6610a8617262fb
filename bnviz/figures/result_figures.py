"""The app's figures of one finished run, complete for Plotly alone."""

from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import drawing_of
from bnviz.figures.error_chart import error_chart
from bnviz.figures.network import network_figure
from bnviz.figures.standalone import standalone
from bnviz.figures.style import Figure
from bnviz.model.metrics import sampling_limit
from bnviz.runs.record import RunView
from bnviz.sampling.snapshot import Snapshot


def graph_figure(last: Snapshot) -> Figure:
    beliefs = Beliefs(last.estimate.marginals, last.estimate.stderr)
    return standalone(network_figure(drawing_of(last.query.network), last.query, beliefs))


def error_figure(last: Snapshot, run: RunView) -> Figure:
    """The true error where the run was recorded with a reference, and else the estimated one."""
    marginals = last.estimate.marginals
    limit = None if marginals is None else sampling_limit(last.query, marginals)
    return error_chart([run], limit, all(point.hellinger is not None for point in run.curve), 0)
