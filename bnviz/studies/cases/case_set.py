"""The cases of an experiment: each is a piece of evidence with a seed."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.common.notation import counted
from bnviz.errors import NoWeightError, ParameterError
from bnviz.exact.solve import Posterior
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget
from bnviz.sampling.random_evidence import random_evidence, random_nodes
from bnviz.studies.cases.reference import Reference

MOST_CASES = 100_000
FEWEST_FRESH_CASES = 30
CANDIDATES_PER_HARD_CASE = 10
EVIDENCE, GENERATED, FILE = "evidence", "generated", "file"

_HARDNESS_PILOT = Budget(4096)


@dataclass(frozen=True)
class Case:
    number: int
    seed: int
    reference: Reference

    @property
    def query(self) -> Query:
        return self.reference.query


@dataclass(frozen=True)
class CaseSet:
    network: Network
    cases: tuple[Case, ...]
    fresh: Callable[[], tuple[Case, ...]]  # cases of the same kind that no search has seen
    notices: tuple[str, ...] = ()  # from reading their file


@dataclass(frozen=True)
class CaseRecipe:
    """How a study's cases were chosen, as plain data."""

    source: str
    count: int
    seed: int = 1
    evidence: Evidence = field(default_factory=dict)
    observations: int = 0
    leaves_first: bool = True
    unlikely: bool = True
    hardest: bool = False
    file_name: str = ""  # of the listed cases, or of the evidence's exact answer
    digest: str = ""  # of what that file held, which may change under one name

    def __str__(self) -> str:
        if self.source == EVIDENCE:
            text = f"{counted(len(self.evidence), 'fixed observation')} under {counted(self.count, 'seed')}"
            return f"{text}, judged against {self.file_name}" if self.file_name else text
        if self.source == FILE:
            return f"{counted(self.count, 'case')} of {self.file_name or 'a given list'}"
        kind = counted(self.observations, f"{'unlikely' if self.unlikely else 'typical'} observation")
        text = f"{counted(self.count, 'random case')} of {kind}, {'leaves first' if self.leaves_first else 'any node'}"
        if self.hardest:
            drawn = CANDIDATES_PER_HARD_CASE * self.count
            text += f" (the hardest of {drawn:,}, by the cv² of a pilot of EPIS-BN)"
        return text

    def make(self, network: Network, check_cancelled: Callable[[], None] = never_cancelled) -> CaseSet:
        """The cases, unless they or their answer come from a file."""
        if self.source == EVIDENCE:
            return repeated_cases(Query.of(network, self.evidence), self.count, self.seed)
        options = self.leaves_first, self.unlikely, self.seed, self.hardest, check_cancelled
        return generated_cases(network, self.count, [self.observations], *options)


def numbered(references: Sequence[Reference], seed: int, fresh: bool = False) -> tuple[Case, ...]:
    seeds = np.random.default_rng([seed, fresh, 0]).integers(2**31, size=len(references)).tolist()
    return tuple(Case(k + 1, seeds[k], reference) for k, reference in enumerate(references))


def check_count(count: object) -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= MOST_CASES:
        raise ParameterError(f"The number of cases must be from 1 to {MOST_CASES:,}, not {count}.")
    return int(count)


def repeated_cases(query: Query, count: int, seed: int, known: Posterior | None = None) -> CaseSet:
    """One piece of evidence under many seeds."""
    check_count(count)
    reference = Reference(query, known)
    fresh = [reference] * max(count, FEWEST_FRESH_CASES)
    return CaseSet(query.network, numbered([reference] * count, seed), lambda: numbered(fresh, seed, True))


def generated_cases(
    network: Network,
    count: int,
    observations: Sequence[int],
    leaves_first: bool,
    unlikely: bool,
    seed: int,
    hardest: bool = False,
    check_cancelled: Callable[[], None] = never_cancelled,
) -> CaseSet:
    """The cases take their numbers of observations from `observations` in turn."""
    check_count(count)
    if not all(isinstance(number, int | np.integer) and 0 <= number < len(network) for number in observations):
        raise ParameterError(f"The number of observations must be from 0 to {len(network) - 1} on this network.")

    def generate(count: int, fresh: bool) -> tuple[Case, ...]:
        random, queries = np.random.default_rng([seed, fresh, 1]), []
        for k in range(count * CANDIDATES_PER_HARD_CASE if hardest else count):
            check_cancelled()
            nodes = random_nodes(network, observations[k % len(observations)], random, leaves_first)
            queries.append(Query.of(network, random_evidence(network, nodes, random, unlikely)))
        if hardest:
            order = np.argsort([-_hardness(query, check_cancelled) for query in queries], kind="stable")
            queries = [queries[k] for k in sorted(order[:count])]
        return numbered([Reference(query) for query in queries], seed, fresh)

    return CaseSet(network, generate(count, False), lambda: generate(max(count, FEWEST_FRESH_CASES), True))


def _hardness(query: Query, check_cancelled: Callable[[], None]) -> float:
    """The pilot's seed is no case's, so a case is not chosen for the bad luck of a run that is then judged."""
    try:
        last = deque(
            Setting("epis").start(query, _HARDNESS_PILOT, 2**31, 1, check_cancelled=check_cancelled), maxlen=1
        )[0]
    except NoWeightError:
        return inf
    return last.estimate.cv2 or 0.0


def default_observations(network: Network) -> int:
    return min(len(network) // 3, 25)
