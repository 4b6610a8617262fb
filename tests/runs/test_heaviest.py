from math import log

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.algorithms.weighted_samples import weighted_samples
from bnviz.app.state.workspace import first_scenario
from bnviz.model.query import Query
from bnviz.runs.heaviest import heaviest_samples, weight_factors
from bnviz.sampling.budget import Budget

ALARM = Query.of(bnviz.load("alarm"), first_scenario("alarm"))


@pytest.mark.parametrize("setting", ["lw", "epis", "asrepis", "backward"])
def test_they_are_the_heaviest_of_that_very_run(setting):
    states, log_weights, last = weighted_samples(ALARM, Setting(setting), Budget(50_000), 1)
    heaviest, shares = heaviest_samples(last.source), np.exp(log_weights - np.logaddexp.reduce(log_weights))
    assert [sample.share for sample in heaviest] == pytest.approx(np.sort(shares)[::-1][:5].tolist())
    for sample in heaviest:
        assert np.isclose(shares[(sample.states == states.T).all(axis=1)], sample.share).any()


@pytest.mark.parametrize("setting", ["lw", "epis", "auto:max_table=8,cv_c=1000000"])
def test_the_factors_multiply_to_the_weight(setting):
    *_, last = Setting.parse(setting).start(ALARM, Budget(5000), 1, 1)
    sample = heaviest_samples(last.source)[0]
    factors = weight_factors(last.remarks.proposal(), sample.drawn)
    assert sum(factor.log_value for factor in factors) == pytest.approx(sample.log_weight, abs=1e-6)


def test_under_likelihood_weighting_the_evidence_makes_a_sample_heavy():
    *_, last = Setting("lw").start(ALARM, Budget(5000), 1, 1)
    first, *_ = weight_factors(last.remarks.proposal(), heaviest_samples(last.source)[0].drawn)
    assert (first.term.kind, first.log_excess > log(5)) == ("observed", True)


def test_a_chain_has_no_heaviest_sample():
    *_, last = Setting("gibbs").start(ALARM, Budget(100), 1, 1)
    assert heaviest_samples(last.source) == ()
