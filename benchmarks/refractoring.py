"""What informative arcs buy, and refractored samplers against their plain twins."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import bnviz
from benchmarks.common import Row, run, seconds_of
from bnviz.algorithms.refractoring.arc_selection import structure
from bnviz.algorithms.refractoring.kl_floor import analyse_floor, scope_mark
from bnviz.app.state.workspace import first_scenario
from bnviz.common.notation import compact
from bnviz.exact.solve import REFERENCE_MEMORY
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.papers.experiments import synthetic_cases
from bnviz.studies.statistics.summary import log_ratios


def informative_arcs() -> Iterator[Row]:
    for name in ("alarm", "hepar2", "win95pts", "andes"):
        query = Query.of(bnviz.load(name), first_scenario(name))
        found = analyse_floor(query, INFORMATIVE, 4096, 40, REFERENCE_MEMORY, WorkCounter())
        floors = found.floors or []
        paper = scope_mark(found, "ancestors", 4096, REFERENCE_MEMORY, WorkCounter())
        best = ", ".join(f"{floors[count]:.2g}" for count in (0, 5, 10, 20, 40))
        seconds = seconds_of(partial(structure, query, INFORMATIVE, 4096, 20, WorkCounter()), repeats=3)
        result = f"{best}; `ancestors` {compact(paper.floor)} with {paper.arcs:,}; 20 chosen in {seconds:.2f} s"
        yield Row(f"{name}: floor with 0, 5, 10, 20, 40 arcs", result)


def twins() -> Iterator[Row]:
    synthetic = synthetic_cases(100)
    for plain in ("ais", "sis"):
        logs = []
        for samples in range(1000, 20_000, 1000):
            reseeded = [Case(case.number, case.seed + samples * 1000, case.reference) for case in synthetic]
            refractored, plain_runs = (run(reseeded, name, Budget(samples)) for name in (f"ris-{plain}", plain))
            logs += log_ratios(refractored, plain_runs).tolist()
        wins, ties = np.mean(np.array(logs) < -1e-9), np.mean(np.abs(logs) <= 1e-9)
        measured = f"`ris-{plain}` has the lower error, {len(synthetic)} of 100 synthetic networks with floor > 0.1"
        yield Row(measured, f"{wins:.0%} of {len(logs):,} runs ({ties:.0%} tied)")


def measure() -> Iterator[Row]:
    yield from informative_arcs()
    yield from twins()
