import csv
import itertools
import json
import os
import re
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.app.tasks.task import Task
from bnviz.common.fair_semaphore import is_in_line
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget
from bnviz.studies.cases import reference
from bnviz.studies.cases.case_set import generated_cases, repeated_cases
from bnviz.studies.cases.files import read_cases
from bnviz.studies.running.cluster import DaskCluster
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.tuning.search import search
from bnviz.studies.tuning.search_space import search_space
from tests.support import DATA, ROOT

ALARM = bnviz.load("alarm")
HARD = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))
SETTINGS = [Setting("lw"), Setting("asrepis", {"cv_c": 0.0})]


def numbers(records):
    return [(record.key, record.samples, record.hellinger) for record in records]


def table(path):
    return [{**row, "seconds": None} for row in csv.DictReader(path.read_text().splitlines())]


def test_a_run_without_weight_is_recorded_as_a_failure():
    (record,) = StudyRunner().cross(repeated_cases(HARD, 1, 1).cases, [Setting("logic")], Budget(200))
    assert (record.hellinger, record.samples) == (None, 200)
    assert "positive weight" in record.failure


def test_each_reference_is_computed_once(monkeypatch):
    calls, solve = [], reference.solve
    monkeypatch.setattr(reference, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    StudyRunner().cross(generated_cases(ALARM, 3, [5], True, True, 1).cases, SETTINGS, Budget(500))
    StudyRunner().cross(repeated_cases(HARD, 4, 1).cases, SETTINGS, Budget(500))
    assert len(calls) == 4


def test_generated_cases_follow_their_options():
    def median_log10(unlikely):
        cases = generated_cases(ALARM, 15, [8], True, unlikely, 1).cases
        assert all(len(case.query.hard) == 8 for case in cases)
        assert not any(ALARM.children[node] for case in cases for node in case.query.hard)
        return np.median([case.reference.get(2**30, lambda: None).log10_evidence_probability for case in cases])

    assert median_log10(True) < median_log10(False) - 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{", "Line 2"),
        ('{"evidence": {"BPP": "LOW"}}', "Line 2.*Did you mean 'BP'"),
        ('{"evidence": {}, "log10_evidence_probability": 0, "marginals": {"BP": {"LOW": 1}}}', "Line 2.*incomplete"),
    ],
)
def test_a_broken_case_file(line, message):
    with pytest.raises(bnviz.StorageError, match=message):
        read_cases(f'{{"evidence": {{"BP": "LOW"}}}}\n{line}\n'.encode(), ALARM, 1)


def test_a_case_files_own_answers_are_used():
    exact = bnviz.infer(ALARM, {"BP": "LOW"}, "exact")
    line = {"evidence": {"BP": "LOW"}, "log10_evidence_probability": -9, "marginals": exact.marginals}
    (record,) = StudyRunner().cross(
        read_cases(json.dumps(line).encode(), ALARM, 1).cases, [Setting("exact")], Budget(1)
    )
    assert (record.log10_evidence_probability, record.hellinger) == (-9, 0)


def test_the_hardest_cases_have_the_most_uneven_weights():
    def cv2(hardest):
        cases = generated_cases(ALARM, 3, [10], True, True, 1, hardest).cases
        return np.median([record.cv2 for record in StudyRunner().cross(cases, [Setting("epis")], Budget(5000))])

    assert cv2(True) > 2 * cv2(False)


def test_fresh_cases_are_new():
    cases = generated_cases(ALARM, 6, [10], True, True, 1)
    assert not {str(c.query.evidence) for c in cases.cases} & {str(c.query.evidence) for c in cases.fresh()}


def test_timed_settings_take_turns_at_going_first():
    runner = StudyRunner()
    runner.cross(repeated_cases(HARD, 4, 1).cases, [Setting("lw"), Setting("epis")], Budget(seconds=1e-4))
    assert [record.setting for record in runner.finished()] == ["lw", "epis", "epis", "lw"] * 2


def test_a_resting_study_holds_up_no_other_and_a_waiting_one_says_so():
    cases, inside, leave = repeated_cases(HARD, 2, 1).cases, threading.Event(), threading.Event()

    def first(task):
        def check_cancelled():
            if is_in_line(threading.current_thread()) and not inside.is_set():
                task.paused = True
                inside.set()
                leave.wait(30)
            task.check_cancelled()

        StudyRunner(check_cancelled=check_cancelled).cross(cases, SETTINGS, Budget(seconds=1e-3))

    resting = Task(first)
    assert inside.wait(30)
    waiting = Task(
        lambda task: StudyRunner(check_cancelled=task.check_cancelled).cross(cases, SETTINGS, Budget(seconds=1e-3)),
    )
    while not waiting.waiting_for:
        assert not waiting.wait(0.01).done
    leave.set()
    assert len(waiting.wait(30).result) == 4
    assert not resting.done
    resting.cancel()


def test_a_search_starts_from_the_defaults_and_shares_its_seeds():
    def error_of(setting):
        return np.mean([run.hellinger or 1 for run in runner.cross(cases, [setting], Budget(500))])

    runner, cases, base = StudyRunner(), repeated_cases(HARD, 2, 1).cases, Setting("asrepis")
    search(base, search_space(base, {}, ["asrepis"]), error_of, seed=1, trials=12, seconds=None)
    found = runner.finished()
    assert Setting.parse(found[0].setting).in_effect == Setting("asrepis").in_effect
    assert len({record.setting for record in found}) == 12
    assert {record.seed for record in found} == {case.seed for case in cases}


@pytest.mark.slow
def test_a_killed_study_resumes_without_repeating_or_losing_a_run(command, tmp_path):
    out, whole = tmp_path / "killed.csv", tmp_path / "whole.csv"
    words = ["compare", "alarm", "-a", "lw", "-a", "epis", "--count", "100", "-n", "100000", "--out"]
    process = subprocess.Popen([sys.executable, "-m", "bnviz", *words, out], stdout=subprocess.DEVNULL)
    while not out.exists() or out.read_text().count("\n") < 6:
        assert process.poll() is None
        time.sleep(0.005)
    process.kill()
    process.wait()
    early = out.read_text().splitlines()[:-1]
    assert len(early) < 200
    with out.with_name("killed.csv.journal").open("a") as journal:
        journal.write('{"group": "", "ca')
    assert "Resuming" in command(*words, out)[2]
    command(*words, whole)
    assert table(out) == table(whole)
    assert out.read_text().splitlines()[: len(early)] == early  # the same seconds, so not run again


@pytest.mark.parametrize(
    ("change", "part"),
    [(["-n", 600], "budget"), (["--seed", 2], "cases or seed"), (["--set", "epsilon=0.1"], "settings")],
)
def test_results_of_other_settings_are_not_mixed_in(command, tmp_path, change, part):
    words = ["compare", "asia", "-a", "epis", "--count", 2, "--out", tmp_path / "r.csv", "-n", 500]
    command(*words)
    before = (tmp_path / "r.csv").read_bytes()
    status, _, errors = command(*words, *change)
    assert (status, (tmp_path / "r.csv").read_bytes()) == (2, before)
    assert f"differ in: {part}" in errors
    assert command(*words, *change, "--overwrite")[0] == 0


def test_a_foreign_file_is_not_overwritten(command, tmp_path):
    (tmp_path / "thesis.csv").write_text("precious")
    assert command("compare", "asia", "-a", "lw", "--out", tmp_path / "thesis.csv")[0] == 2
    assert (tmp_path / "thesis.csv").read_text() == "precious"


@pytest.mark.parametrize(
    ("fixture", "words", "kept", "rows"),
    [
        ("journal_v1", "compare car -e Late=yes -a lw --count 2 -n 200", 2, 2),
        ("journal_v1_timed", "compare asia -a lw --count 2 --seconds 0.001", 2, 2),
        ("journal_v1_tuning", "tune asia -a lbp --grid lbp_steps=1,3 --count 2 --observations 2", 24, 4),
    ],
)
def test_a_version_1_journal_resumes(command, tmp_path, fixture, words, kept, rows):
    stored = (DATA / f"{fixture}.jsonl").read_text()
    (tmp_path / "r.csv").write_text("case\n")
    (tmp_path / "r.csv.journal").write_text(stored)
    for _ in range(2):
        status, _, errors = command(*words.split(), "--out", tmp_path / "r.csv")
        assert status == 0
        assert int(re.search(r"Resuming: (\d+) runs", errors)[1]) >= kept
    expected = [str(json.loads(line)["hellinger"]) for line in stored.splitlines()[1 : rows + 1]]
    assert [row["hellinger"] for row in table(tmp_path / "r.csv")] == expected


@pytest.mark.parametrize(("budget", "status"), [(["--seconds", 0.001], 2), (["--work", 500], 0)])
def test_only_a_timed_study_minds_other_threads(command, tmp_path, budget, status):
    words = ["compare", "asia", "-a", "lw", "--count", 2, "--out", tmp_path / "r.csv", *budget, "--threads"]
    command(*words, 1)
    assert command(*words, 1)[0] == 0
    found, _, errors = command(*words, 2)
    assert (found, "--threads 1" in errors) == (status, status == 2)


@pytest.mark.parametrize("locked", [range(99), range(2, 99), range(2, 3), range(1)])
def test_a_results_file_that_is_open_in_a_spreadsheet_does_not_abort_the_study(command, tmp_path, monkeypatch, locked):
    out, attempts = tmp_path / "r.csv", itertools.count()

    def refusing(call, position):
        def refuse(*arguments, **options):
            if arguments[position] == out and next(attempts) in locked:
                raise PermissionError(13, "Permission denied")
            return call(*arguments, **options)

        return refuse

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refusing(Path.open, 0))
        patch.setattr(os, "replace", refusing(os.replace, 1))
        status, output, errors = command("compare", "asia", "-a", "lw", "--count", 6, "-n", 200, "--out", out)
    assert (status, "has an error of" in output, "open elsewhere" in errors) == (0, True, True)
    assert len(table(tmp_path / "r.new.csv" if 98 in locked else out)) == 6


def test_a_scheduler_without_workers_says_that_it_is_waiting():
    from distributed import LocalCluster

    said = []

    def say(text):
        if text and not any(said):
            cluster.scale(1)
        said.append(text)

    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp://"}
    with LocalCluster(n_workers=0, **options) as cluster, DaskCluster(cluster.scheduler_address) as executor:
        assert len(StudyRunner(executor, say=say).cross(repeated_cases(HARD, 2, 1).cases, SETTINGS, Budget(500))) == 4
    assert ("has no workers" in said[0], said[-1]) == (True, "")


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers_even_when_a_worker_dies(command, tmp_path):
    from distributed import LocalCluster

    cases, budget = generated_cases(ALARM, 20, [8], True, True, 1).cases, Budget(20_000)
    expected = numbers(StudyRunner().cross(cases, SETTINGS, budget))
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        words = ["compare", "alarm", "-a", "auto", "--count", 4, "--work", 30_000, "--out"]
        assert command(*words, tmp_path / "far.csv", "--scheduler", cluster.scheduler_address)[0] == 0
        command(*words, tmp_path / "near.csv")
        assert table(tmp_path / "far.csv") == table(tmp_path / "near.csv")
        victim = cluster.workers[0].process.process._process
        with DaskCluster(cluster.scheduler_address) as executor:
            runner = StudyRunner(executor)
            runner.listeners.append(lambda _: len(runner.records) == 10 and victim.kill())
            assert numbers(runner.cross(cases, SETTINGS, budget)) == expected
        assert not victim.is_alive()


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_lost_scheduler_gets_the_advice_to_resume(ending, tmp_path):
    where = tmp_path / "scheduler.json"
    program = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", where]
    with ExitStack() as running:
        scheduler = running.enter_context(subprocess.Popen([*program, "scheduler", "--port", "0", *local]))
        running.callback(scheduler.kill)
        worker = running.enter_context(subprocess.Popen([*program, "worker", "--no-nanny", *local], cwd=ROOT))
        running.callback(worker.kill)
        while not (where.exists() and where.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        with DaskCluster(json.loads(where.read_text())["address"]) as executor:
            runner = StudyRunner(executor)
            runner.listeners.append(lambda _: len(runner.records) == 3 and getattr(scheduler, ending)())
            with pytest.raises(bnviz.BnvizError, match="epeat the command to resume"):
                runner.cross(repeated_cases(HARD, 500, 1).cases, SETTINGS, Budget(20_000))
