"""Each lesson shows what it says."""

import numpy as np
import pytest

from bnviz.algorithms.parameters import PARAMETERS
from bnviz.algorithms.registry import Setting
from bnviz.app.views.components.node_tables import factor_markup
from bnviz.app.views.learn import control, explaining_away, one_sample, tails, unlikely
from bnviz.app.views.learn.lesson import finished_run, opening_query
from bnviz.figures.lessons import comparable_weight_charts, spread_chart
from bnviz.model.query import Query
from bnviz.runs.walkthrough import HEAVY, LIGHT, ORDINARY, walks
from bnviz.sampling.budget import Budget
from bnviz.studies.papers import thick_tails as examples


def test_the_three_samples_differ_and_meet_the_fates_that_the_kernel_deals():
    query = opening_query("car")
    found = walks(query, one_sample.SETTING, seed=1)
    light, ordinary, heavy = (found[kind] for kind in (LIGHT, ORDINARY, HEAVY))
    assert 10 * light.weight < ordinary.weight < heavy.weight / 3
    for walk in found.values():
        assert np.prod([draw.ratio for draw in walk.draws]) * walk.likelihood == pytest.approx(walk.weight)
    assert (
        f"survives with chance w / c_r = {light.weight / light.reject_below:.1%}" in one_sample.at_checkpoint(light)[0]
    )
    *_, last = one_sample.SETTING.start(query, Budget(20_000), 1, 1)
    assert last.control.copies == (heavy.copies - 1) * last.control.split > 0


def test_weights_part_from_samples_by_degrees_but_not_under_epis():
    def overlaps(count):
        runs = unlikely.unlikely_runs(count)
        charts = comparable_weight_charts([run.diagnostics.histogram for run in runs], [run.zeros for run in runs])
        assert len({str([chart["layout"][name]["range"] for name in ("xaxis", "yaxis")]) for chart in charts}) == 1
        return [np.minimum(chart["data"][0]["y"], chart["data"][1]["y"][1:-1]).sum() for chart in charts]

    first, last = overlaps(unlikely.FINDINGS[0]), overlaps(unlikely.FINDINGS[-1])
    assert np.all(np.greater(first, [0.3, 0.9, 0.9]))
    assert (last[0], last[1] < 0.3, last[2] > 0.6) == (0, True, True)


def test_the_thick_tails_examples():
    assert examples.truncated_estimates(3, 200_000, 1)[-1] == pytest.approx(0.8664, abs=2e-4)
    assert examples.simulated_variance(1.5, 1, 400_000, 1) == pytest.approx(examples.weight_variance(1.5, 1), rel=0.02)
    assert (examples.weight_variance(1, 0), examples.weight_variance(0.707, 0)) == (0, np.inf)
    assert examples.chance_of_seeing(0.1, np.array([2.0]))[0] == pytest.approx(0.19)


def test_a_little_thickening_helps_the_worst_case_and_the_chart_shows_only_what_was_tried():
    errors = tails.thickening_errors("epsilon")
    worst = errors.max(axis=1)
    assert worst[1:-1].min() < 0.8 * worst[0] < worst[-1] / 4
    chart = spread_chart("ε", list("abcdefg"), errors, 0, [0])
    assert [trace["x"] for trace in chart["data"]] == [[0]] * 3


def test_the_advice_on_control_can_be_followed_to_the_end_of_each_slider():
    def run(given):
        return finished_run(control.SAMPLE, evidence, str(Setting.checked("asrepis", given)), control.SAMPLES)

    evidence = opening_query(control.SAMPLE).evidence
    plain, opening = finished_run(control.SAMPLE, evidence, "epis", control.SAMPLES), run(control.OPENING)
    raised = control.moved(control.OPENING, "alpha_r", PARAMETERS["alpha_r"].stops[-1])
    assert plain.cv2 > opening.cv2 > run(raised).cv2
    assert 0 < opening.control.rejected < run(raised).control.rejected
    assert opening.control.split > 0
    assert run(control.moved(raised, "alpha_s", 0.5)).status == "finished"
    assert "switched off" in control.outcome(plain, run(control.moved(raised, "cv_c", 30)))[1]


def test_independent_causes_print_equal_rows():
    stalled = opening_query("car")
    for query, equal in ((Query.of(stalled.network), True), (stalled, False)):
        table = explaining_away.battery_given_tank(query)
        first, second = (
            row.split('class="number"')[1:] for row in factor_markup(query.network, table, "").split("<tr>")[2:]
        )
        assert (first[0] == second[0]) == equal
