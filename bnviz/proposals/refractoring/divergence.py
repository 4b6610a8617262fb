"""KL(posterior ‖ q) for proposals on one structure, and its least value: the KL floor."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from bnviz.common.arrays import Floats, log
from bnviz.errors import TooCostlyError
from bnviz.exact.feasibility import require_consistent
from bnviz.exact.solve import REFERENCE_MEMORY, joint_marginals
from bnviz.model.factor import Scope
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.proposals.proposal import Proposal, normalised
from bnviz.proposals.refractoring.added_arcs import Refractoring

_MOST_TREES = 32
_SMALL_TREE = 8  # such a tree takes this part of the memory


@dataclass(frozen=True, eq=False)
class Divergence:
    """Needs only the posterior's entropy and its exact marginal over each family."""

    query: Query
    entropy: float
    marginals: dict[Scope, Floats]

    @classmethod
    def on_own_arcs(
        cls, query: Query, memory: int, check_cancelled: Callable[[], None] = never_cancelled
    ) -> "Divergence | None":
        """None where that is too costly."""
        factors = query.log_factors
        try:
            log_evidence, tables = joint_marginals(query, [factor.scope for factor in factors], memory, check_cancelled)
        except TooCostlyError:
            require_consistent(query)
            return None
        expected = sum(_expectation(table, factor.values) for table, factor in zip(tables, factors, strict=True))
        # The priors are the first of the factors.
        families = {factor.scope: table for factor, table in zip(query.log_priors, tables, strict=False)}
        return cls(query, log_evidence - query.log_constant - expected, families)

    def widened(
        self, refractoring: Refractoring, memory: int, check_cancelled: Callable[[], None]
    ) -> "Divergence | None":
        """On the refractored arcs. None where that is too costly."""
        families = refractoring.new_families
        new = [family for family in families if family not in self.marginals]
        # Many small trees are quicker than one that only just fits.
        for allowed, trees in ((memory // _SMALL_TREE, _MOST_TREES), (memory, 1)):
            with suppress(TooCostlyError):
                found = self.marginals | dict(
                    zip(new, _in_parts(self.query, new, allowed, trees, check_cancelled), strict=True)
                )
                return replace(self, marginals={family: found[family] for family in families})
        return None

    @property
    def floor(self) -> float:
        return self._from_logs({scope: log(normalised(joint)) for scope, joint in self.marginals.items()})

    def of(self, proposal: Proposal) -> float:
        """The proposal must have one table per step, over these families."""
        return self._from_logs({step.parts[0].scope: log(step.parts[0].values) for step in proposal.steps})

    def _from_logs(self, log_tables: dict[Scope, Floats]) -> float:
        cross_entropy = -sum(_expectation(joint, log_tables[scope]) for scope, joint in self.marginals.items())
        divergence = cross_entropy - self.entropy
        return divergence if divergence > 1e-11 else 0.0


def own_floor(query: Query) -> float | None:
    """Of the network's own arcs. None where that is too costly."""
    found = Divergence.on_own_arcs(query, REFERENCE_MEMORY)
    return found.floor if found else None


def divergences(
    refractoring: Refractoring, memory: int = REFERENCE_MEMORY, check_cancelled: Callable[[], None] = never_cancelled
) -> tuple[Divergence | None, Divergence | None]:
    """Before and after refractoring. None stands for one that is too costly."""
    before = Divergence.on_own_arcs(refractoring.query, memory, check_cancelled)
    return before, before and before.widened(refractoring, memory, check_cancelled)


def _in_parts(
    query: Query, families: Sequence[Scope], memory: int, trees: int, check_cancelled: Callable[[], None]
) -> list[Floats]:
    """Every new family widens the junction tree, so half of them may fit where all do not."""
    check_cancelled()
    try:
        return joint_marginals(query, families, memory, check_cancelled)[1] if families else []
    except TooCostlyError:
        if trees == 1 or len(families) == 1:
            raise
    halves = families[: len(families) // 2], families[len(families) // 2 :]
    return [table for half in halves for table in _in_parts(query, half, memory, trees // 2, check_cancelled)]


def _expectation(probabilities: Floats, logs: Floats) -> float:
    reached = probabilities > 0
    return float(probabilities[reached] @ logs[reached]) if np.isfinite(logs[reached]).all() else -inf
