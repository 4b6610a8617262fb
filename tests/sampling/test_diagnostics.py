import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.sampling.diagnostics.checks import diagnose, histogram_of

ASIA = bnviz.load("asia")
SMOKER = Query.of(ASIA, {"smoke": "yes", "dysp": "yes"})


def last_snapshot(setting, query, samples, seed=1):
    *_, last = Setting.parse(setting).start(query, Budget(samples), seed, 1)
    return last


def test_the_standard_error_of_log_evidence_is_its_spread_over_seeds():
    estimates = [last_snapshot("lw", SMOKER, 512, seed).estimate for seed in range(60)]
    spread = np.std([estimate.log10_evidence_probability for estimate in estimates])
    assert np.mean([estimate.log10_evidence_stderr for estimate in estimates]) == pytest.approx(spread, rel=0.3)


def test_chains_that_forget_at_once_are_worth_their_samples():
    others = {node.name: "yes" for node in ASIA.nodes if node.name != "smoke"}
    query = Query.of(ASIA, others)
    sizes = [last_snapshot("gibbs:rao_blackwell=false", query, 1600, seed).estimate.ess for seed in range(15)]
    assert np.median(sizes) == pytest.approx(1600, rel=0.35)


@pytest.mark.parametrize(("shape", "doubted"), [(0.3, False), (1.0, True)])
def test_a_heavy_tail_raises_a_doubt(shape, doubted):
    snapshot = last_snapshot("lw", SMOKER, 20_000)
    tally = snapshot.source.tally.copy()
    ranks = np.arange(1, tally.largest.size + 1).reshape(tally.largest.shape)
    tally.largest[:] = tally.log_scale.max() + np.log(100 * ranks**-shape)
    assert any("heavy tail" in doubt for doubt in diagnose(tally, snapshot.estimate).doubts) == doubted


def test_a_histogram_tells_where_the_weight_is_from_where_the_samples_are():
    histogram = histogram_of(np.append(np.log([1, 1, 1, 97]), -np.inf))
    assert (histogram.counts[0], histogram.counts[-1], histogram.zeros) == (3, 1, 1)
    assert (histogram.shares[0], histogram.shares[-1]) == pytest.approx((0.03, 0.97))
