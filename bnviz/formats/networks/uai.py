"""The UAI competition format: BAYES or MARKOV, the state counts, the scopes, then the tables.

The last member of a scope changes fastest. pyAgrum and pgmpy write other orders, and are recognised.
"""

import re

import numpy as np

from bnviz.errors import fault
from bnviz.formats.networks.agrum import order_notice
from bnviz.formats.networks.numbered_nodes import COMMENTS, NumberedFile
from bnviz.formats.text.scanner import Scanner
from bnviz.model.draft import MAX_LIKELIHOODS, Draft
from bnviz.model.factor import Factor, Scope
from bnviz.model.table_draft import sums_to_one

# pyAgrum follows a BAYES scope with the child's name, and the size of a MARKOV table with its true order.
_NAMED_SCOPE = re.compile(r"^[ \t]*+\d++(?:[ \t]++\d++)++([ \t]*+)# ([^\n]*+)", re.MULTILINE)
_ORDERED_SIZE = re.compile(r"^[ \t]*+\d++[ \t]*+# \{(\d{1,9}(?:, \d{1,9})*+)\}", re.MULTILINE)
_PGMPY_ORDER = "with the child's state changing slowest, as pgmpy writes them"


def read_uai(text: str) -> Draft:
    scanner = Scanner(text, COMMENTS)
    file = NumberedFile(scanner)
    is_markov = scanner.accept("markov")
    if not is_markov:
        scanner.expect("bayes")
    file.read_nodes()
    scopes = [file.read_scope() for _ in range(file.bounded("the number of tables", MAX_LIKELIHOODS))]
    reorder = _agrum_markov_scopes if is_markov else _agrum_bayes_scopes
    for scope in reorder(text, scopes, file.draft):
        file.read_factor(scope)
    if scanner.peek():
        raise scanner.unexpected(scanner.take(), "the end of the file after the last table")
    if is_markov:
        return file.as_markov()
    _undo_pgmpy_order(file)
    return file.as_bayesian()


def _agrum_bayes_scopes(text: str, scopes: list[Scope], draft: Draft) -> list[Scope]:
    named = _NAMED_SCOPE.findall(text)
    if len(named) != len(scopes) or not all(scopes):
        return scopes
    order_matters = any(len(scope) > 2 for scope in scopes)
    if any(gap != "   " for gap, _ in named) or text.count("#") != sum(1 + name.count("#") for _, name in named):
        if order_matters:
            draft.notices.append(
                "The last parent was taken to change fastest, as the format says. If this is an edited file from"
                " pyAgrum, which writes the first parent fastest, the numbers are wrong: save it as .bifxml."
            )
        return scopes
    for scope, (_, name) in zip(scopes, named, strict=True):
        draft.nodes[str(scope[-1])].label = name
    if order_matters:
        draft.notices.append(order_notice())
    return [(*scope[-2::-1], scope[-1]) for scope in scopes]


def _agrum_markov_scopes(text: str, scopes: list[Scope], draft: Draft) -> list[Scope]:
    if "# nbr Factors" not in text:
        return scopes
    orders = [tuple(map(int, order.split(", ")))[::-1] for order in _ORDERED_SIZE.findall(text)]
    if list(map(sorted, orders)) != list(map(sorted, scopes)):
        raise fault("pyAgrum wrote this file, but its comments no longer give each table's order. Save it again.")
    draft.notices.append("pyAgrum wrote this file. Each table was read in the order of its comment, not of its scope.")
    return orders


def _undo_pgmpy_order(file: NumberedFile) -> None:
    """pgmpy leaves no mark, but its order is the only one in which the rows sum to 1."""
    turned = [Factor(scope, values.reshape(values.shape[::-1]).T) for scope, values in file.factors]
    if not all(scope and sums_to_one(values) for scope, values in turned):
        return
    if not all(sums_to_one(values) for _, values in file.factors):
        file.factors = turned
        file.draft.notices.append(f"The tables were read {_PGMPY_ORDER}, because only then do their rows sum to 1.")
    elif not all(np.array_equal(a.values, b.values) for a, b in zip(turned, file.factors, strict=True)):
        file.draft.notices.append(
            f"The tables were read as the format says, but would also sum to 1 {_PGMPY_ORDER}."
            " If pgmpy wrote this file, save it as BIF instead."
        )
