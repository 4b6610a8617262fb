"""A run as the app shows and stores it: plain data, with nothing of the sampler left in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from bnviz.algorithms.parameters import show, symbol_of
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.notation import compact
from bnviz.model.query import Evidence
from bnviz.runs.heaviest import HeavySample
from bnviz.sampling.budget import Budget
from bnviz.sampling.diagnostics.checks import Diagnostics
from bnviz.sampling.pilot import ControlReport
from bnviz.sampling.snapshot import Stage


@dataclass(frozen=True)
class RunSetup:
    evidence: Evidence
    setting: Setting
    budget: Budget
    seed: int


@dataclass(frozen=True)
class Point:
    samples: int
    seconds: float
    hellinger: float | None
    estimated_hellinger: float | None
    rhat: float | None = None
    learning: bool = False
    work: float | None = None  # missing in runs that an earlier release stored


@dataclass(frozen=True)
class RunView:
    setup: RunSetup
    status: Literal["running", "finished", "stopped", "failed"] = "running"
    failure: str = ""
    progress: float = 0.0
    learning: bool = False
    samples: int = 0
    zeros: int = 0
    seconds: float = 0.0
    marginals: list[float] | None = None  # one entry per state, in node order
    stderr: list[float] | None = None
    log10_evidence_probability: float | None = None
    log10_evidence_stderr: float | None = None
    cv2: float | None = None
    ess: float | None = None
    curve: tuple[Point, ...] = ()
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    chain_states: dict[int, list[float]] = field(default_factory=dict)  # where chains disagree most
    control: ControlReport | None = None
    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    number: int = 0  # tells the runs of one workspace apart
    name: str = ""  # given by the user
    pinned: bool = False  # stays until it is removed
    edition: str = ""  # the fingerprint of the edited network that it ran on; empty for the network as opened
    edit: str = ""  # that edit in words
    heaviest: tuple[HeavySample, ...] = ()  # once the run has ended


def _budget_words(budget: Budget) -> str:
    if budget.target_error:
        return f"error {budget.target_error:g}"
    if budget.seconds:
        return f"{budget.seconds:g} s"
    return f"work {compact(budget.work)}" if budget.work else compact(budget.samples)


def run_titles(runs: Sequence[RunView]) -> list[str]:
    """The name that the user gave each run, or else its label and the edit of the network that it ran on."""
    edited = len({run.edition for run in runs}) > 1
    labels = run_labels([run.setup for run in runs])
    return [
        run.name or (f"{label}, {run.edit or 'before the edit'}" if edited else label)
        for run, label in zip(runs, labels, strict=True)
    ]


def run_labels(setups: Sequence[RunSetup]) -> list[str]:
    """Each algorithm's title, with whatever differs between the runs of that algorithm."""

    def facts(setup: RunSetup) -> dict[str, str]:
        found = {symbol_of(name): show(value) for name, value in setup.setting.in_effect.items()}
        return found | {"budget": _budget_words(setup.budget), "seed": str(setup.seed)}

    described, labels = [facts(setup) for setup in setups], []
    for setup, own in zip(setups, described, strict=True):
        name = setup.setting.algorithm
        twins = [other for twin, other in zip(setups, described, strict=True) if twin.setting.algorithm == name]
        changed = {symbol_of(parameter) for parameter in setup.setting.parameters}
        differing = [
            key
            for key, value in own.items()
            if any(other.get(key, value) != value for other in twins)
            or (key in changed and any(other.get(key) != value for other in twins))
        ]
        labels.append(", ".join([ALGORITHMS[name].title, *(f"{key} = {own[key]}" for key in differing)]))
    return labels
