"""A junction tree: eliminate upward in logarithms, then pass probabilities down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.exact.ordering import neighbours_when_eliminated
from bnviz.model.factor import Factor, Scope, add_up, condition_in_place, sum_onto, table_size


@dataclass(eq=False)
class _Clique:
    separator: Scope
    eliminated: Scope


class JunctionTree:
    """The structure alone, so that its size is known before any table is allocated."""

    def __init__(self, scopes: Sequence[Scope], cards: Sequence[int], nodes: Sequence[int]) -> None:
        """`nodes` is the elimination order."""
        order = list(zip(nodes, neighbours_when_eliminated(scopes, nodes), strict=True))
        self._cards = cards
        self._rank = {node: position for position, (node, _) in enumerate(order)}
        self._home: dict[int, _Clique] = {}
        by_separator: dict[frozenset[int], _Clique] = {}
        for node, neighbours in order:
            # A clique that a child's separator already covers is merged into that child.
            clique = by_separator.pop(frozenset(neighbours | {node}), None) or _Clique((), ())
            clique.separator = tuple(sorted(neighbours, key=self._rank.__getitem__, reverse=True))
            clique.eliminated = (node, *clique.eliminated)
            self._home[node] = by_separator[frozenset(neighbours)] = clique
        self._cliques = [self._home[node] for node, _ in order if self._home[node].eliminated[0] == node]
        self.entries = sum(table_size(c.separator + c.eliminated, cards) for c in self._cliques)

    def _holder(self, scope: Scope) -> _Clique:
        return self._home[min(scope, key=self._rank.__getitem__)]

    def calibrate(
        self, log_factors: Sequence[Factor], wanted: Sequence[Scope], check_cancelled: Callable[[], None]
    ) -> tuple[float, list[Floats]]:
        """The log of the factors' total, and the distribution over each wanted scope.

        Each scope must have been given to the constructor. `check_cancelled` is called between cliques and may raise.
        """
        inbox: dict[_Clique, list[Factor]] = {clique: [] for clique in self._cliques}
        for factor in log_factors:
            inbox[self._holder(factor.scope)].append(factor)
        log_total = 0.0
        conditionals = {}
        for clique in self._cliques:
            check_cancelled()
            table = add_up(inbox.pop(clique), clique.separator + clique.eliminated, self._cards)
            message = condition_in_place(table, len(clique.separator))
            if wanted:
                conditionals[clique] = table
            if clique.separator:
                inbox[self._holder(clique.separator)].append(message)
            else:
                log_total += float(message.values)
        if log_total == -inf or not wanted:
            return log_total, []
        for clique in reversed(self._cliques):
            check_cancelled()
            if clique.separator:
                above = sum_onto(conditionals[self._holder(clique.separator)], clique.separator).values
                rows = conditionals[clique].values.reshape(above.size, -1)
                np.multiply(rows, above.reshape(-1, 1), out=rows)
        return log_total, [sum_onto(conditionals[self._holder(scope)], scope).values for scope in wanted]
