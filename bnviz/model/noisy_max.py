"""Expanding a noisy-MAX gate, in which each cause acts alone and the strongest effect wins."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Floats, starts
from bnviz.errors import fault


class NoisyMax(NamedTuple):
    """As GeNIe gives it. The child's states run from the strongest effect to none."""

    parameters: Sequence[float]  # a block of rows for each parent, then the leak's row
    strengths: Sequence[float] | None = None  # which of its parent's states each row describes; in order by default

    def rows(self, parent_cards: Sequence[int], card: int, name: str, line: int) -> Floats:
        needed = (sum(parent_cards) + 1) * card
        if len(self.parameters) != needed:
            raise fault(f"the noisy-MAX node {name} has {len(self.parameters)} parameters but needs {needed}.", line)
        if self.strengths is not None:
            bounds = starts(parent_cards)
            if len(self.strengths) != bounds[-1] or any(
                sorted(self.strengths[start : start + states]) != list(range(states))
                for start, states in zip(bounds, parent_cards, strict=False)
            ):
                raise fault(f"the strengths of node {name} must list each state of each parent once.", line)
        return np.array(self.parameters, dtype=np.float64).reshape(-1, card)

    def expand(self, rows: Floats, parent_cards: Sequence[int]) -> Floats:
        """The effect is at most this strong only if that of every cause is, so those chances multiply."""
        at_most = np.cumsum(rows[:, ::-1], axis=1)[:, ::-1]
        table = at_most[-1:].copy()
        for start, states in zip(starts(parent_cards), parent_cards, strict=False):
            block = at_most[start : start + states]
            if self.strengths is not None:
                block = block[np.argsort(self.strengths[start : start + states])]
            table = (table[:, None] * block).reshape(-1, rows.shape[1])
        table[:, :-1] -= table[:, 1:].copy()
        return table
