"""How often a study's verdict is wrong: on settings that are the same, and on a true gain of 20%."""

import subprocess
import sys
from collections.abc import Iterator

import numpy as np

import bnviz
from benchmarks.common import Row
from bnviz.algorithms.registry import Setting
from bnviz.sampling.budget import Budget
from bnviz.sampling.sampler import available_cores
from bnviz.studies.cases.case_set import generated_cases, numbered
from bnviz.studies.running.runner import LocalCores, StudyRunner
from bnviz.studies.statistics.summary import errors, paired_ratio
from bnviz.studies.statistics.verdict import Outcome, Ratio

_WORK = 10_000.0
_SEEDS, _STUDIES = 40, 2000  # each study draws two of the seeds for each case
_SIZES = (20, 30)  # the command's default, and the app's
_EPIS, _TWIN = Setting("epis"), Setting("epis", {"lbp_steps": 5})


def measure() -> Iterator[Row]:
    cases = generated_cases(bnviz.load("alarm"), max(_SIZES), [12], True, True, 1).cases
    references = [case.reference for case in cases]

    # A study gives both settings the same seeds, and equal settings then tie. Other seeds are the harder test.
    pool = [
        StudyRunner(LocalCores(1)).cross(numbered(references, k), [_EPIS], Budget(work=_WORK)) for k in range(_SEEDS)
    ]
    logs, random = np.log([errors(runs) for runs in pool]), np.random.default_rng(1)
    studies = [np.subtract(*random.permuted(logs, axis=0)[:2]) for _ in range(_STUDIES)]
    for size in _SIZES:
        wrong = float(np.mean([Ratio.of(study[:size]).differs for study in studies]))
        yield Row(f"equal settings, {size} cases, equal work", f"{wrong:.1%} differ")
        found = float(np.mean([Ratio.of(study[:size] + np.log(0.8)).outcome is Outcome.BETTER for study in studies]))
        yield Row(f"a gain of 20%, {size} cases", f"{found:.0%} find it")

    load = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(available_cores())]
    try:
        timed = [StudyRunner().cross(numbered(references, k), [_EPIS, _TWIN], Budget(seconds=0.01)) for k in range(40)]
    finally:
        for process in load:
            process.kill()
            process.wait()
    for size in _SIZES:
        wrong = sum(paired_ratio(both[::2][:size], both[1::2]).differs for both in timed)
        yield Row(f"equal settings, {size} cases, equal time, all cores busy", f"{wrong} of 40 differ")
