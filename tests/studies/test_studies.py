"""Whole studies: through Python, through the commands, and as they are stored."""

import csv
import io
import shlex
from dataclasses import replace

import msgspec
import numpy as np
import pandas as pd
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.api.studies import compare, tune
from bnviz.app.state.workspace import first_scenario
from bnviz.errors import TooCostlyError
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.studies.cases import reference
from bnviz.studies.cases.case_set import EVIDENCE, CaseRecipe, repeated_cases
from bnviz.studies.planning import comparison, sweep
from bnviz.studies.reports.exports import summary_text
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.study import Study
from bnviz.studies.tuning.no_effect import Pilots
from tests.studies.records import compared, records

ALARM, GREENHOUSE = bnviz.load("alarm"), bnviz.load("greenhouse")
HARD, EASY = first_scenario("greenhouse"), {"BP": "LOW", "HRBP": "HIGH"}
DESIGN = Plan("", "greenhouse", GREENHOUSE.fingerprint, CaseRecipe(EVIDENCE, 3, 1, HARD), Budget(work=5000.0))


def finished(plan, earlier=None, check_cancelled=lambda: None, **options):
    study = Study(plan, GREENHOUSE, earlier=earlier, **options)
    study.run(1, 2**30, check_cancelled)
    return study.result


@pytest.mark.parametrize(
    "call",
    [
        lambda: compare(ALARM, ["lw", "epis", "asrepis:cv_c=0"], count=3, work=20_000, typical=True, seed=4, threads=2),
        lambda: compare(ALARM, ["lw", "epis"], evidence=EASY, count=2, samples=500, epsilon=0.05),
        lambda: tune(ALARM, "lw", trials=3, count=2, observations=3, any_node=True, work=500),
        lambda: tune(GREENHOUSE, "epis", grid={"lbp_steps": np.arange(2)}, evidence=HARD, count=2, work=500),
    ],
)
def test_the_command_repeats_the_study_on_other_threads(call, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = call()
    status, output, _ = command(*shlex.split(study.command)[1:], "--threads", 1, "--summary", "summary.csv")
    assert status == 0
    assert study.verdict in " ".join(output.splitlines())
    (written,) = {*tmp_path.glob("*.csv")} - {tmp_path / "summary.csv"}
    errors = [float(row["hellinger"]) for row in csv.DictReader(io.StringIO(written.read_text()))]
    assert sorted(errors) == sorted(study.runs["hellinger"])
    ratios = [float(row["ratio"]) for row in csv.DictReader(io.StringIO((tmp_path / "summary.csv").read_text()))]
    assert ratios == study.summary["ratio"].tolist()


def test_a_comparison_gives_frames_a_verdict_and_figures():
    study = compare(ALARM, ["logic", "epis"], count=6, observations=4, work=20_000)
    errors = study.runs.pivot(index="case", columns="algorithm", values="hellinger").fillna(1)
    assert study.summary["ratio"].tolist() == pytest.approx([1, np.exp(np.log(errors.logic / errors.epis).mean())])
    assert (study.best, study.verdict[:12]) == ("epis", "EPIS-BN wins")
    assert study.figure("ratios").data[1].x[0] == pytest.approx(study.summary["ratio"][1])
    assert study.figure().layout.xaxis.title.text.startswith("Work")
    assert [len(study.figure(kind).data) for kind in ("spread", "evidence")] == [2, 2]


def test_cases_may_be_a_table_a_frame_or_a_list(command, tmp_path):
    (tmp_path / "cases.csv").write_text("patient;BP;HRBP\n1;LOW;HIGH\n2;high;\n3;;LOW\n")
    rows = [EASY, {"BP": "HIGH", "HRBP": None}, {"HRBP": "LOW"}]
    studies = [compare(ALARM, ["lw"], cases=c, samples=200) for c in (tmp_path / "cases.csv", pd.DataFrame(rows), rows)]
    exact = [bnviz.infer(ALARM, row, "exact").log10_evidence_probability for row in rows]
    assert all(study.runs["log10_evidence_probability"].tolist() == pytest.approx(exact) for study in studies)
    assert "patient" in studies[0].warnings[0]
    words = ["compare", "alarm", "-a", "lw", "-n", 200, "--cases", tmp_path / "cases.csv", "--first", 2]
    assert "patient" in command(*words, "--out", tmp_path / "r.csv")[2]
    assert pd.read_csv(tmp_path / "r.csv")["hellinger"].tolist() == pytest.approx(studies[0].runs["hellinger"][:2])


def test_a_tuning_finds_a_real_gain_and_what_made_it():
    study = tune(ALARM, "epis", grid={"lbp_steps": [0, 5]}, count=4, observations=10, samples=2000, lbp_steps=0)
    assert (study.best, study.verdict[:11]) == ("epis:lbp_steps=5", "A real gain")
    assert "at a time: Propagation length = 0 gives" in study.verdict
    assert "Extend it to 10" in study.warnings[0]
    assert (len(study.figure().data[1].x), study.figure("influence").data[0].x[0] > 2) == (2, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare(ALARM, "epis"), "needs a list"),
        (lambda: compare(ALARM, []), "at least one"),
        (lambda: compare("alarm.bif", ["lw"]), "network"),
        (lambda: compare(ALARM, ["lw"], count=2.5), "number of cases"),
        (lambda: compare(ALARM, ["lw"], cases=[]), "no case"),
        (lambda: compare(ALARM, ["lw"], cases=[EASY], evidence=EASY), "not both"),
        (lambda: compare(ALARM, ["lw"], lbp_steps=2), "no parameter lbp_steps"),
        (lambda: compare(bnviz.load("asia"), ["lw"], cases=[{}, {"tub": "yes", "either": "no"}]), "Case 2: "),
        (lambda: tune(ALARM, grid={"alpha_r": 0.5}), "needs a list"),
        (lambda: tune(ALARM, grid={"alpha": [0.5]}), "Did you mean"),
        (lambda: tune(ALARM, grid={"alpha_r": [0.5]}, trials=3), "only one"),
        (lambda: tune(ALARM, trials=0), "trials must be"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(bnviz.BnvizError, match=message):
        call()


def without_effect(query, base, grid):
    found = Pilots(StudyRunner(), repeated_cases(query, 2, 1).cases, Budget(work=5000.0)).without_effect(base, grid)
    return {idle.parameter: (idle.reason, idle.remedy) for idle in found}


def test_pilots_say_why_a_parameter_has_no_effect_and_what_gives_it_one():
    easy, alphas = Query.of(ALARM, EASY), {"alpha_r": [0.2, 0.95], "alpha_s": [0.9, 0.99]}
    found = without_effect(easy, Setting("asrepis"), alphas)
    assert found["alpha_r"] == found["alpha_s"]
    assert found["alpha_r"][0].endswith("is below cv_c = 3, which keeps control off")
    assert found["alpha_r"][1] == "Set cv_c = 0"
    assert without_effect(easy, Setting("asrepis", {"cv_c": 0.0}), alphas) == {}
    assert without_effect(easy, Setting("asrepis"), {"alpha_r": [0.2, 0.5], "cv_c": [3.0, 0.0]}) == {}
    assert without_effect(Query.of(GREENHOUSE, HARD), Setting("asrepis"), alphas) == {}
    reason, remedy = without_effect(easy, Setting("asrepis"), {"cv_c": [10.0, 100.0]})["cv_c"]
    assert (reason.endswith("leaves control off"), remedy.startswith("Sweep cv_c over 0, ")) == (True, True)
    reason, remedy = without_effect(easy, Setting("epis"), {"pilot": [100, 200]})["pilot"]
    assert (reason, remedy) == ("control = none does not use it", "Set Weight control = split-reject, cv_c = 0")
    reason, remedy = without_effect(easy, Setting("lw"), {"epsilon": [0.0, 1e-6]})["epsilon"]
    assert ("no possible entry" in reason, remedy.endswith("0.5")) == (True, True)
    assert without_effect(Query.of(ALARM), Setting("asrepis"), {"lbp_steps": [1, 2]})["lbp_steps"][1] == ""


@pytest.mark.parametrize("budget", [["--work", 6000], ["--seconds", 0.0001]])
def test_a_sweep_without_effect_says_so_first_and_names_no_best(command, tmp_path, budget):
    words = ["tune", "alarm", "-e", "BP=LOW", "-a", "lw", "--grid", "epsilon=0,1e-6", "--count", 2, *budget]
    status, output, errors = command(*words, "--out", tmp_path / "r.csv")
    assert (status, "ε has no effect here" in errors) == (0, True)
    assert ("Best:" in output, "There is no best setting" in output) == (False, True)


def test_the_app_can_stop_before_a_sweep_without_effect():
    result = finished(sweep(DESIGN, Setting("asrepis", {"cv_c": 1e9}), {}), go_on=lambda _: False)
    assert ([idle.parameter for idle in result.no_effect], result.records) == (["alpha_r", "alpha_s"], ())


def test_a_long_run_knows_its_own_error():
    query = Query.of(ALARM, first_scenario("alarm"))
    answer = reference.long_run(query, Budget(1000), 1, 2**30, lambda: None)
    exact = reference.Reference(query).get(2**30, lambda: None)
    assert 0.4 < hellinger(query, answer.marginals, exact.marginals) / answer.hellinger < 2.5
    assert answer.log10_evidence_probability == pytest.approx(exact.log10_evidence_probability, abs=0.005)


def test_without_an_exact_answer_errors_are_estimated(monkeypatch):
    def refuse(*_):
        raise TooCostlyError("Too large.")

    options = {"evidence": first_scenario("alarm"), "count": 6, "samples": 2000}
    true = compare(ALARM, ["lw", "epis"], **options)
    monkeypatch.setattr(reference, "solve", refuse)
    estimated = compare(ALARM, ["lw", "epis"], **options)
    assert estimated.runs["hellinger"].tolist() == pytest.approx(true.runs["hellinger"].tolist(), rel=0.05)
    assert (estimated.best, true.warnings) == ("epis", [])
    assert "The errors are estimated" in estimated.warnings[0]
    assert estimated.figure().data[-1].name == "Limit of the reference"


def test_a_stored_study_comes_back_whole_and_goes_on_where_it_stopped():
    class Stop(Exception):
        pass

    def check_cancelled():
        if len(study.result.records) >= 4:
            raise Stop

    plan = comparison(DESIGN, ["lw", "asrepis"], {})
    study = Study(plan, GREENHOUSE)
    with pytest.raises(Stop):
        study.run(1, 2**30, check_cancelled)
    assert len(study.result.main) == 4
    stored = msgspec.json.decode(msgspec.json.encode(study.result), type=StudyResult).checked()
    assert (stored, stored.finished) == (study.result, False)
    whole = finished(plan, stored)
    assert (whole.records[:4], len(whole.records), whole.finished) == (stored.records, 6, True)
    # Runs with the same seconds were not made again.
    assert finished(comparison(DESIGN, ["lw", "epis"], {}), whole).main[::2] == whole.main[::2]
    assert finished(replace(plan, budget=Budget(work=6000.0)), whole).main[0].work >= 6000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":2', "newer"),
        ('"setting":"lw"', '"setting":"wl"', "damaged"),
        ('"hellinger":0.5', '"hellinger":null', "no error"),
        ('"hellinger":0.5', '"hellinger":-1', "impossible"),
        ('"work":100.0}', '"work":null}', "no budget"),
    ],
)
def test_a_damaged_study_is_refused(old, new, message):
    text = msgspec.json.encode(compared(records("lw", [0.5]))).decode()
    assert old in text
    with pytest.raises(bnviz.StorageError, match=message):
        msgspec.json.decode(text.replace(old, new), type=StudyResult).checked()


def test_tables_keep_their_text_as_text():
    result = compared(records("asrepis:alpha_r=0.5", [0.01] * 6), records("lw", [0.02] * 6))
    result = replace(result, plan=replace(result.plan, network="a_b|*&%<i>.bif"))
    latex, markdown = summary_text(result, "latex"), summary_text(result, "markdown")
    assert latex.isascii()
    assert r"ASREPIS-BN, $\alpha_r$ = 0.5 & 0.01 & -- &" in latex
    assert r"Ratio to first (95\%)" in latex
    assert r"a\_b\textbar{}*\&\%$<$i$>$.bif" in latex
    assert "| Likelihood weighting | 0.02 | 2.00 (2.00 to 2.00) | 0 of 6 | worse |" in markdown
    assert r"a_b\|\*\&%\<i\>.bif" in markdown


@pytest.mark.parametrize(("name", "message"), [("s.pdf", "format"), ("r.csv", "overwrite"), ("no/s.md", "folder")])
def test_a_bad_summary_name_is_refused_before_the_study(command, tmp_path, name, message):
    status, _, errors = command(
        "compare", "asia", "-a", "lw", "--out", tmp_path / "r.csv", "--summary", tmp_path / name
    )
    assert (status, message in errors, list(tmp_path.iterdir())) == (2, True, [])


def test_numpys_whole_numbers_serve_as_arguments():
    report = tune(GREENHOUSE, "lw", trials=np.int64(2), count=2, observations=np.int64(2), work=500)
    assert "2 unlikely observations" in report.table()


@pytest.mark.parametrize(
    ("flag", "out", "message"),
    [
        ("--cases", "mine.csv", "would overwrite"),
        ("--evidence-file", "mine.csv", "would overwrite"),
        ("--cases", ".", "folder"),
    ],
)
def test_results_never_replace_the_input(command, tmp_path, flag, out, message):
    (mine := tmp_path / "mine.csv").write_text("smoke,xray\nyes,no\n")
    status, _, said = command("compare", "asia", "-a", "lw", flag, mine, "--out", tmp_path / out, "--overwrite")
    assert (status, message in said, mine.read_text()) == (2, True, "smoke,xray\nyes,no\n")


def test_results_never_replace_the_network_nor_a_summary_the_results(command, tmp_path):
    bnviz.save(GREENHOUSE, mine := tmp_path / "mine.bif")
    before, runs = mine.read_bytes(), tmp_path / "runs.csv"
    for outputs in (["--out", mine], ["--out", runs, "--summary", runs]):
        status, _, said = command("compare", mine, "-a", "lw", "--count", "2", "--overwrite", *outputs)
        assert (status, f"{outputs[-2]} would overwrite" in said) == (2, True)
    assert (mine.read_bytes(), runs.exists()) == (before, False)


@pytest.mark.parametrize("given", [{"evidence": {"Frost": "yes"}}, {"cases": [{"Frost": "yes"}]}])
def test_the_hardest_cases_cannot_be_chosen_among_given_ones(given):
    with pytest.raises(bnviz.ParameterError, match="hardest chooses among generated cases"):
        bnviz.compare(GREENHOUSE, ["lw"], hardest=True, samples=100, **given)


def test_the_command_does_not_call_a_confirmed_loss_the_best(command, tmp_path):
    grid = ["--grid", "temperature=20,40", "--count", 6, "-n", 300, "--out", tmp_path / "sweep.csv"]
    _, output, _ = command("tune", "alarm", "-a", "epis", *grid)
    assert "Best: epis\nA loss" in output
