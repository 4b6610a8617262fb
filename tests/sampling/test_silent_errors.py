"""A run is right, or it says that it cannot be trusted."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import bnviz
from bnviz.algorithms.auto.pilots import PilotResult, is_better
from bnviz.algorithms.registry import Setting
from bnviz.model.factor import Factor
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.proposals.elimination import elimination_proposal
from bnviz.sampling.budget import Budget
from bnviz.sampling.diagnostics.checks import underestimation
from bnviz.sampling.diagnostics.weight_bound import log_weights
from bnviz.sampling.estimate import INTERVAL_FACTOR, Estimate
from tests import support
from tests.support import build, flat, seeds


def committee(members, agreement, lean=0.52):
    """Every pair of members was seen to agree, so nearly all vote alike: one mode for each way of voting."""
    votes = {f"v{k}": (2, [], [lean, 1 - lean]) for k in range(members)}
    table = [agreement, 1 - agreement, 1 - agreement, agreement, 1 - agreement, agreement, agreement, 1 - agreement]
    pairs = {f"{a}~{b}": (2, [a, b], table) for a, b in combinations(votes, 2)}
    return build(**votes, **pairs), dict.fromkeys(pairs, "0")


def run(network, evidence, text, **budget):
    """The result, its true error, and whether it doubts itself."""
    setting = Setting.parse(text)
    result = bnviz.infer(network, evidence, setting.algorithm, seed=1, **budget, **setting.parameters)
    truth = flat(bnviz.infer(network, evidence, "exact").marginals)
    error = hellinger(Query.of(network, evidence), flat(result.marginals), truth)
    return result, error, any("cannot be trusted" in warning for warning in result.warnings)


@pytest.mark.parametrize("setting", ["auto:max_table=16", "elimination:max_table=16,matching=4"])
@pytest.mark.parametrize(("members", "agreement"), [(10, 0.9), (12, 0.99), (9, 1.0)])
def test_matching_keeps_both_modes(setting, members, agreement):
    _, error, doubted = run(*committee(members, agreement), setting, samples=50_000)
    assert error < 0.01
    assert not doubted


def test_a_target_error_is_met_in_truth_on_two_modes():
    result, error, _ = run(*committee(19, 0.9), "auto", target_error=0.002)
    assert result.warnings == []
    assert error < 0.006


def lopsided(leaves, floor):
    """Split parts each see a way to weight 1 under a=1, though together they have none: a=0 is all but never drawn."""
    nodes = {"a": (2, [], [0.5, 0.5])}
    for k in range(leaves):
        nodes[f"b{k}"] = nodes[f"c{k}"] = nodes[f"x{k}"] = (2, [], [0.5, 0.5])
    for k in range(leaves):
        for name, other, likes in (("p", "b", [1, floor]), ("q", "c", [floor, 1])):
            chances = np.stack([np.full((2, 2), (1.5 * floor) ** 0.5), np.tile(likes, (2, 1))]).ravel()
            nodes[f"{name}{k}"] = (2, ["a", f"{other}{k}", f"x{k}"], np.c_[chances, 1 - chances])
    evidence = {name: "0" for name in nodes if name[0] in "pq"}
    return build(**dict(sorted(nodes.items(), key=lambda item: "abcxpq".index(item[0][0])))), evidence


@pytest.mark.parametrize("floor", [0.01, 0.001])
def test_calm_weights_under_a_high_bound_bring_a_warning(floor):
    network, evidence = lopsided(5, floor)
    result, error, doubted = run(network, evidence, "elimination:max_table=8,order=reverse")
    assert result.cv2 < 0.01
    assert error > 0.05
    assert doubted
    assert (
        "before the target"
        in run(network, evidence, "elimination:max_table=8,order=reverse", target_error=0.01, samples=20_000)[
            0
        ].warnings[-1]
    )
    _, error, doubted = run(network, evidence, "elimination:order=reverse")
    assert error < 0.01
    assert not doubted


def test_the_annealed_search_vouches_for_a_sound_run_whose_bound_is_loose():
    network = bnviz.load("factory")
    query = Query.of(network, next(iter(network.scenarios.values())))
    *_, last = Setting("elimination", {"max_table": 64, "matching": 1}).start(query, Budget(30_000), 1, 1)
    looseness = last.remarks.proposal().log_bound - last.estimate.log10_evidence_probability * np.log(10)
    assert looseness > np.log(30_000 / 200)
    assert last.warnings == ()


@given(seeds)
def test_no_weight_passes_the_bound_and_matching_lowers_it(seed):
    network = support.random_network(seed)
    evidence = support.possible_evidence(network, seed)
    query, states = Query.of(network, evidence), np.array(np.nonzero(support.joint(network, evidence)))
    plain, matched = (elimination_proposal(query, "min-fill", 4, matching) for matching in (0, 6))
    for proposal in (plain, matched):
        assert log_weights(proposal, states).max() <= proposal.log_bound + 1e-9
    assert np.log(support.enumerated(network, evidence)[1]) - 1e-9 <= matched.log_bound <= plain.log_bound + 1e-9


def test_copies_count_as_one_sample():
    # One draw in 5,000 takes all the weight, and is split into thousands of copies.
    network = build(a=(2, [], [0.9998, 0.0002]), b=(2, "a", [1e-12, 1 - 1e-12, 0.9, 0.1]), c=(2, "a", [0.5] * 4))
    result = bnviz.infer(network, {"b": "0"}, "lw", samples=50_000, seed=1, alpha_s=0.9, cv_c=0)
    assert result.ess < 15
    assert result.cv2 == pytest.approx(result.samples / result.ess - 1, rel=1e-3)
    assert "with its copies" in result.warnings[0]


@settings(max_examples=5)
@given(seeds)
def test_splitting_alone_cannot_raise_the_ess_when_the_weights_are_final(seed):
    network = support.random_network(seed, zeros=0)
    evidence = support.possible_evidence(network, seed)
    given = {"control": "split", "alpha_s": 0.5, "cv_c": 0, "checkpoint_every": 100}
    plain = bnviz.infer(network, evidence, "lw", samples=100_000, seed=1)
    *_, split = Setting("lw", given).start(Query.of(network, evidence), Budget(100_000), 1, 1)
    assert split.estimate.ess / split.source.tally.started.sum() == pytest.approx(plain.ess / 100_000, rel=0.1)


@pytest.mark.parametrize("algorithm", ["lw", "gibbs"])
def test_a_possible_state_that_was_never_drawn_has_an_upper_limit(algorithm):
    network = build(rare=(3, [], [1 - 1e-9, 1e-9, 0]), coin=(2, [], [0.5, 0.5]), sure=(2, ["coin"], [1, 0, 1, 0]))
    result = bnviz.infer(network, {}, algorithm, samples=10_000, seed=1)
    assert result.marginals["rare"] == {"0": 1, "1": 0, "2": 0}
    limits = {state: INTERVAL_FACTOR * stderr for state, stderr in result.stderr["rare"].items()}
    assert limits == pytest.approx({"0": 3 / result.ess, "1": 3 / result.ess, "2": 0})
    assert max(result.stderr["sure"].values()) < 1e-12


def test_lbp_says_that_it_is_approximate_and_warns_of_loops():
    loopy, tree = (bnviz.infer(bnviz.load(name), {}, "lbp") for name in ("asia", "car"))
    assert "approximate" in loopy.warnings[0]
    assert "approximate" in tree.notes[0]
    assert tree.warnings == []


def test_the_command_says_when_the_true_error_is_far_above_the_estimate(command, tmp_path):
    model, answer = tmp_path / "coin.uai", tmp_path / "coin.MAR"
    model.write_text("BAYES 2 2 2 2 1 0 2 0 1 2 0.5 0.5 4 0.3 0.7 0.7 0.3")
    for marginals, warned in (("0.3 0.7", False), ("0.4 0.6", True)):
        answer.write_text(f"MAR\n2 2 {marginals} 2 1 0")
        status, _, said = command("run", model, "-e", "1=0", "-a", "lw", "--seed", 1, "--reference", answer)
        assert (status, "far above the estimated" in said) == (0, warned)
    answer.write_text("MAR\n1 3 0.2 0.2 0.6")
    status, _, said = command("run", model, "--reference", answer)
    assert (status, "coin.MAR" in said) == (2, True)
    assert underestimation(0.0009, 0.0001) is None


def test_a_calm_pilot_with_a_low_evidence_probability_loses():
    def finding(cv2, log10, draws=1.0):
        return PilotResult("", Estimate(None, None, log10, 0.01, 4000, 0, cv2, 4000 / (1 + cv2)), draws, 4000, 0.0)

    assert is_better(finding(0.0, -5.0), finding(3.0, -5.0), True)
    assert not is_better(finding(0.0, -5.3), finding(3.0, -5.0), True)
    assert not is_better(finding(0.0, -5.0, draws=9.0), finding(3.0, -5.0), False)


@pytest.mark.parametrize("algorithm", ["epis", "asrepis:cv_c=0", "auto:max_table=16"])
@pytest.mark.parametrize("name", ["alarm", "win95pts"])
def test_intervals_cover_on_real_networks(name, algorithm):
    network, setting = bnviz.load(name), Setting.parse(algorithm)
    evidence = next(iter(network.scenarios.values()))
    truth, covered = flat(bnviz.infer(network, evidence, "exact").marginals), []
    for seed in range(15):
        result = bnviz.infer(network, evidence, setting.algorithm, samples=30_000, seed=seed, **setting.parameters)
        inside = np.abs(flat(result.marginals) - truth) <= INTERVAL_FACTOR * flat(result.stderr) + 1e-12
        covered += inside[(truth > 0.01) & (truth < 0.99)].tolist()
    # Skewed weights make intervals a little short: over 150 seeds, those of epis on win95pts cover 88%.
    assert 0.85 < np.mean(covered) < 0.99


def rare_fault(chance, copies=20):
    chain = {f"x{k}": (2, [f"x{k - 1}"], [1, 0, 0, 1]) for k in range(1, copies)}
    return build(x0=(2, [], [1 - chance, chance]), **chain, y=(2, [f"x{copies - 1}"], [0.5, 0.5, 0.4, 0.6]))


def test_a_target_is_not_met_by_never_drawing_a_rare_state():
    network, evidence = rare_fault(2.5e-4), {"y": "1"}
    query, truth = Query.of(network, evidence), flat(bnviz.infer(network, evidence, "exact").marginals)
    for seed in range(8):
        result = bnviz.infer(network, evidence, target_error=0.001, seed=seed)
        assert hellinger(query, flat(result.marginals), truth) < 0.008


def late_reversal(early, late):
    """The first observation speaks against a=1 and the second for it, so the best samples look light at first."""
    fillers = {f"f{k}": (2, ["a"], [0.5] * 4) for k in range(6)}
    first = {"e1": (2, ["a", "f0"], [0.9, 0.1, 0.8, 0.2, early, 1 - early, early, 1 - early])}
    rest = {f"g{k}": (2, ["a", f"f{k}"], [0.5, 0.5, 0.6, 0.4] * 2) for k in range(1, 5)}
    last = {"e2": (2, ["a", "f5"], [late, 1 - late, late, 1 - late, 0.9, 0.1, 0.9, 0.1])}
    observed = first | rest | last
    return build(a=(2, [], [0.5, 0.5]), **fillers, **observed), dict.fromkeys(observed, "0")


@pytest.mark.parametrize(("chance", "lost"), [(1e-9, True), (0.05, False)])
def test_the_pilot_shows_a_mode_that_rejection_discards(chance, lost):
    setting = "lw:control=reject,alpha_r=0.8,cv_c=0,checkpoint_every=1"
    result, error, doubted = run(*late_reversal(chance, chance), setting, samples=20_000)
    assert result.ess > 2000
    assert (error > 0.1, doubted) == (lost, lost)


@pytest.mark.parametrize(("members", "agreement", "lost"), [(9, 0.9999, True), (4, 0.7, False)])
def test_elimination_shows_a_mode_that_learning_forgot(members, agreement, lost):
    network, evidence = committee(members, agreement, lean=0.6)
    result, error, doubted = run(network, evidence, "ris-epis:epsilon=0,keep_start=0", samples=20_000)
    assert result.ess > 2000
    assert (error > 0.03, doubted) == (lost, lost)


@pytest.mark.parametrize(("coupling", "lost"), [(20.0, True), (1.2, False)])
def test_a_zero_in_a_markov_network_does_not_hide_a_lost_mode(coupling, lost):
    pair = np.ones((3, 3)) + (coupling - 1) * np.eye(3)
    likelihoods = [Factor(scope, pair) for scope in combinations(range(8), 2)]
    network = build(**{f"v{k}": (3, [], [0.34, 0.33, 0.33]) for k in range(8)})
    network = replace(network, likelihoods=(*likelihoods, Factor((0, 1), 1 - np.eye(3, k=2))))
    _, error, doubted = run(network, {}, "epis:lbp_steps=30", samples=20_000)
    assert (error > 0.1, doubted) == (lost, lost)
