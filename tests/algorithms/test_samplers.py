"""Every sampler against exact answers. Tolerances are a few standard errors, and are themselves bounded."""

import numpy as np
import pytest
from hypothesis import given, settings

import bnviz
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.errors import NoWeightError
from bnviz.formats.sample_networks import catalogue
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from tests import support
from tests.support import build, flat, seeds

SAMPLERS = [name for name, algorithm in ALGORITHMS.items() if algorithm.draws_samples]
FEW_ANCESTORS = {
    "alarm": {"CVP": "LOW", "PCWP": "HIGH", "STROKEVOLUME": "LOW", "SHUNT": "HIGH"},
    "hepar2": {"Steatosis": "present", "PBC": "present", "fat": "present"},
}
FIRING = "cv_c=0,checkpoint_every=1,alpha_r=0.5,alpha_s=0.7"
WEIGHTED = [
    *(
        "logic",
        "lw",
        "epis",
        "sis",
        "ais",
        "ris-sis",
        "ris-ais",
        "backward",
        "elimination",
        "auto",
        "annealed:levels=3",
    ),
    *(f"{name}:{FIRING}" for name in ("asrepis", "epis-s", "epis-r", "epis-rc", "epis-perm", "lw", "sis", "ris-epis")),
    f"asrepis:{FIRING},lookahead=true,points=sobol,rao_blackwell=true",
    f"elimination:max_table=4,{FIRING}",
    "elimination:max_table=4,order=reverse,epsilon=0.05",
    "elimination:max_table=4,matching=3,points=latin",
    "auto:max_table=4,cv_c=0",
    f"asrepis:{FIRING},drawing_order=nodes",
    *(f"{name}:control=window,cv_c=0,checkpoint_every=1" for name in ("epis-window", "lw", "ais")),
    "epis:temperature=2,uniform_parents=true,epsilon=0.3",
    "ris-ais:scope=exact,max_table=12",
    "backward:rao_blackwell=true,points=sobol",
    "lw:control=resample,checkpoint_every=1",
    "epis:control=resample,lookahead=true,temperature=9,points=sobol",
    *("gradient", "ris-epis", "ris-epis:max_arcs=2", "ais:min_ess=2000", "sis:min_ess=2000", "backward:priors=true"),
]


def run(network, evidence, text, **budget):
    setting = Setting.parse(text)
    return bnviz.infer(network, evidence, setting.algorithm, **budget, **setting.parameters)


@pytest.mark.parametrize("setting", WEIGHTED)
@settings(max_examples=8)
@given(seeds)
def test_marginals_and_evidence_probability_are_unbiased(setting, seed):
    network = support.random_network(seed)
    evidence = support.possible_evidence(network, seed)
    marginals, probability = support.enumerated(network, evidence)
    result = run(network, evidence, setting, samples=200_000, seed=seed)
    errors = np.abs(flat(result.marginals) - marginals)
    # The standard errors have 15 degrees of freedom, and some 5,000 values are compared: chance reaches 6.
    assert np.all(errors <= 7 * flat(result.stderr) + 8 / result.ess + 1e-4)
    assert np.all(flat(result.marginals)[marginals == 0] == 0)
    assert abs(result.log10_evidence_probability - np.log10(probability)) <= 6 * result.log10_evidence_stderr + 1e-5
    assert errors.max() < (0.06 if setting == "logic" else 0.02)


@pytest.mark.parametrize("name", ["asrepis", "epis-s", "epis-r", "epis-rc", "epis-perm"])
def test_control_really_fires_and_leaves_no_bias(name):
    network, evidence = bnviz.load("greenhouse"), catalogue()["greenhouse"].scenarios["Three faults (very unlikely)"]
    exact = bnviz.infer(network, evidence, "exact")
    *_, last = Setting(name, {"alpha_s": 0.9}).start(Query.of(network, evidence), Budget(1_000_000), 1, 2)
    assert (last.control.rejected > 10_000) == (name != "epis-s")
    assert (last.control.copies > 10_000) == (name in ("asrepis", "epis-s", "epis-perm"))
    assert 1_000_000 <= last.samples < 1_001_000
    assert np.abs(last.estimate.marginals - flat(exact.marginals)).max() < 0.004
    assert last.estimate.log10_evidence_probability == pytest.approx(exact.log10_evidence_probability, abs=0.003)


def test_splitting_past_the_batch_capacity_drops_no_weight():
    network = build(a=(2, [], [0.7, 0.3]), b=(2, "a", [1e-9, 1 - 1e-9, 0.9, 0.1]), c=(2, "a", [0.5, 0.5, 0.2, 0.8]))
    result = bnviz.infer(network, {"b": "0"}, "lw", samples=10_000_000, seed=1, alpha_s=0.5, cv_c=0)
    # Few samples are started for so many copies: the standard error is 0.4%.
    assert 10**result.log10_evidence_probability == pytest.approx(0.27, rel=0.015)
    assert result.marginals["c"]["0"] == pytest.approx(0.2, abs=0.004)


@settings(max_examples=10)
@given(seeds)
def test_gibbs_matches_enumeration(seed):
    network = support.random_network(seed, zeros=0)
    evidence = support.possible_evidence(network, seed)
    result = bnviz.infer(network, evidence, "gibbs", samples=100_000, seed=seed, rao_blackwell=seed % 2 == 0)
    assert np.abs(flat(result.marginals) - support.enumerated(network, evidence)[0]).max() < 0.015
    assert result.rhat < 1.01
    assert result.log10_evidence_probability is None


def test_gibbs_warns_of_zeros_and_of_chains_that_disagree():
    network = build(a=(2, [], [0.5, 0.5]), b=(2, "a", [1, 0, 0, 1]), c=(2, "b", [0.6, 0.4, 0.3, 0.7]))
    result = bnviz.infer(network, {"c": "0"}, "gibbs", samples=5000, seed=1)
    assert result.rhat > 2
    assert [("zeros" in w, "disagree" in w) for w in result.warnings] == [(True, False), (False, True)]


@pytest.mark.parametrize("algorithm", SAMPLERS)
@pytest.mark.parametrize(("name", "scenario"), [("alarm", "Low blood pressure"), ("hepar2", "Jaundice and itching")])
def test_converges_on_real_networks(name, scenario, algorithm):
    network, evidence = bnviz.load(name), catalogue()[name].scenarios[scenario]
    if algorithm == "backward":
        # It ignores the priors, so it needs evidence with few skewed ancestors to converge in a test's time.
        evidence = FEW_ANCESTORS[name]
    samples = {"annealed": 40_000, "backward": 4_000_000}.get(algorithm, 600_000)
    result = bnviz.infer(network, evidence, algorithm, samples=samples, seed=1)
    errors = np.abs(flat(result.marginals) - flat(bnviz.infer(network, evidence, "exact").marginals))
    assert errors.max() < 0.02
    assert np.sqrt(np.mean(errors**2)) < 3 * np.sqrt(np.mean(flat(result.stderr) ** 2))


@pytest.mark.parametrize("algorithm", SAMPLERS)
def test_the_seed_alone_decides_the_result(algorithm):
    network, evidence = bnviz.load("alarm"), {"BP": "LOW", "HRBP": "LOW"}
    given = {"cv_c": 0} if "cv_c" in ALGORITHMS[algorithm].parameters else {}
    samples = 2000 if algorithm == "annealed" else 20_000 if algorithm == "gibbs" else 300_000
    one, three, other = (
        bnviz.infer(network, evidence, algorithm, samples=samples, seed=seed, threads=threads, **given)
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert (one.marginals, one.stderr, one.samples) == (three.marginals, three.stderr, three.samples)
    assert one.marginals != other.marginals


@pytest.mark.parametrize("algorithm", ["exact", "lbp", "lw", "epis", "asrepis", "ais", "elimination", "auto", "gibbs"])
def test_twelve_hundred_observations(algorithm):
    """Half of them favour one state by 1e570 and the other half favour the other."""
    children = {f"c{k}": (2, ["root"], [0.9, 0.1, 0.1, 0.9]) for k in range(1200)}
    network = build(root=(2, [], [0.3, 0.7]), **children)
    evidence = {name: "0" if k < 600 else "1" for k, name in enumerate(children)}
    result = bnviz.infer(network, evidence, algorithm, samples=20_000, seed=1)
    assert result.marginals["root"]["0"] == pytest.approx(0.3, abs=0.015)
    if algorithm not in ("lbp", "gibbs"):
        assert result.log10_evidence_probability == pytest.approx(600 * np.log10(0.09), abs=0.01)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_evidence_and_all_nodes_observed(algorithm):
    network = bnviz.load("car")
    free = bnviz.infer(network, {}, algorithm, samples=20_000, seed=1)
    assert free.marginals["Empty_tank"]["yes"] == pytest.approx(0.04, abs=0.006)
    assert free.log10_evidence_probability in (0, None)
    evidence = dict.fromkeys(network.states, "no")
    fixed = bnviz.infer(network, evidence, algorithm, samples=20_000, seed=1)
    assert all(states == {"yes": 0, "no": 1} for states in fixed.marginals.values())
    if fixed.log10_evidence_probability is not None:
        assert 10**fixed.log10_evidence_probability == pytest.approx(support.joint(network, evidence).sum(), rel=0.02)


@pytest.mark.parametrize("algorithm", ["lw", "auto", "gibbs"])
@pytest.mark.slow
def test_three_hundred_states(algorithm):
    rising = np.arange(1, 301) / 301
    network = build(
        a=(300, [], np.full(300, 1 / 300)), b=(2, "a", np.c_[rising, 1 - rising]), one=(1, "a", np.ones(300))
    )
    result = bnviz.infer(network, {"b": "0"}, algorithm, samples=300_000, seed=1)
    np.testing.assert_allclose(list(result.marginals["a"].values()), rising / rising.sum(), atol=0.0008)


def test_a_run_without_weight_ends_with_advice():
    evidence = catalogue()["pigs"].scenarios["70 genotypes (very unlikely)"]
    with pytest.raises(NoWeightError, match=r"None of the 5,000 samples.*Raise the budget.*auto"):
        bnviz.infer(bnviz.load("pigs"), evidence, "lw", samples=5000, seed=1)


def test_cv_c_switches_control_off_and_says_so():
    network, evidence = bnviz.load("asia"), {"dysp": "yes"}
    plain, controlled = (bnviz.infer(network, evidence, name, seed=1) for name in ("epis", "asrepis"))
    assert controlled.marginals == plain.marginals
    assert "switched off" in controlled.warnings[0]


def test_learning_lowers_cv2_stage_by_stage():
    query = Query.of(bnviz.load("greenhouse"), catalogue()["greenhouse"].scenarios["Three faults (very unlikely)"])
    snapshots = list(Setting("ris-ais").start(query, Budget(1000), 1, 1))
    stages = snapshots[-1].remarks.stages
    assert sum(snapshot.learning for snapshot in snapshots) == len(stages) == 10
    assert stages[-1].cv2 < stages[0].cv2 / 5
    assert snapshots[-1].samples == 1000


def test_auto_samples_within_max_table_and_explains_itself():
    network, evidence = bnviz.load("andes"), catalogue()["andes"].scenarios["25 odd answers (very unlikely)"]
    exact = flat(bnviz.infer(network, evidence, "exact").marginals)
    *_, last = Setting("auto", {"max_table": 256}).start(Query.of(network, evidence), Budget(32_768), 1, 2)
    assert max(part.values.size for step in last.remarks.proposal().steps for part in step.parts) <= 256
    assert last.remarks.notes[0].startswith("auto chose elimination")
    plain = flat(bnviz.infer(network, evidence, "epis", samples=32_768, seed=1).marginals)
    assert 0 < np.linalg.norm(last.estimate.marginals - exact) < np.linalg.norm(plain - exact) / 4
