"""What can happen to a sample in one step."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.runs.weight_terms import WeightTerm


@dataclass
class PartialSample:
    """The sample in hand. It changes from one event to the next."""

    states: dict[int, int] = field(default_factory=dict)
    log_factors: dict[int, float] = field(default_factory=dict)  # what each node has brought to the weight
    log_weight: float = 0.0

    def multiply(self, node: int | None, log_factor: float) -> None:
        self.log_weight += log_factor
        if node is not None:
            self.log_factors[node] = self.log_factors.get(node, 0.0) + log_factor

    def copy(self) -> "PartialSample":
        return PartialSample(dict(self.states), dict(self.log_factors), self.log_weight)


@dataclass(frozen=True)
class Draw:
    """A random number falls into a row of q."""

    node: int
    given: list[int]
    q: Floats
    point: float
    state: int
    log_p: float | None  # of the node's own table; None while a parent is still to be drawn
    log_before: float


@dataclass(frozen=True)
class Score:
    """All nodes of a table or likelihood are known, so its entry joins the weight."""

    term: WeightTerm
    log_factor: float
    log_before: float


@dataclass(frozen=True)
class Check:
    """A checkpoint judges the weight so far."""

    log_before: float
    log_judged: float  # with lookahead, times the forecast of the evidence still to come
    log_reject: float
    log_split: float
    survival: float  # 1 unless the sample is light
    point: float
    copies: int  # how many go on


@dataclass(frozen=True)
class NextCopy:
    """Another copy of a split sample goes on from its checkpoint."""

    number: int
    copies: int


@dataclass(frozen=True)
class Move:
    """Gibbs sampling redraws a node from the product of its blanket's tables."""

    node: int
    rows: list[tuple[WeightTerm, Floats]]  # each table's entry for each state of the node
    q: Floats
    point: float
    state: int
    state_before: int


@dataclass(frozen=True)
class End:
    fate: Literal["finished", "zero", "rejected"]


Event = Draw | Score | Check | NextCopy | Move | End


def state_at(q: Floats, point: float) -> int:
    """The state whose part of the interval from 0 to 1 holds the point."""
    return min(int(np.searchsorted(np.cumsum(q), point, side="right")), int(np.flatnonzero(q)[-1]))
