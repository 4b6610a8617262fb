"""The learners' update rules, tempering, and backward sampling."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.algorithms.learner import STARVED
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.exact.solve import solve
from bnviz.model.factor import Factor
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.proposals.learning import Entries, effective_samples, tempered_weights
from bnviz.proposals.proposal import prior_proposal
from bnviz.sampling.budget import Budget
from tests import support
from tests.support import build, flat, seeds

# The observation gives its cause away, so every stage finds a = 0 alone.
TELLING = build(a=(2, [], [0.2, 0.8]), b=(2, "a", [0.5, 0.5, 0, 1]))


def with_own_factors(network, joint, seed):
    """The network with three likelihoods of its own, and the joint with them. They rule out some states."""
    random, factors = np.random.default_rng([seed, 2]), []
    likeliest = np.unravel_index(joint.argmax(), joint.shape)
    for size in (1, 2, 3):
        scope = tuple(random.permutation(len(network))[:size].tolist())
        shape = [network.cards[node] for node in scope]
        values = random.uniform(0.2, 3, shape) * (random.random(shape) > 0.1)
        values[tuple(likeliest[node] for node in scope)] = 2
        factors.append(Factor(scope, values))
        joint = joint * values[tuple(np.indices(joint.shape)[list(scope)])]
    return replace(network, likelihoods=tuple(factors)), joint


def last_of(query, text, budget, seed=1):
    *_, last = Setting.parse(text).start(query, budget, seed, 1)
    return last


def learned(text, samples=1):
    return last_of(Query.of(TELLING, {"b": "0"}), text, Budget(samples)).remarks.proposal().steps[0].parts[0].values


@pytest.mark.parametrize(("first", "last"), [(0.4, 0.14), (0.2, 0.8)])
def test_ais_follows_its_rates(first, last):
    left = 0.8 * (1 - first) * (1 - (first * last) ** 0.5)
    assert learned(f"ais:uniform_parents=false,stages=2,rate_start={first},rate_end={last}")[1] == pytest.approx(left)


def test_sis_mixes_the_start_with_its_counts():
    assert learned("sis:stage_size=100", samples=300)[1] == pytest.approx(0.8 / 4)


def test_ris_epis_keeps_a_share_of_its_start_and_its_cutoff():
    text = "ris-epis:lbp_steps=0,stages=30,rate_start=0.9,rate_end=0.9,stage_size=100"
    assert learned(f"{text},keep_start=0.25")[1] == pytest.approx(0.25 * 0.8)
    assert learned(f"{text},keep_start=0")[1] == pytest.approx(0.006)


def test_gradient_shrinks_its_step_and_keeps_its_bound():
    assert learned("gradient:rate_start=0.2,stages=2")[0] == pytest.approx(0.2 + 0.2 / 2 + 0.2 / 4)
    assert learned("gradient:epsilon=0.03,stages=20")[1] == pytest.approx(0.03)


def test_gradient_finds_the_proposal_of_least_variance_which_is_not_the_posterior():
    """Two coins on their own arcs. The least variance has q ∝ √Σ p² / q of the other coin."""
    chances = np.array([[0.9, 0.02], [0.1, 0.3]])
    coin = (2, [], [0.5, 0.5])
    query = Query.of(build(a=coin, b=coin, e=(2, "ab", np.stack([chances, 1 - chances], axis=-1))), {"e": "0"})
    a = b = np.ones(2)
    for _ in range(50):
        a = np.sqrt(chances**2 @ (1 / b))
        b = np.sqrt((1 / a) @ chances**2)
    found = last_of(query, "gradient:stages=40", Budget(1)).remarks.proposal().steps[0].parts[0].values
    assert found == pytest.approx(a / a.sum(), abs=0.008)
    assert abs(found[0] - chances[0].sum() / chances.sum()) > 0.02


@given(seeds)
def test_a_gradient_step_keeps_rows_whole_and_zeros_where_they_are(seed):
    network = support.random_network(seed, zeros=0.4)
    proposal = prior_proposal(Query.of(network, {"n6": dict.fromkeys(network.nodes[6].states, 1)}))
    entries, q = Entries(proposal), np.concatenate([step.parts[0].values.ravel() for step in proposal.steps])
    moved = entries.gradient_step(q, np.random.default_rng(seed).random(len(q)) ** 8 * (q > 0), 0.9, 0.01)
    assert np.array_equal(moved >= 0.01 - 1e-12, q > 0)
    assert not moved[q == 0].any()
    for step in entries.proposal_with(moved).steps:
        np.testing.assert_allclose(step.parts[0].values.sum(axis=-1), 1)


@given(seeds, st.sampled_from([0.1, 5, 300]), st.sampled_from([0, 20, 150, 5000]))
def test_tempering_flattens_just_enough(seed, spread, wanted):
    logs = np.r_[np.random.default_rng(seed).normal(-900, spread, 300), [-np.inf] * 50]
    plain, weights = np.exp(logs - logs.max()), tempered_weights(logs, wanted)
    assert not weights[300:].any()
    assert np.all(np.diff(weights[np.argsort(logs)]) >= 0)
    assert effective_samples(weights) == pytest.approx(max(effective_samples(plain), min(wanted, 300)), rel=0.02)


@pytest.mark.parametrize(
    "setting",
    [
        *("gradient", "gradient:control=resample", "ais:min_ess=2000", "sis:min_ess=2000,alpha_s=0.7,cv_c=0"),
        *("ris-epis:stage_size=500", "ris-epis:scope=informative,max_arcs=2,stage_size=500", "ris-sis:scope=parents"),
        *("backward", "backward:priors=true"),
    ],
)
@settings(max_examples=5)
@given(seeds)
def test_unbiased_with_zeros_soft_evidence_and_factors_of_the_networks_own(setting, seed):
    network = support.random_network(seed, size=6, fewest_states=1 + seed % 2)
    evidence = support.possible_evidence(network, seed)
    network, joint = with_own_factors(network, support.joint(network, evidence), seed)
    exact = np.concatenate([joint.sum(axis=tuple(set(range(6)) - {node})) for node in range(6)]) / joint.sum()
    last = last_of(Query.of(network, evidence), setting, Budget(60_000), seed)
    found = last.estimate
    assert np.all(np.abs(found.marginals - exact) <= np.minimum(6 * found.stderr + 8 / found.ess, 0.03) + 1e-9)
    assert abs(found.log10_evidence_probability - np.log10(joint.sum())) <= 6 * found.log10_evidence_stderr + 1e-4
    possible = np.nonzero(joint)
    for step in last.remarks.proposal().steps:
        assert np.all(step.parts[0].values[tuple(possible[node] for node in step.parts[0].scope)] > 0)


def test_on_andes_a_starved_learner_says_so_and_its_remedies_work():
    query = Query.of(bnviz.load("andes"), first_scenario("andes"))
    exact = solve(query).marginals
    runs = [last_of(query, text, Budget(30_000)) for text in ("ais", "ais:min_ess=50", "epis", "ris-epis")]
    published, tempered, epis, refractored = (hellinger(query, run.estimate.marginals, exact) for run in runs)
    assert tempered < 0.7 * published
    assert refractored < 0.5 * epis
    advice = [[text for text in run.warnings if text.startswith(STARVED)] for run in runs]
    assert "min_ess=50" in advice[0][0]
    assert "min_ess=" not in "".join(advice[1])
    assert advice[3] == []
    assert "left out" in runs[3].remarks.notes[0]
    assert "left out" not in "".join(runs[3].warnings)


@pytest.mark.parametrize("setting", ["ris-epis:scope=informative", "gradient", "ris-sis"])
def test_learners_charge_their_work_and_can_be_stopped_in_set_up(setting):
    query = Query.of(bnviz.load("alarm"), first_scenario("alarm"))
    assert last_of(query, setting, Budget(10_000)).work > 1.3 * last_of(query, "epis", Budget(10_000)).work
    assert last_of(query, setting, Budget(work=600_000)).work == pytest.approx(600_000, rel=0.05)

    def stop():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        next(Setting.parse(setting).start(query, Budget(10), 1, 1, check_cancelled=stop))


@pytest.mark.parametrize(
    ("name", "leaves"),
    [
        ("alarm", {"BP": "LOW", "CVP": "LOW"}),
        ("hepar2", {"jaundice": "present", "itching": "present", "fatigue": "present"}),
    ],
)
def test_backward_converges_with_priors_which_python_leaves_off(name, leaves):
    network = bnviz.load(name)
    exact = flat(bnviz.infer(network, leaves, "exact").marginals)
    plain, leaning = (
        bnviz.infer(network, leaves, "backward", samples=200_000, seed=1, **given)
        for given in ({}, Setting.for_app("backward").parameters)
    )
    assert np.abs(flat(leaning.marginals) - exact).max() < 0.01
    assert plain.ess < leaning.ess / 20
