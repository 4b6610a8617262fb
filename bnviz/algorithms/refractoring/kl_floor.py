"""What a refractoring buys: the KL floor before and after, each arc's part in that, and the evidence behind it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.refractoring.arc_selection import informative_arcs, sampled_mutual_information
from bnviz.common.late_imports import networkx
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE, Refractoring, refractor, with_arcs
from bnviz.proposals.refractoring.divergence import Divergence, divergences
from bnviz.proposals.refractoring.information import ArcScore, ExactMutualInformation, best_first, measured_in_turn
from bnviz.proposals.refractoring.shields import OWN_FACTORS, find_shields


class ScopeMark(NamedTuple):
    arcs: int
    floor: float | None


@dataclass(frozen=True, eq=False)
class FloorAnalysis:
    """A floor is None where it is too costly. Without the floor afterwards, the worths are estimates from samples."""

    scope: str
    refractoring: Refractoring
    arc_scores: list[ArcScore]  # of every added arc, best first
    before: Divergence | None
    floor_after: float | None

    @cached_property
    def floor_before(self) -> float | None:
        return self.before.floor if self.before else None

    @property
    def estimated(self) -> bool:
        return self.floor_after is None

    @property
    def gains(self) -> list[float]:
        """By how much the first 0, 1, 2, … arcs lower the floor."""
        return list(accumulate((score.information for score in self.arc_scores), initial=0.0))

    @property
    def floors(self) -> list[float] | None:
        """With the first 0, 1, 2, … arcs."""
        if self.floor_before is None:
            return None
        left = self.floor_before - np.array(self.gains)
        return [float(floor) if floor > 1e-9 else 0.0 for floor in left]

    def fewest_for(self, share: float) -> int:
        """How many arcs make up that share of the gain."""
        gains = self.gains
        return next(count for count, gain in enumerate(gains) if gain >= share * gains[-1])

    def causes(self, score: ArcScore) -> list[int]:
        """The observations that put the arc's parent in the shield. Those just below both of its ends come first."""
        far = len(self.refractoring.query.network)

        def distance(cause: int) -> int:
            return sum(self._steps_down.get(cause, {}).get(end, far) for end in score.arc)

        return sorted(self.refractoring.changes[score.node].shield[score.parent], key=distance)

    @cached_property
    def _steps_down(self) -> dict[int, dict[int, int]]:
        """For each observation, the length of the shortest path to it from each ancestor."""
        nx = networkx()
        query = self.refractoring.query
        upward = nx.DiGraph({index: node.parents for index, node in enumerate(query.network.nodes)})
        return {observed: nx.single_source_shortest_path_length(upward, observed) for observed in query.observed}

    def first(self, count: int) -> Refractoring:
        shields = {node: change.shield for node, change in self.refractoring.changes.items()}
        return with_arcs(self.refractoring.query, shields, (score.arc for score in self.arc_scores[:count]))


def analyse_floor(
    query: Query, scope: str, max_table: int, max_arcs: int, memory: int, work_counter: WorkCounter
) -> FloorAnalysis:
    if scope == INFORMATIVE:
        arc_scores = list(islice(informative_arcs(query, max_table, work_counter), max_arcs))
        refractoring = with_arcs(query, find_shields(query, scope), (score.arc for score in arc_scores))
    else:
        refractoring = refractor(query, scope, max_table, work_counter)
    before, after = divergences(refractoring, memory, work_counter.check_cancelled)
    if scope != INFORMATIVE:
        mutual_information = (
            ExactMutualInformation(after.marginals, work_counter)
            if after
            else sampled_mutual_information(query, work_counter)
        )
        added = {node: change.added for node, change in refractoring.changes.items()}
        arc_scores = list(best_first(query, added, mutual_information, max_table))
        useful = {score.arc for score in arc_scores}
        arc_scores += [ArcScore(*arc, 0.0) for arc in refractoring.added_arcs if arc not in useful]
    elif after:
        # Samples may have chosen the arcs, but what they are worth can be told exactly.
        arc_scores = measured_in_turn(
            query, [score.arc for score in arc_scores], ExactMutualInformation(after.marginals, work_counter)
        )
    return FloorAnalysis(scope, refractoring, arc_scores, before, after.floor if after else None)


def scope_mark(
    analysis: FloorAnalysis, scope: str, max_table: int, memory: int, work_counter: WorkCounter
) -> ScopeMark:
    """What a scope that the graph alone decides would do for the same evidence."""
    refractoring = refractor(analysis.refractoring.query, scope, max_table, work_counter)
    after = analysis.before and analysis.before.widened(refractoring, memory, work_counter.check_cancelled)
    return ScopeMark(len(refractoring.added_arcs), after.floor if after else None)


def describe_cause(query: Query, cause: int) -> str:
    return "the network's own factors" if cause == OWN_FACTORS else query.describe(cause)
