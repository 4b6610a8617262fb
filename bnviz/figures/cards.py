"""What a node's card says: each state's belief, with its interval and the exact value."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.query import Query
from bnviz.sampling.estimate import INTERVAL_FACTOR

_PERCENTS = np.array(["<0.1%", *(f"{k / 10:.1f}%" for k in range(1, 1000)), ">99.9%"], dtype=object)
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Beliefs:
    """Flat state vectors. The bars show the estimate, or the exact values while there is none."""

    estimate: Floats | None = None
    stderr: Floats | None = None
    exact: Floats | None = None

    @property
    def shown(self) -> Floats | None:
        return self.exact if self.estimate is None else self.estimate

    @cached_property
    def margins(self) -> Floats | None:
        """Half the width of each estimate's 95% interval."""
        return None if self.estimate is None or self.stderr is None else INTERVAL_FACTOR * self.stderr


def percents(probabilities: Floats) -> list[str]:
    """0% and 100% are kept for certainty."""
    words = _PERCENTS[np.rint(1000 * np.clip(probabilities, 0, 1)).astype(int)]
    words[probabilities == 0], words[probabilities > 1 - _ROUNDING] = "0%", "100%"
    return words.tolist()


def percent(probability: float) -> str:
    return percents(np.array([probability]))[0]


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry for each state of the network. A belief of -1 has no value yet, and an empty label."""

    beliefs: Floats
    margins: Floats | None
    labels: list[str]

    @classmethod
    def of(cls, query: Query, beliefs: Beliefs) -> "Readings":
        network, free, shown = query.network, query.unobserved_states, beliefs.shown
        values = np.where(free, -1.0 if shown is None else shown, query.certainties())
        labels, margins = percents(values), beliefs.margins
        if beliefs.estimate is not None and beliefs.exact is not None:
            for state in np.flatnonzero((values % 1 == 0) & (np.abs(values - beliefs.exact) > _ROUNDING)).tolist():
                labels[state] = "≈" + labels[state]
        if margins is not None:
            # A state that is possible but was never drawn has a margin, and leaves its whole node in doubt.
            doubts = np.repeat(np.maximum.reduceat(margins * (values == 0), network.offsets[:-1]), network.cards)
            limits = np.where(values > 1 - _ROUNDING, doubts, margins * (values == 0)) * free
            for state in np.flatnonzero(limits).tolist():
                labels[state] = _bound(float(limits[state]), bool(values[state]))
        for state in np.flatnonzero(values < 0).tolist():
            labels[state] = ""
        return cls(values, None if margins is None else margins * free, labels)


def _bound(limit: float, from_certainty: bool) -> str:
    """Rounded outward, so that the words claim no more than the limit does."""
    tenths = ceil(1000 * min(limit, 1))
    size = tenths / 10 if tenths < 100 else ceil(tenths / 10)
    return f">{100 - size:g}%" if from_certainty else f"<{size:g}%"
