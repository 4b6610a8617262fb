"""The edges of the compiled code."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnviz
from bnviz.model.fast_math import capped_exp, quick_log
from bnviz.model.query import Query
from bnviz.proposals.proposal import prior_proposal
from bnviz.sampling.diagnostics.checks import diagnose
from bnviz.sampling.estimate import summarise
from bnviz.sampling.kernels.batch import _search, _settle_ties, draw_steps, make_batch
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.lineage import make_lineage
from bnviz.sampling.kernels.points import LEADING_BITS, ONE, fill_points, make_points, stream, substream
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.kernels.tally import add_batch, make_tally
from tests.support import build, seeds


@given(st.lists(st.sampled_from([0, 0, 1e-12, 1e-30, 0.1, 1 / 3, 0.7]), min_size=2, max_size=9).filter(any))
def test_thresholds_give_every_state_its_share_and_zero_none(row):
    row = np.array(row) / sum(row)
    program = compile_program(prior_proposal(Query.of(build(a=(len(row), [], row)))), [0])
    shares = np.diff([*program.thresholds[: len(row)].tolist(), ONE])
    assert np.array_equal(shares == 0, row == 0)
    np.testing.assert_allclose(shares / ONE, row, rtol=1e-6, atol=1e-18)


def drawn(row, leading, seed=1):
    """The states that a node with this row takes, where every point has those leading bits."""
    program = compile_program(prior_proposal(Query.of(build(a=(len(row), [], row)))), [0])
    u, (compared, entries), states = np.full(40_000, leading, "u2"), np.zeros((2, 40_000), "u2"), np.zeros(40_000, "u1")
    if _search(program.leading_thresholds, len(row), len(u), u, compared, entries, states):
        _settle_ties(program.thresholds, len(u), u, stream(seed, "key"), entries, states)
    assert np.array_equal(entries, states)
    return np.bincount(states, minlength=len(row)) / len(u)


@pytest.mark.parametrize(
    ("row", "leading", "shares"),
    [
        ([2**-18, 1 - 2**-18], 0, [0.25, 0.75]),
        ([1 - 2**-19, 2**-19], 65535, [0.875, 0.125]),
        ([0.5, 2**-18, 0, 2**-17, 0.5 - 3 * 2**-18], 32768, [0, 0.25, 0, 0.5, 0.25]),
        ([0, 1, 0], 0, [0, 1, 0]),
        ([0, 1, 0], 65535, [0, 1, 0]),
    ],
)
def test_states_narrower_than_the_leading_bits_keep_their_share(row, leading, shares):
    found = drawn(row, leading)
    np.testing.assert_allclose(found, shares, atol=0.008)
    assert np.array_equal(found == 0, np.array(shares) == 0)


def test_a_run_draws_a_state_of_three_in_a_million_at_its_rate():
    network = build(a=(2, [], [3e-6, 1 - 3e-6]), b=(2, [], [1 - 3e-6, 3e-6]))
    marginals = bnviz.infer(network, {}, "lw", samples=120_000_000, seed=1).marginals
    a, b = (list(row.values()) for row in marginals.values())
    # Four standard errors. The leading bits alone would give 0 and 1.5e-5.
    assert [a[0], b[1]] == pytest.approx([3e-6, 3e-6], rel=0.21)


def test_a_barren_table_too_large_for_thresholds_leaves_the_weights_alone():
    table = np.random.default_rng(1).dirichlet([1, 3], (200, 200))
    network = build(a=(200, [], [0.005] * 200), b=(200, [], [0.005] * 200), c=(2, ["a", "b"], table))
    result = bnviz.infer(network, {}, "lw", samples=50_000, seed=1)
    assert result.cv2 == 0
    assert next(iter(result.marginals["c"].values())) == pytest.approx(table[..., 0].mean(), abs=0.007)


def points(kind, dimension, count, seed):
    out, key = np.zeros(count, dtype=np.uint16), stream(seed, "key", dimension)
    fill_points(make_points(kind, 8), dimension, key, stream(seed, "scramble"), 0, count, out, out.view(np.uint64))
    return out / 2**LEADING_BITS


def test_draws_are_uncorrelated_between_nodes_samples_batches_and_seeds():
    network = build(**{f"n{k}": (2, [], [0.5, 0.5]) for k in range(8)})
    program, batch, rows = compile_program(prior_proposal(Query.of(network)), range(8)), make_batch(network, 8192), []
    for key in (substream(stream(seed, "run"), number) for seed in (1, 2) for number in (0, 1)):
        draw_steps(program, make_points("random", 0), batch, 0, 8, 8192, key, key, 0)
        rows += [np.roll(row[:8192], lag) for row in batch.states for lag in (0, 1, 4)]
    correlations = np.corrcoef(rows)[np.triu_indices(len(rows), 1)] * 8192**0.5
    assert np.abs(correlations).max() < 4.5


@pytest.mark.parametrize("kind", ["sobol", "latin"])
@given(seeds)
def test_stratified_points_fill_every_interval_once(kind, seed):
    assert sorted((points(kind, 3, 256, seed) * 256).astype(int)) == list(range(256))


@given(seeds)
def test_sobol_points_fill_a_square_evenly(seed):
    x, y = ((points("sobol", dimension, 256, seed) * 16).astype(int) for dimension in (0, 1))
    assert len(set(zip(x, y, strict=True))) == 256


@pytest.mark.parametrize("kind", ["random", "sobol", "latin"])
def test_each_point_is_uniform_and_dimensions_are_independent(kind):
    drawn = np.array([[points(kind, dimension, 8, seed)[5] for dimension in (1, 2)] for seed in range(8000)])
    counts = np.histogram2d(*drawn.T, bins=5, range=[[0, 1], [0, 1]])[0]
    assert ((counts - 320) ** 2 / 320).sum() < 55  # chi-squared with 24 degrees of freedom


def test_the_vector_exponential():
    logs = np.r_[np.linspace(-690, 0, 5001), -np.inf, -800, 3]
    np.testing.assert_allclose([capped_exp(x) for x in logs], np.r_[np.exp(logs[:-3]), 0, 0, 1], rtol=1e-12)


def test_the_vector_logarithm():
    logs = np.linspace(-700, 700, 5001)
    np.testing.assert_allclose([quick_log(x) for x in np.r_[np.exp(logs), 0]], np.r_[logs, -np.inf], atol=1e-12)


@given(seeds)
def test_a_tally_agrees_with_numpy_over_weights_of_any_size(seed):
    random, network = np.random.default_rng(seed), build(a=(3, [], [0.2, 0.3, 0.5]))
    estimator, tally, batch = Estimator(Query.of(network)), make_tally(network), make_batch(network, 50)
    logs = random.normal(-2000, 10.0 ** random.uniform(-2, 2, (40, 1)), (40, 50))
    logs[random.random(logs.shape) < 0.1] = -np.inf
    states = random.integers(3, size=logs.shape)
    for number in range(40):
        batch.log_weights[:], batch.states[0, :50] = logs[number], states[number]
        add_batch(tally, number % 16, estimator.counting, batch, make_lineage(batch, 0), 50, 50)
    estimate, weights = summarise(tally, estimator, True), np.exp(logs - logs.max()).ravel()
    np.testing.assert_allclose(estimate.marginals, np.bincount(states.ravel(), weights) / weights.sum(), atol=1e-12)
    assert estimate.cv2 == pytest.approx(weights.var(ddof=1) / weights.mean() ** 2)
    assert estimate.log10_evidence_probability == pytest.approx((logs.max() + np.log(weights.mean())) / np.log(10))
    histogram = diagnose(tally, estimate).histogram
    edges = histogram.start + histogram.width * np.arange(len(histogram.counts) + 1)
    assert histogram.counts == np.histogram(logs[logs > -np.inf] / np.log(10), edges)[0].tolist()
    assert histogram.zeros == np.isinf(logs).sum()
