"""The elimination proposal of Hernández, Moral and Salmerón, in the form of weighted mini-buckets.

The parts of a split bucket have shares ρ that sum to 1, and each sends (Σ f^(1/ρ))^ρ. By Hölder's
inequality the result is an upper bound on P(e), and no sample's weight can pass it. So a region that
holds much of the posterior cannot be drawn very rarely, unless the bound is far above P(e).

Matching tightens the bound. It moves a factor between the parts until they agree on the nodes that they
share, and gives the larger shares to the parts that are surer. The bound is convex in both, so matching
cannot talk itself into one mode, as belief propagation does.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.exact.ordering import OrderSearch
from bnviz.exact.solve import REFERENCE_MEMORY
from bnviz.model.factor import TINY, Factor, Scope, add_into, add_up, condition_in_place, sum_onto
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.mini_buckets import BYTES_PER_ENTRY, Buckets, Part, buckets_within
from bnviz.proposals.proposal import Forecast, Proposal, Step

ORDERS = ("min-fill", "reverse")

_FIRST_STEP = 0.5  # the share of a disagreement that a later round removes; more can oscillate
_SHARE_STEP = 4.0
_LEAST_SHARE = 0.05
_LEAST_BELIEF = 1e-100


def elimination_order(query: Query, order: str, work_counter: WorkCounter) -> list[int]:
    if order == "reverse":
        return query.relevant[::-1]
    return OrderSearch([factor.scope for factor in query.log_factors], query.network.cards, work_counter).order


def elimination_proposal(
    query: Query,
    order: str,
    max_table: int,
    matching: int,
    work_counter: WorkCounter | None = None,
    memory: int = REFERENCE_MEMORY,
) -> Proposal:
    work_counter, most_entries = work_counter or WorkCounter(), memory // BYTES_PER_ENTRY
    buckets = buckets_within(
        query, elimination_order(query, order, work_counter), max_table, most_entries, work_counter
    )
    warning = f"max_table was lowered to {buckets.max_table:,}, to keep all tables within {memory >> 20:,} MB."
    return eliminate(buckets, matching, work_counter, warnings=(warning,) if buckets.max_table < max_table else ())


def eliminate(
    buckets: Buckets,
    matching: int,
    work_counter: WorkCounter,
    hurry: Callable[[], bool] = lambda: False,
    warnings: tuple[str, ...] = (),
) -> Proposal:
    """Once `hurry` says so, the next round of matching is the last."""
    tables = _BucketTables(buckets, work_counter)
    bound = tables.pass_up(1.0 if matching else 0.0)
    step = _FIRST_STEP
    for _ in range(matching - 1 if buckets.splits else 0):
        if bound == -inf or hurry():
            break
        tables.pass_down(step)
        before, bound = bound, tables.pass_up(step)
        step /= 2 if bound > before else 1
    steps = tuple(Step(parts[0].scope[-1], tables.conditionals(parts)) for parts in reversed(buckets.parts))
    forecasts = (Forecast(sent, part.scope[-1:]) for part, sent in tables.messages.items() if part.receiver)
    return Proposal(buckets.query, steps, tuple(forecasts), warnings, log_bound=bound)


class _BucketTables:
    """The numbers in the buckets. Messages go up in elimination order, and beliefs come down."""

    def __init__(self, buckets: Buckets, work_counter: WorkCounter) -> None:
        self._buckets, self._work_counter, self._cards = buckets, work_counter, buckets.query.network.cards
        self.messages: dict[Part, Factor] = {}  # logarithms
        self._beliefs: dict[Part, Factor] = {}  # about the part's node, given the rest of its scope
        self._shares = {part: 1 / len(parts) for parts in buckets.parts for part in parts}
        self._shifts: dict[Part, Factor] = {}  # logarithms that sum to 0 over a bucket
        self._log_above: dict[Part, Floats] = {}  # the belief about the rest of the scope

    def pass_up(self, step: float) -> float:
        """Returns the logarithm of the bound on P(e)."""
        bound = self._buckets.query.log_constant
        for parts in self._buckets.parts:
            if parts[0].is_approximate or parts[0] not in self.messages:
                self._eliminate(parts, step)
            bound += sum(float(self.messages[part].values) for part in parts if not part.receiver)
        return bound

    def pass_down(self, step: float) -> None:
        """Turns the beliefs into joint ones, and revises the shares. `pass_up` must follow."""
        for parts in reversed(self._buckets.parts):
            if not parts[0].is_approximate:
                continue
            entropies = []
            for part in parts:
                self._work_counter.spend(part.cost(self._cards) / 2)
                above = self._joint_above(part)
                belief = self._beliefs[part].values.reshape(above.size, -1)
                if len(parts) > 1:
                    self._log_above[part] = np.log(np.maximum(above, TINY))
                    entropies.append(-(above.ravel() @ (belief * np.log(belief + TINY))).sum())
                belief *= above.reshape(-1, 1)
            if entropies:
                # The bound's derivative by a share is that part's conditional entropy.
                shares = np.array([self._shares[part] for part in parts])
                shares *= np.exp(-_SHARE_STEP * step * (entropies - shares @ entropies))
                shares = np.maximum(shares / shares.sum(), min(_LEAST_SHARE, 1 / len(parts)))
                self._shares.update(zip(parts, (shares / shares.sum()).tolist(), strict=True))

    def conditionals(self, parts: list[Part]) -> tuple[Factor, ...]:
        """What the node is drawn from. The shifts cancel in the product of the parts, so they are left out."""
        tables = [self._beliefs.pop(part) for part in parts]
        masses = [self.messages[part] for part in parts]
        if len(parts) > 1:
            self._work_counter.spend(sum(part.cost(self._cards) for part in parts))
            tables = [self._product(part) for part in parts]
            masses = [condition_in_place(table, len(table.scope) - 1) for table in tables]
        for table, mass in zip(tables, masses, strict=True):
            if mass.values.min() == -inf:
                # A row without mass leads to weight 0 whatever is drawn, so any row will do.
                rows = table.values.reshape(mass.values.size, -1)
                rows[np.flatnonzero(mass.values == -inf)] = 1 / rows.shape[1]
        return tuple(tables)

    def _joint_above(self, part: Part) -> Floats:
        return sum_onto(self._beliefs[part.receiver], part.scope[:-1]).values if part.receiver else np.ones(())

    def _product(self, part: Part) -> Factor:
        return add_up(part.factors + [self.messages[sender] for sender in part.senders], part.scope, self._cards)

    def _eliminate(self, parts: list[Part], step: float) -> None:
        for part in parts:
            self._work_counter.spend(part.cost(self._cards))
            self._beliefs[part] = self._product(part)
        if len(parts) > 1 and step:
            self._match(parts, step)
        for part in parts:
            table, share = self._beliefs[part], self._shares[part]
            if share < 1:
                np.divide(table.values, share, out=table.values)
            self.messages[part] = message = condition_in_place(table, len(part.scope) - 1)
            if share < 1:
                np.multiply(message.values, share, out=message.values)

    def _match(self, parts: list[Part], step: float) -> None:
        """Shift each part's table toward the geometric mean of what the parts believe of their shared nodes."""
        shared = tuple(node for node in parts[0].scope if all(node in part.scope for part in parts))
        for part in parts:
            self._work_counter.spend(part.cost(self._cards))
            if part not in self._shifts:
                self._shifts[part] = add_up([], shared, self._cards)
        opinions = [self._opinion(part, shared) for part in parts]
        mean = sum(self._shares[part] * opinion for part, opinion in zip(parts, opinions, strict=True))
        for part, opinion in zip(parts, opinions, strict=True):
            self._shifts[part].values[...] += step * self._shares[part] * (mean - opinion)
            add_into(self._beliefs[part], self._shifts[part])

    def _opinion(self, part: Part, shared: Scope) -> Floats:
        logs = add_up([self._beliefs[part], self._shifts[part]], part.scope, self._cards)
        share, values = self._shares[part], logs.values
        if part in self._log_above:
            sent = self.messages[part].values
            from_above = share * self._log_above.pop(part) - np.where(sent > -inf, sent, 0.0)
            add_into(logs, Factor(part.scope[:-1], np.asarray(from_above)))
        if (peak := values.max()) == -inf:
            return np.zeros_like(self._shifts[part].values)
        values -= peak
        values /= share
        # Exponentials that underflow are very slow.
        np.exp(np.maximum(values, -700, out=values), out=values)
        masses = sum_onto(logs, shared).values
        return np.log(np.maximum(masses / masses.sum(), _LEAST_BELIEF))
