"""Budgets of time and work, and stopping a run from outside."""

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.common.clock import Stopwatch
from bnviz.errors import ParameterError
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.sampling.budget import Budget
from tests.support import build

ALARM, EVIDENCE = bnviz.load("alarm"), {"BP": "LOW", "HRBP": "LOW", "EXPCO2": "HIGH", "MINVOL": "ZERO"}


@pytest.fixture
def steady_clock(monkeypatch):
    """A clock that only work moves, at a nanosecond a draw."""
    now, spend = [0.0], WorkCounter.spend

    def timed(work_counter, draws):
        now[0] += draws * 1e-9
        spend(work_counter, draws)

    monkeypatch.setattr(WorkCounter, "spend", timed)
    monkeypatch.setattr(Stopwatch, "seconds", property(lambda _: now[0]))


def long_network(nodes):
    random, tables = np.random.default_rng(1), {}
    for node in range(nodes):
        parents = random.choice(range(max(node - 30, 0), node), min(node, 2), replace=False) if node else []
        tables[f"x{node}"] = (2, [f"x{k}" for k in parents], random.dirichlet([1, 1], 2 ** len(parents)))
    return build(**tables), {f"x{node}": "0" for node in range(49, nodes, 50)}


@pytest.mark.parametrize("algorithm", ["epis", "asrepis", "ais", "sis", "auto", "gibbs"])
def test_a_time_budget_is_used_up_and_not_overrun(algorithm, steady_clock):
    result = bnviz.infer(ALARM, EVIDENCE, algorithm, seconds=0.03, seed=1)
    assert 0.03 <= result.seconds < 0.0315
    assert result.samples > 1000


@pytest.mark.parametrize("seconds", [0.1, 0.3])
def test_auto_leaves_a_short_budget_time_to_sample(seconds, steady_clock):
    query = Query.of(*long_network(600))
    first, *_, last = Setting("auto").start(query, Budget(seconds=seconds), 1, 1)
    assert first.seconds < 0.7 * seconds
    assert last.seconds < 1.05 * seconds


def test_the_unit_of_work_is_a_plain_sample_and_rejection_is_charged():
    assert bnviz.infer(ALARM, EVIDENCE, "lw", work=100_000, seed=1).samples == pytest.approx(100_000, rel=0.01)
    mild, harsh = (bnviz.infer(ALARM, EVIDENCE, "lw", work=100_000, seed=1, alpha_r=a, cv_c=0) for a in (0.2, 0.95))
    assert harsh.samples < mild.samples / 2
    assert harsh.work == pytest.approx(100_000, rel=0.002)
    with pytest.raises(ParameterError, match="either samples or work"):
        bnviz.infer(ALARM, samples=10, work=10)


@pytest.mark.parametrize("setting", ["asrepis:cv_c=0", "epis:control=resample", "ais", "auto:max_table=16", "gibbs"])
def test_work_gives_the_same_numbers_on_any_threads_and_any_clock(setting, request):
    def run(threads):
        *_, last = Setting.parse(setting).start(Query.of(ALARM, EVIDENCE), Budget(work=400_000), 1, threads)
        return last.estimate.marginals.tolist(), last.work

    alone = run(1)
    request.getfixturevalue("steady_clock")
    assert run(3) == alone


def test_a_set_up_that_passes_the_budget_of_work_says_so():
    short, ample = (bnviz.infer(ALARM, EVIDENCE, "elimination", work=work, seed=1) for work in (1000, 1_000_000))
    assert short.warnings[0].startswith("Set-up alone took")
    assert ample.warnings == []


def test_a_pilot_that_switches_control_off_costs_its_draws_alone():
    plain, off = (bnviz.infer(ALARM, {"BP": "LOW"}, name, samples=320_000, seed=1) for name in ("epis", "asrepis"))
    assert "switched off" in off.warnings[0]
    assert 0 < off.work - plain.work < 4000


class Stop(Exception):
    pass


@pytest.mark.parametrize("setting", ["gibbs:burn_in=10000", "auto", "elimination", "exact", "asrepis:pilot=1000000"])
def test_stop_reaches_a_run_before_its_first_sample(setting):
    checks = []

    def check_cancelled():
        checks.append(None)
        if len(checks) == 10:
            raise Stop

    with pytest.raises(Stop):
        next(Setting.parse(setting).start(Query.of(ALARM, EVIDENCE), Budget(10), 1, 1, check_cancelled=check_cancelled))
