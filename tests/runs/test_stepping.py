"""Steps are true draws: they have the kernel's weights, its thresholds, and no bias."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.algorithms.weighted_samples import weighted_samples
from bnviz.app.state.workspace import first_scenario
from bnviz.model.query import Query
from bnviz.runs.stepping.events import Check, Draw, End, Move
from bnviz.runs.stepping.stepper import Stepper
from bnviz.sampling.budget import Budget
from tests.support import flat, possible_evidence, random_network, seeds

GREENHOUSE = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))
CAR = Query.of(bnviz.load("car"), {"Late": "yes", "No_start": {"yes": 0.9, "no": 0.3}})


def stepper_of(query, text):
    setting = Setting.parse(text)
    snapshots = setting.start(query, Budget(100), 1, 1)
    return Stepper.of(query, setting, next(s for s in snapshots if not s.learning).remarks, seed=1)


def events(stepper):
    while True:
        stepper.next_node()
        yield stepper.event


def assert_same_weights(query, setting, samples):
    """Wherever a step and the kernel have drawn the same states."""
    states, log_weights, _ = weighted_samples(query, Setting.parse(setting), Budget(20_000), 1)
    by_states = dict(zip(map(tuple, states[query.relevant].T.tolist()), log_weights.tolist(), strict=True))
    stepper, compared = stepper_of(query, setting), 0
    for _ in range(samples):
        stepper.next_sample()
        key = tuple(stepper.sample.states.get(node) for node in query.relevant)
        if stepper.event.fate == "finished" and key in by_states:
            assert stepper.sample.log_weight == pytest.approx(by_states[key], abs=1e-6)
            compared += 1
    return compared


@pytest.mark.parametrize("setting", ["lw", "epis:epsilon=0.3", "backward", "elimination:max_table=3", "ais", "auto"])
def test_a_step_has_the_kernels_weight(setting):
    assert assert_same_weights(GREENHOUSE, setting, 50) >= 45


@given(seeds)
def test_steps_have_the_kernels_weights_on_random_networks(seed):
    network = random_network(seed)
    assert assert_same_weights(Query.of(network, possible_evidence(network, seed)), "epis:temperature=2", 30)


@pytest.mark.parametrize(
    "setting",
    [
        *("logic", "lw", "gibbs", "lw:epsilon=0.3,alpha_r=0.5,alpha_s=0.7,cv_c=0"),
        *("epis-window:epsilon=0.4,cv_c=0", "epis-perm:epsilon=0.4,alpha_s=0.9,cv_c=0", "epis-rc:epsilon=0.4,cv_c=0"),
    ],
)
def test_the_tally_converges_on_the_posterior(setting):
    stepper, network = stepper_of(CAR, setting), CAR.network
    for _ in range(20_000):
        stepper.next_sample()
    found = np.exp(np.concatenate([stepper.log_sums(node) for node in range(len(network))]) - stepper.log_total)
    assert np.abs(found - flat(bnviz.infer(network, CAR.evidence, "exact").marginals)).max() < 0.025


@pytest.mark.parametrize("setting", ["asrepis:alpha_s=0.9", "epis-window", "epis-perm:alpha_s=0.9"])
def test_samples_are_rejected_and_split_as_often_as_in_the_kernel(setting):
    *_, last = Setting.parse(setting).start(GREENHOUSE, Budget(100_000), 1, 1)
    checks = [e for e in islice(events(stepper_of(GREENHOUSE, setting)), 120_000) if isinstance(e, Check)]
    arrived = last.source.tally.events.arrived[:, : len(last.control.checkpoints)].sum()
    assert np.mean([check.copies == 0 for check in checks]) == pytest.approx(last.control.rejected / arrived, rel=0.05)
    assert np.mean([max(check.copies - 1, 0) for check in checks]) == pytest.approx(
        last.control.copies / arrived, rel=0.1
    )


def test_the_random_number_lies_in_the_part_of_the_state_drawn():
    for setting in ("epis", "gibbs"):
        draws = [e for e in islice(events(stepper_of(GREENHOUSE, setting)), 500) if isinstance(e, Draw | Move)]
        assert len(draws) > 300
        assert all(draw.q[: draw.state].sum() <= draw.point < draw.q[: draw.state + 1].sum() for draw in draws)


def test_logic_sampling_discards_and_gibbs_multiplies_the_blanket():
    assert {e.fate for e in islice(events(stepper_of(CAR, "logic")), 500) if isinstance(e, End)} == {"zero", "finished"}
    move = next(events(stepper_of(GREENHOUSE, "gibbs")))
    product = np.prod([row for _, row in move.rows], axis=0)
    assert (len(move.rows), move.q) == (3, pytest.approx(product / product.sum()))


@pytest.mark.parametrize(
    ("setting", "why"),
    [
        ("exact", "draws no samples"),
        ("annealed", "each of its levels"),
        ("epis:control=resample", "resampling compares"),
    ],
)
def test_a_sampler_that_cannot_be_stepped_says_why(setting, why):
    with pytest.raises(bnviz.ParameterError, match=why):
        stepper_of(GREENHOUSE, setting)
