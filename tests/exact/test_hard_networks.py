"""Orders, simplification, and what they let `exact` and `auto` solve."""

from dataclasses import replace
from itertools import combinations
from math import prod

import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.errors import TooCostlyError
from bnviz.exact.ordering import HOPELESS, OrderSearch, neighbours_when_eliminated
from bnviz.exact.simplify import simplify
from bnviz.exact.solve import solve
from bnviz.formats.evidence.uai import read_marginals
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.original_states import restored
from bnviz.sampling.budget import Budget
from bnviz.sampling.random_evidence import random_evidence
from tests import support
from tests.support import build, flat, seeds


def random_scopes(seed, nodes=25):
    random = np.random.default_rng(seed)
    scopes = [tuple(random.permutation(nodes)[: random.integers(1, 4)].tolist()) for _ in range(nodes * 3 // 2)]
    return scopes, random.integers(2, 5, nodes).tolist()


@given(seeds)
def test_the_first_order_always_takes_a_node_of_least_fill(seed):
    scopes, cards = random_scopes(seed)
    graph = {node: {other for s in scopes if node in s for other in s} - {node} for scope in scopes for node in scope}
    for node in OrderSearch(scopes, cards, WorkCounter()).order:
        fills = {own: sum(b not in graph[a] for a, b in combinations(around, 2)) for own, around in graph.items()}
        assert fills[node] == min(fills.values())
        around = graph.pop(node)
        for other in around:
            graph[other] = (graph[other] | around) - {node, other}
    assert not graph


@given(seeds)
def test_a_search_repeats_and_knows_the_size_of_its_order(seed):
    scopes, cards = random_scopes(seed)
    search, twin = (OrderSearch(scopes, cards, WorkCounter()) for _ in range(2))
    first = search.entries
    search.improve(30 * search.cost)
    twin.improve(30 * twin.cost)
    cliques = zip(search.order, neighbours_when_eliminated(scopes, search.order), strict=True)
    assert search.entries == pytest.approx(sum(cards[node] * prod(cards[k] for k in rest) for node, rest in cliques))
    assert search.entries <= first
    assert twin.order == search.order


def test_a_search_beats_min_fill_and_survives_a_hopeless_graph():
    scopes, cards = random_scopes(1, nodes=150)
    search = OrderSearch(scopes, cards, WorkCounter())
    first = search.entries
    search.improve(100 * search.cost)
    assert search.entries < first / 2
    dense = OrderSearch([*combinations(range(80), 2), (79, 80)], [2] * 81, WorkCounter())
    assert dense.entries >= HOPELESS
    assert sorted(dense.order) == list(range(81))


@given(seeds)
def test_simplifying_keeps_the_posterior_and_the_evidence_probability(seed):
    network = support.random_network(seed, zeros=0.6, fewest_states=1)
    evidence = support.possible_evidence(network, seed)
    marginals, probability = support.enumerated(network, evidence)
    simplified = simplify(Query.of(network, evidence), WorkCounter())
    posterior = solve(simplified.query)
    np.testing.assert_allclose(simplified.restore(posterior.marginals), marginals, atol=1e-11)
    assert posterior.log10_evidence_probability == pytest.approx(np.log10(probability), abs=1e-11)
    # Written out over the original states, the exact proposal is the posterior of An(E).
    steps = restored(elimination_proposal(simplified.query, "min-fill", 10**6, 0), simplified).steps
    joint = support.joint(network, evidence) / probability
    relevant = simplified.original.relevant
    joint = joint.sum(axis=tuple(set(range(len(network))) - set(relevant)))
    states = dict(zip(relevant, np.nonzero(joint) if relevant else (), strict=True))
    chances = prod(table[tuple(states[node] for node in scope)] for step in steps for scope, table in step.parts)
    np.testing.assert_allclose(chances, joint[joint > 0], rtol=1e-9)


def noisy_or_findings(causes=40):
    roots = {f"d{k}": (2, [], [0.1, 0.9]) for k in range(causes)}
    absent = 0.99 * np.outer([0.5, 1], [0.25, 1]).ravel()
    return build(**roots, **{f"{a}{b}": (2, [a, b], np.c_[1 - absent, absent]) for a, b in combinations(roots, 2)})


def test_absent_noisy_or_findings_cost_nothing_and_present_ones_too_much():
    network = noisy_or_findings()
    findings = [name for name in network.states if name.count("d") == 2]
    result = bnviz.infer(network, dict.fromkeys(findings, "1"), "exact")
    odds = 0.1 / 0.9 * 0.5**39
    assert result.marginals["d0"]["0"] == pytest.approx(odds / (1 + odds))
    with pytest.raises(TooCostlyError):
        bnviz.infer(network, dict.fromkeys(findings, "0"), "exact")


def test_the_factory_is_out_of_reach_of_exact_but_not_of_the_samplers():
    network = bnviz.load("factory")
    evidence = next(iter(network.scenarios.values()))
    with pytest.raises(TooCostlyError):
        bnviz.infer(network, evidence, "exact")
    auto, gibbs = (bnviz.infer(network, evidence, name, samples=30_000, seed=1) for name in ("auto", "gibbs"))
    assert np.abs(flat(auto.marginals) - flat(gibbs.marginals)).max() < 0.015
    assert auto.warnings == []
    assert not any("exact would" in note for note in auto.notes)
    assert "exact would be quicker" in bnviz.infer(bnviz.load("alarm"), {"BP": "LOW"}, seed=1).notes[-1]


def test_auto_keeps_within_the_memory_limit_and_is_right_on_a_simplified_network():
    network = bnviz.load("munin1")
    query = Query.of(network, network.scenarios["20 odd findings (very unlikely)"])
    *_, last = Setting("auto").start(query, Budget(20_000), 1, 2, memory=2**23)
    assert last.source.estimator.simplified is not None
    assert sum(part.values.size for step in last.remarks.proposal().steps for part in step.parts) < 2**22
    assert np.abs(last.estimate.marginals - solve(query).marginals).max() < 0.03


@support.needs_shared
@pytest.mark.parametrize(
    ("name", "algorithm"), [("BN_31.erg", "exact"), ("Pedigree_13.uai", "auto"), ("Promedus_17.uai", "exact")]
)
def test_competition_instances(name, algorithm):
    folder, packed = support.SHARED / "hard", ".gz" * name.endswith("erg")
    network = bnviz.load(folder / f"{name}{packed}")
    evidence = bnviz.load_evidence(folder / f"{name}.evid{packed}", network)
    truth = read_marginals((folder / f"{name}.MAR").read_bytes(), Query.of(network, evidence))
    result = bnviz.infer(network, evidence, algorithm, seed=1)
    assert np.abs(flat(result.marginals) - truth).max() < (2e-6 if algorithm == "exact" else 0.01)


@given(seeds)
def test_random_evidence_on_a_markov_network_is_possible(seed):
    coins = build(**{name: (2, [], [0.5, 0.5]) for name in "abcd"})
    network = replace(coins, likelihoods=tuple(Factor((k, k + 1), np.eye(2)) for k in range(2)))
    evidence = random_evidence(network, range(4), np.random.default_rng(seed), unlikely=True)
    assert evidence["a"] == evidence["b"] == evidence["c"]
