"""What UAI and Ergo files share: nodes and states named by their numbers, and tables that are any factors."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from bnviz.errors import fault, listed, quoted
from bnviz.formats.text.scanner import Scanner, parse_numbers
from bnviz.model.draft import MAX_ENTRIES, MAX_NODES, MAX_PARENTS, MAX_STATES, Draft, LikelihoodDraft, NodeDraft
from bnviz.model.factor import Factor, Scope
from bnviz.model.markov_network import child_last, choose_tables, direct
from bnviz.model.table_draft import TableDraft, checked_entries, rounding_tolerance

COMMENTS = r"#[^\n]*|/\*.*?(?:\*/|\Z)"
# A Markov network's rows need not sum to 1, so only the smallest misses are taken for rounding.
_MARKOV_ROUNDING = 1e-5


@dataclass
class NumberedFile:
    """Reads the parts of one file in turn."""

    scanner: Scanner
    draft: Draft = field(default_factory=Draft)
    cards: list[int] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    entries: int = 0

    def bounded(self, what: str, limit: int) -> int:
        count = self.scanner.count(what)
        if count > limit:
            raise self.scanner.fault(f"{what} passes the limit of {limit:,}.")
        return count

    def read_nodes(self) -> None:
        states = 0
        for node in range(self.bounded("the number of nodes", MAX_NODES)):
            card = self.bounded(f"the number of states of node {node}", MAX_STATES)
            states += card
            if states > len(self.scanner.text):
                raise self.scanner.fault("the file is too short for the states that it declares. It may be cut off.")
            self.draft.add_node(NodeDraft(str(node), [str(k) for k in range(card)], self.scanner.line))
            self.cards.append(card)

    def read_scope(self, *ending: int) -> Scope:
        size = self.bounded("the number of nodes in a table", MAX_PARENTS + 1)
        scope = (*(self.scanner.count("a node's number") for _ in range(size)), *ending)
        for node in scope:
            if node >= len(self.cards):
                raise self.scanner.fault(f"a table names node {node}, but the last node is {len(self.cards) - 1}.")
            if scope.count(node) > 1:
                raise self.scanner.fault(f"a table names node {node} twice.")
        return scope

    def read_factor(self, scope: Scope) -> None:
        """The last member of the scope changes fastest."""
        name, shape = str(scope[-1]) if scope else "", [self.cards[node] for node in scope]
        size = self.bounded(f"the size of the table of node {name}", MAX_ENTRIES)
        line = self.scanner.line
        if size != prod(shape):
            raise fault(f"the table of node {quoted(name)} has {size} entries but needs {prod(shape)}.", line)
        self.entries += size
        if self.entries > MAX_ENTRIES:
            raise fault(f"the tables pass the limit of {MAX_ENTRIES:,} entries.", line)
        words = self.scanner.match(re.compile(rf"(?:\s++\S++){{{size}}}+"))
        if words is None:
            raise self.scanner.cut_off()
        values = checked_entries(parse_numbers(words[0], name, line), f"the table of node {quoted(name)}", line)
        if values.size != size:
            raise fault(
                f"the table of node {quoted(name)} holds brackets or commas. Use spaces, and 0.5 for a half.", line
            )
        if not values.any():
            raise fault(f"the table of node {quoted(name)} is 0 everywhere, so nothing is possible.", line)
        self.factors.append(Factor(scope, values.reshape(shape)))
        self.lines.append(line)

    def as_bayesian(self) -> Draft:
        """Each factor is the table of one node. Row sums other than 1 are kept as likelihoods."""
        chosen = choose_tables(self.factors, len(self.cards))
        if None in chosen:
            if not all(factor.scope for factor in self.factors):
                raise fault("a table names no node.")
            self._add_tables(self.factors, self.lines)  # building the draft names the cycle or the missing table
            return self.draft
        if extra := len(self.factors) - len(chosen):
            self._add_directed(chosen)
            self.draft.notices.append(
                f"This BAYES file has more tables than nodes. The other {extra:,}, and any row sums, are likelihoods"
                " that always apply, as in the UAI competitions: P(e) includes them."
            )
            return self.draft
        if moved := self._moved_children(chosen):
            self.draft.notices.append(f"The child is not the last node of {moved:,} tables, and was found by the arcs.")
        if uneven := self._add_unless_uneven(chosen):
            if self._last_number_may_be_cut_off(uneven, chosen):
                raise fault("only the last row does not sum to 1. The file may be cut off.", self.scanner.line)
            self._add_directed(chosen)
            self.draft.notices.append(
                f"Rows do not sum to 1 in the tables of {listed(map(quoted, uneven), 3)}. They were rescaled, and their"
                " sums kept as likelihoods that always apply, as in the UAI competitions: P(e) includes them."
            )
        return self.draft

    def as_markov(self) -> Draft:
        chosen = choose_tables(self.factors, len(self.cards))
        tables = sum(number is not None for number in chosen)
        if tables == len(chosen) == len(self.factors) and not self._add_unless_uneven(chosen, _MARKOV_ROUNDING):
            self.draft.notices.append("This MARKOV file holds a Bayesian network: each factor is one node's table.")
            return self.draft
        self._add_directed(chosen)
        left_over = len(self.factors) - tables
        kept = f"Their row sums and the other {left_over:,} factors" if left_over else "Their row sums"
        self.draft.notices.append(
            f"This MARKOV file is a product of factors, of which {tables:,} were rescaled into nodes' tables. {kept}"
            " are likelihoods that always apply, so the marginals are the file's and P(e) is its partition function Z."
        )
        return self.draft

    def _last_number_may_be_cut_off(self, uneven: Sequence[int], chosen: Sequence[int | None]) -> bool:
        in_last_table = [chosen[node] for node in uneven] == [len(self.factors) - 1]
        earlier_rows = self.factors[-1].values.sum(axis=-1).ravel()[:-1]
        return in_last_table and np.allclose(earlier_rows, 1, atol=0.01) and not self.scanner.text[-1].isspace()

    def _moved_children(self, chosen: Sequence[int | None]) -> int:
        return sum(self.factors[number].scope[-1] != node for node, number in enumerate(chosen) if number is not None)

    def _add_unless_uneven(self, chosen: Sequence[int | None], tolerance: float | None = None) -> list[int]:
        """Add the chosen factors as they are, or else give the nodes whose rows miss 1 by more than rounding."""
        numbers = [number for number in chosen if number is not None]
        tables = [child_last(self.factors[number], node) for node, number in enumerate(numbers)]
        uneven = [
            node
            for node, table in enumerate(tables)
            if np.abs(table.values.sum(axis=-1) - 1).max() > (tolerance or rounding_tolerance(self.cards[node]))
        ]
        if not uneven:
            self._add_tables(tables, [self.lines[number] for number in numbers])
        return uneven

    def _add_directed(self, chosen: Sequence[int | None]) -> None:
        tables, likelihoods = direct(self.factors, chosen, self.cards)
        self._add_tables(tables, [0 if number is None else self.lines[number] for number in chosen])
        self.draft.likelihoods += [LikelihoodDraft(list(map(str, scope)), values) for scope, values in likelihoods]

    def _add_tables(self, tables: Sequence[Factor], lines: Sequence[int]) -> None:
        for (scope, values), line in zip(tables, lines, strict=True):
            *parents, child = map(str, scope)
            self.draft.add_table(TableDraft(child, parents, line, values.ravel()))
