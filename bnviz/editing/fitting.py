"""Fitting a network's tables to cases with pgmpy's Bayesian estimator. pgmpy is slow to import, so that waits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.common.notation import counted
from bnviz.editing.edit import Edit
from bnviz.editing.tables import with_tables
from bnviz.errors import NetworkError, ParameterError, TooCostlyError, listed, quoted
from bnviz.formats.evidence.case_rows import Cases
from bnviz.formats.evidence.files import read_counted_cases
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence
from bnviz.model.work import never_cancelled

_MISSING = -1
_BYTES_PER_CELL, _BYTES_PER_ENTRY = 48, 24
_ENTRIES_AT_ONCE = 20_000  # for pgmpy, which cannot be interrupted


@dataclass(frozen=True, eq=False)
class Fit:
    cases: float
    tables: dict[str, Floats]  # of the nodes that at least one case gives together with all their parents
    counts: dict[str, Floats]  # the cases behind each row, for every node
    reading_notices: tuple[str, ...]
    notices: tuple[str, ...]

    def edit(self, network: Network, file_name: str) -> Edit:
        return Edit(with_tables(network, self.tables), f"fitted to {file_name}")


def fit_to_file(
    network: Network,
    data: bytes,
    prior: float,
    memory: int,
    check_cancelled: Callable[[], None] = never_cancelled,
) -> Fit:
    """`memory` is in bytes, for the cases and the fitted tables together."""
    for_tables = _BYTES_PER_ENTRY * sum(node.table.size for node in network.nodes)

    def check(cells: int) -> None:
        check_cancelled()
        if for_tables + _BYTES_PER_CELL * cells > memory:
            advice = "Use fewer cases, or give equal ones once, with a column NumCases."
            raise TooCostlyError(
                f"Fitting would pass its limit of {memory >> 20:,} MB of memory. "
                + (advice if 2 * for_tables < memory else "Make the tables smaller, by giving a node fewer parents.")
            )

    check(0)
    return fit_tables(network, read_counted_cases(data, network, check), prior, check_cancelled)


def fit_tables(
    network: Network, cases: Cases, prior: float = 1.0, check_cancelled: Callable[[], None] = never_cancelled
) -> Fit:
    """`prior` is the number of imagined cases in each row, spread evenly over the states.

    A case counts for each table whose node and parents it gives, and is left out of the others.
    """
    if isinstance(prior, bool) or not isinstance(prior, Real) or not 0 < prior < 1e9:
        raise ParameterError(
            f"The prior must be a number above 0 and below a billion, not {quoted(prior)}."
            " Without one, a row without cases would have no numbers."
        )
    weights = np.ones(len(cases.rows)) if cases.counts is None else np.array(cases.counts)
    columns, tables, counts = [], {}, {}
    for index, node in enumerate(network.nodes):
        check_cancelled()
        columns.append(_column(node, cases.rows))
        family = np.array([columns[member] for member in (*node.parents, index)])
        complete = (family != _MISSING).all(axis=0) & (weights > 0)
        entries = np.ravel_multi_index(tuple(family[:, complete]), node.table.shape)
        tally = np.bincount(entries, weights[complete], node.table.size).reshape(-1, len(node.states))
        counts[node.name] = tally.sum(axis=1, dtype=np.float64)
        if complete.any():
            tables[node.name] = _table(tally, float(prior), check_cancelled).reshape(node.table.shape)
    if not tables:
        raise NetworkError("No case gives a node together with all its parents, so no table can be fitted.")
    return Fit(float(weights.sum()), tables, counts, cases.notices, tuple(_notices(network, columns, counts)))


def _column(node: Node, cases: Sequence[Evidence]) -> Array:
    """Soft evidence, and a state that the node no longer has, count as missing."""
    positions, findings = {state: k for k, state in enumerate(node.states)}, (case.get(node.name) for case in cases)
    return np.array([positions.get(f, _MISSING) if isinstance(f, str) else _MISSING for f in findings], dtype=np.int16)


def _table(tally: Array, prior: float, check_cancelled: Callable[[], None]) -> Floats:
    """pgmpy sees only the rows that have cases, since its cost grows with the table. The others stay uniform."""
    table, seen = np.full(tally.shape, 1 / tally.shape[1]), np.flatnonzero(tally.any(axis=1))
    step = max(_ENTRIES_AT_ONCE // tally.shape[1], 1)
    for start in range(0, len(seen), step):
        check_cancelled()
        rows = seen[start : start + step]
        table[rows] = _estimate(tally[rows], prior)
    return table


def _estimate(tally: Array, prior: float) -> Floats:
    import pandas as pd
    from pgmpy.models import DiscreteBayesianNetwork
    from pgmpy.parameter_estimator import DiscreteBayesianEstimator

    rows, states = np.nonzero(tally)
    names = {"row": list(range(tally.shape[0])), "state": list(range(tally.shape[1]))}
    estimator = DiscreteBayesianEstimator(names, "dirichlet", pseudo_counts=prior / tally.shape[1])
    model, data = DiscreteBayesianNetwork([("row", "state")]), pd.DataFrame({"row": rows, "state": states})
    fitted = estimator.fit(model, data, sample_weight=tally[rows, states]).parameters_
    return next(table for table in fitted if table.variable == "state").get_values().T


def _notices(network: Network, columns: list[Array], counts: dict[str, Floats]) -> list[str]:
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
