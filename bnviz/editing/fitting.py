"""Fitting a network's tables to cases with pgmpy's Bayesian estimator. pgmpy is slow to import, so that waits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints
from bnviz.common.notation import counted
from bnviz.editing.edit import Edit
from bnviz.editing.tables import with_tables
from bnviz.errors import NetworkError, listed
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence

_MISSING = -1


@dataclass(frozen=True, eq=False)
class Fit:
    cases: int
    tables: dict[str, Floats]  # of the nodes that at least one case gives together with all their parents
    counts: dict[str, Ints]  # the cases behind each row, for every node
    notices: tuple[str, ...]

    def edit(self, network: Network, file_name: str) -> Edit:
        return Edit(with_tables(network, self.tables), f"fitted to {file_name}")


def fit_tables(
    network: Network, cases: Sequence[Evidence], prior: float = 1.0, check_cancelled: Callable[[], None] = lambda: None
) -> Fit:
    """`prior` is the number of imagined cases in each row, spread evenly over the states.

    A case counts for each table whose node and parents it gives, and is left out of the others.
    """
    if not 0 < prior < 1e9:
        raise NetworkError("The prior must be above 0, since a row without cases would have no numbers.")
    columns, tables, counts = [], {}, {}
    for index, node in enumerate(network.nodes):
        check_cancelled()
        columns.append(_column(node, cases))
        family = np.column_stack([columns[member] for member in (*node.parents, index)])
        complete = family[(family != _MISSING).all(axis=1)]
        cells = np.bincount(np.ravel_multi_index(tuple(complete.T), node.table.shape), minlength=node.table.size)
        counts[node.name] = cells.reshape(-1, len(node.states)).sum(axis=1)
        if len(complete):
            tables[node.name] = _estimate(complete, node.table.shape, prior)
    if not tables:
        raise NetworkError("No case gives a node together with all its parents, so no table can be fitted.")
    return Fit(len(cases), tables, counts, tuple(_notices(network, columns, counts)))


def _column(node: Node, cases: Sequence[Evidence]) -> Array:
    """Soft evidence, and a state that the node no longer has, count as missing."""
    positions, findings = {state: k for k, state in enumerate(node.states)}, (case.get(node.name) for case in cases)
    return np.array([positions.get(f, _MISSING) if isinstance(f, str) else _MISSING for f in findings], dtype=np.int16)


def _estimate(family: Array, shape: tuple[int, ...], prior: float) -> Floats:
    """`family` has a row for each case, with the parents' states and then the node's."""
    import pandas as pd
    from pgmpy.models import DiscreteBayesianNetwork
    from pgmpy.parameter_estimator import DiscreteBayesianEstimator

    # pgmpy sorts the parents by name, and these names sort into the table's own order.
    *parents, own = names = [f"{axis:02}" for axis in range(len(shape))]
    model = DiscreteBayesianNetwork([(parent, own) for parent in parents])
    model.add_node(own)
    states = {name: list(range(count)) for name, count in zip(names, shape, strict=True)}
    estimator = DiscreteBayesianEstimator(states, "dirichlet", pseudo_counts=prior / shape[-1])
    fitted = estimator.fit(model, pd.DataFrame(family.astype(np.int64), columns=names)).parameters_
    values = next(table for table in fitted if table.variable == own).get_values()
    return np.array(values, dtype=np.float64).reshape(shape[-1], prod(shape[:-1])).T.reshape(shape)


def _notices(network: Network, columns: list[Array], counts: dict[str, Ints]) -> list[str]:
    gaps = [int((column == _MISSING).sum()) for column in columns if (column != _MISSING).any()]
    notices = [
        f"Missing: {counted(sum(gaps), 'value')}. A case is left out of a table where it lacks the node or one of its"
        " parents, and counts for all other tables."
        if sum(gaps)
        else "No value is missing in the columns that were read."
    ]
    if kept := [name for name, rows in counts.items() if not rows.any()]:
        notices.append(f"Not fitted, since no case gives the node with all its parents: {listed(kept)}.")
    if empty := sum(int((rows == 0).sum()) for rows in counts.values() if rows.any()):
        notices.append(f"The prior alone fills {counted(empty, 'row')} without any case, uniformly.")
    if network.likelihoods:
        notices.append(
            "The network's likelihoods stay and still multiply the joint, so beliefs will not match the cases."
        )
    return notices
