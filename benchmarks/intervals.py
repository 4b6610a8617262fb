"""How often the 95% intervals cover the exact value."""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from benchmarks.common import Row, cases, exact_marginals
from bnviz.algorithms.registry import Setting
from bnviz.errors import NoWeightError
from bnviz.sampling.budget import Budget
from bnviz.sampling.estimate import INTERVAL_FACTOR
from bnviz.sampling.sampler import available_cores

_RUNS = 75


def measure() -> Iterator[Row]:
    for algorithm in ("epis", "asrepis", "epis-window", "auto"):
        coverages, warned = {}, 0
        networks = ("alarm", "hepar2", "andes", "cpcs179", "pathfinder", "pigs")
        for name in networks:
            covered: list[bool] = []
            for seed, case in enumerate(islice(cycle(cases(name)), _RUNS)):
                try:
                    *_, last = Setting(algorithm).start(case.query, Budget(100_000), seed, available_cores())
                except NoWeightError:
                    warned += 1
                    continue
                truth, estimate = exact_marginals(case), last.estimate
                assert estimate.marginals is not None
                assert estimate.stderr is not None
                # The allowance is for values that Rao-Blackwellisation gets exactly, with an interval of no width.
                inside = np.abs(estimate.marginals - truth) <= INTERVAL_FACTOR * estimate.stderr + 1e-9
                warned += bool(last.diagnostics.doubts)
                covered += [] if last.diagnostics.doubts else inside[(truth > 0.01) & (truth < 0.99)].tolist()
            if covered:
                coverages[name] = float(np.mean(covered))
        result = ", ".join(f"{name} {share:.1%}" for name, share in coverages.items())
        measured = f"`{algorithm}`, {len(networks) * _RUNS - warned} runs without a doubt ({warned} with one)"
        yield Row(measured, result)
