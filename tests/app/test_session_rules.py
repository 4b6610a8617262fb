"""The session's rules: under random actions, under many threads, and for work that rests or waits."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.tasks.task import Task
from bnviz.common.fair_semaphore import FairSemaphore
from bnviz.errors import BnvizError
from bnviz.exact.solve import solve
from bnviz.runs.record import run_titles
from bnviz.sampling.budget import Budget
from tests import support
from tests.app.sessions import Browser, finish, small_study, until, wait, with_first_row

LAWN = bnviz.load(support.DATA / "lawn.bif")
NETWORKS = {Origin("asia"): bnviz.load("asia"), Origin("car"): bnviz.load("car"), Origin(file_name="lawn.bif"): LAWN}
tabs = st.integers(0, 1)


def set_up(session):
    return session.workspace.origin, session.network.fingerprint, session.workspace.setup


def work_of(session):
    return {origin: (w.evidence, w.runs, w.studies) for origin, w in session.workspaces.items() if w.holds_work}


class TwoTabs(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.browser = Browser()
        self.tabs = [self.browser.open_tab({"network": name, "samples": "400"}) for name in ("asia", "car")]
        self.expected = [set_up(tab.session) for tab in self.tabs]
        self.checked = set()

    def act(self, tab, change):
        """Only the tab that acts may get another set-up, and a refused action changes none."""
        session = self.tabs[tab].session
        try:
            change(session)
        except BnvizError:
            return
        self.expected[tab] = set_up(session)
        self.browser.keep(self.tabs[tab])

    @rule(tab=tabs, pace=st.sampled_from([0, 0, 30]))
    def run(self, tab, pace):
        self.act(tab, lambda session: session.start_run(pace))

    @rule(tab=tabs, name=st.sampled_from(["pause", "resume", "stop", "reset_network", "disconnect"]))
    def press(self, tab, name):
        self.act(tab, lambda session: getattr(session, name)())
        assert name != "stop" or self.tabs[tab].session.run_state == "idle"

    @rule(tab=tabs)
    def let_it_end(self, tab):
        self.act(tab, lambda session: (session.reconnect(), session.resume(), session.set_pace(0), wait(session)))

    @rule(tab=tabs, node=st.integers(0, 2), state=st.integers(0, 1))
    def toggle(self, tab, node, state):
        self.act(tab, lambda session: session.toggle(node, state))

    @rule(tab=tabs, origin=st.sampled_from(list(NETWORKS)))
    def open_network(self, tab, origin):
        self.act(tab, lambda session: session.open_network(origin, NETWORKS[origin], {}))

    @rule(tab=tabs, value=st.sampled_from([0.3, 0.5, 7]))
    def slide(self, tab, value):
        self.act(tab, lambda session: session.tweak("alpha_r", value))

    @rule(tab=tabs, chance=st.sampled_from([0.25, 0.5]))
    def edit(self, tab, chance):
        self.act(tab, lambda session: session.edit_network(with_first_row(session.network, chance), f"{chance}"))

    @rule(tab=tabs, name=st.sampled_from(["pin_run", "remove_run"]))
    def mark(self, tab, name):
        self.act(tab, lambda session: [getattr(session, name)(run.number) for run in session.runs()[-1:]])

    @rule(tab=tabs, cancel=st.booleans())
    def study(self, tab, cancel):
        self.act(
            tab, lambda session: session.cancel_study("s") if cancel else session.start_study("s", small_study(session))
        )

    @rule(tab=tabs)
    def reload(self, tab):
        before = self.tabs[tab].session
        before.close()
        until(lambda: not before.is_busy())
        self.browser.keep(self.tabs[tab])
        has_stored = self.browser.names[self.tabs[tab]] in self.browser.manifests
        self.tabs[tab] = self.browser.reload(self.tabs[tab])
        after = self.tabs[tab].session
        assert [kind for kind, _ in after.messages if kind != "info"] == []
        # A tab that has stored nothing comes back as a new tab, and so takes in the other's work.
        if has_stored:
            assert work_of(after) == work_of(before)
        else:
            assert work_of(before) == {}

    @invariant()
    def each_tab_shows_its_own_work(self):
        for tab, expected in zip(self.tabs, self.expected, strict=True):
            session = tab.session
            assert set_up(session) == expected
            assert (session.query.network, session.query.evidence) == (session.network, session.workspace.evidence)
            with session.lock:
                runs, run, state = session.runs(), session.current_run, session.run_state
            assert len({run.number for run in runs}) == len(runs)
            assert [run.status for run in runs].count("running") == (state != "idle")
            if run and run.status == "finished" and id(run) not in self.checked:
                self.checked.add(id(run))
                *_, alone = run.setup.setting.start(session.query, run.setup.budget, run.setup.seed, 1)
                assert run.marginals == alone.estimate.marginals.tolist()
            assert not (run and "went wrong" in run.failure)

    def teardown(self):
        for tab in self.tabs:
            tab.session.close()


TwoTabs.TestCase.settings = settings(max_examples=25, stateful_step_count=30)
test_random_actions_on_two_sessions = pytest.mark.slow(TwoTabs.TestCase)


@pytest.fixture
def session():
    session = Session(replace(Workspace.opening(), budget=Budget(2000)))
    yield session
    session.close()


def test_buttons_pressed_from_many_threads_leave_one_run(session):
    presses = [
        lambda: session.start_run(30),
        lambda: session.start_run(30),
        session.pause,
        session.stop,
        session.runs,
    ] * 40
    earlier = set(threading.enumerate())
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda press: press(), presses))
    session.stop()
    until(lambda: set(threading.enumerate()) <= earlier)
    assert finish(session).status == "finished"


def test_a_run_is_idle_and_scored_by_the_time_that_its_session_is_no_longer_busy(session):
    for seed in range(30):
        session.toggle(0, seed % 2)
        session.start_run(0)
        while session.is_busy():
            time.sleep(0)
        assert (session.run_state, session.current_run.status) == ("idle", "finished")
        assert session.current_run.curve[-1].hellinger is not None


def test_a_late_reference_scores_the_runs_before_it(session, monkeypatch):
    allowed = threading.Event()
    monkeypatch.setattr("bnviz.app.state.session.solve", lambda *arguments: allowed.wait(60) and solve(*arguments))
    for name in ("lw", "epis"):
        session.set_algorithm(name)
        session.start_run(0)
        until(lambda: session.run_state == "idle")
    assert [run.curve[-1].hellinger for run in session.runs()] == [None, None]
    allowed.set()
    wait(session)
    assert all(0 < run.curve[-1].hellinger < 1 for run in session.runs())


def test_runs_from_before_an_edit_stay_on_the_chart_but_are_not_current(session):
    before = finish(session)
    session.edit_network(with_first_row(session.network, 0.5), "half")
    assert (session.runs(), session.current_run) == ([before], None)
    assert finish(session).marginals != before.marginals
    assert "half" in run_titles(session.runs())[1]
    session.reset_network()
    assert (session.workspace.edited, session.current_run, len(session.runs())) == (False, before, 2)


def test_an_edit_drops_the_evidence_that_no_longer_fits_and_says_so(session):
    session.edit_network(LAWN, "other")
    assert session.workspace.evidence == {}
    assert "no longer fits" in session.messages[0][1]


def test_a_slider_runs_again_only_after_a_first_run_and_unless_switched_off(session):
    session.tweak("alpha_r", 0.5)
    assert wait(session) is None
    finish(session)
    session.tweak("alpha_r", 0.3)
    assert wait(session).setup.setting == Setting("asrepis", {"alpha_r": 0.3})
    session.preferences["reruns"] = False
    session.tweak("alpha_r", 0.1)
    assert wait(session).setup.setting == Setting("asrepis", {"alpha_r": 0.3})


def test_a_named_run_outlives_its_repeat_until_it_is_removed(session):
    first = finish(session).number
    session.name_run(first, "  my   best ")
    finish(session), finish(session)
    assert [run.name for run in session.runs()] == ["my best", ""]
    session.remove_run(first)
    assert [run.name for run in session.runs()] == [""]


def test_a_given_reference_stands_for_its_evidence_alone(session):
    given = np.full(session.network.offsets[-1], 0.5)
    session.use_reference("a.MAR", given)
    for is_given in (True, False, True):
        assert np.array_equal(session.reference().wait(60).result.marginals, given) == is_given
        session.toggle(0, 0)


def test_opening_a_file_never_covers_other_work(session):
    session.open_network(Origin(file_name="a.bif"), LAWN, {})
    run = finish(session)
    session.open_network(Origin(file_name="a.bif"), with_first_row(LAWN, 0.5), {})
    session.open(Workspace(Origin(file_name="a.bif"), LAWN))
    labels = {workspace.label: workspace.runs for workspace in session.workspaces.values()}
    assert labels == {"sailboat": (), "a.bif": (run,), "a.bif (2)": (), "a.bif (3)": ()}


def test_a_study_rests_through_a_disconnect_and_then_finishes(session):
    with session.lock:
        session.start_study("s", small_study(session, cases=20))
        session.disconnect()
    time.sleep(0.1)
    assert not session.study_result("s").finished
    session.reconnect()
    until(lambda: not session.is_studying)
    assert (session.workspace.studies["s"].finished, len(session.workspace.studies["s"].records)) == (True, 40)


def test_work_that_nobody_watches_does_not_block_the_line():
    turns, holding, may_end = FairSemaphore(1, "the other"), threading.Event(), threading.Event()

    def hog(task):
        while True:
            with turns.take(True, task.check_cancelled):
                holding.set()
                may_end.wait(60)
                task.check_cancelled()

    def visit(task):
        with turns.take(True, task.check_cancelled):
            return "served"

    left_alone = Task(hog)
    holding.wait(60)
    visitor = Task(visit)
    until(lambda: visitor.waiting_for == "the other")
    left_alone.suspend()
    may_end.set()
    assert visitor.wait(10).result == "served"
    assert not left_alone.done
    left_alone.cancel()
