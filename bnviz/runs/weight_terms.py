"""The factors of P(x, e), each with the node that it belongs to, so that a weight can be taken apart."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.proposal import Step, normalised

Kind = Literal["table", "observed", "soft", "own likelihood"]


class WeightTerm(NamedTuple):
    kind: Kind
    node: int | None  # None for a likelihood of the network's own
    log_factor: Factor

    def log_value(self, states: Mapping[int, int]) -> float:
        scope, values = self.log_factor
        return float(values[tuple(states[node] for node in scope)])


def weight_terms(query: Query) -> list[WeightTerm]:
    owners: list[tuple[Kind, int | None]] = [("table", node) for node in query.relevant]
    owners += [("observed", node) for node in query.hard]
    owners += [("soft", node) for node in query.soft]
    owners += [("own likelihood", None) for _ in query.own_likelihoods]
    factors = [*query.log_priors, *query.log_likelihoods]
    return [WeightTerm(kind, node, factor) for (kind, node), factor in zip(owners, factors, strict=True)]


def row_of_q(step: Step, states: Mapping[int, int]) -> Floats:
    rows = [values[tuple(states[node] for node in scope[:-1])] for scope, values in step.parts]
    return rows[0] if len(rows) == 1 else normalised(np.prod(rows, axis=0))
