"""Joint queries, and the other habits of Python that `infer` keeps to."""

import io
import json

import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.editing.text import write_text
from tests import support
from tests.support import seeds

ASIA, EVIDENCE, NODES = bnviz.load("asia"), {"xray": "yes", "smoke": "yes"}, ["dysp", "lung", "smoke"]
ALARM = bnviz.load("alarm")


def joint_of(network, evidence, setting, nodes, **more):
    return bnviz.infer(network, evidence, setting, joint=nodes, **{"seed": 1, **more}).joint


@given(seeds)
def test_the_exact_joint_is_that_of_enumeration_and_auto_finds_it(seed):
    network = support.random_network(seed)
    evidence, asked = support.possible_evidence(network, seed), [5, 0, 6]
    table = np.einsum(support.joint(network, evidence), range(len(network)), asked)
    names = [network.nodes[node].name for node in asked]
    exact = joint_of(network, evidence, "exact", names)
    assert exact.probability.tolist() == pytest.approx((table / table.sum()).ravel().tolist())
    assert (
        joint_of(network, evidence, "auto", names, samples=40_000).probability - exact.probability
    ).abs().max() < 0.012


@pytest.mark.parametrize(
    "algorithm", [name for name, found in ALGORITHMS.items() if found.draws_samples and name != "gibbs"]
)
def test_every_sampler_gives_it(algorithm):
    found, exact = (joint_of(ASIA, EVIDENCE, name, NODES, samples=60_000) for name in (algorithm, "exact"))
    assert list(found) == [*NODES, "probability", "stderr"]
    assert ((found.probability - exact.probability).abs() <= 4.5 * found.stderr + 1e-12).all()
    assert (found.stderr.max() < 0.015, found.stderr[found.smoke == "no"].max()) == (True, 0)


def test_auto_gives_it_on_a_simplified_network():
    network = bnviz.load("pigs")
    evidence, nodes = next(iter(network.scenarios.values())), list(network.states)[100:400:130]
    result = bnviz.infer(network, evidence, joint=nodes, samples=50_000, seed=1)
    for node in nodes:
        assert result.joint.groupby(node).probability.sum().to_dict() == pytest.approx(
            result.marginals[node], abs=0.015
        )


@pytest.mark.parametrize("setting", ["lw:control=resample", "gibbs", "asrepis:cv_c=0,alpha_s=0.9"])
def test_its_intervals_cover(setting):
    evidence, nodes = {"BP": "LOW", "HRBP": "HIGH", "CVP": "HIGH"}, ["HYPOVOLEMIA", "LVFAILURE"]
    exact = joint_of(ALARM, evidence, "exact", nodes).probability
    runs = [joint_of(ALARM, evidence, setting, nodes, samples=8000, seed=seed) for seed in range(100)]
    covered = np.mean([(run.probability - exact).abs() <= 2.131 * run.stderr for run in runs])
    assert 0.9 <= covered < 0.99


def test_it_changes_no_marginal_and_does_not_depend_on_the_threads():
    evidence, nodes = next(iter(ALARM.scenarios.values())), ["PAP", "HISTORY"]
    one, two = (bnviz.infer(ALARM, evidence, joint=nodes, seed=1, samples=400_000, threads=k) for k in (1, 2))
    plain = bnviz.infer(ALARM, evidence, seed=1, samples=400_000)
    assert (one.joint.equals(two.joint), one.marginals == plain.marginals, plain.joint) == (True, True, None)


@pytest.mark.parametrize(
    ("algorithm", "nodes", "said"),
    [
        ("lbp", ["BP"], "no joint"),
        ("lw", list(ALARM.states), "the limit is 100,000"),
        ("lw", ["bp"], "Did you mean 'BP'"),
        ("lw", ["BP"] * 2, "twice"),
    ],
)
def test_what_cannot_be_given_is_refused(algorithm, nodes, said):
    with pytest.raises(bnviz.ParameterError, match=said):
        joint_of(ALARM, {}, algorithm, nodes)


def test_the_command_gives_it_too(command):
    words = "run", "asia", "-e", "xray=yes", "-a", "epis:epsilon=0.01", "--seed", 1, "--joint", "lung,tub"
    frame = joint_of(ASIA, {"xray": "yes"}, ("epis", {"epsilon": 0.01}), ["lung", "tub"])
    assert json.loads(command(*words, "--json")[1])["joint"] == frame.to_dict("records")
    assert "lung  tub  Probability" in command(*words)[1]


def test_a_generator_is_a_seed_that_moves_on():
    first, second = np.random.default_rng(5), np.random.default_rng(5)
    one, same, other = (
        bnviz.infer(ASIA, EVIDENCE, "lw", samples=99, seed=seed).seed for seed in (first, second, first)
    )
    assert one == same != other


def test_the_version_the_list_of_algorithms_and_the_text_form(command):
    assert bnviz.__version__[0].isdigit()
    assert json.loads(command("algorithms", "--json")[1])["asrepis"]["parameters"]["alpha_r"] == 0.8
    assert "Reject weights below" in command("algorithms", "asrepis")[1]
    assert bnviz.load(io.StringIO(write_text(ASIA))).fingerprint == ASIA.fingerprint
    assert (ASIA.parents["dysp"], ASIA.table("dysp").shape, ASIA.table("dysp").flags.writeable) == (
        ("bronc", "either"),
        (2, 2, 2),
        False,
    )
