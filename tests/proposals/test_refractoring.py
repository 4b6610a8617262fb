import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import bnviz
from bnviz.algorithms.refractoring.arc_selection import sampled_mutual_information, structure
from bnviz.algorithms.refractoring.kl_floor import analyse_floor
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.figures.cards import Beliefs
from bnviz.figures.refractoring import AddedArcs, opening_count, refractored_figure
from bnviz.model.query import Query
from bnviz.model.synthetic import Recipe, synthetic_network
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring import divergence
from bnviz.proposals.refractoring.added_arcs import SCOPES, refractor, with_arcs
from bnviz.proposals.refractoring.divergence import divergences
from bnviz.proposals.refractoring.information import measured_in_turn
from bnviz.proposals.refractoring.shields import find_shields
from bnviz.sampling.budget import Budget
from bnviz.studies.papers.learning_race import PAIRS, learning_curve, pair_settings
from tests import support
from tests.algorithms.test_learning import with_own_factors
from tests.support import seeds

ROOMY = 10**6


def problem(seed, hard, soft=0, markov=False):
    network = support.random_network(seed, size=7)
    evidence = support.possible_evidence(network, seed, hard, soft)
    joint = support.joint(network, evidence)
    if markov:
        network, joint = with_own_factors(network, joint, seed)
    return Query.of(network, evidence), joint


def analysed(query, scope, max_arcs=ROOMY, max_table=ROOMY):
    return analyse_floor(query, scope, max_table, max_arcs, 2**28, WorkCounter())


def floor_by_enumeration(query, joint, families):
    """KL from the posterior to the product of its own conditionals on these families."""
    posterior = joint / joint.sum()
    log_q = np.zeros_like(posterior)
    for family in [*families, *(query.families[node].scope for node in query.barren)]:
        marginal = posterior.sum(axis=tuple(k for k in range(joint.ndim) if k not in family), keepdims=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_q = log_q + np.log(marginal / marginal.sum(axis=family[-1], keepdims=True))
    reached = posterior > 0
    return posterior[reached] @ (np.log(posterior[reached]) - log_q[reached])


def test_the_worked_example():
    network = bnviz.load("car")
    result = refractor(Query.of(network, {"No_start": "yes"}), "ancestors", ROOMY)

    def named(arcs):
        return [(network.nodes[a].name, network.nodes[b].name) for a, b in arcs]

    assert named(result.added_arcs) == [("Empty_tank", "Lights_left_on"), ("Empty_tank", "Flat_battery")]
    assert named(result.absorbed_arcs) == [("No_start", "Late")]


@given(seeds)
def test_shields_follow_their_definition(seed):
    query, _ = problem(seed, hard=3)
    graph = nx.DiGraph((parent, node) for node, about in enumerate(query.network.nodes) for parent in about.parents)
    expected = {
        (earlier, node)
        for observed in query.hard
        for node in nx.ancestors(graph, observed) - query.hard.keys()
        for earlier in set(range(node)) - query.hard.keys()
        if any(child > node and nx.has_path(graph, child, observed) for child in graph[earlier])
    }
    assert set(refractor(query, "ancestors", ROOMY).added_arcs) == expected - set(graph.edges)
    parents = {parent for observed in query.hard for parent in graph.pred[observed]}
    assert {node for _, node in refractor(query, "parents", ROOMY).added_arcs} <= parents


@pytest.mark.parametrize(("scope", "hard", "soft"), [("ancestors", 1, 0), ("exact", 3, 1)])
@settings(max_examples=20)
@given(seeds)
def test_the_floor_reaches_zero(scope, hard, soft, seed):
    query, joint = problem(seed, hard, soft)
    result = refractor(query, scope, ROOMY)
    assert floor_by_enumeration(query, joint, result.new_families) == pytest.approx(0, abs=1e-9)
    assert all(change.shield[parent] for change in result.changes.values() for parent in change.added)


@pytest.mark.parametrize("scope", SCOPES)
@settings(max_examples=8)
@given(seeds)
def test_each_arc_lowers_the_floor_by_the_information_shown(scope, seed):
    query, joint = problem(seed, hard=2, soft=1, markov=seed % 2)
    found = analysed(query, scope)
    floors = [floor_by_enumeration(query, joint, found.first(k).new_families) for k in range(len(found.arc_scores) + 1)]
    np.testing.assert_allclose(-np.diff(floors), [score.information for score in found.arc_scores], atol=1e-9)
    np.testing.assert_allclose([found.floor_before, found.floor_after], [floors[0], floors[-1]], atol=1e-9)
    assert sorted(score.arc for score in found.arc_scores) == sorted(found.refractoring.added_arcs)
    assert floors[-1] < 1e-9 or scope not in ("exact", "informative")


@settings(max_examples=8)
@given(seeds)
def test_the_first_informative_arc_is_the_best_of_all(seed):
    query, joint = problem(seed, hard=3)
    shields, candidates = find_shields(query, "exact"), refractor(query, "exact", ROOMY).added_arcs
    options = [with_arcs(query, shields, arcs).new_families for arcs in [[], *([arc] for arc in candidates)]]
    best = min(floor_by_enumeration(query, joint, families) for families in options)
    assert analysed(query, "informative", max_arcs=1).floor_after == pytest.approx(best, abs=1e-9)


def test_a_parity_gets_its_arcs_though_none_says_anything_alone():
    coin = (2, [], [0.5, 0.5])
    odd = (2, "abc", [[1 - k.bit_count() % 2, k.bit_count() % 2] for k in range(8)])
    found = bnviz.refractor(support.build(a=coin, b=coin, c=coin, odd=odd), {"odd": "1"}, scope="informative")
    assert [arc["information"] for arc in found.ranked_arcs] == pytest.approx([0, np.log(2)])
    assert found.kl_floor_after == 0


def test_twenty_arcs_remove_most_of_alarms_floor_and_the_sampler_draws_on_them():
    network, evidence = bnviz.load("alarm"), first_scenario("alarm")
    found = bnviz.refractor(network, evidence, scope="informative", max_arcs=20)
    assert len(found.added_arcs) == 20
    assert found.kl_floor_after <= 0.05 * found.kl_floor_before
    gain = sum(arc["information"] for arc in found.ranked_arcs)
    assert gain == pytest.approx(found.kl_floor_before - found.kl_floor_after)
    query = Query.of(network, evidence)
    first = next(Setting.parse("ris-epis:scope=informative,max_arcs=20,max_table=4096").start(query, Budget(10), 7, 1))
    used = {
        (network.nodes[p].name, network.nodes[s.node].name) for s in first.remarks.proposal().steps for p in s.given
    }
    assert used - set(network.arcs) == set(found.added_arcs)


def test_samples_tell_information_and_do_not_invent_it():
    query = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))
    found, mutual_information = analysed(query, "informative"), sampled_mutual_information(query, WorkCounter())
    estimates = measured_in_turn(query, [score.arc for score in found.arc_scores], mutual_information)
    np.testing.assert_allclose(
        [w.information for w in estimates], [w.information for w in found.arc_scores], atol=0.015
    )
    mildew, frost = (query.network.index[name] for name in ("Mildew", "Frost"))
    assert mutual_information.information((mildew,), [frost]) == [0]


def test_floors_that_are_too_costly_leave_estimates():
    query = Query.of(bnviz.load("car"), {"No_start": "yes"})
    found = analyse_floor(query, "ancestors", ROOMY, 0, 1, WorkCounter())
    assert (found.estimated, found.floors, found.floor_before) == (True, None, None)
    assert found.gains[-1] == pytest.approx(0.511, abs=0.02)


def test_families_that_do_not_fit_one_tree_are_taken_in_parts(monkeypatch):
    query = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))
    result, whole = refractor(query, "exact", ROOMY), divergence.joint_marginals
    widened = set(result.new_families) - set(result.old_families)

    def cramped(query, scopes, *limits):
        if set(scopes) <= widened and len(scopes) > 1:
            raise bnviz.TooCostlyError
        return whole(query, scopes, *limits)

    monkeypatch.setattr(divergence, "joint_marginals", cramped)
    assert len(widened) > 1
    assert [side.floor for side in divergences(result)] == pytest.approx([1.79, 0], abs=0.005)


def test_an_arc_is_traced_to_the_observation_that_caused_it():
    query = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))
    found, index = analysed(query, "informative"), query.network.index
    place = [score.arc for score in found.arc_scores].index((index["Mildew"], index["Aphids"]))
    score = found.arc_scores[place]
    assert found.causes(score)[0] == index["Leaf_spots"]


def test_the_command_prints_what_the_function_returns(command):
    found = bnviz.refractor(bnviz.load("car"), {"No_start": "yes"}, max_arcs=1)
    printed = json.loads(command("refractor", "car", "-e", "No_start=yes", "--max-arcs", "1", "--json")[1])
    assert printed == json.loads(json.dumps(found.to_dict()))
    assert (printed["scope"], printed["ranked_arcs"][0]["causes"]) == ("informative", ["No_start=yes"])
    assert "Lights_left_on  0.293 nats" in command("refractor", "car", "-e", "No_start=yes", "--max-arcs", "1")[1]
    assert [trace.name for trace in found.figure().data].count("added") == 1
    assert found.figure("floor").data[0].y == pytest.approx((found.kl_floor_before, found.kl_floor_after))
    with pytest.raises(bnviz.ParameterError, match="max_arcs needs scope=informative"):
        bnviz.refractor(bnviz.load("car"), scope="parents", max_arcs=3)


def test_a_large_scope_opens_on_the_arcs_that_matter_drawn_by_their_information():
    found = analysed(Query.of(bnviz.load("alarm"), first_scenario("alarm")), "ancestors", max_table=4096)
    count = opening_count(found)
    assert (len(found.arc_scores), count <= 10, found.gains[count] > 0.5 * found.gains[-1]) == (108, True, True)
    traces = refractored_figure(found, AddedArcs.of_analysis(found), Beliefs(), 4)["data"]
    widths = {tuple(t["meta"]["target"]["arc"]): t["line"]["width"] for t in traces if t.get("name") == "added"}
    per_nat = [widths[score.arc] / score.information for score in found.arc_scores[:3]]
    assert per_nat == pytest.approx([per_nat[0]] * 3, rel=0.03)


@pytest.mark.parametrize("pair", PAIRS)
@settings(max_examples=4)
@given(seeds)
def test_no_learned_proposal_falls_below_its_floor(pair, seed):
    query, joint = problem(seed, hard=3)
    result = refractor(query, "ancestors", 4096)
    settings = pair_settings(pair, {"scope": "ancestors", "max_table": 4096}, tempered=False)
    for setting, side, families in zip(
        settings, divergences(result), (result.old_families, result.new_families), strict=True
    ):
        curve = learning_curve(query, setting, side, seed).curve
        assert len(curve) == 11
        assert min(curve) >= floor_by_enumeration(query, joint, families) - 1e-9


@pytest.mark.parametrize(("name", "pair"), [("greenhouse", "ais"), ("andes", "epis")])
def test_a_refractored_learner_passes_the_floor_of_the_networks_own_arcs(name, pair):
    query = Query.of(bnviz.load(name), first_scenario(name))
    before, after = divergences(structure(query, "informative", 4096, 10, WorkCounter()))
    _, refractored = pair_settings(pair, {"scope": "informative", "max_arcs": 10}, tempered=False)
    learner = learning_curve(query, refractored, after, 1)
    assert after.floor < learner.curve[-1] < 0.85 * before.floor < learner.curve[0]
    assert not learner.starvation


def test_max_table_leaves_out_the_weakest_arcs_and_reports_them():
    coin = (2, [], [0.5, 0.5])
    # The effect follows strong XOR last, and barely heeds weak.
    chances = [abs((strong ^ last) - 0.05 - 0.01 * weak) for strong in (0, 1) for weak in (0, 1) for last in (0, 1)]
    effect = (2, ["strong", "weak", "last"], [[p, 1 - p] for p in chances])
    network = support.build(strong=coin, weak=coin, last=coin, effect=effect)
    change = refractor(Query.of(network, {"effect": "0"}), "ancestors", 4).changes[2]
    assert (change.added, change.left_out, change.entries_after) == ((0,), (1,), 4)
    assert "left out" in bnviz.infer(network, {"effect": "0"}, "ris-ais", max_table=4, seed=1).warnings[0]


def test_synthetic_networks_follow_their_recipe():
    network = synthetic_network(Recipe(nodes=30, arcs=55, states=4, extremeness=1.0, seed=3))
    assert (len(network), len(network.arcs), set(network.cards)) == (30, 55, {2, 3, 4})
    assert all(node.table.max(axis=-1).min() > 0.9 for node in network.nodes)
    assert synthetic_network(Recipe(seed=3)).fingerprint == synthetic_network(Recipe(seed=3)).fingerprint
    assert synthetic_network(Recipe(seed=3)).fingerprint != synthetic_network(Recipe(seed=4)).fingerprint
