"""The papers' claims: each kind of verdict must be able to fail."""

import csv

import numpy as np
import pytest

import bnviz
from bnviz.model.query import Query
from bnviz.studies.cases.case_set import repeated_cases
from bnviz.studies.papers.claims import (
    FAILS,
    HOLDS,
    SAMPLES,
    TIME,
    UNCONFIRMED,
    WORK,
    cuts_both_ways,
    finding_rows,
    has_less_error,
    is_safer,
)
from bnviz.studies.papers.divergence_reached import Reached
from bnviz.studies.papers.experiments import EXPERIMENTS, Scale, median_rows
from bnviz.studies.running.runner import StudyRunner
from tests.studies.records import records

QUERY = Query.of(bnviz.load("alarm"), {"BP": "LOW", "HRBP": "LOW", "CVP": "HIGH"})
ERRORS = np.geomspace(0.001, 0.1, 40)
WOBBLE = np.resize([1.0, -1.0], 40)


def pair(factors):
    return records("epis", factors * ERRORS), records("lw", ERRORS)


@pytest.mark.parametrize("judge", [has_less_error, is_safer])
@pytest.mark.parametrize(
    ("factors", "verdict"),
    [(0.5, HOLDS), (2, FAILS), (0.999, "no practical difference"), (0.9 * np.exp(0.4 * WOBBLE), "within noise")],
)
def test_a_claim_of_less_error(judge, factors, verdict):
    assert judge("", WORK, *pair(factors)).verdict == verdict


def test_safer_is_about_the_worst_cases_alone():
    runs = records("epis", np.minimum(2 * ERRORS, 0.02)), records("lw", ERRORS)
    assert is_safer("", WORK, *runs).verdict == HOLDS
    assert has_less_error("", WORK, *runs).verdict != HOLDS


@pytest.mark.parametrize(
    ("first", "again", "verdict"),
    [
        (2**WOBBLE, 2**WOBBLE, HOLDS),
        (2**WOBBLE, 2 ** np.resize([1.0, 1.0, -1.0, -1.0], 40), UNCONFIRMED),
        (2, 2, FAILS),
        (0.5, 0.5, FAILS),
        (2**WOBBLE, 2, FAILS),
        (1, 1, "no practical difference"),
    ],
)
def test_not_always_better_needs_wins_and_losses_that_repeat(first, again, verdict):
    assert cuts_both_ways("", WORK, pair(first), pair(again)).verdict == verdict


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr("bnviz.studies.papers.experiments.QUICK_SAMPLES", 16_000)


def reproduced(name):
    runner, experiment = StudyRunner(), EXPERIMENTS[name]
    results = experiment.run(runner, Scale(True, QUERY.network, repeated_cases(QUERY, 10, 1)))
    findings = [found for found in results if not isinstance(found, Reached)]
    assert {(f.claim, f.budget) for f in findings} == {
        (c.text, b) for c in experiment.claims for b in experiment.budgets if b in c.budgets
    }
    return runner, {(finding.claim, finding.budget): finding for finding in findings}


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("rivals", {"EPIS-BN beats likelihood weighting": HOLDS}),
        ("propagation", {"Propagating for 5 rounds beats none": HOLDS, "A cutoff of ε = 0.05 beats none": FAILS}),
        ("tails", {"Tempering at T = 1.5 lowers the 90th percentile": FAILS}),
        ("floors", {"Refractored AIS-BN gets a lower divergence": HOLDS}),
        ("refractor", {"Refractored AIS has the lower RMSE on synthetic networks": HOLDS}),
    ],
)
@pytest.mark.slow
def test_paper_experiments_judge_their_claims(name, verdicts):
    findings = reproduced(name)[1]
    assert {claim: findings[claim, SAMPLES].verdict for claim in verdicts} == verdicts


def test_the_command_runs_the_first_cases_and_writes_its_findings(command, tmp_path):
    words = ["reproduce", "propagation", "--quick", "--network", "asia", "--first", 2]
    status, output, _ = command(*words, "--summary", tmp_path / "claims.csv")
    assert (status, output.count("too few cases"), "holds" in output) == (0, 14, False)
    rows = list(csv.DictReader((tmp_path / "claims.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["cases"], row["low"]) for row in rows] == [("2", "")] * 14


def test_the_control_experiment_runs_under_three_budgets():
    runner, findings = reproduced("andes")
    plain = {record.case: record for record in runner.finished(SAMPLES) if record.setting == "epis"}
    assert all(record.seconds >= plain[record.case].seconds for record in runner.finished(TIME))
    assert [record.work for record in runner.finished(WORK)] == pytest.approx([16_000] * 70, rel=0.05)
    experiment = EXPERIMENTS["andes"]
    heading, *rows = finding_rows(experiment.claims, experiment.budgets, list(findings.values()))
    assert heading[2:] == ["Equal samples", "Equal work", "Equal time"]
    assert rows[2][:2] == ["+SR beats EPIS", "0.41 at equal samples; 0.59 at equal time"]
    assert rows[2][3] == str(findings["+SR beats EPIS", WORK])
    medians = median_rows(list(runner.records.values()), experiment.budgets)
    assert medians[1][:2] == ["EPIS-BN", f"{np.median([record.hellinger for record in plain.values()]):.2g}"]
