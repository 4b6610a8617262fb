"""The weight window against the other controls, and the threshold map against real runs."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import gmean, spearmanr

import bnviz
from benchmarks.common import Row, cases, run, seconds_of
from bnviz.common.arrays import Floats
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case
from bnviz.studies.statistics.summary import errors

_NETWORKS = ("andes", "alarm", "hepar2", "pathfinder", "cpcs179", "pigs", "munin1")
_WORK = Budget(work=320_000)
_SETTINGS = [(0.2, 1.0), (0.5, 0.99), (0.8, 0.99), (0.5, 0.8), (0.8, 0.9)]  # each with and without lookahead
_SEEDS = 16


def _errors(chosen: Sequence[Case], setting: str, budget: Budget = _WORK) -> Floats:
    return np.array(errors(run(chosen, setting, budget)))


def window() -> Iterator[Row]:
    for name in _NETWORKS:
        budgets = {"work": _WORK} | ({"time": Budget(seconds=0.2)} if name == "andes" else {})
        for kind, budget in budgets.items():
            own, plain, quantiles = (_errors(cases(name), s, budget) for s in ("epis-window", "epis", "asrepis"))
            ratios = f"{gmean(own / plain):.2f} × `epis`, {gmean(own / quantiles):.2f} × `asrepis`"
            yield Row(f"`epis-window` at equal {kind}, {name}, {len(own)} cases", ratios)


def _predicted_and_measured(case: Case) -> tuple[list[float], list[float]]:
    network, evidence = case.query.network, case.query.evidence
    exact = network.by_name(case.reference.get(2**32, lambda: None).marginals)
    frame = bnviz.threshold_map(network, evidence, seed=1).to_frame().set_index(["alpha_r", "alpha_s", "lookahead"])

    def error(algorithm: str, **parameters: Any) -> float:
        runs = (bnviz.infer(network, evidence, algorithm, work=_WORK.work, seed=k, **parameters) for k in range(_SEEDS))
        squares = [
            (result.marginals[node][state] ** 0.5 - value**0.5) ** 2
            for result in runs
            for node, states in exact.items()
            for state, value in states.items()
        ]
        return float(np.mean(squares) ** 0.5)

    plain, cells = error("epis"), [(*pair, lookahead) for pair in _SETTINGS for lookahead in (False, True)]
    measured = [error("asrepis", alpha_r=r, alpha_s=s, lookahead=ahead, cv_c=0) / plain for r, s, ahead in cells]
    return [frame.ratio[cell] for cell in cells], measured


def threshold_map() -> Iterator[Row]:
    chosen = [case for name in _NETWORKS[:6] for case in cases(name)[:: -(-len(cases(name)) // 3)]]
    predicted, measured = np.transpose([_predicted_and_measured(case) for case in chosen], (1, 0, 2))
    regrets = measured[np.arange(len(chosen)), predicted.argmin(axis=1)] / measured.min(axis=1)
    correlation = spearmanr(predicted.ravel(), measured.ravel()).statistic
    yield Row(f"The map against runs, {len(chosen)} cases of ten settings: rank correlation", f"{correlation:.2f}")
    yield Row(
        "Its choice is within 10% of the measured best", f"{(regrets < 1.1).sum()} cases; worst {regrets.max():.2f}"
    )
    queries = [case.query for case in cases("andes")[::10]]
    times = [seconds_of(partial(bnviz.threshold_map, q.network, q.evidence, seed=1)) for q in queries]
    yield Row("Seconds for a map of andes", f"median {np.median(times):.2f}, worst {max(times):.2f}")


def measure() -> Iterator[Row]:
    yield from window()
    yield from threshold_map()
