"""The networks and runs of the lessons. Their results depend on nothing else, so all tabs share them."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.algorithms.weighted_samples import weighted_samples
from bnviz.app.state.workspace import first_scenario
from bnviz.common.arrays import Floats
from bnviz.exact.solve import Posterior, solve
from bnviz.formats.sample_networks import sample_network
from bnviz.model.query import Query
from bnviz.runs.heaviest import heaviest_samples
from bnviz.runs.record import RunSetup, RunView
from bnviz.runs.recorder import Recorder
from bnviz.runs.stepping.stepper import Stepper
from bnviz.sampling.budget import Budget
from bnviz.sampling.estimate import Estimate
from bnviz.sampling.snapshot import Remarks, Sums


@dataclass(frozen=True)
class Example:
    sample: str
    observed: tuple[tuple[str, str], ...] = ()
    setting: str = "lw"
    seed: int = 1

    @classmethod
    def opening(cls, sample: str) -> "Example":
        return cls(sample, tuple((node, str(state)) for node, state in first_scenario(sample).items()))

    @property
    def query(self) -> Query:
        return Query.of(sample_network(self.sample), dict(self.observed))

    def under(self, setting: str, seed: int | None = None) -> "Example":
        return replace(self, setting=setting, seed=self.seed if seed is None else seed)

    def node(self, name: str) -> int:
        return sample_network(self.sample).index[name]

    def chance(self, marginals: Floats | list[float] | None, name: str) -> float:
        """Of the node's first state, which is "yes" in these networks."""
        assert marginals is not None
        return float(marginals[sample_network(self.sample).offsets[self.node(name)]])

    def exact_chance(self, name: str) -> float:
        return self.chance(exact_answer(self).marginals, name)


CAR = Example("car")
LATE = Example("car", (("Late", "yes"),))
STALLED = Example("car", (("No_start", "yes"),))
TROUBLES = Example("sailboat", (("Hot_engine", "yes"), ("Off_course", "yes"), ("Wet_floor", "yes")))


@lru_cache(maxsize=500)
def exact_answer(example: Example) -> Posterior:
    return solve(example.query)


@lru_cache(maxsize=500)
def finished_run(example: Example, budget: Budget) -> RunView:
    query = example.query
    setup = RunSetup(query.evidence, Setting.parse(example.setting), budget, example.seed)
    recorder = Recorder(query, setup)
    for snapshot in setup.setting.start(query, budget, setup.seed, threads=1):
        recorder.add(snapshot)
    assert isinstance(snapshot.source, Sums)
    view = recorder.view(snapshot, exact_answer(example.under("lw", 1)))
    return replace(view, status="finished", heaviest=heaviest_samples(snapshot.source))


def final_estimate(example: Example, samples: int) -> Estimate:
    """Far quicker than a whole record."""
    *_, last = Setting.parse(example.setting).start(example.query, Budget(samples), example.seed, threads=1)
    return last.estimate


@lru_cache(maxsize=200)
def set_up(example: Example) -> Remarks:
    return next(Setting.parse(example.setting).start(example.query, Budget(1), example.seed, threads=1)).remarks


def stepper_of(example: Example) -> Stepper:
    """The seed of the example draws the samples. The thresholds are always those of seed 1."""
    remarks = set_up(example.under(example.setting, 1))
    return Stepper.of(example.query, Setting.parse(example.setting), remarks, example.seed)


@lru_cache(maxsize=20)
def running_estimates(example: Example, name: str, samples: int) -> Floats:
    """Of the node's first state, after each sample. NaN while no sample has had a weight."""
    states, log_weights, _ = weighted_samples(
        example.query, Setting.parse(example.setting), Budget(samples), example.seed
    )
    weights = np.exp(log_weights)
    totals = np.cumsum(weights)
    return np.cumsum(weights * (states[example.node(name)] == 0)) / np.where(totals > 0, totals, np.nan)
