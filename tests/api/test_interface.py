"""The public functions and the command line."""

import csv
import json

import pytest

import bnviz
from bnviz.algorithms.parameters import PARAMETERS
from bnviz.algorithms.registry import ALGORITHMS
from tests.support import DATA, flat


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"evidence": {"Bp": "LOW"}}, "Did you mean 'BP'"),
        ({"evidence": {"BP": "LOWW"}}, "Did you mean 'LOW'"),
        ({"evidence": {"BP": {"LOW": 1, "NORMAL": -1, "HIGH": 0}}}, "0 or more for 'NORMAL'"),
        ({"evidence": {"BP": {"LOW": float("nan"), "NORMAL": 1, "HIGH": 0}}}, "0 or more for 'LOW'"),
        ({"evidence": {"BP": {"LOW": 1}}}, "no likelihood for 'NORMAL'"),
        ({"evidence": {"BP": {"LOW": 0, "NORMAL": 0, "HIGH": 0}}}, "0 for every state"),
        ({"evidence": ["BP"]}, "must map node names"),
        ({"algorithm": "asrepsi"}, "Did you mean 'asrepis'"),
        ({"algorithm": "asrepis", "alpha_rr": 0.5}, "Did you mean 'alpha_r'"),
        ({"algorithm": "asrepis", "alpha_r": 0.9, "alpha_s": 0.9}, "must be below alpha_s"),
        ({"algorithm": "epis", "temperature": 0.5}, "temperature must be a number from 1"),
        ({"algorithm": "epis", "lbp_steps": 2.5}, "whole number"),
        ({"algorithm": "gibbs", "epsilon": 0.1}, "gibbs has no parameter epsilon"),
        ({"samples": 0}, "positive"),
        ({"samples": 10, "seconds": 1}, "not both"),
        ({"seconds": float("nan")}, "positive"),
        ({"seed": -1}, "seed must be"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(bnviz.BnvizError, match=message):
        bnviz.infer(bnviz.load("alarm"), **arguments)


@pytest.mark.parametrize(("source", "message"), [("alram", "Did you mean 'alarm'"), ("no/file.bif", "Cannot read")])
def test_a_missing_network(source, message):
    with pytest.raises(bnviz.NetworkError, match=message):
        bnviz.load(source)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_parameter_at_both_ends(name):
    network, algorithm = bnviz.load("asia"), ALGORITHMS[name]
    for parameter in map(PARAMETERS.get, algorithm.parameters):
        for value in parameter.sweep if not parameter.high else (parameter.low, parameter.high):
            given = {"cv_c": 0, "alpha_r": 0.3, "alpha_s": 1} if "cv_c" in algorithm.parameters else {}
            given |= {"stage_size": 100} if "stages" in algorithm.parameters else {}
            given |= {parameter.name: value}
            result = bnviz.infer(network, {"dysp": "yes", "xray": "yes"}, name, samples=300, seed=1, **given)
            assert flat(result.marginals).sum() == pytest.approx(len(network)), given


def test_a_quantile_turns_control_on_and_an_idle_parameter_is_reported():
    network = bnviz.load("asia")
    assert bnviz.infer(network, {}, "lw", alpha_r=0.5).parameters["control"] == "reject"
    assert "cv_c had no effect" in bnviz.infer(network, {}, "lw", cv_c=1).warnings[0]


def test_run_prints_the_result_as_json(command):
    status, output, _ = command("run", "child", "-e", "CO2Report=>=7.5", "-n", "5e3", "--seed", 2, "--json")
    printed, result = json.loads(output), bnviz.infer(bnviz.load("child"), {"CO2Report": ">=7.5"}, samples=5000, seed=2)
    assert (status, printed["algorithm"], printed["samples"]) == (0, "auto", 5000)
    assert (printed["marginals"], printed["stderr"]) == (result.marginals, result.stderr)
    assert 0 < printed["hellinger"] < 0.005
    assert printed.keys() >= {"log10_evidence_probability", "seconds", "cv2", "ess", "warnings"}


def test_run_prints_a_table(command, tmp_path):
    (tmp_path / "e.csv").write_text("WET; yes\n")
    status, output, _ = command("run", DATA / "lawn.net", "--evidence-file", tmp_path / "e.csv", "-a", "exact")
    assert status == 0
    assert "Rain" in output
    assert "P(e)" in output


def test_run_without_an_exact_reference(command, tmp_path):
    (tmp_path / "e.json").write_text(json.dumps(next(iter(bnviz.load("factory").scenarios.values()))))
    _, output, _ = command("run", "factory", "--evidence-file", tmp_path / "e.json", "-n", 2000, "--seed", 1, "--json")
    assert json.loads(output)["hellinger"] is None
    assert json.loads(output)["estimated_hellinger"] > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run asia -e either=no -e lung=yes", "impossible"),
        ("run asia -e lung", "NODE=STATE"),
        ("run asia -e lung=yes -e lung=no", "twice"),
        ("run asia --set epsilon", "NAME=VALUE"),
        ("run asia --evidence-file missing.csv", "Cannot read"),
        ("refractor asia --scope all", "Unknown value"),
        ("reproduce andse", "Did you mean 'andes'"),
        ("reproduce cpcs", "Give its file"),
        ("compare asia -a lw --out /no/folder/r.csv", "Cannot write"),
        ("tune asia --grid alpha_r=0.1,7 --out r.csv", "alpha_r must be"),
        ("tune asia -a exact --out r.csv", "no parameter to tune"),
    ],
)
def test_bad_input_exits_with_2(command, words, message):
    status, output, errors = command(*words.split())
    assert (status, output) == (2, "")
    assert message in errors


def test_refractor_prints_arcs_and_floors(command):
    printed = json.loads(command("refractor", "car", "-e", "No_start=yes", "--json")[1])
    assert printed["added_arcs"] == [["Empty_tank", "Lights_left_on"], ["Empty_tank", "Flat_battery"]]
    assert printed["kl_floor_before"] > 0.5
    assert printed["kl_floor_after"] == 0


def test_tune_writes_a_row_per_run_and_confirms(command, tmp_path):
    out = tmp_path / "sweep.csv"
    grid = ["--grid", "alpha_r=0.2,0.95", "--grid", "alpha_s=0.9,0.99"]
    status, output, errors = command("tune", "alarm", *grid, "--count", 3, "-n", 2000, "--out", out)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert (status, len(rows)) == (0, 9)
    assert list(rows[0])[:7] == ["case", "algorithm", "alpha_r", "alpha_s", "samples", "seconds", "hellinger"]
    assert len({(row["case"], row["seed"]) for row in rows}) == 3
    assert "Left out 1" in errors
    assert "Best: asrepis" in output
    assert "on fresh cases" in output
