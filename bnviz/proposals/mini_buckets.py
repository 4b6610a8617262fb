"""Mini-buckets as structure alone, so that their size is known before any table is computed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bnviz.model.factor import Factor, Scope, table_size
from bnviz.model.query import Query
from bnviz.model.work import TABLE_ENTRY, WorkCounter

# In draws. Most tables are small, and cost more to handle than to compute.
_PART_COST = 60_000
ENTRY_COST = 1.4 * TABLE_ENTRY  # large tables do not fit the cache
_PLANNING_COST = 15_000
# While a proposal is computed and laid out for the kernel.
BYTES_PER_ENTRY = 40
_SMALLEST_LIMIT = 16  # below this, splitting further only makes more tables


@dataclass(eq=False)
class Part:
    """A mini-bucket. The node that it eliminates is last in its scope."""

    scope: Scope
    factors: list[Factor]
    senders: list["Part"]
    is_approximate: bool  # whether its bucket or an earlier one that it hears from is split
    receiver: "Part | None" = None

    def cost(self, cards: Sequence[int]) -> float:
        """Of computing its table once."""
        return _PART_COST + ENTRY_COST * table_size(self.scope, cards)


@dataclass(frozen=True, eq=False)
class Buckets:
    query: Query
    max_table: int
    parts: list[list[Part]]  # of each node, in elimination order

    @cached_property
    def entries(self) -> int:
        return sum(table_size(part.scope, self.query.network.cards) for parts in self.parts for part in parts)

    @cached_property
    def largest(self) -> int:
        sizes = (table_size(part.scope, self.query.network.cards) for parts in self.parts for part in parts)
        return max(sizes, default=1)

    @cached_property
    def splits(self) -> int:
        return sum(len(parts) - 1 for parts in self.parts)

    def cost(self, matching: int) -> float:
        """Of the whole proposal, in draws."""
        cards, later_rounds, total = self.query.network.cards, max(matching - 1, 0), 0.0
        for parts in self.parts:
            passes = (
                1 + (1.5 * later_rounds if parts[0].is_approximate else 0) + (1 + matching if len(parts) > 1 else 0)
            )
            total += passes * sum(part.cost(cards) for part in parts)
        return total


def make_buckets(query: Query, order: Sequence[int], max_table: int) -> Buckets:
    rank = {node: position for position, node in enumerate(order)}
    waiting: dict[int, list[tuple[Scope, Factor | Part]]] = {node: [] for node in order}
    for factor in query.log_factors:
        waiting[min(factor.scope, key=rank.__getitem__)].append((factor.scope, factor))
    buckets = []
    for node in order:
        parts, groups = [], _partition(waiting.pop(node), query.network.cards, max_table)
        for members, items in groups:
            scope = tuple(sorted(members, key=rank.__getitem__, reverse=True))
            factors = [item for item in items if isinstance(item, Factor)]
            senders = [item for item in items if isinstance(item, Part)]
            part = Part(scope, factors, senders, len(groups) > 1 or any(sender.is_approximate for sender in senders))
            for sender in senders:
                sender.receiver = part
            if len(scope) > 1:
                waiting[scope[-2]].append((scope[:-1], part))
            parts.append(part)
        buckets.append(parts)
    return Buckets(query, max_table, buckets)


def buckets_within(
    query: Query, order: Sequence[int], max_table: int, most_entries: float, work_counter: WorkCounter
) -> Buckets:
    """With `max_table` lowered until all tables together have at most `most_entries`, as far as that can be done."""
    smallest = min(max_table, _SMALLEST_LIMIT)
    while True:
        buckets = make_buckets(query, order, max_table)
        work_counter.spend(_PLANNING_COST * (len(order) + 4 * buckets.splits))
        if buckets.entries <= most_entries or max_table <= smallest:
            return buckets
        # The total falls more slowly than the limit, since ever more tables reach it.
        max_table = max(
            int(min(max_table, buckets.largest) * min((most_entries / buckets.entries) ** 1.1, 0.7)), smallest
        )


def _partition(
    items: list[tuple[Scope, Factor | Part]], cards: Sequence[int], max_table: int
) -> list[tuple[set[int], list[Factor | Part]]]:
    """Largest first, each item joins the part that it overlaps most among those that have room."""
    everything = {node for scope, _ in items for node in scope}
    if table_size(everything, cards) <= max_table:
        return [(everything, [item for _, item in items])]
    groups: list[tuple[set[int], list[Factor | Part]]] = []
    for scope, item in sorted(items, key=lambda entry: -table_size(entry[0], cards)):
        fitting = [
            (-table_size(members.intersection(scope), cards), size, number)
            for number, (members, _) in enumerate(groups)
            if (size := table_size(members.union(scope), cards)) <= max_table or members.issuperset(scope)
        ]
        if not fitting:
            groups.append((set(), []))
        members, joined = groups[min(fitting)[-1] if fitting else -1]
        members.update(scope)
        joined.append(item)
    return groups
