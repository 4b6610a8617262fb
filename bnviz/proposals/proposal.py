"""What a proposal is, and the simplest one: the prior."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.model.factor import Factor, Scope
from bnviz.model.query import Query

# Tables that are learned or shown stay within this many entries, whatever `max_table` allows each of them.
MOST_ENTRIES = 2**22


class Step(NamedTuple):
    """Draw `node` in proportion to the product of `parts`, given nodes of earlier steps.

    Each part holds probabilities, has `node` last in its scope, and has rows that sum to 1.
    """

    node: int
    parts: tuple[Factor, ...]
    possible: Array | None = None  # the entries that tail thickening may raise; None for the positive ones

    @property
    def given(self) -> list[int]:
        return sorted({member for part in self.parts for member in part.scope[:-1]})


class Forecast(NamedTuple):
    """A guess at the weight still to come, which holds until all of `until` are drawn.

    It leaves finished weights as they are, and makes partial weights comparable.
    """

    log_factor: Factor
    until: Scope


@dataclass(frozen=True, eq=False)
class Proposal:
    """One step for each node of An(E). The other nodes keep their own tables and are drawn last."""

    query: Query
    steps: tuple[Step, ...]
    forecasts: tuple[Forecast, ...] = ()
    warnings: tuple[str, ...] = ()
    log_bound: float = inf  # no weight passes this


def normalised(values: Floats, fallback: Floats | None = None) -> Floats:
    """Scale rows to sum to 1. A row without mass leads to weight 0 whatever is drawn, so any row will do."""
    sums = values.sum(axis=-1, keepdims=True)
    if sums.all():
        return values / sums
    rows = np.full(values.shape, 1 / values.shape[-1]) if fallback is None else fallback.copy()
    return np.divide(values, sums, out=rows, where=sums > 0)


def prior_proposal(query: Query) -> Proposal:
    steps = (Step(node, (query.families[node],)) for node in query.relevant)
    return Proposal(query, tuple(steps))
