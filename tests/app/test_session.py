"""The app's logic, without a browser."""

import json
import threading
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings

import bnviz
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import KEPT_RUNS, Workspace
from bnviz.app.storage import exports
from bnviz.app.storage.links import from_link, to_link
from bnviz.app.storage.workspace_file import dump_workspace, read_workspace
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.errors import StorageError
from bnviz.model.synthetic import Recipe
from bnviz.runs.record import run_labels
from bnviz.sampling.budget import Budget
from tests import support
from tests.app.sessions import finish, load_workspace, until, wait
from tests.support import DATA, assert_same_network


@pytest.fixture
def session():
    session = Session(replace(Workspace.opening("greenhouse"), budget=Budget(5000)))
    yield session
    session.close()


def test_pace_and_pauses_do_not_change_the_result(session):
    session.start_run(0.5)
    session.pause()
    time.sleep(0.2)
    assert session.run_state == "paused"
    session.resume()
    run, direct = (
        wait(session),
        bnviz.infer(session.network, session.workspace.evidence, "asrepis", samples=5000, seed=1),
    )
    assert run.marginals == support.flat(direct.marginals).tolist()
    assert run.curve[-1].hellinger < run.curve[0].hellinger


def test_runs_on_other_evidence_are_never_current(session):
    evidence, run = session.workspace.evidence, finish(session)
    session.toggle(session.network.index["Frost"], 0)
    assert session.runs() == []
    session.toggle(session.network.index["Frost"], 0)
    assert (session.workspace.evidence, session.runs()) == (evidence, [run])


def test_earlier_runs_are_labelled_by_what_differed(session):
    for setting in ("lw", "asrepis", "asrepis:alpha_r=0.5"):
        session.use(Setting.parse(setting))
        finish(session)
    labels = run_labels([run.setup for run in session.runs()])
    assert labels == ["Likelihood weighting", "ASREPIS-BN, α_r = 0.8", "ASREPIS-BN, α_r = 0.5"]


def test_switching_networks_and_back_loses_nothing(session):
    session.observe(0, "no")
    evidence, run = session.workspace.evidence, finish(session)
    session.open_network(Origin("asia"), bnviz.load("asia"), {})
    assert session.runs() == []
    session.open_network(Origin("greenhouse"), bnviz.load("greenhouse"), {})
    assert (session.workspace.evidence, session.runs()) == (evidence, [run])


def test_the_kept_runs_are_bounded(session):
    session.pin_run(finish(session).number)
    (run,), workspace = session.runs(), session.workspace
    for seed in range(200):
        workspace = workspace.with_run(replace(run, pinned=False, setup=replace(run.setup, seed=seed)))
    assert (len(workspace.runs), workspace.runs[0]) == (KEPT_RUNS, run)


def test_a_run_ends_at_the_servers_limit(session, monkeypatch):
    monkeypatch.setattr("bnviz.app.tasks.live_run.limits", lambda: replace(limits(), run_seconds=0.05))
    session.set_budget(Budget(10**12))
    run = finish(session)
    assert run.status == "stopped"
    assert "limit" in run.failure
    assert run.marginals


def test_work_rests_while_its_tab_is_away_and_ends_with_its_session(session):
    beats = []

    def work(task: Task):
        while True:
            task.check_cancelled()
            beats.append(1)
            time.sleep(0.002)

    task = session.task("slot", 1, work)
    session.disconnect()
    time.sleep(0.2)
    resting = len(beats)
    time.sleep(0.2)
    assert len(beats) == resting
    session.reconnect()
    until(lambda: len(beats) > resting)
    session.close()
    assert task.wait(5).done


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_workspaces_round_trip_with_their_runs(session, algorithm):
    session.use(Setting(algorithm))
    finish(session)
    loaded = load_workspace(dump_workspace(session.workspace))
    assert len(loaded.runs) == 1
    assert replace(loaded, network=session.network) == session.workspace


@settings(max_examples=60)
@given(support.oddly_named_networks())
def test_any_network_round_trips_in_a_workspace(network):
    evidence = {network.nodes[0].name: dict.fromkeys(network.nodes[0].states, 0.5)}
    workspace = Workspace(Origin(file_name="a.bif"), network, evidence, "epis", {"epis": {"epsilon": 0.1}})
    loaded = load_workspace(dump_workspace(workspace))
    assert_same_network(loaded.network, network)
    assert replace(loaded, network=network) == workspace


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(bnviz_workspace=3), "newer bnviz"),
        (lambda d: d.update(seed="one"), r"\$\.seed"),
        (lambda d: d["nodes"][0].update(table=[0.9, 0.9]), "sums to 1.8"),
    ],
)
def test_a_damaged_workspace_is_refused(damage, message):
    document = json.loads((DATA / "workspace_v1.json").read_bytes())
    damage(document)
    with pytest.raises(StorageError, match=message):
        load_workspace(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d["runs"][0].update(marginals=[0.5]), "a run could not be read: it does not fit"),
        (lambda d: d.update(evidence={"Nope": "yes"}), "the evidence could not be read: Unknown node"),
        (lambda d: d.update(algorithm="nope"), "'nope' is not defined here"),
    ],
)
def test_a_workspace_with_a_damaged_part_opens_without_it(damage, message):
    document = json.loads((DATA / "workspace_v1.json").read_bytes())
    damage(document)
    workspace, (problem,) = read_workspace(json.dumps(document).encode())
    assert (len(workspace.network), message in problem) == (len(document["nodes"]), True)


@pytest.mark.parametrize("origin", [Origin("child"), Origin(recipe=Recipe(12, 15, 3, 0.35, 7))])
def test_a_link_carries_the_set_up(origin):
    network = origin.rebuild()
    evidence = {network.nodes[0].name: dict.fromkeys(network.nodes[0].states, 0.25)}
    evidence[network.nodes[-1].name] = network.nodes[-1].states[1]
    workspace = Workspace(origin, network, evidence, budget=Budget(seconds=1.5), seed=9)
    workspace = workspace.with_setting(Setting.parse("lw:alpha_r=0.3,points=sobol"))
    opened, problems = from_link(to_link(workspace))
    assert (opened.setup, opened.network.fingerprint, problems) == (workspace.setup, network.fingerprint, [])


def test_a_link_never_names_a_file():
    workspace, (problem,) = from_link({"network": str(DATA / "lawn.bif")})
    assert workspace.origin == Origin("sailboat")
    assert "Unknown sample network" in problem
    assert to_link(Workspace(Origin(file_name="lawn.bif"), bnviz.load(DATA / "lawn.bif"))) == {}


def test_the_sound_parts_of_a_broken_link_are_kept():
    link = {
        "v": "1",
        "network": "asia",
        "evidence": '{"dysp":"no"}',
        "algorithm": "epis",
        "epsilon": "9",
        "samples": "x",
    }
    workspace, problems = from_link(link)
    assert (workspace.evidence, workspace.setting, len(problems)) == ({"dysp": "no"}, Setting("epis"), 2)


def test_the_exported_code_reproduces_the_run(session, command):
    session.use(Setting.parse("asrepis:alpha_r=0.5,points=sobol"))
    run, scope = finish(session), {"print": lambda _: None}
    exec(exports.python_code(session.workspace, run.setup), scope)
    assert support.flat(scope["result"].marginals).tolist() == run.marginals
    _, output, _ = command(*exports.command_words(session.workspace, run.setup)[1:], "--json")
    assert support.flat(json.loads(output)["marginals"]).tolist() == run.marginals


def test_a_stopped_repeat_does_not_replace_the_run_that_finished(session):
    finished = finish(session)
    kept = session.workspace.with_run(replace(finished, number=2, status="stopped")).runs
    assert [run.status for run in kept] == ["finished", "stopped"]


def test_a_task_announces_its_end(session):
    announced = threading.Event()
    session.on_change = announced.set
    session.task("slot", 1, lambda _: None)
    assert announced.wait(30)
