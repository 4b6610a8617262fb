"""The benchmark cases, and how a measurement is reported."""

import os
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.common.arrays import Floats
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.cases.files import read_cases
from bnviz.studies.running.measure import Record
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.statistics.summary import errors

DATA = Path(os.environ.get("BNVIZ_BENCHMARK_DATA", Path(__file__).parents[2] / "shared"))


class MissingData(Exception):
    pass


class Row(NamedTuple):
    measure: str
    result: str


@cache
def cases(name: str) -> tuple[Case, ...]:
    if not DATA.is_dir():
        raise MissingData(f"{DATA} is absent. Set BNVIZ_BENCHMARK_DATA to a folder with networks/ and cases/.")
    network = bnviz.load(DATA / "networks" / f"{name}.bif.gz")
    return read_cases((DATA / "cases" / f"{name}.jsonl").read_bytes(), network, seed=1).cases


def exact_marginals(case: Case) -> Floats:
    return case.reference.get(2**32, lambda: None).marginals


def run(chosen: Sequence[Case], setting: str, budget: Budget) -> list[Record]:
    return StudyRunner().cross(chosen, [Setting.parse(setting)], budget)


def median_error(records: Sequence[Record]) -> float:
    return float(np.median(errors(records)))


def seconds_of(work: Callable[[], object], repeats: int = 1) -> float:
    """The median over the repeats."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return float(np.median(times))
