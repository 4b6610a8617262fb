"""Exact answers to a query, planned within a memory limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, log

from bnviz.common.arrays import Floats
from bnviz.common.fair_semaphore import FairSemaphore
from bnviz.errors import TooCostlyError
from bnviz.exact.feasibility import impossible, propagation_fails, require_consistent
from bnviz.exact.junction_tree import JunctionTree
from bnviz.exact.ordering import HOPELESS, OrderSearch
from bnviz.exact.simplify import simplify
from bnviz.model.factor import Scope
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter, never_cancelled

GIGABYTE = 2**30
DEFAULT_MEMORY = 3 * GIGABYTE
# What a reference may take when nobody asked for it by name.
REFERENCE_MEMORY = GIGABYTE // 2

_BYTES_PER_ENTRY = 12  # the clique, and room for its messages
# In draws. The search for an order goes on while it has cost less than a part of what the best order will.
_NODE_COST, _ENTRY_COST, _SEARCH_PER_ENTRY, _MOST_SEARCH = 120_000, 22.5, 12, 1.5e9
_FIRST_TRIES = 12
_MOST_GAIN = 2**9  # no longer search shrinks the tables by more than this
_SIMPLIFY_ABOVE = 10_000  # entries for each node
_SPLIT_ABOVE = 30_000_000
_MOST_TREES = 300
_LARGE = 3_000_000
# Large trees take turns, so that many callers at once cannot exhaust the memory.
_large_trees = FairSemaphore(2, "another tab's exact computation")


@dataclass(frozen=True, eq=False)
class Posterior:
    marginals: Floats  # one entry per state of the network
    log10_evidence_probability: float


class _Subproblem:
    """One junction tree over An(E) and some of the barren nodes."""

    def __init__(
        self,
        query: Query,
        barren: Sequence[int],
        answers: Sequence[int],
        work_counter: WorkCounter,
        extra: Sequence[Scope] = (),
    ) -> None:
        self.log_factors = query.log_factors + [query.log_family(node) for node in barren]
        self.answers = list(answers)
        self._scopes, self._cards = [*(factor.scope for factor in self.log_factors), *extra], query.network.cards
        self.search = OrderSearch(self._scopes, self._cards, work_counter)
        self.search.improve(_FIRST_TRIES * self.search.cost, _SEARCH_PER_ENTRY)

    def search_on(self, most_cost: float, memory: int) -> None:
        if self.search.entries * _BYTES_PER_ENTRY <= memory * _MOST_GAIN:
            self.search.improve(most_cost, _SEARCH_PER_ENTRY)

    @cached_property
    def tree(self) -> JunctionTree:
        return JunctionTree(self._scopes, self._cards, self.search.order)

    @property
    def memory(self) -> float:
        return _BYTES_PER_ENTRY * (self.tree.entries if self.search.entries < HOPELESS else HOPELESS)


def _check_memory(parts: Sequence[_Subproblem], memory: int) -> None:
    needed = max(part.memory for part in parts)
    if needed > memory:
        amount = f"about {_gigabytes(needed)}" if needed < 1e6 * GIGABYTE else "over a million GB"
        raise TooCostlyError(f"Exact inference would need {amount} of memory, and may use {_gigabytes(memory)}.")


def _whole(query: Query, work_counter: WorkCounter) -> _Subproblem:
    return _Subproblem(query, query.barren, query.relevant + query.barren, work_counter)


def _plan(query: Query, whole: _Subproblem, memory: int, work_counter: WorkCounter) -> list[_Subproblem]:
    """One tree for everything or, where that costs more, one for each barren leaf with its ancestors.

    A barren node is irrelevant to all but its descendants, so the separate trees lack most links.
    """
    barren = set(query.barren)
    leaves = [node for node in query.barren if barren.isdisjoint(query.network.children[node])]
    fits = whole.search.entries * _BYTES_PER_ENTRY <= memory
    if (fits and whole.search.entries < _SPLIT_ABOVE) or not 1 < len(leaves) <= _MOST_TREES:
        return [whole]
    parts: list[_Subproblem] = []
    answered: set[int] = set()
    most_cost = min(whole.search.entries, 16 * memory / _BYTES_PER_ENTRY)
    for leaf in leaves:
        members = query.network.with_ancestors([leaf]) & barren
        answers = sorted((members | set(query.relevant)) - answered)
        answered.update(answers)
        parts.append(_Subproblem(query, sorted(members), answers, work_counter))
        most_cost -= parts[-1].search.entries
        if most_cost < 0:
            return [whole]
    return parts


def _calibrate(
    part: _Subproblem, wanted: Sequence[Scope], check_cancelled: Callable[[], None]
) -> tuple[float, list[Floats]]:
    with _large_trees.take(part.tree.entries > _LARGE, check_cancelled):
        return part.tree.calibrate(part.log_factors, wanted, check_cancelled)


def solve(
    query: Query, memory: int = DEFAULT_MEMORY, check_cancelled: Callable[[], None] = never_cancelled
) -> Posterior:
    """All marginals and P(e). `check_cancelled` is called now and then, and may raise to abandon the work."""
    work_counter, smaller, restore = WorkCounter(check_cancelled), query, None
    whole = _whole(query, work_counter)
    if whole.search.entries > min(_SIMPLIFY_ABOVE * len(query.network), memory / _BYTES_PER_ENTRY):
        simplified = simplify(query, work_counter)
        smaller, restore = simplified.query, simplified.restore
        whole = _whole(smaller, work_counter)
    parts = _plan(smaller, whole, memory, work_counter)
    for part in parts:
        part.search_on(_MOST_SEARCH / len(parts), memory)
    try:
        _check_memory(parts, memory)
    except TooCostlyError:
        require_consistent(query)
        raise
    marginals, log_total = smaller.certainties(), 0.0
    for part in parts:
        log_total, tables = _calibrate(part, [(node,) for node in part.answers], check_cancelled)
        log_total += smaller.log_constant
        if log_total == -inf:
            raise impossible(query, _is_impossible)
        for node, table in zip(part.answers, tables, strict=True):
            marginals[smaller.network.span(node)] = table / table.sum()
    log10 = log_total / log(10) if query.log_likelihoods else 0.0
    return Posterior(restore(marginals) if restore else marginals, log10)


def exact_cost(query: Query, search: OrderSearch, memory: int) -> float:
    """Roughly what `solve` would cost, in draws, given a search over An(E). It is inf beyond the memory."""
    entries = search.entries
    if query.barren and entries * _BYTES_PER_ENTRY <= memory:
        families = (query.families[node].scope for node in query.barren)
        whole = OrderSearch(
            [*(factor.scope for factor in query.log_factors), *families], query.network.cards, WorkCounter()
        )
        entries = whole.entries
    searching = min(_SEARCH_PER_ENTRY * entries, _MOST_SEARCH)
    fits = entries * _BYTES_PER_ENTRY <= memory
    return _NODE_COST * len(query.network) + _ENTRY_COST * entries + searching if fits else inf


def joint_marginals(
    query: Query, scopes: Sequence[Scope], memory: int, check_cancelled: Callable[[], None] = never_cancelled
) -> tuple[float, list[Floats]]:
    """ln P(e), and the posterior over each scope. The scopes lie within An(E)."""
    part = _Subproblem(query, [], [], WorkCounter(check_cancelled), scopes)
    part.search_on(_MOST_SEARCH / 10, memory)
    _check_memory([part], memory)
    log_total, tables = _calibrate(part, scopes, check_cancelled)
    if log_total + query.log_constant == -inf:
        raise impossible(query, _is_impossible)
    return log_total + query.log_constant, tables


def _is_impossible(query: Query) -> bool:
    return propagation_fails(query) or _sums_to_zero(query)


def _sums_to_zero(query: Query) -> bool:
    """False also where the proof would be too costly."""
    part = _Subproblem(query, [], [], WorkCounter())
    return part.memory <= REFERENCE_MEMORY and part.tree.calibrate(part.log_factors, [], never_cancelled)[0] == -inf


def require_possible(query: Query) -> None:
    """Raise if the evidence can be shown to have probability 0."""
    require_consistent(query)
    if query.has_zeros and _sums_to_zero(query):
        raise impossible(query, _is_impossible)


def _gigabytes(size: float) -> str:
    amount = size / GIGABYTE
    return f"{amount:,.0f} GB" if amount >= 100 else f"{amount:.3g} GB"
