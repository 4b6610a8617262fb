"""Refractoring: the arcs that evidence makes necessary among its ancestors."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from bnviz.model.factor import Factor, Scope, add_up, table_size
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.proposal import MOST_ENTRIES, Proposal, Step
from bnviz.proposals.refractoring.arc_strength import Couplings
from bnviz.proposals.refractoring.shields import Shield, find_shields

GRAPH_SCOPES = ("parents", "ancestors", "exact")
INFORMATIVE = "informative"
SCOPES = (*GRAPH_SCOPES, INFORMATIVE)

_SHIELD_MEMBER = 6000  # the cost of finding one, in draws


@dataclass(frozen=True)
class Change:
    """What refractoring does to one node."""

    node: int
    shield: Shield
    added: tuple[int, ...]
    left_out: tuple[int, ...]  # new parents for which `max_table` has no room
    entries_before: int
    entries_after: int


@dataclass(frozen=True, eq=False)
class Refractoring:
    query: Query
    changes: dict[int, Change]  # in node order

    @cached_property
    def added_arcs(self) -> list[tuple[int, int]]:
        return [(parent, node) for node, change in self.changes.items() for parent in change.added]

    @cached_property
    def left_out_arcs(self) -> list[tuple[int, int]]:
        return [(parent, node) for node, change in self.changes.items() for parent in change.left_out]

    @cached_property
    def absorbed_arcs(self) -> list[tuple[int, int]]:
        return [(node, child) for node in self.query.hard for child in self.query.network.children[node]]

    @property
    def old_families(self) -> list[Scope]:
        return [self.query.families[node].scope for node in self.query.relevant]

    @property
    def new_families(self) -> list[Scope]:
        return [self.family(node) for node in self.query.relevant]

    def family(self, node: int) -> Scope:
        """The new parents come first, so that the node's table is its old one repeated."""
        added = self.changes[node].added if node in self.changes else ()
        return (*added, *self.query.families[node].scope)

    def entries(self) -> tuple[int, int]:
        """The size of all tables of An(E), before and after."""
        cards = self.query.network.cards
        before, after = (sum(table_size(s, cards) for s in side) for side in (self.old_families, self.new_families))
        return before, after

    def widen(self, proposal: Proposal) -> Proposal:
        """Repeat each table of a proposal on the original arcs over the node's new parents."""
        cards = self.query.network.cards
        steps = (Step(step.node, (add_up(step.parts, self.family(step.node), cards),)) for step in proposal.steps)
        dropped = len(self.left_out_arcs)
        warning = f"max_table left out the {dropped:,} weakest of {dropped + len(self.added_arcs):,} new arcs."
        return replace(proposal, steps=tuple(steps), warnings=(warning,) if dropped else ())


def refractor(query: Query, scope: str, max_table: int, work_counter: WorkCounter | None = None) -> Refractoring:
    """For a scope that the graph alone decides."""
    shields, work_counter = find_shields(query, scope), work_counter or WorkCounter()
    work_counter.spend(_SHIELD_MEMBER * sum(map(len, shields.values())))
    cards, couplings, changes = query.network.cards, Couplings(query, work_counter), {}
    limit = table_limit(max_table, len(shields))
    for node, shield in shields.items():
        family: Factor = query.families[node]
        wanted = sorted(shield.keys() - set(family.scope))
        size, added = family.values.size, []
        if size * table_size(wanted, cards) > limit:
            wanted = couplings.strongest_first(node, wanted)
        for parent in wanted:
            if size * cards[parent] <= limit:
                size *= cards[parent]
                added.append(parent)
        left_out = tuple(sorted(set(wanted) - set(added)))
        changes[node] = Change(node, shield, tuple(sorted(added)), left_out, family.values.size, size)
    return Refractoring(query, changes)


def with_arcs(query: Query, shields: Mapping[int, Shield], arcs: Iterable[tuple[int, int]]) -> Refractoring:
    """These arcs and no others. Each comes from a member of its node's shield."""
    parents = defaultdict(list)
    for parent, node in sorted(arcs):
        parents[node].append(parent)
    changes = {}
    for node, added in sorted(parents.items()):
        size = query.families[node].values.size
        widened = size * table_size(added, query.network.cards)
        changes[node] = Change(node, shields[node], tuple(added), (), size, widened)
    return Refractoring(query, changes)


def table_limit(max_table: int, tables: int) -> int:
    return min(max_table, max(MOST_ENTRIES // max(tables, 1), 1))
