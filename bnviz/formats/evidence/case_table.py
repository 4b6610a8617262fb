"""Finding the separator and the header of a case table, which has a column for each node and a row for each case."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from bnviz.formats.evidence.case_cells import Headings
from bnviz.formats.evidence.number_format import readings
from bnviz.formats.evidence.typed_names import candidates, state_candidates
from bnviz.formats.evidence.typed_states import named_states
from bnviz.model.network import Network, Node

SPACES = " "  # stands for any run of spaces and tabs
_SEPARATORS = (",", ";", "\t", "|", SPACES)
_SAMPLE_ROWS, _TRIED_COLUMNS = 40, 8
_NETICA_MARK = "~->[CASE-1]->~"
_NETICA_COMMENT = re.compile(r"//[^\n]*+|/\*.*?(?:\*/|\Z)", re.DOTALL)
_COMMENT = re.compile(r"\s*+(?://|[%#]{2}|[%#] )")
_WORD = re.compile(r'"([^"]*+)"|(\S++)')

Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass
class CaseTableText:
    """A text under one separator, and the row that is its header."""

    text: str
    separator: str
    headings: Headings
    header_line: int
    header: list[str]
    columns: dict[int, int]  # of each node
    sample: list[list[str]]  # the first rows below the header
    from_netica: bool
    titled: bool  # whether any row stands above the header

    @property
    def even_share(self) -> float:
        """The share of the first rows that are as wide as the header."""
        return sum(len(cells) == len(self.header) for cells in self.sample) / len(self.sample) if self.sample else 1

    @property
    def merit(self) -> tuple[bool, int, float, int]:
        """Between spaces, a sentence may name many nodes, but the rows below it are not as wide as it is."""
        aligned = any(len(cells) - len(self.header) in (0, 1) for cells in self.sample)
        plausible = aligned if self.separator == SPACES else bool(self.sample)
        return plausible, len(self.columns), self.even_share, -self.header.count("")

    @property
    def is_short(self) -> bool:
        """Whether the text is short enough for one piece of evidence."""
        return bool(self.text.count("\n") <= 2 * self.headings.network.offsets[-1] + _SAMPLE_ROWS)

    @property
    def may_be_pairs(self) -> bool:
        """Whether the rows could each be a node and its state instead."""
        network = self.headings.network
        if not self.is_short:
            return False
        # Where the states a and b stand under the nodes A and B, letter case tells the two apart.
        to_the_letter = len(self.header) > 1 and all(heading in network.index for heading in self.header)
        if to_the_letter and self.sample and not any(cell in network.index for row in self.sample for cell in row):
            return False
        first = self.headings.named(self.header[0])
        if first and len(self.header) > 1 and candidates(self.header[1], network.nodes[first[0]].states):
            return True
        return 2 * sum(bool(self.headings.columns(cells)) for cells in self.sample) >= len(self.sample)

    @cached_property
    def has_row_names(self) -> bool:
        """R gives its column of row names no heading."""
        wider = all(len(cells) == len(self.header) + 1 for cells in self.sample)
        distinct = len({cells[0] for cells in self.sample}) == len(self.sample)
        if not (wider and distinct and any(cells[-1].strip() for cells in self.sample)):
            return False
        names, nodes = [cells[0].strip() for cells in self.sample], self.headings.network.nodes
        states = [state for node, column in self.columns.items() if column == 0 for state in nodes[node].states]
        return all(names) and not all(candidates(name, states) and not name.isdecimal() for name in names)

    def rows(self) -> Iterator[Row]:
        """All that the text has, with titles, comments and empty rows."""
        return split_rows(self.text, self.separator)


def find_table(text: str, network: Network) -> CaseTableText | None:
    """The separator is the one under which the header names most nodes, and then most rows are as wide as it."""
    from_netica = _NETICA_MARK in text[:1000]
    if from_netica:
        text = _NETICA_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    headings, tables = Headings(network), []
    # The first wins a tie, and Netica lines its columns up with runs of tabs.
    for separator in sorted(_SEPARATORS, key=lambda separator: not (from_netica and separator == SPACES)):
        rows: list[Row] = []
        with suppress(csv.Error):
            rows.extend(islice((row for row in split_rows(text, separator) if not is_blank(row[1])), _SAMPLE_ROWS))
        if not rows:
            continue
        at = max(range(len(rows)), key=lambda k: _merit_as_header(rows[k][1], rows[k + 1 :], headings))
        line, header = rows[at]
        sample = [cells for _, cells in rows[at + 1 :] if not is_comment(cells)]
        if columns := headings.columns(header):
            tables.append(CaseTableText(text, separator, headings, line, header, columns, sample, from_netica, at > 0))
    return max(tables, key=lambda table: table.merit, default=None)


def _merit_as_header(cells: list[str], below: list[Row], headings: Headings) -> tuple[bool, int]:
    """Whether a node's state stands below its name, and how many nodes are named.

    Where nodes are named by numbers, any row of states may name more of them than the header does.
    """
    named = [(headings.network.nodes[node], column) for node, column in headings.columns(cells).items()]
    if is_comment(cells) and 2 * len(named) < len(cells):
        return False, 0
    tried = ((node, row[k]) for node, k in named[:_TRIED_COLUMNS] for _, row in below if k < len(row))
    worded = sum(not node.name.isdecimal() for node, _ in named)
    return any(_is_state(cell, node) for node, cell in tried), max(worded, min(len(named), 1))


def _is_state(cell: str, node: Node) -> bool:
    """A number may be a measurement or a position, which is left to the reading."""
    return bool(named_states(cell, node) or state_candidates(cell, node.states) or readings(cell.strip("# ")))


def split_rows(text: str, separator: str) -> Iterator[Row]:
    if separator == SPACES:
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            yield reader.line_num, cells


def is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(" ".join(cells[:2])))
