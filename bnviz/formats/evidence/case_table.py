"""Case tables, with a column for each node and a row for each case: CSV, Netica's .cas, Hugin's .dat, GeNIe's text."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice, pairwise
from math import isnan
from typing import NamedTuple

from bnviz.errors import EvidenceError, listed, quoted
from bnviz.formats.evidence.case_cells import ColumnStates, Headings
from bnviz.formats.evidence.typed_names import candidates, folded, state_candidates
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence
from bnviz.model.states import as_number

MAX_CASES = 1_000_000
_SPACES = " "  # stands for any run of spaces and tabs
_SEPARATORS = (",", ";", "\t", "|", _SPACES)
_SAMPLE_ROWS, _TRIED_COLUMNS = 40, 8
_NETICA_MARK = "~->[CASE-1]->~"
_NETICA_COMMENT = re.compile(r"//[^\n]*+|/\*.*?(?:\*/|\Z)", re.DOTALL)
_COMMENT = re.compile(r"\s*+(?://|[%#]{2}|[%#] )")
_TOTAL = re.compile(r"\s*(?:(?:grand )?totals?|sum|mean|average)\b", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*+)"|(\S++)')
_COUNT_HEADINGS = {"numcases", "#"}

_Row = tuple[int, list[str]]  # a line's number and its cells


class Cases(NamedTuple):
    rows: list[Evidence]
    notices: tuple[str, ...] = ()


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
        plausible = aligned if self.separator == _SPACES else bool(self.sample)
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

    def read(self) -> Cases:
        nodes, line = self.headings.network.nodes, self.header_line
        shift = int(self._has_row_names())
        width = len(self.header) + shift
        columns = [
            (nodes[node].name, column + shift, ColumnStates(nodes[node], self.from_netica))
            for node, column in self.columns.items()
        ]
        cases: list[Evidence] = []
        skipped, unobserved, joined, last_filled = [], [], [], 0
        try:
            self.headings.check_distinct(self.header)
            for (before, _), (line, cells) in pairwise(chain([(0, [])], _split(self.text, self.separator))):
                if line <= self.header_line or not cells or _is_comment(cells):
                    continue
                joined += [before + 1] if line > before + 1 else []
                if _is_blank(cells):
                    skipped += [line] if len(cells) > 1 or width == 1 else []
                    continue
                full = cells if len(cells) == width else self._fitted(cells, width)
                case: Evidence = {name: state for name, k, states in columns if (state := states[full[k]]) is not None}
                if not case and _is_footer(cells, width):
                    last_filled = line
                    skipped.append(line)
                    continue
                if len(cases) == MAX_CASES:
                    raise EvidenceError(f"The table passes the limit of {MAX_CASES:,} cases.")
                cases.append(case)
                unobserved += [] if case else [line]
                last_filled = line
        except csv.Error as problem:
            raise EvidenceError(f"After line {line}: the table is not readable as CSV ({problem}).") from None
        except EvidenceError as problem:
            raise EvidenceError(f"Line {line}: {problem}") from None
        if joined and self.text.split("\n", joined[-1] - 1)[-1].count('"') == 1:
            raise EvidenceError(f"Line {joined[-1]}: a quotation mark is never closed.")
        if not cases:
            raise EvidenceError("The table has a header, but no case.")
        lines_by_notice = {
            "Empty rows and footers were skipped": [line for line in skipped if line <= last_filled],
            "Some rows observe nothing, and were kept as cases": unobserved,
            "Quotation marks join several lines into one case": joined,
        }
        notices = [
            f"{notice}: line {listed(map(str, lines), 5)}." for notice, lines in lines_by_notice.items() if lines
        ]
        return Cases(cases, (*self._column_notices(shift), *notices))

    def _has_row_names(self) -> bool:
        """R gives its column of row names no heading."""
        wider = all(len(cells) == len(self.header) + 1 for cells in self.sample)
        distinct = len({cells[0] for cells in self.sample}) == len(self.sample)
        if not (wider and distinct and any(cells[-1].strip() for cells in self.sample)):
            return False
        names, nodes = [cells[0].strip() for cells in self.sample], self.headings.network.nodes
        states = [state for node, column in self.columns.items() if column == 0 for state in nodes[node].states]
        return all(names) and not all(candidates(name, states) and not name.isdecimal() for name in names)

    def _fitted(self, cells: list[str], width: int) -> list[str]:
        """Empty cells at the end may be there or not, but between spaces an absent cell shifts the others."""
        if not _is_blank(cells[width:]) or self.separator == _SPACES:
            raise EvidenceError(f"The row has {len(cells)} cells, but the header has {width}.")
        return cells + [""] * (width - len(cells))

    def _column_notices(self, shift: int) -> Iterator[str]:
        used, nodes = set(self.columns.values()), self.headings.network.nodes
        guesses = [
            f"{quoted(self.header[k])} for {quoted(nodes[node].name)}"
            for node, k in self.columns.items()
            if not self.headings.named(self.header[k]) and folded(self.header[k]) != folded(nodes[node].label)
        ]
        if guesses:
            yield f"Columns were matched to nodes by their letters and digits: {listed(guesses, 5)}."
        # The first column of a frame is its index, which seldom has a heading.
        bare = [k + shift for k, heading in enumerate(self.header) if k and not heading.strip()]
        if filled := [str(k + 1) for k in bare if any(not _is_blank(cells[k : k + 1]) for cells in self.sample)]:
            yield f"Columns without a heading were ignored: column {listed(filled, 5)}."
        ignored = [heading.strip() for k, heading in enumerate(self.header) if k not in used and heading.strip()]
        if not ignored:
            return
        absent = {folded(node.name): node.name for k, node in enumerate(nodes[:20_000]) if k not in self.columns}
        notice = f"Columns that name no node were ignored: {listed(map(quoted, ignored))}."
        for heading in ignored[:8]:
            for near in get_close_matches(folded(heading)[:200], absent, n=1, cutoff=0.75):
                notice += f" Should {quoted(heading)} be {quoted(absent[near])}?"
        counted = _COUNT_HEADINGS.intersection(map(folded, ignored))
        yield notice + (" Each row counts as one case." if counted else "")


def find_table(text: str, network: Network) -> CaseTableText | None:
    """The separator is the one under which the header names most nodes, and then most rows are as wide as it."""
    from_netica = _NETICA_MARK in text[:1000]
    if from_netica:
        text = _NETICA_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    headings, tables = Headings(network), []
    # The first wins a tie, and Netica lines its columns up with runs of tabs.
    for separator in sorted(_SEPARATORS, key=lambda separator: not (from_netica and separator == _SPACES)):
        rows: list[_Row] = []
        with suppress(csv.Error):
            rows.extend(islice((row for row in _split(text, separator) if not _is_blank(row[1])), _SAMPLE_ROWS))
        if not rows:
            continue
        at = max(range(len(rows)), key=lambda k: _merit_as_header(rows[k][1], rows[k + 1 :], headings))
        line, header = rows[at]
        sample = [cells for _, cells in rows[at + 1 :] if not _is_comment(cells)]
        if columns := headings.columns(header):
            tables.append(CaseTableText(text, separator, headings, line, header, columns, sample, from_netica, at > 0))
    return max(tables, key=lambda table: table.merit, default=None)


def _merit_as_header(cells: list[str], below: list[_Row], headings: Headings) -> tuple[bool, int]:
    """Whether a node's state stands below its name, and how many nodes are named.

    Where nodes are named by numbers, any row of states may name more of them than the header does.
    """
    named = [(headings.network.nodes[node], column) for node, column in headings.columns(cells).items()]
    if _is_comment(cells) and 2 * len(named) < len(cells):
        return False, 0
    tried = ((node, row[k]) for node, k in named[:_TRIED_COLUMNS] for _, row in below if k < len(row))
    worded = sum(not node.name.isdecimal() for node, _ in named)
    return any(_is_state(cell, node) for node, cell in tried), max(worded, min(len(named), 1))


def _is_state(cell: str, node: Node) -> bool:
    """A number may be a measurement or a position, which is left to the reading."""
    return bool(state_candidates(cell, node.states)) or not isnan(as_number(cell.strip("# ")))


def _split(text: str, separator: str) -> Iterator[_Row]:
    if separator == _SPACES:
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            yield reader.line_num, cells


def _is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def _is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(" ".join(cells[:2])))


def _is_footer(cells: list[str], width: int) -> bool:
    """For a row that observes nothing: a row of totals, or a remark on a line of its own."""
    first = next(cell for cell in cells if cell.strip())
    return bool(_TOTAL.match(first)) or (len(cells) == 1 < width and len(first) > 7)
