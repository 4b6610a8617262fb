import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.errors import ImpossibleEvidenceError, TooCostlyError
from bnviz.exact.solve import solve
from bnviz.formats.sample_networks import catalogue
from bnviz.model.query import Query
from tests import support
from tests.support import build, seeds


@given(seeds)
def test_matches_enumeration(seed):
    network = support.random_network(seed, fewest_states=1)
    evidence = support.possible_evidence(network, seed)
    marginals, probability = support.enumerated(network, evidence)
    posterior = solve(Query.of(network, evidence))
    np.testing.assert_allclose(posterior.marginals, marginals, atol=1e-12)
    assert posterior.log10_evidence_probability == pytest.approx(np.log10(probability), abs=1e-12)


@pytest.mark.parametrize("name", ["child", "alarm"])
def test_matches_pgmpy(name):
    from pgmpy.inference import VariableElimination

    network, evidence = bnviz.load(name), next(iter(catalogue()[name].scenarios.values()))
    oracle, ours = VariableElimination(bnviz.to_pgmpy(network)), bnviz.infer(network, evidence, "exact").marginals
    for node in network.states.keys() - evidence.keys():
        expected = oracle.query([node], evidence, show_progress=False).values
        np.testing.assert_allclose(list(ours[node].values()), expected, atol=1e-10)


@support.needs_shared
@pytest.mark.parametrize("name", ["alarm", "andes", "cpcs179", "hepar2", "pathfinder", "pigs", "munin1"])
def test_matches_reference_cases(name):
    network, cases = support.shared_cases(name)
    for case in cases[: 1 if name == "munin1" else None]:
        result = bnviz.infer(network, case["evidence"], "exact")
        assert support.largest_difference(result.marginals, case["marginals"]) < 1e-7
        assert result.log10_evidence_probability == pytest.approx(case["log10_evidence_probability"], abs=1e-7)


def test_barren_leaves_get_trees_of_their_own_when_one_tree_is_too_large():
    # A leaf under every pair of 24 roots makes one clique of 2^24 entries.
    roots = {f"r{k}": (2, [], [0.25, 0.75]) for k in range(24)}
    both = [1, 0, 0, 1, 0, 1, 0, 1]
    leaves = {f"l{a}_{b}": (2, [f"r{a}", f"r{b}"], both) for a in range(24) for b in range(a)}
    network = build(**roots, **leaves)
    posterior = solve(Query.of(network), memory=2**20)
    assert network.by_name(posterior.marginals)["l7_3"]["0"] == pytest.approx(0.25**2)
    with pytest.raises(TooCostlyError, match="GB of memory"):
        solve(Query.of(network, dict.fromkeys(leaves, "1")), memory=2**20)


@pytest.mark.parametrize("algorithm", ["exact", "lw", "asrepis", "auto", "ais", "backward", "gibbs", "annealed", "lbp"])
def test_impossible_evidence_names_the_conflict(algorithm):
    with pytest.raises(ImpossibleEvidenceError) as caught:
        bnviz.infer(bnviz.load("asia"), {"smoke": "yes", "either": "no", "lung": "yes"}, algorithm, samples=500)
    assert "lung=yes and either=no conflict" in str(caught.value)
    assert "smoke" not in str(caught.value)


@pytest.mark.parametrize("algorithm", ["exact", "epis", "lbp"])
def test_a_conflict_that_no_single_table_shows(algorithm):
    coin, differ = (2, [], [0.5, 0.5]), [1, 0, 0, 1, 0, 1, 1, 0]
    network = build(a=coin, b=coin, c=coin, x=(2, "ab", differ), y=(2, "bc", differ), z=(2, "ac", differ))
    with pytest.raises(ImpossibleEvidenceError, match="x=1, y=1 and z=1"):
        bnviz.infer(network, dict.fromkeys("xyz", "1"), algorithm, samples=500)


@pytest.mark.parametrize("name", catalogue())
def test_every_sample_has_possible_scenarios_and_a_very_unlikely_one(name):
    network, scenarios = bnviz.load(name), catalogue()[name].scenarios
    assert any("very unlikely" in title for title in scenarios)
    for title, evidence in scenarios.items():
        log10 = bnviz.infer(network, evidence, samples=2000, seed=1, max_table=4096).log10_evidence_probability
        assert log10 < -2.5 or "very unlikely" not in title
