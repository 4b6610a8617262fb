import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal, Step
from bnviz.proposals.tails import cut_off, tempered, with_uniform_parents
from bnviz.sampling.budget import Budget
from tests import support
from tests.support import build, seeds


def proposal_of(query, text):
    *_, last = Setting.parse(text).start(query, Budget(6000), 1, 1)
    return last.remarks.proposal()


@pytest.mark.parametrize(
    "setting",
    [
        *("lw:uniform_parents=true", "epis", "epis:epsilon=0", "epis:epsilon=0.5,temperature=3", "backward"),
        *("sis", "ais:epsilon=0", "ris-sis:shrinkage=0", "ris-ais:rate_start=0.9,rate_end=0.9"),
        *("gradient:epsilon=0", "ris-epis:keep_start=0,epsilon=0", "backward:priors=true"),
        *("elimination", "elimination:max_table=3", "elimination:max_table=3,matching=3,order=reverse"),
    ],
)
@given(seeds)
def test_q_is_positive_wherever_the_target_is(setting, seed):
    network = support.random_network(seed, size=6, zeros=0.4, fewest_states=1)
    evidence = support.possible_evidence(network, seed)
    query = Query.of(network, evidence)
    steps, states = proposal_of(query, setting).steps, np.nonzero(support.joint(network, evidence))
    assert sorted(step.node for step in steps) == query.relevant
    for number, step in enumerate(steps):
        assert set(step.given) <= {earlier.node for earlier in steps[:number]}
        for scope, table in step.parts:
            np.testing.assert_allclose(table.sum(axis=-1), 1)
            assert np.all(table[tuple(states[node] for node in scope)] > 0)


@pytest.mark.parametrize("name", ["screening", "car"])
def test_propagation_is_exact_on_a_polytree(name):
    network = bnviz.load(name)
    evidence = {network.nodes[-1].name: network.nodes[-1].states[0], network.nodes[2].name: network.nodes[2].states[0]}
    beliefs = support.flat(bnviz.infer(network, evidence, "lbp").marginals)
    np.testing.assert_allclose(beliefs, support.enumerated(network, evidence)[0], atol=1e-12)


def test_epis_has_equal_weights_on_a_tree():
    evidence = {"Swab": "positive", "Scan": {"positive": 0.9, "negative": 0.2}}
    assert bnviz.infer(bnviz.load("screening"), evidence, "epis", epsilon=0, seed=1).cv2 == 0
    assert bnviz.infer(bnviz.load("screening"), evidence, "epis", epsilon=0, lbp_steps=1, seed=1).cv2 > 1e-4


@given(seeds)
def test_elimination_is_exact_when_nothing_is_split(seed):
    network = support.random_network(seed)
    assert bnviz.infer(network, support.possible_evidence(network, seed), "elimination", samples=500, seed=1).cv2 == 0


def test_matching_repairs_split_buckets_on_munin1():
    from bnviz.formats.sample_networks import catalogue

    network, evidence = bnviz.load("munin1"), catalogue()["munin1"].scenarios["20 odd findings (very unlikely)"]
    plain, matched = (bnviz.infer(network, evidence, "elimination", samples=30_000, seed=1, matching=n) for n in (0, 4))
    assert matched.ess > 3 * plain.ess


def thickened_row(change, row, possible=None):
    step = Step(0, (Factor((0,), np.array(row)),), possible and np.array(possible))
    return change(Proposal(Query.of(build(a=(len(row), [], row))), (step,))).steps[0].parts[0].values


@pytest.mark.parametrize(
    ("row", "epsilon", "possible", "expected"),
    [
        ([0.001, 0.299, 0.7], 0.01, None, [0.01, 0.299, 0.691]),
        ([0.0, 0.001, 0.999], 0.01, None, [0, 0.01, 0.99]),
        ([0.0, 0.0, 1.0], 0.01, [False, True, True], [0, 0.01, 0.99]),
        ([0.001, 0.999], None, None, [0.006, 0.994]),
        ([0.0, 0.0, 0.5, 0.5], 0.2, [True] * 4, [0.2, 0.2, 0.3, 0.3]),
        ([0.01, 0.99], 0.5, None, [0.4995, 0.5005]),
    ],
)
def test_epsilon_cutoff(row, epsilon, possible, expected):
    np.testing.assert_allclose(thickened_row(lambda proposal: cut_off(proposal, epsilon), row, possible), expected)


def test_tempering():
    np.testing.assert_allclose(thickened_row(lambda p: tempered(p, 2), [0.0, 0.1, 0.9]), [0, 0.25, 0.75])


def test_uniform_parents_applies_to_unlikely_observations_alone():
    network = bnviz.load("car")

    def tank(state):
        steps = proposal_of(Query.of(network, {"No_start": state}), "lw:uniform_parents=true").steps
        return next(step for step in steps if step.node == network.index["Empty_tank"]).parts[0].values.tolist()

    assert (tank("yes"), tank("no")) == ([0.5, 0.5], [0.04, 0.96])


@pytest.mark.parametrize(
    ("states", "prior", "flattened"), [(2, 0.24, True), (2, 0.26, False), (5, 0.09, True), (5, 0.11, False)]
)
def test_an_observation_is_unlikely_below_half_of_an_even_share(states, prior, flattened):
    row = [prior, *[(1 - prior) / (states - 1)] * (states - 1)]
    network = build(a=(2, [], [0.1, 0.9]), b=(states, ["a"], [row, row]))
    query = Query.of(network, {"b": network.states["b"][0]})
    proposal = with_uniform_parents(Proposal(query, (Step(0, (query.families[0],)),)))
    assert proposal.steps[0].parts[0].values.tolist() == ([0.5, 0.5] if flattened else [0.1, 0.9])


def test_the_cutoff_leaves_a_state_that_the_evidence_rules_out_at_zero():
    network = build(a=(3, [], [0.5, 0.499, 0.001]), b=(2, "a", [0, 1, 0.5, 0.5, 0.5, 0.5]))
    (step,) = proposal_of(Query.of(network, {"b": "0"}), "epis:epsilon=0.1").steps
    assert step.parts[0].values.tolist() == pytest.approx([0, 0.9, 0.1])
