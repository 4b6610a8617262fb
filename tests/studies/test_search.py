"""Searches, using what they find, and keeping studies."""

import time
from dataclasses import replace

import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.workspace_file import dump_workspace, read_workspace
from bnviz.app.views.studies.kept import open_case
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import GENERATED, CaseRecipe
from bnviz.studies.planning import comparison
from bnviz.studies.reports.exports import cases_text
from bnviz.studies.result import Plan
from bnviz.studies.study import Study

ASIA, HEPAR = bnviz.load("asia"), bnviz.load("hepar2")
SMALL = {"count": 2, "samples": 200}


def tried(tuning):
    return tuning.summary.setting[tuning.summary.stage == "ranking"].tolist()


@pytest.mark.slow
def test_a_search_finds_the_switch_that_matters_and_its_result_can_be_applied():
    tuning = bnviz.tune(HEPAR, trials=10, count=8, observations=23, work=30_000)
    gain = tuning.summary[tuning.summary.stage == "confirmation"].iloc[0]
    assert (tuning.best_params["rao_blackwell"], gain.ratio < 0.75, len(tried(tuning))) == (True, True, 10)
    by_text, by_keywords = (
        bnviz.infer(HEPAR, tuning.cases[0], setting, seed=1, **more)
        for setting, more in ((tuning.best, {}), ("asrepis", tuning.best_params))
    )
    assert by_text.marginals == by_keywords.marginals
    assert len(tuning.figure("rao_blackwell").layout.xaxis.ticktext) == 2


def test_any_searches_the_algorithm_too():
    tuning = bnviz.tune(ASIA, "any", trials=8, count=6, samples=500)
    assert (len(tried(tuning)), len({text.partition(":")[0] for text in tried(tuning)}) >= 4) == (8, True)
    assert (tuning.best.startswith("asrepis"), "-a any" in tuning.command) == (False, True)


def test_a_sweep_with_lookahead_held_fills_its_heat_map_and_shows_predictions():
    alarm = bnviz.load("alarm")
    tuning = bnviz.tune(alarm, count=2, observations=12, hardest=True, work=8000, lookahead=True)
    held = bnviz.tune(ASIA, grid={"alpha_r": [0, 0.5], "alpha_s": [0.9, 1], "lookahead": [True]}, **SMALL)
    assert ("Predicted" in tuning.table(), all(z is not None for row in held.figure().data[0].z for z in row)) == (
        True,
        True,
    )


def test_a_search_keeps_to_the_parameters_and_ranges_that_are_given(command, tmp_path):
    tuning = bnviz.tune(ASIA, "epis", vary={"epsilon": (0.1, 0.3), "points": ["sobol", "latin"]}, trials=7, **SMALL)
    settings = [Setting.parse(text).parameters for text in tried(tuning)]
    assert len(settings) == 7
    assert all(set(s) == {"epsilon", "points"} and 0.1 <= s["epsilon"] <= 0.3 for s in settings)
    assert len(tried(bnviz.tune(ASIA, "epis", vary=["rao_blackwell"], **SMALL))) == 2
    words = "tune", "asia", "--count", 2, "-n", 200, "--out", tmp_path / "search.csv"
    assert "alpha_r=0.3" in command(*words, "--vary", "alpha_r=0.1..0.3", "--trials", 30)[1]
    assert "from 0 to 0.99" in command(*words, "--vary", "alpha_r=0..2")[2]


def test_a_budget_that_went_on_set_up_is_named():
    def warnings(work):
        return " ".join(bnviz.compare(HEPAR, ["asrepis", "ris-epis"], count=2, observations=23, work=work).warnings)

    assert "Refractored EPIS" in warnings(30_000)
    assert "set-up" not in warnings(1_000_000)


def test_a_sweep_says_when_control_was_off_in_most_cases():
    def warnings(cv_c):
        return " ".join(bnviz.tune(ASIA, grid={"epsilon": [0, 0.1]}, count=3, samples=200, cv_c=cv_c).warnings)

    assert ("control off in 3 of 3 cases" in warnings(1000), "control off" in warnings(0)) == (True, False)


def test_settings_are_named_and_divided_by_a_baseline():
    named = {"Plain": "lw", "Mine": ("auto", {"max_table": 64})}
    study = bnviz.compare(ASIA, named, baseline="Plain", count=6, samples=500)
    assert (study.verdict.startswith("Mine wins"), set(study.summary.against)) == (True, {"lw"})
    assert study.summary.ratio.tolist() == [pytest.approx(study.summary.hellinger[0] / study.summary.hellinger[1]), 1]
    curve = study.curves[study.curves.name == "Mine"]
    assert curve["median"].tolist() == list(study.figure("curves").data[3].y)
    with pytest.raises(bnviz.ParameterError, match="not among the settings"):
        bnviz.compare(ASIA, ["lw"], baseline="epis")


def test_a_new_study_leaves_the_earlier_ones_and_a_case_repeats_in_explore(tmp_path):
    session = Session(Workspace.opening("asia"))
    design = Plan("", "asia", session.network.fingerprint, CaseRecipe(GENERATED, 3, observations=2), Budget(300))

    def at_rest():
        while session.is_busy():
            time.sleep(0.005)

    def compared(settings, **changes):
        plan = comparison(replace(design, **changes), settings, {})
        session.start_study("comparison", Study(plan, session.network, earlier=session.study_result("comparison")))
        at_rest()
        return session.study_result("comparison")

    compared(["lw"])
    session.label_study("comparison", name="First")
    first = compared(["lw"])
    compared(["epis"], budget=Budget(400))
    kept = read_workspace(dump_workspace(session.workspace))[0].studies_in("comparison")
    assert [(study.number, study.name) for study in kept.values()] == [(2, ""), (1, "First")]
    session.show_study("comparison", list(kept)[1])
    assert session.study_result("comparison") == first
    open_case(session, first, Setting("lw"), case=2)
    at_rest()
    assert session.current_run.curve[-1].hellinger == pytest.approx(first.main[1].hellinger)
    (path := tmp_path / "cases.jsonl").write_text(cases_text(first))
    assert bnviz.compare(ASIA, ["lw"], cases=path, samples=300).runs.hellinger.tolist() == [
        r.hellinger for r in first.main
    ]
    session.remove_study("comparison")
    assert (
        [study.number for study in session.workspace.studies.values()]
        == [session.study_result("comparison").number]
        == [2]
    )
