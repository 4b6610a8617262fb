"""What checkpoints do to single samples, and the paths that show it."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.sampling.kernels.control import Checkpoints, make_selection, select
from bnviz.sampling.kernels.points import stream
from tests.support import seeds


def resampled(log_weights, seed):
    rule = Checkpoints(np.array([1]), np.array([-np.inf]), np.array([np.inf]), resamples=True)
    after, origins = log_weights.copy(), np.zeros(len(log_weights), dtype=np.uint32)
    select(rule, 0, after, len(after), stream(seed, "test"), make_selection(len(after)), origins)
    return after, origins


@given(seeds)
def test_resampling_is_systematic_and_spares_even_weights(seed):
    random = np.random.default_rng(seed)
    logs = np.where(random.random(200) < 0.2, -np.inf, random.normal(-900, 3, 200))
    after, origins = resampled(logs, seed)
    weights = np.exp(logs + 900)
    np.testing.assert_allclose(np.exp(after + 900), weights.mean())
    assert np.all(np.abs(np.bincount(origins, minlength=200) - weights / weights.mean()) < 1)
    even = random.normal(0, 0.3, 200)
    after, origins = resampled(even, seed)
    assert (after.tolist(), origins.tolist()) == (even.tolist(), list(range(200)))


def test_paths_obey_the_thresholds_of_their_run():
    network = bnviz.load("greenhouse")
    query = Query.of(network, next(iter(network.scenarios.values())))
    *_, last = Setting("asrepis").start(query, Budget(1000), 1, 1)
    paths = last.remarks.paths()
    thresholds = {threshold.drawn: threshold for threshold in paths.thresholds}
    assert [t.log10_reject for t in paths.thresholds] == [c.log10_reject for c in last.control.checkpoints]
    for stretch in paths.stretches:
        if stretch.ending == "rejected":
            assert stretch.log10_weights[-1] < thresholds[stretch.drawn[-1]].log10_reject
        if stretch.ending == "split":
            assert stretch.log10_weights[-1] > thresholds[stretch.drawn[-1]].log10_split
    assert Counter(stretch.ending for stretch in paths.stretches).keys() >= {"rejected", "split", "finished"}


def test_the_band_ends_at_the_spread_of_the_plain_weights():
    network = bnviz.load("alarm")
    *_, last = Setting("lw").start(Query.of(network, {"BP": "LOW"}), Budget(50_000), 1, 1)
    efficiency = last.remarks.paths().efficiency
    assert efficiency[0] == 1
    assert efficiency[-1] == pytest.approx(last.estimate.ess / 50_000, rel=0.1)
