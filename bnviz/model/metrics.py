"""Error measures over flat state vectors. Each averages over the states of unobserved nodes."""

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.query import Query


def _root_mean(query: Query, squares: Floats) -> float:
    counted = squares[query.unobserved_states]
    return float(np.sqrt(counted.mean())) if counted.size else 0.0


def hellinger(query: Query, estimate: Floats, exact: Floats) -> float:
    return _root_mean(query, (np.sqrt(estimate) - np.sqrt(exact)) ** 2)


def rmse(query: Query, estimate: Floats, exact: Floats) -> float:
    return _root_mean(query, (estimate - exact) ** 2)


def implied_squares(estimate: Floats, stderr: Floats) -> Floats:
    """Each state's Var √p ≈ Var p / 4p. That has no bound as p nears 0, so p counts as its standard error at least."""
    scale = 4 * np.maximum(estimate, stderr)
    return np.divide(stderr**2, scale, out=np.zeros_like(estimate), where=scale > 0)


def estimated_hellinger(query: Query, estimate: Floats, stderr: Floats) -> float:
    """The Hellinger error that the standard errors imply."""
    return _root_mean(query, implied_squares(estimate, stderr))


def sampling_limit(query: Query, marginals: Floats, samples: float = 1) -> float:
    """The Hellinger error of independent draws from the posterior."""
    counted = marginals[query.unobserved_states]
    freedom = np.count_nonzero(counted) - (len(query.network) - len(query.hard))
    return float(np.sqrt(freedom / (4 * samples * counted.size))) if counted.size else 0.0
