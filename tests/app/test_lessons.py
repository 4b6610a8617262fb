"""Each lesson shows what it says."""

import re
from itertools import product
from math import exp

import numpy as np
import pytest

from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.links import session_from_link
from bnviz.app.views.learn import (
    control,
    counting,
    course,
    explaining_away,
    leaning,
    one_sample,
    seeds,
    sticking,
    support,
    thickening,
    unlikely,
    weighting,
)
from bnviz.app.views.learn.examples import (
    CAR,
    LATE,
    STALLED,
    TROUBLES,
    Example,
    exact_answer,
    finished_run,
    running_estimates,
    stepper_of,
)
from bnviz.runs.stepping.events import Move
from bnviz.sampling.budget import Budget
from bnviz.studies.papers import thick_tails


def text_of(lesson, scene, **preferences):
    session = Session(Workspace.opening())
    session.preferences = preferences
    return lesson.scenes[scene](session).text


def test_next_leads_through_every_step_scene_question_and_answer():
    session, seen = Session(Workspace.opening()), []
    while not seen or "disabled" not in seen[-1].rpartition("<button")[2]:
        view = course.lesson_view(session)
        assert not seen or view.markup != seen[-1]
        seen.append(view.markup)
        view.handlers["turn"]({"way": 1})
    for lesson in course.LESSONS:
        answer = 'class="answer"'
        assert sum(f"{lesson.title}<small>A question" in markup and answer in markup for markup in seen) == 1
    assert sum("Counting samples<small>1 of" in markup for markup in seen) == 6  # five nodes, and the end


def test_numbered_links_keep_their_topics():
    topics = ["One sample", "Unlikely evidence", "Support", "Thick tails", "ε-cutoff", "Split and", "Explaining away"]
    for number, topic in enumerate(topics, 1):
        assert course.open_lesson(session_from_link({"lesson": str(number)})).title.startswith(topic)
    assert "There is no lesson" in course.lesson_view(session_from_link({"lesson": "<x>"})).markup


def test_counting_has_the_error_that_it_names_and_needs_a_hundred_times_the_samples():
    def error(samples):
        runs = [finished_run(counting.EXAMPLE.under("logic", seed), Budget(samples)) for seed in range(150)]
        return np.std([CAR.chance(run.marginals, "Late") for run in runs])

    said = float(re.search(r"off by (\d+) points", text_of(counting.LESSON, 2))[1])
    assert 100 * error(100) == pytest.approx(said, abs=0.8)
    assert error(100) / error(10_000) == pytest.approx(10, rel=0.2)


def test_logic_sampling_keeps_the_probability_of_the_evidence_and_weighting_agrees_with_it():
    run = finished_run(LATE.under("logic"), Budget(100_000))
    assert 1 - run.zeros / run.samples == pytest.approx(10 ** exact_answer(LATE).log10_evidence_probability, rel=0.02)
    for name in ("lw", "logic"):
        found = running_estimates(LATE.under(name), "No_start", weighting.SAMPLES)
        assert found[-1] == pytest.approx(LATE.exact_chance("No_start"), abs=0.03)
    assert np.isfinite(running_estimates(LATE, "No_start", weighting.SAMPLES)).all()


def test_unlikely_evidence_leaves_the_weight_to_a_sample_that_explains_it():
    one, two, three = unlikely.runs_by_observations()
    assert one.ess > 4 * two.ess > 400 * three.ess
    heaviest = three.heaviest[0]
    assert (heaviest.share > 0.5, heaviest.states[TROUBLES.node("Hull_crack")]) == (True, 0)
    assert heaviest.share * three.samples > 2000


def test_the_message_is_the_likelihood_ratio_and_q_overshoots_where_evidence_counts_twice():
    p, q = leaning.rows_of_root("Low_oil", 5)
    alone = (Example("sailboat", (("Low_oil", state),)).exact_chance("Hot_engine") for state in ("yes", "no"))
    assert (q[0] / p[0]) / (q[1] / p[1]) == pytest.approx(next(alone) / next(alone), rel=0.35)
    assert leaning.rows_of_root("Hull_crack", 0)[1][0] < TROUBLES.exact_chance("Hull_crack")
    assert leaning.rows_of_root("Hull_crack", 5)[1][0] > TROUBLES.exact_chance("Hull_crack") + 0.1
    assert finished_run(leaning.EXAMPLE, unlikely.BUDGET).ess > 100 * finished_run(TROUBLES, unlikely.BUDGET).ess


@pytest.mark.parametrize("samples", seeds.SIZES)
def test_epis_scatters_less_over_the_seeds(samples):
    plain, leaned = (
        np.abs(found - TROUBLES.exact_chance(seeds.NODE)) for found in seeds.under_seeds(samples)[0].values()
    )
    assert plain.mean() > 2 * leaned.mean()


def test_the_three_samples_meet_the_fates_that_their_scenes_name():
    def checkpoint(fate):
        one_sample.to_checkpoint(stepper := stepper_of(one_sample.first_with_fate(fate)))
        return stepper.event, stepper.sample

    (passing, _), (light, _), (heavy, copy) = map(checkpoint, ("passes", "rejected", "split"))
    assert light.log_judged < light.log_reject <= passing.log_judged + 1e-9
    assert passing.log_judged - 1e-9 <= heavy.log_split < heavy.log_judged
    assert light.survival == pytest.approx(exp(light.log_judged - light.log_reject))
    assert heavy.copies * exp(copy.log_weight) == pytest.approx(exp(heavy.log_before))


def test_the_text_on_support_follows_its_slider():
    assert "0.8664" in text_of(support.LESSON, 1, cut=3.0)
    assert "0.38" in text_of(support.LESSON, 1, cut=1.0)
    assert "61.7%" in text_of(support.LESSON, 0, cut=1.0)


def test_the_thick_tails_examples():
    assert thick_tails.simulated_variance(1.5, 1, 400_000, 1) == pytest.approx(
        thick_tails.weight_variance(1.5, 1), rel=0.02
    )
    assert (thick_tails.weight_variance(1, 0), thick_tails.weight_variance(0.707, 0)) == (0, np.inf)
    assert thick_tails.weight_variance(2, 0) < 1 < thick_tails.weight_variance(0.5, 0)
    assert thick_tails.chance_of_seeing(0.1, np.array([2.0]))[0] == pytest.approx(0.19)


@pytest.mark.parametrize("name", thickening.STRENGTHS)
def test_some_thickening_guards_and_too_much_harms(name):
    worst = thickening.thickening_errors(name).max(axis=1)
    assert (worst[0] > 3 * worst.min(), worst[-1] > 1.3 * worst.min()) == (True, True)


def test_thickening_harms_where_q_is_the_posterior():
    exact, thick = (
        finished_run(Example.opening("screening").under(f"epis:epsilon={e}"), Budget(9000)) for e in (0, 0.5)
    )
    assert exact.ess > 1.3 * thick.ess


def test_the_sliders_of_control_do_what_the_lesson_says():
    rejected = [control.count_endings(f"epis-r:alpha_r={alpha}", "rejected") for alpha in (0.0, 0.5, 0.9)]
    split = [control.count_endings(f"epis-s:alpha_s={alpha}", "split") for alpha in (1.0, 0.9, 0.6)]
    assert (0 == rejected[0] < rejected[1] < rejected[2], 0 == split[0] < split[1] < split[2]) == (True, True)
    assert "they are on" in text_of(control.LESSON, 2, lesson_cv_c=3.0)
    assert "they are off" in text_of(control.LESSON, 2, lesson_cv_c=30.0)
    for (scene, name), index in product(enumerate(control.VALUES), (0, -1)):
        assert f"{control.VALUES[name][index]:g}" in text_of(
            control.LESSON, scene, **{f"lesson_{name}": control.VALUES[name][index]}
        )


def test_control_pays_on_andes_but_not_at_the_highest_alpha_r():
    def error(example, setting):
        return np.mean([finished_run(example.under(setting, k), control.WORK).curve[-1].hellinger for k in range(1, 5)])

    assert error(control.ANDES, "asrepis") < 0.9 * error(control.ANDES, "epis")
    assert error(control.ANDES, "asrepis:alpha_r=0.99,alpha_s=0.999") > 1.1 * error(control.ANDES, "asrepis")


def test_the_causes_are_independent_until_the_car_stalls_and_the_thickest_arc_is_explained():
    free, stalled = (explaining_away.chances_given(example, "Flat_battery", "Empty_tank") for example in (CAR, STALLED))
    assert (free[0], stalled[0] < 0.1 * stalled[1]) == (pytest.approx(free[1]), True)
    analysis = explaining_away.analysis()
    thickest = max(analysis.arc_scores, key=lambda score: score.information).arc
    assert thickest == (STALLED.node("Empty_tank"), STALLED.node("Lights_left_on"))
    assert analysis.floor_after < 1e-9 < analysis.floor_before


def test_the_chain_cannot_leave_where_it_starts():
    assert (set(sticking.shares_of_either(0)), set(sticking.shares_of_either(1))) == ({1}, {0})
    stepper, held = (
        stepper_of(sticking.starting_in(1)),
        {sticking.ASIA.node(name) for name in ("tub", "lung", "either")},
    )
    for _ in range(6):
        stepper.next_node()
        assert isinstance(stepper.event, Move)
        assert (stepper.event.q[0] == 0) == (stepper.event.node in held)
