"""The instances of the UAI competitions: accuracy, and whether a wrong answer comes with a warning."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

import bnviz
from benchmarks.common import DATA, MissingData, Row, cases, exact_marginals, seconds_of
from bnviz.algorithms.registry import Setting
from bnviz.common.arrays import Floats
from bnviz.errors import NoWeightError
from bnviz.exact.solve import solve
from bnviz.formats.evidence.uai import read_marginals
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget

SEEDS = (1, 2, 3)
SAMPLERS = ("auto", "epis-window", "asrepis", "epis", "elimination")
_CASE_NETWORKS = ("alarm", "hepar2", "andes", "cpcs179", "pathfinder", "pigs", "munin1")
_SOLVED = ("Promedus_14", "Promedus_17", "Promedus_18", "linkage_24", "BN_31")


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    query: Query
    marginals: Floats | None
    log10_z: float | None = None
    kind: str = ""


@dataclass(frozen=True)
class Outcome:
    instance: Instance
    error: float | None
    estimated: float
    log10_z: float
    warned: bool

    @property
    def is_silently_wrong(self) -> bool:
        return self.error is not None and self.error > max(0.01, 3 * self.estimated) and not self.warned


@cache
def instances() -> tuple[Instance, ...]:
    folder = DATA / "hard"
    if not folder.is_dir():
        raise MissingData(f"{folder} is absent. It should hold the instances and their INDEX.tsv.")
    found = []
    for row in csv.DictReader((folder / "INDEX.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t"):
        network = bnviz.load(folder / row["model"])
        query = Query.of(network, bnviz.load_evidence(folder / row["evidence"], network))
        marginals = read_marginals((folder / row["marginals"]).read_bytes(), query) if row["marginals"] else None
        log10_z = float(row["log10_z"]) if row["log10_z"] else None
        found.append(Instance(row["model"].partition(".")[0], query, marginals, log10_z, row["kind"]))
    return tuple(found)


def run(instance: Instance, algorithm: str, budget: Budget, seed: int) -> Outcome:
    """A run without any weight is an error message, and so counts as warned."""
    try:
        *_, last = Setting(algorithm).start(instance.query, budget, seed, threads=1)
    except NoWeightError:
        return Outcome(instance, None if instance.marginals is None else 1.0, 1.0, -np.inf, True)
    marginals, log10_z = last.estimate.marginals, last.estimate.log10_evidence_probability
    assert marginals is not None
    assert log10_z is not None
    error = None if instance.marginals is None else hellinger(instance.query, marginals, instance.marginals)
    return Outcome(instance, error, last.estimated_hellinger or 0.0, log10_z, bool(last.diagnostics.doubts))


def measure() -> Iterator[Row]:
    yield from exact()
    yield from honesty()
    yield from ten_seconds()


def exact() -> Iterator[Row]:
    for instance in instances():
        if instance.name in _SOLVED:
            gap = np.abs(solve(instance.query).marginals - instance.marginals).max()  # type: ignore[operator]
            seconds = seconds_of(partial(solve, instance.query))
            yield Row(f"`exact`, {instance.name}", f"{seconds:.2g} s; off the given marginals by {gap:.0e} at most")


def honesty() -> Iterator[Row]:
    answered = [instance for instance in instances() if instance.marginals is not None]
    shared = [
        Instance(f"{name} case {number + 1}", case.query, exact_marginals(case))
        for name in _CASE_NETWORKS
        for number, case in enumerate(cases(name))
    ]
    for algorithm in SAMPLERS:
        for title, chosen in (("competition instances", answered), ("cases", shared)):
            outcomes = [run(instance, algorithm, Budget(100_000), seed) for instance in chosen for seed in SEEDS]
            yield Row(f"`{algorithm}`, 100,000 samples, {len(chosen)} {title}", _on_honesty(outcomes))


def ten_seconds() -> Iterator[Row]:
    outcomes = [run(instance, "auto", Budget(seconds=10), seed) for instance in instances() for seed in SEEDS[:2]]
    yield Row(f"`auto`, 10 s, {len(instances())} competition instances", _on_honesty(outcomes))
    for kind in ("bayesian", "markov"):
        own = [outcome for outcome in outcomes if outcome.instance.kind == kind]
        errors = [(outcome.error, outcome.instance.name) for outcome in own if outcome.error is not None]
        median, (worst, name) = np.median([error for error, _ in errors]), max(errors)
        yield Row(f"Its error on the {kind} ones", f"median {median:.2g}, worst {worst:.2g} ({name})")
        gaps = [(abs(o.log10_z - o.instance.log10_z), o.instance.name) for o in own if o.instance.log10_z is not None]
        yield Row("Its log₁₀ P(e) there", "off by {:.2g} at most ({})".format(*max(gaps)))
    warned = sorted({outcome.instance.name for outcome in outcomes if outcome.warned})
    yield Row("Instances with a warning in some run", ", ".join(warned) or "none")


def _on_honesty(outcomes: list[Outcome]) -> str:
    silent = [outcome.instance.name for outcome in outcomes if outcome.is_silently_wrong]
    named = f" ({', '.join(dict.fromkeys(silent))})" if silent else ""
    warned = [outcome for outcome in outcomes if outcome.warned]
    sound = sum(outcome.error is not None and outcome.error <= 0.01 for outcome in warned)
    return (
        f"{len(outcomes)} runs: {len(silent)} silently wrong{named}; {len(warned)} warned, {sound} of them within 0.01"
    )
