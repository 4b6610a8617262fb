"""`bnviz.threshold_map`, and what it returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bnviz.algorithms.registry import Setting
from bnviz.algorithms.threshold_prediction import Prediction, predict
from bnviz.api.arguments import Seed, SettingLike, checked_seed, query_from
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.model.network import Network
from bnviz.model.query import EvidenceLike, Query
from bnviz.model.work import never_cancelled

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_COLUMNS = ("alpha_r", "alpha_s", "lookahead", "ratio")


@dataclass(frozen=True, eq=False)
class ThresholdMap:
    """The error that each α_r and α_s would give, over that without weight control, at equal work.

    Attributes:
        best: The parameters of the best cell, to pass on to `bnviz.infer`.
        best_ratio: That cell's error over the error without control.
        window_ratio: The same for `control="window"`, with lookahead where the sampler has it.
        advice: The outcome in words.
        certain: False if a few samples took most of the pilot's weight, so that the map may mislead.
        seed: The pilot's seed.

    Example:
        >>> import bnviz
        >>> net = bnviz.load("andes")
        >>> found = bnviz.threshold_map(net, net.scenarios["25 odd answers (very unlikely)"], seed=1)
        >>> found.certain, found.best_ratio < 0.6
        (True, True)
    """

    best: dict[str, Any]
    best_ratio: float
    window_ratio: float
    advice: str
    certain: bool
    seed: int
    _prediction: Prediction = field(repr=False)

    def to_frame(self) -> "DataFrame":
        """A row for each cell, with the columns alpha_r, alpha_s, lookahead and ratio.

        Example:
            >>> import bnviz
            >>> list(bnviz.threshold_map(bnviz.load("asia"), {"xray": "yes"}).to_frame())
            ['alpha_r', 'alpha_s', 'lookahead', 'ratio']
        """
        from pandas import DataFrame

        return DataFrame(self.to_dict()["cells"])

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `bnviz thresholds --json` prints them."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return public | {"cells": [dict(zip(_COLUMNS, cell, strict=False)) for cell in self._prediction.cells]}

    def figure(self, lookahead: bool | None = None) -> "Figure":
        """The map as a Plotly heat map, with a ring on the best cell.

        Args:
            lookahead: Whether to show the cells with lookahead. By default, the side that holds the best cell.

        Example:
            >>> import bnviz
            >>> bnviz.threshold_map(bnviz.load("asia"), {"xray": "yes"}).figure().write_html("map.html")
        """
        from plotly.graph_objects import Figure

        from bnviz.figures.thresholds import threshold_chart

        prediction = self._prediction
        side = prediction.best.lookahead if lookahead is None else lookahead and prediction.cells[-1].lookahead
        title = f"Predicted error over that without control, {'with' if side else 'without'} lookahead"
        return Figure(threshold_chart(prediction, side)).update_layout(title={"text": title}, margin={"t": 44})


def threshold_map(
    network: Network,
    evidence: EvidenceLike | None = None,
    algorithm: SettingLike = "asrepis",
    *,
    seed: Seed = None,
    **parameters: Any,
) -> ThresholdMap:
    """Predict from one pilot run which thresholds of weight control suit this query.

    Args:
        network: From `bnviz.load`, or a model of pgmpy or pyAgrum.
        evidence: As for `bnviz.infer`.
        algorithm: A sampler with a fixed proposal, such as "asrepis", "lw" or "elimination".
        seed: Of the pilot. By default, a fresh one.
        parameters: The sampler's other parameters, such as `epsilon`.

    Returns:
        A `ThresholdMap`.

    Example:
        >>> import bnviz
        >>> net = bnviz.load("greenhouse")
        >>> evidence = net.scenarios["Three faults (very unlikely)"]
        >>> found = bnviz.threshold_map(net, evidence, "asrepis", seed=1)
        >>> round(bnviz.infer(net, evidence, "asrepis", seed=1, **found.best).marginals["Frost"]["yes"], 1)
        0.3
    """
    return map_of_query(query_from(network, evidence), Setting.of(algorithm, parameters), seed)


def map_of_query(query: Query, setting: Setting, seed: Seed) -> ThresholdMap:
    seed = checked_seed(seed)
    found = predict(query, setting, seed, DEFAULT_MEMORY, never_cancelled)
    best = found.parameters_at(found.best)
    return ThresholdMap(best, found.best.ratio, found.window_ratio, found.advice, found.is_certain, seed, found)
