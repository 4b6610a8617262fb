"""The weight window, and the threshold map."""

import json
from math import inf

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.sampling.pilot import window_thresholds
from bnviz.sampling.replay import Replay
from bnviz.studies.cases.case_set import repeated_cases
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.tuning.mapped_grid import mapped_grid
from tests.support import flat

GREENHOUSE, FAULTS = bnviz.load("greenhouse"), first_scenario("greenhouse")


def test_the_window_follows_the_mean_and_is_off_where_no_weight_is_positive():
    low, high = window_thresholds(np.array([np.log([1.0, 1, 1, 13]), [-inf] * 4]), 0.5, 1.5)
    assert (np.exp(low).tolist(), np.exp(high).tolist()) == (pytest.approx([2, 0]), pytest.approx([6, inf]))


def test_a_parameter_of_the_window_turns_it_on_and_the_quantiles_then_do_not_matter():
    options = Setting.checked("lw", {"window_low": 0.5}).in_effect
    assert (options["control"], "alpha_r" in options, "window_low" in Setting("asrepis").in_effect) == (
        "window",
        False,
        False,
    )


def test_the_window_beats_the_quantiles_on_andes_at_equal_work():
    network, evidence = bnviz.load("andes"), first_scenario("andes")

    def error(algorithm):
        return np.mean(
            [bnviz.infer(network, evidence, algorithm, work=100_000, seed=k).estimated_hellinger for k in range(3)]
        )

    assert error("epis-window") < 0.9 * error("asrepis") < 0.8 * error("epis")


def replay_of(*log_weights, costs):
    weights = np.array(log_weights)
    return Replay(weights, np.tile(weights[-1], (len(weights), 1)), [1] * len(weights) + [0], np.array(costs))


def test_the_replay_gives_the_known_cost_of_rejecting_half_of_even_weights(monkeypatch):
    monkeypatch.setattr("bnviz.sampling.replay.CHECKPOINT_VISIT", 0)
    replay = replay_of([0.0] * 4, costs=[1.0, 9.0])
    assert replay.ratios(np.array([-inf]), np.array([inf]))[0] == pytest.approx(1)
    # The second moment doubles, and the cost falls from 10 to 5.5.
    assert replay.ratios(np.log([2]), np.array([inf]))[0] == pytest.approx(1.1**0.5)
    # Copies of a finished sample tell nothing new, and the batch has room for four times as many.
    assert replay.ratios(np.array([-inf]), np.log([0.001]))[0] == pytest.approx(3.7**0.5, rel=0.15)


def predicted_and_measured(name):
    """Ratios for three settings far apart, from the map and from the true errors of runs."""
    network, evidence = bnviz.load(name), first_scenario(name)
    roots = np.sqrt(flat(bnviz.infer(network, evidence, "exact").marginals))

    def error(algorithm, **parameters):
        runs = [bnviz.infer(network, evidence, algorithm, work=150_000, seed=k, **parameters) for k in range(8)]
        return np.mean([(np.sqrt(flat(run.marginals)) - roots) ** 2 for run in runs]) ** 0.5

    cells = [(0.8, 0.9, True), (0.95, 0.99, False), (0.0, 0.6, False)]
    frame = bnviz.threshold_map(network, evidence, seed=1).to_frame().set_index(["alpha_r", "alpha_s", "lookahead"])
    measured = [error("asrepis", alpha_r=r, alpha_s=s, lookahead=ahead, cv_c=0) for r, s, ahead in cells]
    return np.array([frame.ratio[cell] for cell in cells]), np.array(measured) / error("epis")


def test_the_map_predicts_what_runs_give():
    predicted, measured = predicted_and_measured("hepar2")
    assert np.abs(np.log(predicted / measured)).max() < np.log(1.35)


def test_under_a_tail_that_the_pilot_misses_the_map_understates_the_gain_but_ranks_the_settings():
    predicted, measured = predicted_and_measured("andes")
    assert (predicted.argsort().tolist(), (measured < predicted).all()) == (measured.argsort().tolist(), True)


def test_the_advice_says_when_control_pays_when_it_does_not_and_when_it_cannot_tell():
    assert "Best at" in bnviz.threshold_map(bnviz.load("andes"), first_scenario("andes"), seed=1).advice
    even = bnviz.threshold_map(GREENHOUSE, seed=1)
    assert ("Weight control would not pay" in even.advice, even.best["control"]) == (True, "none")
    hard = bnviz.threshold_map(bnviz.load("alarm"), first_scenario("alarm"), "lw", seed=1)
    assert (hard.certain, "too uncertain" in hard.advice, "lookahead" in hard.best) == (False, True, False)


def test_a_sampler_that_learns_and_a_pilot_without_weight_are_refused():
    with pytest.raises(bnviz.ParameterError, match="ais has no fixed proposal"):
        bnviz.threshold_map(GREENHOUSE, FAULTS, "ais")
    with pytest.raises(bnviz.ImpossibleEvidenceError):
        bnviz.threshold_map(bnviz.load("asia"), {"either": "no", "lung": "yes"}, "lw")


def test_the_command_prints_what_the_function_returns(command):
    words = "thresholds", "asia", "-e", "xray=yes", "--seed", "1", "--set", "epsilon=0.1"
    found = bnviz.threshold_map(bnviz.load("asia"), {"xray": "yes"}, seed=1, epsilon=0.1)
    assert json.loads(command(*words, "--json")[1]) == found.to_dict()
    assert "with lookahead" in command(*words)[1]


@pytest.mark.parametrize("order", ["nodes", "evidence-first"])
def test_the_drawing_order_can_be_that_of_the_papers(order):
    query = Query.of(GREENHOUSE, FAULTS)
    steps = next(Setting("epis", {"drawing_order": order}).start(query, Budget(100), 1, 1)).remarks.proposal().steps
    assert ([step.node for step in steps] == sorted(query.relevant)) == (order == "nodes")


@pytest.mark.parametrize(("given", "said"), [({}, "The weight window"), ({"alpha_r": 0.7}, "Split-rejection control")])
def test_auto_uses_the_window_unless_a_quantile_is_set(given, said):
    result = bnviz.infer(bnviz.load("andes"), first_scenario("andes"), work=100_000, seed=1, max_table=4, **given)
    assert f"{said} is on" in result.notes[0]


def test_the_default_sweep_covers_what_the_map_favours_on_andes():
    cases = repeated_cases(Query.of(bnviz.load("andes"), first_scenario("andes")), 2, 1).cases
    grid = mapped_grid(Setting("asrepis"), cases, Budget(work=100_000), StudyRunner()).values
    assert ("0.9" in grid["alpha_s"], grid["lookahead"]) == (True, ["true"])


def test_a_default_sweep_shows_prediction_beside_measurement():
    assert "Predicted" in bnviz.tune(GREENHOUSE, evidence=FAULTS, count=1, work=10_000).table("markdown")


def test_a_journal_of_the_fixed_grid_goes_on_with_that_grid(tmp_path, monkeypatch):
    def sweep():
        return bnviz.tune(GREENHOUSE, evidence=FAULTS, count=1, samples=200, out=tmp_path / "sweep.csv").runs

    with monkeypatch.context() as as_released:
        as_released.setattr("bnviz.studies.planning.can_start_from_the_map", lambda _: False)
        first = sweep()
    assert sweep().seconds.tolist() == first.seconds.tolist()
