"""Evidence as Python holds it: a mapping, or a row of a data frame."""

import re
import warnings
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np

from bnviz.errors import EvidenceError, listed, quoted, unknown
from bnviz.formats.evidence.number_format import NumberFormat
from bnviz.formats.evidence.typed_names import candidates
from bnviz.formats.evidence.typed_states import StateReader, measured_states, only_state, unobserved_notice
from bnviz.model.network import Network, Node
from bnviz.model.query import Query
from bnviz.model.states import as_number, equal_states


def python_query(network: Network, given: object) -> Query:
    """A missing value is unobserved, and a list gives the likelihoods of a node's states in their order."""
    evidence: dict[str, Any] = {}
    findings = _findings(given, network)
    numbers = NumberFormat(lambda: iter([[value for value in findings.values() if isinstance(value, str)]]))
    for name, value in findings.items():
        if str(name) not in network.index:
            raise EvidenceError(unknown("node", name, network.index))
        node = network.nodes[network.index[str(name)]]
        if isinstance(value, str):
            evidence |= _text_finding(node, value, numbers)
        elif not _is_missing(value):
            evidence[node.name] = _finding(node, value)
        elif isinstance(given, Mapping) and str(value) in node.states:
            # Released programs can name the state "None" so. In a frame's row it is always a missing value.
            evidence[node.name] = value
            message = f"{value} was taken for the state of that name in node {quoted(node.name)}."
            warnings.warn(f"{message} Leave the node out if it is unobserved.", stacklevel=4)
    return Query.of(network, evidence)


def _findings(given: Any, network: Network) -> Mapping[Any, Any]:
    if given is None or isinstance(given, Mapping):
        return given or {}
    tables = list(given) if isinstance(given, list | tuple) else [given]
    if tables and all(map(_is_pgmpy_table, tables)):
        by_node = {table.variables[0]: table for table in tables}
        if len(by_node) < len(tables):
            raise EvidenceError("The virtual evidence has two tables for one node. Multiply them into one.")
        return by_node
    if hasattr(given, "iloc") and given.ndim == 2:
        if len(given) != 1:
            raise EvidenceError(f"The evidence is a frame of {len(given):,} rows. Pass one, as in frame.iloc[0].")
        given = given.astype(object).iloc[0]
    if hasattr(given, "iloc"):
        if not given.index.is_unique:
            raise EvidenceError(f"The row has two columns named {quoted(given.index[given.index.duplicated()][0])}.")
        return _without_other_columns(dict(given.items()), network)
    if hasattr(given, "_asdict"):  # from itertuples
        row = {name: value for name, value in given._asdict().items() if name != "Index" or name in network.index}
        return _without_other_columns(row, network)
    raise EvidenceError("Evidence must map node names to states, as in {'BP': 'LOW'}, or be a row of a data frame.")


def _without_other_columns(row: dict[Any, Any], network: Network) -> dict[Any, Any]:
    """A column that looks like a misspelt node stays, to be refused."""
    others = [name for name in row if str(name) not in network.index]
    absent = [name.casefold() for name in network.index.keys() - map(str, row)]
    if len(others) == len(row) or any(get_close_matches(str(name).casefold(), absent, 1, 0.8) for name in others):
        return row
    if others:
        renamed = any(re.fullmatch(r"_\d+", str(name)) for name in others)
        advice = " itertuples renames a column whose name Python cannot use, and iterrows does not." * renamed
        warnings.warn(f"Columns that name no node were ignored: {listed(map(quoted, others))}.{advice}", stacklevel=5)
    return {name: value for name, value in row.items() if str(name) in network.index}


def _is_missing(value: object) -> bool:
    is_nan = isinstance(value, Real) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def _text_finding(node: Node, text: str, numbers: NumberFormat) -> dict[str, str]:
    """A program must spell a state exactly, but it may pass on a measurement or a missing value as it read them."""
    if candidates(text, node.states) or equal_states(node.states, text):
        return {node.name: text}
    reader = StateReader(node, numbers)
    state = reader.state(text)
    for notice in [unobserved_notice(node, text)] if state is None else reader.doubts:
        warnings.warn(notice, stacklevel=5)
    return {} if state is None else {node.name: state}


def _is_pgmpy_table(value: object) -> bool:
    return hasattr(value, "state_names") and hasattr(value, "cardinality")


def _virtual_evidence(node: Node, table: Any) -> dict[str, float] | list[float]:
    """A table whose states pgmpy has only numbered goes by position."""
    if list(map(str, table.variables)) != [node.name]:
        raise EvidenceError(
            f"The virtual evidence on {quoted(node.name)} must be a table over that node alone,"
            f" not over {listed(map(quoted, table.variables))}."
        )
    names, values = table.state_names[table.variables[0]], table.values.tolist()
    by_position = names == list(range(len(names))) and set(map(str, names)) != set(node.states)
    return values if by_position else dict(zip(names, values, strict=True))


def _finding(node: Node, value: Any) -> Any:
    if _is_pgmpy_table(value):
        value = _virtual_evidence(node, value)
    if hasattr(value, "iloc") and value.ndim == 1:
        by_position = type(value.index).__name__ == "RangeIndex" and "0" not in node.states
        value = list(value) if by_position else dict(value.items())
    if isinstance(value, np.ndarray):
        value = value.tolist()
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if is_number and not equal_states(node.states, str(value)):
        # By way of its text, a float32 of 0.1 stays on the bound 0.1.
        return only_state(value, measured_states(node, as_number(str(value))), node)
    if not isinstance(value, list | tuple) or str(value) in node.states:
        return value
    if len(value) != len(node.states):
        raise EvidenceError(
            f"The soft evidence on {quoted(node.name)} needs a likelihood for each of its {len(node.states)} states,"
            f" not {len(value)}: {listed(map(quoted, node.states))}."
        )
    return dict(zip(node.states, value, strict=True))


def warn_of_positions(query: Query, given: object) -> None:
    """For a model of pyAgrum, which reads an integer as a state's position, where bnviz reads it as a value."""
    nodes = {query.network.nodes[index].name: state for index, state in query.hard.items()}
    for name, value in given.items() if hasattr(given, "items") else ():
        if str(name) in nodes and isinstance(value, Integral) and int(value) != nodes[str(name)]:
            states = query.network.nodes[query.network.index[str(name)]].states
            theirs = f"which is {quoted(states[int(value)])}" if 0 <= int(value) < len(states) else "and refuse it"
            warnings.warn(
                f"{value} for node {quoted(name)} was read as the state {quoted(states[nodes[str(name)]])}. pyAgrum"
                f" would read an integer as a position, {theirs}. Give the state's name as a string to be sure.",
                stacklevel=4,
            )
