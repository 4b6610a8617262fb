"""Where a proposal goes wrong.

KL(posterior ‖ q) is a floor, which only more arcs can lower, plus a cost for each row of each table of q:
P(row | e) · KL(P(X | row, e) ‖ q(X | row)). So P(X | row, e) is that row's ideal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnviz.common.arrays import Array, Floats, log
from bnviz.exact.solve import joint_marginals
from bnviz.model.factor import TINY, Factor, Scope, add_up, table_size
from bnviz.model.work import never_cancelled
from bnviz.proposals.proposal import Proposal, Step, normalised

_MOST_ENTRIES = 2**16  # of a table that has to be multiplied out from several parts
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class TableBlame:
    """One node's table. Rows run over the states of `given`, the last of them fastest."""

    given: Scope
    q: Floats  # [row, state]
    joint: Floats  # P(row, state | e)
    costs: Floats  # by row, in nats

    @property
    def ideal(self) -> Floats:
        """All zeros in a row that the posterior never reaches."""
        return normalised(self.joint, np.zeros_like(self.joint))


@dataclass(frozen=True, eq=False)
class Blame:
    tables: dict[int, TableBlame]  # by node; a table that is too large to write out is missing
    estimated: bool
    floor: float | None = None  # in nats; known only where every table was judged exactly

    @cached_property
    def total(self) -> float:
        return sum(float(table.costs.sum()) for table in self.tables.values())

    def share(self, cost: float) -> float:
        return cost / self.total if self.total else 0.0


def importance_table(step: Step, cards: tuple[int, ...]) -> Factor | None:
    """The step's parts as one table, unless that is too large."""
    if len(step.parts) == 1:
        return step.parts[0]
    scope = (*step.given, step.node)
    if table_size(scope, cards) > _MOST_ENTRIES:
        return None
    logs = add_up([Factor(part.scope, log(part.values)) for part in step.parts], scope, cards).values
    return Factor(scope, normalised(np.exp(logs - np.maximum(logs.max(axis=-1, keepdims=True), -1e300))))


def _tables(proposal: Proposal) -> list[Factor]:
    return [table for step in proposal.steps if (table := importance_table(step, proposal.query.network.cards))]


def exact_blame(proposal: Proposal, memory: int, check_cancelled: Callable[[], None] = never_cancelled) -> Blame:
    """Raises `TooCostlyError` where the posterior over the tables' scopes is out of reach."""
    query, tables = proposal.query, _tables(proposal)
    scopes = [factor.scope for factor in (*tables, *query.log_factors)]
    log_evidence, joints = joint_marginals(query, scopes, memory, check_cancelled)
    judged = {table.scope[-1]: _judged(table, joint) for table, joint in zip(tables, joints, strict=False)}
    if len(tables) < len(proposal.steps):
        return Blame(judged, estimated=False)
    targets = zip(joints[len(tables) :], query.log_factors, strict=True)
    expected_log = sum(float(joint[joint > 0] @ factor.values[joint > 0]) for joint, factor in targets)
    ideal_log = sum(float((table.joint * np.log(np.maximum(table.ideal, TINY))).sum()) for table in judged.values())
    floor = query.log_constant + expected_log - log_evidence - ideal_log
    return Blame(judged, estimated=False, floor=floor if floor > 1e-9 else 0.0)


def estimated_blame(proposal: Proposal, states: Array, log_weights: Floats) -> Blame:
    """From weighted samples of the posterior, by [node, sample]. They may come from any sampler."""
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    judged = {}
    for table in _tables(proposal):
        shape = table.values.shape
        entries = np.ravel_multi_index(tuple(states[list(table.scope)]), shape)
        joint, squares = (
            np.bincount(entries, w, table.values.size).reshape(-1, shape[-1]) for w in (weights, weights**2)
        )
        # Noise alone makes a row look (states seen − 1) / 2n away from its ideal, with n effective samples.
        chances = np.maximum(joint.sum(axis=1), TINY)
        noise = np.maximum(np.count_nonzero(joint, axis=1) - 1, 0) * squares.sum(axis=1) / (2 * chances)
        judged[table.scope[-1]] = _judged(table, joint.astype(np.float64), noise)
    return Blame(judged, estimated=True)


def _judged(table: Factor, joint: Floats, noise: Floats | float = 0.0) -> TableBlame:
    q = table.values.reshape(-1, table.values.shape[-1])
    joint = joint.reshape(q.shape)
    ratios = np.log(np.maximum(normalised(joint), TINY)) - np.log(np.maximum(q, TINY))
    costs = (joint * ratios).sum(axis=1) - noise
    return TableBlame(table.scope[:-1], q, joint, np.where(costs > _ROUNDING, costs, 0.0))
