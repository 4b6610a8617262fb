"""Joint queries: checking the nodes that were asked for, and labelling the answer."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import prod

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.errors import ParameterError, listed, quoted, unknown
from bnviz.exact.solve import DEFAULT_MEMORY, joint_marginals
from bnviz.model.query import Query

MOST_CELLS = 100_000
COLUMNS = ("probability", "stderr")

Row = dict[str, str | float]


def joint_nodes(query: Query, names: object, algorithm: str) -> tuple[int, ...]:
    if names is None:
        return ()
    if algorithm == "lbp":
        raise ParameterError("lbp gives each node's belief alone, and no joint. Use a sampler, or exact.")
    network, asked = query.network, [names] if isinstance(names, str) else names
    if not isinstance(asked, Iterable) or not (asked := [str(name) for name in asked]):
        raise ParameterError(f"joint needs a list of node names, not {quoted(names)}.")
    for position, name in enumerate(asked):
        if name not in network.index:
            raise ParameterError(unknown("node", name, network.index, "the joint"))
        if name in asked[:position]:
            raise ParameterError(f"The joint names {quoted(name)} twice.")
        if name in COLUMNS:
            raise ParameterError(f"A node is named {name}, as a column of the joint is. Rename the node.")
    nodes = tuple(network.index[name] for name in asked)
    if (cells := prod(network.cards[node] for node in nodes)) > MOST_CELLS or len(nodes) > 30:
        raise ParameterError(
            f"The joint of {listed(asked)} would have {cells:,} rows, and the limit is {MOST_CELLS:,}. "
            "Ask for fewer nodes."
        )
    return nodes


def exact_joint(query: Query, nodes: Sequence[int]) -> Floats:
    network, free = query.network, tuple(node for node in nodes if node not in query.known)
    probe = query.with_relevant(free)  # joint marginals are computed within An(E)
    table = np.zeros([network.cards[node] for node in nodes])
    cells = tuple(query.known.get(node, slice(None)) for node in nodes)
    table[cells] = joint_marginals(probe, [free], DEFAULT_MEMORY)[1][0] if free else 1
    return table


def joint_rows(query: Query, nodes: Sequence[int], probabilities: Floats, stderr: Floats) -> list[Row]:
    about = [query.network.nodes[node] for node in nodes]
    heading, combinations = [*(node.name for node in about), *COLUMNS], product(*(node.states for node in about))
    rows = zip(combinations, probabilities.ravel().tolist(), stderr.ravel().tolist(), strict=True)
    return [dict(zip(heading, (*states, *numbers), strict=True)) for states, *numbers in rows]
