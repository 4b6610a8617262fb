from math import sqrt

import numpy as np
import pytest

import bnviz
from bnviz.exact.solve import solve
from bnviz.model.metrics import hellinger, rmse, sampling_limit
from bnviz.model.query import Query

ASIA = bnviz.load("asia")
SMOKER = Query.of(ASIA, {"smoke": "yes", "dysp": "yes"})


def test_errors_average_over_the_unobserved_states():
    estimate, exact = np.tile([0.36, 0.64], 8), np.tile([0.64, 0.36], 8)
    estimate[ASIA.span(ASIA.index["smoke"])] = 1, 0
    assert (rmse(SMOKER, estimate, exact), hellinger(SMOKER, estimate, exact)) == pytest.approx((0.28, 0.2))


def test_the_sampling_limit_is_the_error_of_independent_draws():
    exact, random = solve(SMOKER).marginals, np.random.default_rng(1)
    draws = (random.multinomial(10_000, exact.reshape(-1, 2)).ravel() / 10_000 for _ in range(300))
    error = sqrt(np.mean([hellinger(SMOKER, drawn, exact) ** 2 for drawn in draws]))
    assert sampling_limit(SMOKER, exact, 10_000) == pytest.approx(error, rel=0.07)
