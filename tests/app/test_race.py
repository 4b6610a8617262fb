"""The race, its rows and histograms, and the sliders beside it."""

import re
import time
from dataclasses import replace
from itertools import pairwise

import pytest

from bnviz.algorithms.parameter_effects import NO_EFFECT, parameter_notes
from bnviz.algorithms.registry import Setting
from bnviz.app.state.session import RACERS, Session
from bnviz.app.state.workspace import KEPT_RUNS, Workspace
from bnviz.app.storage.links import from_link
from bnviz.app.storage.workspace_file import dump_workspace, read_workspace
from bnviz.app.views.components.text import explained
from bnviz.app.views.explore.notices import run_notices
from bnviz.app.views.explore.run_facts import run_facts
from bnviz.app.views.learn.examples import Example, finished_run, set_up
from bnviz.common.glossary import TERMS, split_at_terms
from bnviz.figures.error_chart import curves_of
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.sampling.budget import Budget

SAILBOAT, GREENHOUSE = Example.opening("sailboat"), Example.opening("greenhouse")


def at_rest(session):
    while session.is_busy():
        time.sleep(0.005)
    return session


def raced(budget):
    session = Session(replace(Workspace.opening(), budget=budget))
    session.race(0)
    return at_rest(session)


def colours(session):
    return {curve.run.setup.setting.algorithm: curve.colour for curve in curves_of(session.runs(), True)}


def test_a_race_gives_all_the_same_work_and_a_row_brings_a_run_back():
    session = raced(Budget(30_000))
    runs = session.runs()
    assert [(run.setup.setting.algorithm, run.status) for run in runs] == [(name, "finished") for name in RACERS]
    assert [run.curve[-1].work for run in runs] == pytest.approx([30_000] * 4, rel=0.05)
    assert session.current_run == runs[2]
    assert re.search(r"Likelihood weighting</dfn> has [\d.]+ times the error", run_notices(session).markup)
    session.show_run(runs[0].number)
    assert (session.current_run, session.workspace.algorithm) == (runs[0], "lw")
    assert (
        read_workspace(dump_workspace(session.workspace))[0].runs[0].heaviest
        == session.workspace.runs[0].heaviest
        != ()
    )


def test_a_slider_takes_no_curve_or_colour_from_another_algorithm_and_leaves_no_stub():
    session = raced(Budget(work=10_000.0))
    before = colours(session)
    for step in range(KEPT_RUNS + 5):
        session.tweak("alpha_r", step / 100)
        at_rest(session)
    assert (colours(session), len(set(before.values()))) == (before, 4)
    session.start_run(30)
    session.wait_for_run(30)
    session.tweak("alpha_r", 0.9)
    assert {run.status for run in at_rest(session).runs()} == {"finished"}


def test_a_slider_lets_the_other_racers_run_on():
    session = Session(Workspace.opening())
    session.race(300)
    session.tweak("alpha_r", 0.5)
    assert [run.setup.setting.algorithm for run in session.runs()] == ["lw", "epis", "epis-window", "asrepis"]
    assert [run.status for run in session.runs()[:3]] == ["running"] * 3
    session.close()


def test_a_fresh_page_counts_work_and_a_link_keeps_its_budget_and_network():
    assert from_link({})[0].budget == Budget(work=100_000)
    linked = from_link({"algorithm": "lw"})[0]
    assert (linked.budget, linked.origin.sample) == (Budget(100_000), "greenhouse")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("alpha_s", (0.9, 0.99, 1)),
        ("alpha_r", (0.2, 0.5, 0.8)),
        ("epsilon", (0.001, 0.006, 0.02, 0.04, 0.1)),
        ("cv_c", (3, 1000)),
    ],
)
def test_each_slider_has_a_visible_effect_on_the_opening_screen(name, values):
    runs = [finished_run(SAILBOAT.under(f"asrepis:{name}={value}"), Budget(work=100_000.0)) for value in values]
    for one, other in pairwise(runs):
        assert (
            abs(one.ess / other.ess - 1) > 0.05 or abs(one.curve[-1].hellinger / other.curve[-1].hellinger - 1) > 0.05
        )


def idle(example, setting):
    notes = parameter_notes(Setting.parse(setting), set_up(example.under(setting)))
    return {name: note for name, note in notes.items() if NO_EFFECT in note}


def test_a_slider_says_why_it_changes_nothing():
    assert "epsilon" not in idle(SAILBOAT, "asrepis")
    assert "up to 0.22" in idle(GREENHOUSE, "asrepis:epsilon=0.1")["epsilon"]
    assert "epsilon" not in idle(GREENHOUSE, "asrepis:epsilon=0.3")
    assert "cv_c has switched" in idle(SAILBOAT, "asrepis:cv_c=1000")["alpha_r"]
    assert "no node lies above" in idle(Example("car"), "asrepis")["alpha_s"]
    assert {"epsilon", "alpha_r"} <= idle(SAILBOAT, "auto").keys()


def test_values_that_are_said_to_do_the_same_do():
    example, setting = Example.opening("car"), "lw:cv_c=0,alpha_r={}"
    ends = re.search(r"from (\S+) to (\S+):", idle(example, setting.format(0.5))["alpha_r"]).groups()
    first, last, beyond = (
        finished_run(example.under(setting.format(a)), Budget(2000)).marginals for a in (*ends, 0.98)
    )
    assert first == last != beyond


def test_histograms_share_an_axis_on_which_mended_weights_look_narrow():
    runs = [finished_run(GREENHOUSE.under(name), Budget(30_000)) for name in ("lw", "asrepis")]
    rows = [WeightRow.of(run, "", "#000000") for run in runs]
    chart = weight_rows_chart(rows)
    plain, mended = (row.edges[-1] - row.edges[0] for row in rows)
    assert (plain > 4 * mended, rows[1].edges[0] < 0 < rows[1].edges[-1]) == (True, True)
    assert ["few count" in note["text"] for note in chart["layout"]["annotations"]] == [False, True]
    assert float(rows[1].worth[:-1]) < 0.5 * 100 * runs[1].ess / runs[1].samples


def test_a_high_k_is_never_shown_without_comment():
    run = finished_run(GREENHOUSE.under("epis"), Budget(2000))

    def comment(shape, *doubts):
        return run_facts(
            replace(run, diagnostics=replace(run.diagnostics, pareto_k=shape, doubts=doubts)), None, False
        )[-1]

    assert (comment(0.3), comment(3.8, "a heavy tail")) == ("k̂ 0.30", "k̂ 3.80, a heavy tail")
    assert "high but harmless" in comment(3.8)


def test_terms_are_found_once_and_other_text_stays_text():
    for term in TERMS:
        assert term in [found for _, found in split_at_terms(f"So {term.name.replace('Interval', 'interval')}.")]
    markup = explained("<b>Weight control</b> evens weights, and weights of my_weight")
    assert (re.findall(r">([^<>]+)</dfn>", markup), "<b>" in markup) == (["Weight control", "weights"], False)
