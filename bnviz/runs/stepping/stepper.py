"""Taking steps, and adding up the samples that they finish."""

from collections import deque
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.arrays import Floats
from bnviz.errors import ParameterError
from bnviz.model.query import Query
from bnviz.runs.stepping.events import End, Event, PartialSample
from bnviz.runs.stepping.gibbs import GibbsSteps
from bnviz.runs.stepping.importance import ImportanceSteps
from bnviz.sampling.snapshot import Remarks

_LISTED = 5


class Ended(NamedTuple):
    number: int
    fate: str
    sample: PartialSample


class Stepper:
    def __init__(self, query: Query, moments: Iterable[tuple[Event, PartialSample]], weighs: bool) -> None:
        """Without `weighs`, all samples that count do so alike."""
        self.weighs = weighs
        self.query, self._moments = query, iter(moments)
        self.is_chain = isinstance(moments, GibbsSteps)
        self.event: Event | None = None
        self.sample = PartialSample()
        self.ended = 0
        self.latest: deque[Ended] = deque(maxlen=_LISTED)
        self.log_weights: list[float] = []  # of the samples that were not rejected
        self.log_total = -inf  # log Σw
        self._log_sums = np.full(query.network.offsets[-1], -inf)

    @classmethod
    def of(cls, query: Query, setting: Setting, remarks: Remarks, seed: int) -> "Stepper":
        """`remarks` are those of the setting's run, from the moment at which it begins to count samples."""
        if setting.algorithm == "gibbs":
            return cls(query, GibbsSteps(query, seed), weighs=False)
        if remarks.proposal is None or remarks.checkpoints is None or remarks.checkpoints.resamples:
            raise ParameterError(f"{ALGORITHMS[setting.algorithm].title} cannot be stepped: {_why_not(setting)}.")
        steps = ImportanceSteps(remarks.proposal(), remarks.checkpoints, remarks.lookahead, seed)
        return cls(
            query, steps, weighs=setting.simplified != Setting("logic") or bool(query.soft or query.network.likelihoods)
        )

    def next_node(self) -> None:
        self.event, self.sample = next(self._moments)
        if isinstance(self.event, End):
            self._count(self.event.fate)

    def next_sample(self) -> None:
        """To the end of the sample in hand, or else of the next one."""
        self.next_node()
        while not isinstance(self.event, End):
            self.next_node()

    def log_sums(self, node: int) -> Floats:
        """log Σ w·1[state] for each of the node's states."""
        return self._log_sums[self.query.network.span(node)]

    def _count(self, fate: str) -> None:
        sample, self.ended = self.sample, self.ended + 1
        self.latest.appendleft(Ended(self.ended, fate, sample.copy()))
        if fate != "rejected":
            self.log_weights.append(sample.log_weight)
        if fate == "finished":
            offsets = self.query.network.offsets
            places = [offsets[node] + state for node, state in (self.query.known | sample.states).items()]
            self._log_sums[places] = np.logaddexp(self._log_sums[places], sample.log_weight)
            self.log_total = float(np.logaddexp(self.log_total, sample.log_weight))


def _why_not(setting: Setting) -> str:
    if not ALGORITHMS[setting.algorithm].draws_samples:
        return "it draws no samples"
    if setting.algorithm == "annealed":
        return "it redraws every node at each of its levels, and weighs whole samples in between"
    if setting.in_effect.get("control") == "resample":
        return "resampling compares thousands of samples with one another, so no sample has a course of its own"
    return "here it works on a simplified network, whose tables and thresholds do not fit this graph"
