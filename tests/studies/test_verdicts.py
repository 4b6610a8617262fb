"""The rule for verdicts, on errors that are made up so that the right verdict is known."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bnviz.algorithms.registry import Setting
from bnviz.figures.comparison import convergence_chart
from bnviz.figures.style import empty
from bnviz.figures.tuning import heat_map
from bnviz.sampling.budget import Budget
from bnviz.studies.reports.report import Report
from bnviz.studies.result import TUNE, StudyResult
from bnviz.studies.statistics.verdict import Outcome, Ratio
from bnviz.studies.tuning.recommendation import CONFIRMATION, confirming_settings, first_ranked
from tests.studies.records import compared, records

ERRORS = np.geomspace(0.001, 0.1, 12)
WOBBLE = np.resize([1.0, -1.0], 12)


def verdict(*lists):
    return Report.of(compared(*lists)).verdict


def test_the_interval_is_students():
    ratio = Ratio.of(np.log([0.5, 0.6, 0.7, 0.8, 0.9, 1.0]))
    # The logarithms have a mean of -0.3149 and a standard error of 0.1057, and t is 2.571.
    assert (ratio.low, ratio.high) == pytest.approx((0.556, 0.958), abs=1e-3)
    assert (ratio.value, ratio.cases, ratio.ties) == (pytest.approx(0.1512 ** (1 / 6)), 6, 1)


@pytest.mark.parametrize(
    ("logs", "outcome"),
    [
        (np.log(0.8) + 0.1 * WOBBLE, Outcome.BETTER),
        (np.log(1.25) + 0.1 * WOBBLE, Outcome.WORSE),
        (np.log(0.8) + 0.6 * WOBBLE, Outcome.NOISE),
        (np.log(0.99) + 0.6 * WOBBLE, Outcome.NOISE),
        (np.log(0.96) + 0.001 * WOBBLE, Outcome.NEGLIGIBLE),
        (np.log(0.94) + 0.001 * WOBBLE, Outcome.BETTER),
        (0 * WOBBLE, Outcome.NEGLIGIBLE),
        (np.full(5, -5.0), Outcome.TOO_FEW),
        (np.full(6, -5.0), Outcome.BETTER),
        (np.array([-1.0] * 5 + [0.0] * 5), Outcome.TOO_FEW),
    ],
)
def test_each_outcome(logs, outcome):
    assert Ratio.of(logs).outcome is outcome


@given(st.lists(st.floats(-1, 1), min_size=1, max_size=30), st.floats(-1, 1), st.sampled_from([0.01, 0.1, 1]))
def test_a_verdict_is_the_same_from_either_side_and_shows_in_print(noise, shift, scale):
    logs = (np.array(noise) + shift) * scale
    ratio, mirrored = Ratio.of(logs), {Outcome.BETTER: Outcome.WORSE, Outcome.WORSE: Outcome.BETTER}
    assert Ratio.of(-logs).outcome is mirrored.get(ratio.outcome, ratio.outcome)
    assert not (ratio.differs and "1.00" in str(ratio))


def test_an_interval_that_is_too_close_to_1_holds_it_in_print():
    ratio = Ratio(0.94, 0.889, 0.993, 30, 0)
    assert (ratio.outcome, str(ratio)) == (Outcome.NOISE, "0.94 (0.88 to 1.00)")


def test_equals_are_seldom_called_different_and_a_fifth_less_error_is_found():
    noise = np.random.default_rng(1).normal(0, 0.35, (2000, 30))
    assert 0.02 < np.mean([Ratio.of(logs).differs for logs in noise]) < 0.05
    assert np.mean([Ratio.of(logs + np.log(0.8)).outcome is Outcome.BETTER for logs in noise[:200]]) > 0.8


def test_the_verdict_does_not_depend_on_the_order_or_on_unpaired_medians():
    # EPIS halves the error of every case but the two in the middle, which set the median.
    errors = np.repeat([0.001, 0.01, 0.1], [5, 2, 5])
    better = errors * np.repeat([0.5, 1.1, 0.5], [5, 2, 5])
    assert np.median(better) > np.median(errors)
    lists = records("lw", errors), records("epis", better), records("logic", 3 * errors)
    (sentence,) = {verdict(*order) for order in permutations(lists)}
    assert sentence.startswith("EPIS-BN wins, with 0.57 times the error of Likelihood weighting, the runner-up (95%")
    assert sentence.endswith("12 cases, 0 ties).")


def test_no_winner_is_named_unless_it_beats_every_other():
    noisy = records("lw", ERRORS * np.exp(0.1 + WOBBLE))
    sentence = verdict(records("epis", ERRORS), noisy, records("logic", 3 * ERRORS))
    assert sentence.startswith("The difference is within noise")
    assert sentence.endswith("It beats Logic sampling.")
    assert "12 ties" in verdict(records("lw", ERRORS), records("epis", ERRORS))
    assert verdict(records("lw", [0.135] * 5), records("epis", [0.0008] * 5)).startswith("Too few cases")


def test_failed_runs_count_as_losses():
    report = Report.of(compared(records("lw", [0.05] * 4 + [None] * 6), records("epis", [0.1] * 10)))
    assert [row[:2] for row in report.table()[1:]] == [["EPIS-BN", "0.1"], ["Likelihood weighting", "failed"]]
    assert "6 of 20 runs failed" in report.caveats[0]
    assert report.caveats[0].endswith("The first was of Likelihood weighting: none")


def test_a_setting_that_always_failed_gets_no_colour():
    def heat(*errors):
        runs = [
            run for k, error in enumerate(errors) for run in records(f"lw:epsilon=0.{k + 1},temperature=2", [error])
        ]
        return heat_map(runs, Setting("lw"), {"epsilon": [0.1, 0.2], "temperature": [2.0]}, None, {})["data"][0]

    assert (heat(0.1, None)["z"], heat(0.1, None)["showscale"]) == ([[pytest.approx(-1), None]], True)
    assert not heat(None, None)["showscale"]


def test_settings_that_always_failed_are_not_called_alike():
    result = compared(records("lw", [None] * 8), records("epis", [None] * 8))
    assert Report.of(result).table()[2][2:5] == ["–", "–", "–"]
    assert convergence_chart(result.main, "hellinger", "work")["data"] == empty("", "", "")["data"]
    assert "no winner" in verdict(records("lw", [None] * 8), records("epis", [None] * 8))


@pytest.mark.parametrize(
    ("own_error", "opening"), [(1e-5, "EPIS-BN wins, with 0.50"), (0.01, "The reference cannot resolve")]
)
def test_nothing_is_ranked_that_the_reference_cannot_resolve(own_error, opening):
    errors = np.linspace(0.005, 0.01, 12)
    lists = (records(name, k * errors, reference_hellinger=own_error) for k, name in ((1, "epis"), (2, "lw")))
    report = Report.of(compared(*lists))
    assert report.verdict.startswith(opening)
    assert report.table()[0][1] == "Estimated Hellinger error"
    assert report.table()[1][1].startswith("<") is (own_error == 0.01)
    assert f"own Hellinger error is about {own_error:g}" in report.caveats[0]


@pytest.mark.parametrize("slowdown", [1.05, 2])
def test_a_drift_in_speed_is_reported(slowdown):
    def runs(name, work):
        return [replace(run, work=work / (slowdown if run.case > 7 else 1)) for run in records(name, ERRORS)]

    report = Report.of(compared(runs("lw", 1000), runs("gibbs", 300), budget=Budget(seconds=1.0)))
    assert any("drifted by a factor of 2.0" in caveat for caveat in report.caveats) is (slowdown == 2)


@pytest.mark.parametrize("work", [100.0, 300.0])
def test_a_setting_that_overspends_is_reported(work):
    report = Report.of(compared(records("lw", ERRORS), records("auto", ERRORS, work=work)))
    assert any("Auto took 3.0 times the budget" in caveat for caveat in report.caveats) is (work == 300)


def tuned(sizes, fresh, parameter="temperature", own_error=None):
    """A sweep of EPIS-BN whose errors have these sizes, and whose winner's are `fresh` times as large afterwards."""
    lists = [
        records(f"epis:{parameter}={value}", size * ERRORS, reference_hellinger=own_error)
        for value, size in sizes.items()
    ]
    swept = compared(*lists)
    plan = replace(swept.plan, kind=TUNE, settings=("epis",), values={parameter: list(map(str, sizes))})
    winner, *others = confirming_settings(plan, first_ranked(swept.records))
    later = records(str(winner), fresh * ERRORS, CONFIRMATION)
    for other in others:
        later += records(str(other), ERRORS * (fresh if "epsilon" in other.parameters else 1), CONFIRMATION)
    return Report.of(StudyResult(plan, (*swept.records, *later), finished=True))


@pytest.mark.parametrize(
    ("fresh", "opening", "advised"),
    [
        (0.7 * np.exp(0.1 * WOBBLE), "A real gain: use Temperature T = 1.5", "epis:temperature=1.5"),
        (0.7 * np.exp(0.9 * WOBBLE), "No gain beyond noise: keep the defaults", "epis"),
        (0.97 * np.exp(0.001 * WOBBLE), "No gain of practical size", "epis"),
        (1.4 * np.exp(0.1 * WOBBLE), "A loss", "epis"),
    ],
)
def test_a_tuning_is_judged_on_fresh_cases_with_their_noise(fresh, opening, advised):
    report = tuned({1: 1, 1.5: 0.5, 2: 0.9}, fresh)
    assert report.verdict.startswith(opening)
    assert str(report.recommendation.setting) == advised
    assert report.recommendation.gain.low < report.recommendation.gain.value < report.recommendation.gain.high


def test_a_tuning_says_what_mattered():
    assert tuned({1: 1, 1.5: 0.5, 2: 0.9}, 0.5).what_mattered.endswith("gives 2.00 times the error; ε changes nothing.")


@pytest.mark.parametrize(
    ("sizes", "further"),
    [({1: 1, 1.1: 0.8, 1.25: 0.5}, [[1.5, 2]]), ({1: 1, 1.1: 0.5, 1.25: 0.8}, []), ({1: 0.5, 1.1: 1}, [])],
)
def test_a_best_setting_on_an_edge_that_can_be_moved_says_so(sizes, further):
    assert [edge.further for edge in tuned(sizes, 0.5).edges] == further


def test_no_best_is_named_among_equals_or_beyond_the_reference():
    for report in (tuned({1: 1, 1.5: 1, 2: 1}, 1), tuned({1: 1, 1.5: 0.5, 2: 0.9}, 1, own_error=0.02)):
        assert (report.best, report.edges) == (None, [])
        assert report.verdict.startswith("There is no best setting")
