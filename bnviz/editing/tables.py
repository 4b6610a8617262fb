"""Changing the numbers of one table. A row is one combination of parent states; the last parent changes fastest."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.editing.edit import Edit, node_named
from bnviz.editing.sketch import frozen
from bnviz.editing.typed import remainder, shown
from bnviz.errors import NetworkError, quoted
from bnviz.model.network import Network, Node

ROUNDING = 1e-13  # a row's sum may be this far from 1 and is still left alone, as on reading a file

_LONGEST_CONDITION = 40


def rows_of(node: Node) -> Floats:
    return node.table.reshape(-1, len(node.states))


def parent_states(network: Network, node: Node, row: int) -> list[str]:
    at = np.unravel_index(row, node.table.shape[:-1])
    return [network.nodes[parent].states[state] for parent, state in zip(node.parents, at, strict=True)]


def entry_name(network: Network, node: Node, row: int, state: int) -> str:
    given = ", ".join(parent_states(network, node, row))
    given = given if len(given) <= _LONGEST_CONDITION else f"row {row + 1}"
    return f"P({node.title} = {node.states[state]}{f' | {given}' if given else ''})"


def with_tables(network: Network, tables: Mapping[str, Floats]) -> Network:
    """The network itself where no number changes."""
    nodes = list(network.nodes)
    for name, table in tables.items():
        node = node_named(network, name)
        if not np.array_equal(table := table.reshape(node.table.shape), node.table):
            nodes[network.index[name]] = replace(node, table=frozen(table))
    return network if tuple(nodes) == network.nodes else replace(network, nodes=tuple(nodes))


def adjusted(row: Floats, fixed: Mapping[int, float]) -> Floats:
    """The row with these entries. The others share what is left, in the ratios that they had."""
    row, others = row.copy(), [state for state in range(len(row)) if state not in fixed]
    row[list(fixed)] = list(fixed.values())
    left, had = max(remainder(fixed.values()), 0), row[others].sum()
    if others and abs(left - had) > ROUNDING * left:
        row[others] = left * (row[others] / had if had else 1 / len(others))
    return row


def set_probability(
    network: Network, name: str, row: int, state: int, probability: float, held: Sequence[int] = ()
) -> Edit:
    """The rest of the row adjusts. The states in `held`, oldest first, give way only where the others cannot."""
    node = node_named(network, name)
    rows = rows_of(node).copy()
    if not (0 <= row < len(rows) and 0 <= state < len(node.states) and 0 <= probability <= 1):
        raise NetworkError(f"The table of {quoted(name)} has no such entry, or the number is not from 0 to 1.")
    if len(node.states) == 1 and probability != 1:
        raise NetworkError(f"Node {quoted(name)} has one state, so its probability is 1.")
    fixed = {other: float(rows[row, other]) for other in held if other != state} | {state: probability}
    while len(fixed) > 1 and (len(fixed) == len(node.states) or remainder(fixed.values()) < 0):
        del fixed[next(iter(fixed))]
    rows[row] = adjusted(rows[row], fixed)
    words = f"{entry_name(network, node, row, state)} = {shown(probability)}"
    return Edit(with_tables(network, {name: rows}), words)


def fill_uniformly(network: Network, name: str) -> Edit:
    node = node_named(network, name)
    return Edit(with_tables(network, {name: np.full(node.table.shape, 1 / len(node.states))}), f"{name} uniform")


def fill_at_random(network: Network, name: str, seed: int) -> Edit:
    """Every distribution is as likely as any other, for each row."""
    rows = rows_of(node_named(network, name))
    table = np.random.default_rng(seed).dirichlet(np.ones(rows.shape[1]), len(rows))
    return Edit(with_tables(network, {name: table}), f"{name} at random")


def fill_noisy_or(network: Network, name: str, effect: int, strengths: Sequence[Sequence[float]], leak: float) -> Edit:
    """`strengths` gives, for each state of each parent, the chance that it alone brings about the state `effect`.

    `leak` is the chance that something outside the network does.
    """
    node = node_named(network, name)
    if len(node.states) != 2:
        raise NetworkError(f"Noisy-OR needs a node with two states, and {quoted(name)} has {len(node.states)}.")
    if tuple(map(len, strengths)) != node.table.shape[:-1]:
        raise NetworkError(f"Noisy-OR needs a strength for each state of each parent of {quoted(name)}.")
    # Both chances are built up, since 1 less the other would round a tiny one away.
    present, absent = np.array(leak), np.array(1 - leak)
    for chances in map(np.array, strengths):
        present, absent = present[..., None] + absent[..., None] * chances, absent[..., None] * (1 - chances)
    columns = [np.minimum(present, 1), absent]
    table = np.stack(columns[::-1] if effect else columns, axis=-1)
    return Edit(with_tables(network, {name: table}), f"{name} as noisy-OR")
