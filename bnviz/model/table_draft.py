"""One node's table as a file gives it, and its assembly into checked rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.errors import NetworkError, fault, quoted, unknown
from bnviz.model.noisy_max import NoisyMax

_LARGEST_ENTRY = 1e300  # so that a row's sum cannot overflow
_RESIDUE = 1e-6  # single precision can leave an entry this far below 0

# The parent states (None for every row not listed), the entries, and the line. A plain tuple, because
# the garbage collector would spend as long on many thousands of objects as reading them takes.
Row = tuple[Sequence[str] | None, Sequence[float], int]


@dataclass
class TableDraft:
    """A table as its file gives it: `values` for all of it, or `rows` one by one."""

    node: str
    parents: Sequence[str]
    line: int = 0
    values: Sequence[float] | Floats | None = None
    child_slowest: bool = False  # otherwise the node's own state changes fastest in `values`
    rows: list[Row] = field(default_factory=list)
    rows_by_number: bool = False
    outcomes: Sequence[str | None] | None = None  # a deterministic node's state in each row, or None for any
    gate: NoisyMax | None = None
    may_count: bool = False  # whether rows may be counts or percentages


def rounding_tolerance(states: int) -> float:
    """How far from 1 a row may sum. Rounding to two decimals moves each entry by 0.005 at most."""
    return min(0.005 * states, 0.05) + 1e-9


def sums_to_one(table: Floats) -> bool:
    return bool(np.abs(table.sum(axis=-1) - 1).max() <= rounding_tolerance(table.shape[-1]))


def checked_entries(entries: Sequence[float] | Floats, subject: str, line: int) -> Floats:
    """The entries of a factor, which need not sum to anything."""
    values = np.array(entries, dtype=np.float64).ravel()
    valid = _clean(values)
    if not valid.all():
        raise fault(f"{subject} {_bad_entry(values[valid.argmin()])}.", line)
    return values


def _clean(values: Floats) -> Array:
    """Turn -0.0 and residues below it into 0 in place, and mark the valid entries."""
    values[(values <= 0) & (values >= -_RESIDUE)] = 0
    return (values >= 0) & (values < _LARGEST_ENTRY)


def _bad_entry(value: float) -> str:
    return f"has {'a negative' if value < 0 else 'an invalid'} entry, {value:g}"


def _are_counts(rows: Floats, far: Array) -> Array:
    """Which rows are counts or percentages, not mistyped probabilities such as 0.6 0.8 or 9 0.1."""
    sums = rows.sum(axis=1)
    whole = (rows == rows.round()).all(axis=1) & (sums > 0)
    percentages = np.abs(sums / 100 - 1) <= rounding_tolerance(rows.shape[1])
    lone_fraction = len(rows) == 1 and ((rows > 0) & (rows < 1)).any()
    all_weights = far.all() and rows.max() > 1 and not lone_fraction
    return whole | percentages | (all_weights & (sums > 0))


class Rows:
    """Turns one `TableDraft` into a checked matrix with a row per combination of parent states."""

    def __init__(self, table: TableDraft, states: Sequence[str], parent_states: Sequence[Sequence[str]]) -> None:
        self.table = table
        self.name = quoted(table.node)
        self.states = states
        self.parent_states = parent_states
        self.shape = [len(states) for states in self.parent_states]
        self.count = prod(self.shape)
        self.lines: dict[int, int] = {}
        self.had_counts = False

    def assemble(self) -> Floats:
        table, card = self.table, len(self.states)
        if table.outcomes is not None:
            return self._deterministic(table.outcomes)
        if table.gate is not None:
            return self._expanded(table.gate)
        if table.values is None:
            return self._from_rows()
        if any(at is not None for at, _, _ in table.rows):
            raise fault(f"node {self.name} has both a whole table and single rows.", table.line)
        values = np.array(table.values, dtype=np.float64)
        if values.size != self.count * card:
            raise fault(
                f"the table of node {self.name} has {values.size} entries but needs {self.count * card}.", table.line
            )
        return values.reshape(card, -1).T.copy() if table.child_slowest else values.reshape(-1, card)

    def normalise(self, values: Floats) -> float:
        """Rescale rounded rows in place, and return the largest deviation of a sum from 1."""
        valid = _clean(values)
        if not valid.all():
            row, column = np.argwhere(~valid)[0]
            raise self._fault(row, _bad_entry(values[row, column]))
        sums = values.sum(axis=1)
        deviation = np.abs(sums - 1)
        far = deviation > rounding_tolerance(len(self.states))
        if self.table.may_count and far.any():
            counts = far & _are_counts(values, far)
            self.had_counts = bool(counts.any())
            values[counts] /= sums[counts, None]
            deviation[counts], far[counts] = 0, False
        if far.any():
            raise self._fault(int(far.argmax()), f"sums to {sums[far.argmax()]:.6g}, not to 1")
        rounded = deviation > 1e-13
        values[rounded] /= sums[rounded, None]
        return float(deviation.max())

    def _expanded(self, gate: NoisyMax) -> Floats:
        line = self.table.line
        rows = gate.rows(self.shape, len(self.states), self.name, line)
        rows = checked_entries(rows, f"the noisy-MAX node {self.name}", line).reshape(rows.shape)
        if not sums_to_one(rows):
            raise fault(f"a row of the noisy-MAX node {self.name} does not sum to 1.", line)
        return gate.expand(rows / rows.sum(axis=1, keepdims=True), self.shape)

    def _deterministic(self, outcomes: Sequence[str | None]) -> Floats:
        if len(outcomes) != self.count:
            message = f"node {self.name} lists {len(outcomes)} outcomes but needs {self.count}."
            raise fault(message, self.table.line)
        column = {state: position for position, state in enumerate(self.states)}
        values = np.zeros((self.count, len(self.states)))
        for row, outcome in enumerate(outcomes):
            if outcome is None:
                values[row] = 1 / len(self.states)
            elif outcome in column:
                values[row, column[outcome]] = 1
            else:
                raise fault(unknown("state", outcome, self.states, f"node {self.name}"), self.table.line)
        return values

    def _from_rows(self) -> Floats:
        lookups = [
            {str(k) if self.table.rows_by_number else state: k for k, state in enumerate(states)}
            for states in self.parent_states
        ]
        given: dict[int, Sequence[float]] = {}
        default = None
        for at, entries, line in self.table.rows:
            if len(entries) != len(self.states):
                message = f"a row of node {self.name} has {len(entries)} entries but needs {len(self.states)}."
                raise fault(message, line)
            if at is None:
                if default is not None:
                    raise fault(f"node {self.name} has a repeated default row.", line)
                default = entries
                continue
            number = self._row_number(at, lookups, line)
            self.lines[number] = line
            if number in given:
                raise self._fault(number, "is repeated")
            given[number] = entries
        if default is None and len(given) < self.count:
            raise self._fault(next(k for k in range(self.count) if k not in given), "is missing")
        values = np.empty((self.count, len(self.states)))
        if default is not None:
            values[:] = default
        if given:
            values[list(given)] = list(given.values())
        return values

    def _row_number(self, at: Sequence[str], lookups: list[dict[str, int]], line: int) -> int:
        if len(at) != len(lookups):
            message = f"a row of node {self.name} names {len(at)} parent states but needs {len(lookups)}."
            raise fault(message, line)
        number = 0
        for state, lookup, parent in zip(at, lookups, self.table.parents, strict=True):
            if state not in lookup:
                owner = f"parent {quoted(parent)} of node {self.name}"
                raise fault(unknown("state", state, lookup, owner), line)
            number = number * len(lookup) + lookup[state]
        return number

    def _fault(self, row: int, problem: str) -> NetworkError:
        at = np.unravel_index(row, self.shape) if self.shape else ()
        names = ", ".join(states[int(k)] for states, k in zip(self.parent_states, at, strict=True))
        subject = f"row {quoted(names, 120)}" if names else "the row"
        return fault(f"{subject} of node {self.name} {problem}.", self.lines.get(row, self.table.line))
