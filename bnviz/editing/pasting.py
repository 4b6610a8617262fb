"""A block of cells from a spreadsheet, put into a node's table."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.common.notation import counted
from bnviz.editing.edit import Edit, node_named
from bnviz.editing.tables import ROUNDING, adjusted, rows_of, with_tables
from bnviz.editing.typed import find_state, number_in, remainder
from bnviz.errors import NetworkError, quoted, unknown
from bnviz.model.network import Network, Node
from bnviz.model.table_draft import rounding_tolerance

_Cells = list[list[str]]

_COUNT = re.compile(r"[0-9]+|[1-9][0-9]{0,2}[,.][0-9]{3}")  # a spreadsheet may mark the thousands
_DECIMAL_COMMAS = re.compile(r"(?:\s*+[01](?:,[0-9]++)?(?!\S))++\s*+")


def paste_table(network: Network, name: str, text: str, row: int = 0, state: int = 0) -> Edit:
    """Headings and the parents' states place the numbers. Without them, the block starts at this row and state."""
    node, cells = node_named(network, name), _cells(text)

    def edit(reader: _Reader, block: _Cells) -> Edit:
        table = reader.read(block)
        return Edit(with_tables(network, {name: table}), f"pasted into {name}", tuple(dict.fromkeys(reader.notices)))

    with suppress(NetworkError):
        return edit(_Reader(network, node, row, state), cells)
    # GeNIe and pgmpy show a column for each combination of parent states.
    with suppress(NetworkError):
        turned = _Reader(network, node, whole=True, notices=["Each pasted column was read as one row of the table."])
        return edit(turned, [list(column) for column in zip(*cells, strict=True)])
    return edit(_Reader(network, node, row, state, may_count=True), cells)


def _cells(text: str) -> _Cells:
    """A rectangle without empty rows or columns."""
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip()]
    separator = next((sign for sign in "\t;," if sign in text), None)
    try:
        spaced = separator is None or (separator == "," and _DECIMAL_COMMAS.fullmatch(text))
        rows = [line.split() for line in lines] if spaced else list(csv.reader(lines, delimiter=separator or ","))
    except csv.Error as problem:
        raise NetworkError(f"The pasted text is no table: {problem}.") from None
    rows = [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]
    if not rows:
        raise NetworkError("The pasted text holds no numbers.")
    filled = sorted({column for row in rows for column, cell in enumerate(row) if cell})
    return [[row[column] if column < len(row) else "" for column in filled] for row in rows]


@dataclass
class _Reader:
    network: Network
    node: Node
    first_row: int = 0
    first_state: int = 0
    whole: bool = False  # whether the block must fill the table
    may_count: bool = False
    notices: list[str] = field(default_factory=list)

    def read(self, cells: _Cells) -> Floats:
        table = rows_of(self.node).copy()
        skipped = self._heading_lines(cells)
        heading, body = cells[skipped - 1] if skipped else [], cells[skipped:]
        if not body:
            raise NetworkError("The pasted text holds no row of numbers.")
        states = self._states(heading, body[0])
        labels, first = len(body[0]) - len(states), 0 if len(body) == len(table) else self.first_row
        fits = labels in (0, len(self.node.parents)) and (labels or first + len(body) <= len(table))
        if not (states and fits) or (self.whole and (len(body), len(states)) != table.shape):
            raise NetworkError(
                f"The pasted block has {counted(len(body), 'row')} of {counted(len(body[0]), 'cell')}, which does not"
                f" fit here: {self.node.name} has {counted(len(table), 'row')} of {counted(table.shape[1], 'state')}."
            )
        seen: set[int] = set()
        for number, line in enumerate(body):
            try:
                row = self._row(heading[:labels], line[:labels]) if labels else first + number
                if row in seen:
                    raise NetworkError("These states of the parents came before.")
                seen.add(row)
                table[row] = adjusted(table[row], dict(zip(states, self._numbers(line[labels:]), strict=True)))
            except NetworkError as problem:
                raise NetworkError(f"Nothing was pasted. Row {skipped + number + 1} of the block: {problem}") from None
        return table

    def _heading_lines(self, cells: _Cells) -> int:
        # States that are named by numbers look like a row, so those are a heading only above a whole table.
        states = self.node.states
        if len(cells) == len(rows_of(self.node)) + 1 and set(cells[0][-len(states) :]) == set(states):
            return 1
        has_numbers = (any(number_in(cell) is not None for cell in line[-len(states) :]) for line in cells)
        return next((number for number, found in enumerate(has_numbers) if found), len(cells))

    def _states(self, heading: list[str], line: list[str]) -> list[int]:
        """The state of each column of numbers."""
        count, parents = len(self.node.states), len(self.node.parents)
        labelled = len(line) > count or number_in(line[0]) is None
        width = len(line) - parents * labelled
        if not 1 <= width <= count:
            return []
        named = [find_state(self.node.states, word.rpartition("=")[2].strip(" )")) for word in heading[-width:]]
        if len(set(named) - {None}) == width:
            return [state for state in named if state is not None]
        if any(state is not None for state in named):
            raise NetworkError(f"The pasted heading must name different states of {quoted(self.node.name)}.")
        if heading:
            self.notices.append("The pasted heading names no state, so the columns were taken in order.")
        first = 0 if width == count or labelled else self.first_state
        return list(range(first, first + width)) if first + width <= count else []

    def _row(self, heading: list[str], labels: list[str]) -> int:
        parents = [self.network.nodes[parent] for parent in self.node.parents]
        by_name = {name.casefold(): label for name, label in zip(heading, labels, strict=False)}
        named = [by_name.get(parent.name.casefold(), by_name.get(parent.title.casefold())) for parent in parents]
        row = 0
        for parent, label in zip(parents, labels if None in named else named, strict=True):
            if (state := find_state(parent.states, label or "")) is None:
                raise NetworkError(unknown("state", label, parent.states, f"parent {quoted(parent.name)}"))
            row = row * len(parent.states) + state
        return row

    def _numbers(self, cells: list[str]) -> list[float]:
        numbers = []
        for cell in cells:
            if (number := number_in(cell)) is None or number < 0:
                raise NetworkError(f"{quoted(cell) if cell else 'An empty cell'} is not a probability.")
            numbers.append(number)
        total, tolerance = sum(numbers), rounding_tolerance(len(numbers))
        if len(numbers) < len(self.node.states):
            if remainder(numbers) < -ROUNDING:
                raise NetworkError(f"Its numbers sum to {total:.6g}, which is more than 1.")
            return numbers
        if abs(total - 1) <= ROUNDING:
            return numbers
        if abs(total - 1) <= tolerance:
            self.notices += ["Rounded rows were rescaled to sum to 1."] * (abs(total - 1) > 1e-6)
            return [number / total for number in numbers]
        if abs(total / 100 - 1) > tolerance:
            if all(map(_COUNT.fullmatch, cells)):
                numbers = [float(re.sub("[,.]", "", cell)) for cell in cells]
            if not (self.may_count and total and not np.mod(numbers, 1).any()):
                raise NetworkError(f"Its numbers sum to {total:.6g}, not to 1.")
        self.notices.append("Counts or percentages were rescaled to sum to 1.")
        return [number / sum(numbers) for number in numbers]
