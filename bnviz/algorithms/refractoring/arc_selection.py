"""Choosing the arcs of a refractoring: by the graph, or by their information, which is exact or else sampled."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from bnviz.algorithms.importance import Prepared
from bnviz.errors import TooCostlyError
from bnviz.exact.solve import joint_marginals
from bnviz.model.factor import table_size
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.learning import tempered_weights
from bnviz.proposals.refractoring.added_arcs import INFORMATIVE, Refractoring, refractor, table_limit, with_arcs
from bnviz.proposals.refractoring.arc_strength import Couplings
from bnviz.proposals.refractoring.information import (
    ArcScore,
    ExactMutualInformation,
    MutualInformation,
    SampledMutualInformation,
    best_first,
)
from bnviz.proposals.refractoring.shields import find_shields

# These are fixed, as is the samples' seed, so that the same evidence gets the same arcs in every run and on the page.
_MOST_EXACT_ENTRIES = 2**21
_EXACT_MEMORY = 2**27
_SAMPLES, _FEWEST_EFFECTIVE = 16_384, 2000
_MOST_SAMPLED_CANDIDATES = 16


def structure(query: Query, scope: str, max_table: int, max_arcs: int, work_counter: WorkCounter) -> Refractoring:
    if scope != INFORMATIVE:
        return refractor(query, scope, max_table, work_counter)
    arcs = [score.arc for score in islice(informative_arcs(query, max_table, work_counter), max_arcs)]
    return with_arcs(query, find_shields(query, scope), arcs)


def informative_arcs(query: Query, max_table: int, work_counter: WorkCounter) -> Iterator[ArcScore]:
    """Best first, among the members of each node's exact shield."""
    cards, shields = query.network.cards, find_shields(query, INFORMATIVE)
    limit = table_limit(max_table, len(shields))
    candidates = {node: sorted(shield.keys() - set(query.families[node].scope)) for node, shield in shields.items()}
    candidates = {node: others for node, others in candidates.items() if others}
    widest = [(*others, *query.families[node].scope) for node, others in candidates.items()]
    mutual_information: MutualInformation | None = None
    if sum(table_size(family, cards) for family in widest) <= _MOST_EXACT_ENTRIES:
        with suppress(TooCostlyError):
            _, tables = joint_marginals(query, widest, _EXACT_MEMORY)
            work_counter.spend_entries(sum(table.size for table in tables))
            mutual_information = ExactMutualInformation(dict(zip(widest, tables, strict=True)), work_counter)
    if mutual_information is None:
        mutual_information, couplings = sampled_mutual_information(query, work_counter), Couplings(query, work_counter)
        for node, others in candidates.items():
            if len(others) > _MOST_SAMPLED_CANDIDATES:
                candidates[node] = couplings.strongest_first(node, others)[:_MOST_SAMPLED_CANDIDATES]
    yield from best_first(query, candidates, mutual_information, limit)


def sampled_mutual_information(query: Query, work_counter: WorkCounter) -> SampledMutualInformation:
    """From the elimination proposal, whose samples are the posterior's own wherever no bucket is split.

    Where a few weights would hide every dependence, they are tempered, and the proposal's own dependences show.
    """
    proposal = elimination_proposal(query, "min-fill", 2**16, matching=4, work_counter=work_counter)
    prepared = Prepared.of(proposal, {"rao_blackwell": False, "points": "random"})
    sampler = prepared.sampler(0, "arcs", keep=True)
    sampler.draw(_SAMPLES, threads=1)
    work_counter.spend_entries(prepared.entries)
    work_counter.spend(sampler.draws)
    states, log_weights = sampler.take()
    return SampledMutualInformation(
        query.network.cards, states, tempered_weights(log_weights, _FEWEST_EFFECTIVE), work_counter
    )
