"""The learners and backward sampling, on unlikely evidence."""

from collections.abc import Iterator

import numpy as np

import bnviz
from benchmarks.common import Row, cases, exact_marginals, median_error, run
from bnviz.algorithms.registry import Setting
from bnviz.model.metrics import hellinger
from bnviz.sampling.budget import Budget
from bnviz.sampling.estimate import INTERVAL_FACTOR
from bnviz.studies.cases.case_set import generated_cases
from bnviz.studies.running.runner import LocalCores, StudyRunner

_BUDGET = Budget(100_000)
_LEARNERS = (
    *(
        "lw",
        "epis",
        "sis",
        "sis:min_ess=50",
        "ris-sis",
        "ais",
        "ais:min_ess=50",
        "ais:stages=40,rate_start=0.1,rate_end=0.1",
    ),
    *("ris-ais", "ris-ais:min_ess=50", "gradient:min_ess=0", "gradient"),
)


def _error_and_coverage(name: str, algorithm: str) -> tuple[float, float, int]:
    """The median error, the share of intervals that cover in runs without a doubt, and the runs with one."""
    errors, covered, doubted = [], [], 0
    for case in cases(name):
        *_, last = Setting(algorithm).start(case.query, _BUDGET, case.seed, threads=1)
        truth, found, stderr = exact_marginals(case), last.estimate.marginals, last.estimate.stderr
        assert found is not None
        assert stderr is not None
        errors.append(hellinger(case.query, found, truth))
        doubted += bool(last.diagnostics.doubts)
        if not last.diagnostics.doubts:
            covered += (np.abs(found - truth) <= INTERVAL_FACTOR * stderr)[(truth > 0.01) & (truth < 0.99)].tolist()
    return float(np.median(errors)), float(np.mean(covered)), doubted


def at_equal_samples() -> Iterator[Row]:
    for name in ("andes", "alarm", "hepar2", "pathfinder", "cpcs179"):
        ours, coverage, doubted = _error_and_coverage(name, "ris-epis")
        ratio = ours / median_error(run(cases(name), "epis", _BUDGET))
        result = f"{ours:.2g}, {ratio:.2f} × `epis`; {coverage:.1%} cover ({doubted} runs with a doubt)"
        yield Row(f"`ris-epis`, {name}", result)


def at_equal_time() -> Iterator[Row]:
    rivals = [Setting("ris-epis"), Setting("epis")]
    records = StudyRunner(LocalCores(threads=1)).cross(cases("andes")[::3], rivals, Budget(seconds=1))
    ours, theirs = (median_error([r for r in records if r.setting == str(rival)]) for rival in rivals)
    result = f"{ours:.2g}, {ours / theirs:.2f} × `epis`"
    yield Row("`ris-epis`, andes, every third case, 1 s on one thread", result)


def learners() -> Iterator[Row]:
    for setting in _LEARNERS:
        error = median_error(run(cases("andes")[::3], setting, _BUDGET))
        yield Row(f"`{setting}`, andes, every third case", f"{error:.2g}")


def backward() -> Iterator[Row]:
    for name in ("alarm", "hepar2"):
        chosen = generated_cases(bnviz.load(name), 20, [2, 3, 5], leaves_first=True, unlikely=True, seed=1).cases
        for setting in ("backward", "backward:priors=true"):
            found = (median_error(run(chosen, setting, Budget(samples))) for samples in (10_000, 1_000_000))
            measured = f"`{setting}`, {name}, 2 to 5 leaves observed, 10,000 and 1,000,000 samples"
            yield Row(measured, " and ".join(f"{error:.2g}" for error in found))


def measure() -> Iterator[Row]:
    for part in (at_equal_samples, at_equal_time, learners, backward):
        yield from part()
