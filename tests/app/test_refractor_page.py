import re
from itertools import islice

import pytest

import bnviz
from bnviz.app.state.proposal_tasks import added_arcs_task
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.views.refractor import explanation
from bnviz.app.views.refractor.payoff import verdict
from bnviz.errors import TooCostlyError
from bnviz.exact.solve import solve
from bnviz.studies.papers.learning_race import pair_settings
from bnviz.studies.papers.payoff import Payoff, payoffs
from tests.app.sessions import until


@pytest.mark.parametrize("estimated", [False, True])
def test_an_arc_shows_its_childs_posterior_for_each_state_of_its_parent(estimated, monkeypatch):
    def too_costly(*_):
        raise TooCostlyError("Too costly.")

    if estimated:
        monkeypatch.setattr(explanation, "joint_marginals", too_costly)
    session = Session(Workspace.opening("car"))
    arc = session.network.index["Empty_tank"], session.network.index["Flat_battery"]

    def markup():
        return explanation.about_arc(session, arc, None, print).markup

    until(lambda: "<table" in markup())
    exact = [
        100 * belief
        for tank in ("yes", "no")
        for belief in bnviz.infer(session.network, {**session.query.evidence, "Empty_tank": tank}, "exact")
        .marginals["Flat_battery"]
        .values()
    ]
    assert [*map(float, re.findall(r">([\d.]+)%<", markup()))] == pytest.approx(exact, abs=1.5 if estimated else 0.06)
    assert ("Estimated" in markup()) == estimated


def test_the_arcs_pay_on_greenhouse_at_equal_work():
    query = Session(Workspace.opening()).query
    settings = pair_settings("epis", {"scope": "informative", "max_arcs": 7, "max_table": 4096}, tempered=False)
    *_, payoff = islice(payoffs(query, settings, solve(query).marginals, 1, lambda: None), 4)
    assert payoff.typical[1] < 0.6 * payoff.typical[0]


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ([(2, 1)] * 3, "pay: 0.5 times"),
        ([(1, 2)] * 3, "cost more"),
        ([(1, 2), (2, 1), (2, 1)], "no clear difference"),
        ([(2, 1)], "won 1 of 1 run"),
        ([(None, 1)] * 3, "won 3 of 3 runs"),
    ],
)
def test_the_verdict_follows_the_runs(errors, words):
    assert words in verdict(Payoff(1e6, errors, estimated=False))


def test_explore_has_the_added_arcs_of_a_refractored_sampler_alone():
    session = Session(Workspace.opening("car"))
    assert added_arcs_task(session).wait(60).result == ()
    session.set_algorithm("ris-ais")
    assert len(added_arcs_task(session).wait(60).result) == 2
