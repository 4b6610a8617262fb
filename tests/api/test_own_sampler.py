"""`@bnviz.sampler`, in every place that takes an algorithm."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.state.session import Session
from bnviz.app.state.stepping import explore_stepping
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.links import from_link, to_link
from bnviz.app.storage.workspace_file import dump_workspace, read_workspace
from bnviz.sampling.budget import Budget
from tests import support
from tests.support import largest_difference, seeds

ASIA, EVIDENCE = bnviz.load("asia"), {"xray": "yes", "smoke": "yes"}
PLUGIN = '''
import bnviz

def flattened(table, power):
    return table ** power

@bnviz.sampler("flat", power=0.5)
def flat(net, evidence, power):
    """Flattens every table."""
    return {n: (net.parents[n], flattened(net.table(n), power)) for n in net.states if n not in evidence}
'''


@pytest.fixture
def flat():
    exec(PLUGIN, {"__name__": "notebook"})


def returning(tables):
    bnviz.sampler("mine")(lambda net, evidence: tables)
    return bnviz.infer(ASIA, EVIDENCE, "mine", seed=1, samples=200_000)


def error_of(result):
    return largest_difference(result.marginals, bnviz.infer(ASIA, EVIDENCE, "exact").marginals)


@pytest.mark.parametrize(
    "more", [{}, {"power": 0.3, "control": "window", "cv_c": 0}, {"epsilon": 0.1, "rao_blackwell": True}]
)
def test_it_is_a_full_sampler(flat, more):
    result = bnviz.infer(ASIA, EVIDENCE, "flat", seed=1, samples=300_000, **more)
    assert (error_of(result) < 0.006, result.warnings, result.parameters["power"]) == (True, [], more.get("power", 0.5))


def test_with_the_networks_own_tables_it_is_likelihood_weighting(flat):
    own, plain = (bnviz.infer(ASIA, EVIDENCE, setting, seed=1) for setting in ("flat:power=1", "lw"))
    assert own.cv2 == pytest.approx(plain.cv2)
    assert len(bnviz.sample(ASIA, EVIDENCE, "flat", samples=50, seed=1)) == 50
    assert bnviz.threshold_map(ASIA, EVIDENCE, "flat", seed=1).certain


@given(seeds)
def test_any_order_of_parents_gives_the_posterior(seed):
    """The parents are earlier nodes of a random order, and so may be children, observed, or bear on no evidence."""
    network, random = support.random_network(seed, size=5), np.random.default_rng(seed)
    evidence, order = (
        support.possible_evidence(network, seed, hard=1),
        random.permutation(list(network.states)).tolist(),
    )
    families = {node: order[max(k - 2, 0) : k + 1] for k, node in enumerate(order)}
    tables = {n: (f[:-1], random.uniform(0.5, 1, [len(network.states[m]) for m in f])) for n, f in families.items()}
    bnviz.sampler("shuffled")(lambda net, evidence: tables)
    found = bnviz.infer(network, evidence, "shuffled", samples=200_000, seed=1)
    exact = bnviz.infer(network, evidence, "exact").marginals
    assert largest_difference(found.marginals, exact) < 2.5 / found.ess**0.5


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"lung": (("smoke",), np.ones(2))}, "'lung' a table of shape (2,). It must be (2, 2)"),
        ({"lung": ((), [1, -1])}, "'lung' a negative number"),
        ({"lung": ((), [1, np.nan])}, "'lung' a number that is not finite"),
        ({"lung": ((), ["a", "b"])}, "'lung' a table that is no array"),
        ({"lung": np.ones(2)}, "'lung' something other than a pair"),
        ({"lung": (("either",), np.ones((2, 2)))}, "cycle: 'either' → 'lung' → 'either'"),
        ({"lung": (("smok",), np.ones((2, 2)))}, "'lung' a parent that is no node"),
        ({"lungs": ((), np.ones(2))}, "Did you mean 'lung'"),
        (None, "must return a map"),
    ],
)
def test_a_fault_names_the_sampler_and_the_node(tables, said):
    with pytest.raises(bnviz.ParameterError, match=f"The sampler 'mine' .*{re.escape(said)}"):
        returning(tables)


def test_an_exception_names_the_sampler_the_node_and_the_line():
    bnviz.sampler("mine")(lambda net, evidence: {node: 1 / (node != "lung") for node in net.states})
    with pytest.raises(bnviz.ParameterError, match=r"'mine' failed at node 'lung', in line \d+ .*ZeroDivisionError"):
        bnviz.infer(ASIA, EVIDENCE, "mine")


def test_a_zero_is_a_bias_only_where_the_posterior_has_none():
    biased = returning({"tub": ((), [0, 1])})
    assert re.search("cannot be trusted.*'mine' gives probability 0 to tub=yes", biased.warnings[0])
    assert error_of(biased) > 0.05
    bnviz.sampler("mine")(lambda net, evidence: {"tub": ((), [0, 1]), "asia": ((), [1, 1])})
    assert bnviz.infer(ASIA, {"either": "no"}, "mine", seed=1).warnings == []
    bnviz.sampler("mine")(lambda net, evidence: {"either": ((), [0, 1])})
    assert "cannot be trusted" in " ".join(
        bnviz.compare(ASIA, ["mine"], evidence=EVIDENCE, count=2, samples=500).warnings
    )


@pytest.mark.parametrize(
    ("name", "defaults", "said"),
    [
        ("epis", {}, "built-in"),
        ("My idea", {}, "small letters"),
        ("a", {"seed": 1}, "already means"),
        ("a", {"k": [1]}, "a number"),
    ],
)
def test_a_definition_that_would_clash_is_refused(name, defaults, said):
    with pytest.raises(bnviz.ParameterError, match=said):
        bnviz.sampler(name, **defaults)(lambda net, evidence, **more: {})


def test_a_journal_notices_changed_code_but_not_a_comment(tmp_path):
    def compared(code):
        exec(code, {"__name__": "notebook"})
        return bnviz.compare(ASIA, ["flat", "lw"], count=2, work=2000, out=tmp_path / "runs.csv")

    first = compared(PLUGIN)
    assert any("cannot be counted as work" in warning for warning in first.warnings)
    assert compared(f"# A comment\n{PLUGIN}").runs.equals(first.runs)
    with pytest.raises(bnviz.StorageError, match="the code of flat"):
        compared(PLUGIN.replace("table ** power", "table ** power + 1"))


def test_its_own_parameter_is_tuned(flat):
    tuning = bnviz.tune(
        bnviz.load("screening"), "flat:power=1", grid={"power": [0.2, 1]}, count=6, samples=3000, observations=3
    )
    assert tuning.runs.power.nunique() == 2
    assert "power" in bnviz.tune(ASIA, "flat", count=2, samples=300).runs


def test_a_plugin_brings_it_to_the_commands(command, tmp_path):
    (plugin := tmp_path / "mine.py").write_text(PLUGIN)
    status, output, _ = command("run", "asia", "--plugin", plugin, "-a", "flat", "--set", "power=0.3", "--json")
    assert (status, json.loads(output)["parameters"]["power"]) == (0, 0.3)
    assert "flat: Flattens every table.\n    power=0.5" in command("algorithms", "--plugin", plugin)[1]
    assert f"--plugin={plugin}" in bnviz.compare(ASIA, ["flat"], count=1, samples=10).command
    plugin.write_text("import bnviz\n1 / 0")
    assert command("algorithms", "--plugin", plugin)[::2] == (
        2,
        f"bnviz: The plugin {plugin} failed in line 2: ZeroDivisionError: division by zero\n",
    )


def test_the_app_steps_and_links_it_and_keeps_its_work_while_it_is_absent(flat):
    session = Session(replace(Workspace.opening("asia"), budget=Budget(500)))
    for setting in ("lw", "flat:power=0.25"):
        session.use(Setting.parse(setting))
        session.start_run(0)
        while session.run_state != "idle":
            session.wait_for_run(1)
    explore_stepping(session).wait(30).result.advance(1)
    assert from_link(link := to_link(session.workspace))[0].setting == Setting("flat", {"power": 0.25})
    stored, definition = dump_workspace(session.workspace), ALGORITHMS.pop("flat")
    opened, (notice,) = read_workspace(stored)
    assert ([run.setup.setting.algorithm for run in opened.runs], "'flat' is not defined" in notice) == (["lw"], True)
    assert "flat" in from_link(link)[1][0]
    stored_again, ALGORITHMS["flat"] = dump_workspace(opened), definition
    whole, notices = read_workspace(stored_again)
    assert (len(whole.runs), whole.parameters["flat"], notices) == (2, {"power": 0.25}, [])


@pytest.mark.slow
def test_it_travels_to_dask_workers(flat):
    from distributed import LocalCluster

    design = {"evidence": EVIDENCE, "count": 2, "samples": 1000}
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        remote = bnviz.compare(ASIA, ["flat:power=0.3"], scheduler=cluster.scheduler_address, **design)
    assert remote.runs.hellinger.tolist() == bnviz.compare(ASIA, ["flat:power=0.3"], **design).runs.hellinger.tolist()
