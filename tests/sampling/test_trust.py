"""Standard errors, warnings and budgets."""

import numpy as np
import pytest

import bnviz
from bnviz.app.state.workspace import first_scenario
from bnviz.model.metrics import hellinger, sampling_limit
from bnviz.model.query import Query
from bnviz.sampling.diagnostics.checks import pareto_shape
from bnviz.sampling.estimate import INTERVAL_FACTOR
from tests.support import flat

NETWORK, EVIDENCE = bnviz.load("greenhouse"), first_scenario("greenhouse")
QUERY = Query.of(NETWORK, EVIDENCE)


@pytest.fixture(scope="module")
def exact():
    return bnviz.infer(NETWORK, EVIDENCE, "exact")


@pytest.mark.parametrize("algorithm", ["epis", "asrepis", "auto"])
def test_intervals_cover_about_95_percent(algorithm, exact):
    truth = flat(exact.marginals)
    results = [bnviz.infer(NETWORK, EVIDENCE, algorithm, samples=16_384, seed=seed) for seed in range(150)]
    covered = [np.abs(flat(r.marginals) - truth) <= INTERVAL_FACTOR * flat(r.stderr) + 1e-12 for r in results]
    varying = flat(results[0].stderr) > 1e-9
    assert 0.91 < np.mean(covered, axis=0)[varying].mean() < 0.98
    if algorithm != "auto":
        gaps = [abs(r.log10_evidence_probability - exact.log10_evidence_probability) for r in results]
        assert 0.88 < np.mean(np.array(gaps) <= [INTERVAL_FACTOR * r.log10_evidence_stderr for r in results]) < 0.995
    measured = [hellinger(QUERY, flat(result.marginals), truth) for result in results]
    ratio = np.sqrt(np.mean(np.square(measured)) / np.mean([result.estimated_hellinger**2 for result in results]))
    assert 0.85 < ratio < 1.15


def test_exact_draws_reach_the_sampling_limit(exact):
    truth = flat(exact.marginals)
    runs = (bnviz.infer(NETWORK, EVIDENCE, "elimination", samples=5000, seed=seed) for seed in range(100))
    typical = np.sqrt(np.mean([hellinger(QUERY, flat(run.marginals), truth) ** 2 for run in runs]))
    assert typical == pytest.approx(sampling_limit(QUERY, truth, 5000), rel=0.1)


def test_collapsed_weights_bring_a_warning_and_sound_ones_none():
    (warning,) = bnviz.infer(NETWORK, EVIDENCE, "lw", samples=2000, seed=1).warnings
    assert "effective sample size is only" in warning
    assert "one sample carries" in warning
    sound = bnviz.infer(NETWORK, EVIDENCE, "epis", seed=1)
    assert (sound.warnings, sound.pareto_k) == ([], None)


def test_a_heavy_tail_brings_a_warning():
    result = bnviz.infer(bnviz.load("hepar2"), first_scenario("hepar2"), "backward", seed=1)
    assert result.pareto_k > 0.7
    assert "heavy tail" in result.warnings[0]


def test_a_tail_that_holds_next_to_no_weight_brings_none():
    result = bnviz.infer(bnviz.load("alarm"), first_scenario("alarm"), "asrepis", seed=1)
    assert result.warnings == []


@pytest.mark.parametrize("shape", [0.2, 0.9])
def test_the_pareto_fit_recovers_a_known_shape(shape):
    fits = [pareto_shape(np.sort(np.random.default_rng(seed).random(20_000) ** -shape), 20_000) for seed in range(20)]
    assert np.mean(fits) == pytest.approx(shape, abs=0.06)


def test_a_run_stops_at_its_target_error(exact):
    result = bnviz.infer(NETWORK, EVIDENCE, "epis", target_error=0.004, seed=1)
    assert 0.002 < result.estimated_hellinger <= 0.004
    assert hellinger(QUERY, flat(result.marginals), flat(exact.marginals)) < 0.01
    capped = bnviz.infer(NETWORK, EVIDENCE, "epis", target_error=1e-6, samples=5000, seed=1)
    assert capped.samples == 5000
    assert "before the target error" in capped.warnings[-1]
