"""Conditional tables as text."""

from collections.abc import Collection
from itertools import islice, product

from bnviz.app.views.components.text import table_markup
from bnviz.model.factor import Factor
from bnviz.model.network import Network

_MOST_ROWS = 64
_MOST_COLUMNS = 40


def factor_markup(network: Network, factor: Factor, title: str, marked: Collection[tuple[int, int]] = ()) -> str:
    """A row for each state of the given nodes. `marked` holds cells by row and state."""
    *given, own = (network.nodes[node] for node in factor.scope)
    values = factor.values.reshape(-1, len(own.states))
    labels = islice(product(*(node.states for node in given)), _MOST_ROWS)
    rows = [[*(node.title for node in given), *own.states[:_MOST_COLUMNS]]]
    rows += [
        [*label, *(f"{value:.3g}" for value in row[:_MOST_COLUMNS])] for label, row in zip(labels, values, strict=False)
    ]
    if len(values) > _MOST_ROWS:
        title += f", first {_MOST_ROWS} of {len(values):,} rows"
    if len(own.states) > _MOST_COLUMNS:
        title += f", first {_MOST_COLUMNS} of {len(own.states)} states"
    return table_markup(rows, title, len(given), [(row + 1, state + len(given)) for row, state in marked])
