"""Reading the rows of a case table, once its separator and header are known."""

import csv
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from bnviz.errors import EvidenceError, listed, quoted
from bnviz.formats.evidence.case_cells import ColumnCounts, ColumnStates, count_column, is_state_in_words, is_unit
from bnviz.formats.evidence.case_table import SPACES, CaseTableText, is_blank, is_comment
from bnviz.formats.evidence.number_format import DECIMAL_POINT, NumberFormat
from bnviz.formats.evidence.summary_rows import has_summary_label, is_summary
from bnviz.formats.evidence.typed_names import folded
from bnviz.formats.evidence.typed_states import is_missing_mark
from bnviz.model.query import Evidence

MAX_CASES = 1_000_000
_MOST_FOOT_ROWS = 12
_ROWS_BETWEEN_REPORTS = 4096

Progress = Callable[[int], None]  # is told how many cells have been read, and may raise to stop the reading


class Cases(NamedTuple):
    rows: list[Evidence]
    notices: tuple[str, ...] = ()
    counts: list[float] | None = None  # the cases that each row stands for, if those were asked for and given


def read_rows(table: CaseTableText, with_counts: bool = False, progress: Progress = lambda _: None) -> Cases:
    reader, line = _RowReader(table, with_counts), table.header_line
    cases: list[Evidence] = []
    units: list[int] = []
    counts, skipped, summaries, unobserved, joined, last_filled = [], [], [], [], [], 0
    try:
        table.headings.check_distinct(table.header)
        for (before, _), (line, cells) in pairwise(chain([(0, [])], table.rows())):
            if line <= table.header_line or not cells or is_comment(cells):
                continue
            joined += [before + 1] if line > before + 1 else []
            if is_blank(cells):
                skipped += [line] if len(cells) > 1 or reader.width == 1 else []
                continue
            last_filled = line
            if reader.sums_up(line, cells):
                summaries.append(line)
                continue
            full = reader.at_full_width(cells)
            if not cases and not units and reader.gives_units(full):
                units.append(line)
                continue
            case = reader.case(full)
            if not case and len(cells) == 1 < reader.width and len(cells[0]) > 7:  # a remark on a line of its own
                skipped.append(line)
                continue
            if len(cases) == MAX_CASES:
                raise EvidenceError(f"The table passes the limit of {MAX_CASES:,} cases.")
            if len(cases) % _ROWS_BETWEEN_REPORTS == 0:
                progress(len(cases) * len(table.columns))
            cases.append(case)
            counts.append(reader.count(full))
            unobserved += [] if case else [line]
    except csv.Error as problem:
        raise EvidenceError(f"After line {line}: the table is not readable as CSV ({problem}).") from None
    except EvidenceError as problem:
        raise EvidenceError(f"Line {line}: {problem}") from None
    if joined and table.text.split("\n", joined[-1] - 1)[-1].count('"') == 1:
        raise EvidenceError(f"Line {joined[-1]}: a quotation mark is never closed.")
    if not cases:
        raise EvidenceError("The table has a header, but no case.")
    lines_by_notice = {
        "A row of units was skipped": units,
        "Rows of totals or averages were skipped": summaries,
        "Empty rows and footers were skipped": [line for line in skipped if line <= last_filled],
        "Some rows observe nothing, and were kept as cases": unobserved,
        "Quotation marks join several lines into one case": joined,
    }
    notices = [f"{notice}: line {listed(map(str, lines), 5)}." for notice, lines in lines_by_notice.items() if lines]
    return Cases(cases, (*reader.notices(), *notices), None if reader.counts is None else counts)


class _RowReader:
    def __init__(self, table: CaseTableText, with_counts: bool) -> None:
        self._table, self._with_counts, nodes = table, with_counts, table.headings.network.nodes
        self._shift = shift = int(table.has_row_names)
        self.width = len(table.header) + shift
        self._nodes = {column + shift: nodes[node] for node, column in table.columns.items()}
        self._columns = [
            (node.name, k, ColumnStates(node, self._number_format(k), table.from_netica))
            for k, node in self._nodes.items()
        ]
        self._is_worded = cache(lambda k, cell: is_state_in_words(cell, self._nodes[k]))
        self._has_label = cache(has_summary_label)
        self._count_at = at = count_column(table.header, table.columns.values(), [row[shift:] for row in table.sample])
        self.counts = None
        if with_counts and at is not None:
            self.counts = ColumnCounts(table.header[at], self._number_format(at + shift))

    def at_full_width(self, cells: list[str]) -> list[str]:
        """Empty cells at the end may be there or not, but between spaces an absent cell shifts the others."""
        if len(cells) == self.width:
            return cells
        if not is_blank(cells[self.width :]) or self._table.separator == SPACES:
            raise EvidenceError(f"The row has {len(cells)} cells, but the header has {self.width}.")
        return cells + [""] * (self.width - len(cells))

    def case(self, cells: list[str]) -> Evidence:
        return {name: state for name, k, states in self._columns if (state := states[cells[k]]) is not None}

    def count(self, cells: list[str]) -> float:
        return (
            1.0 if self.counts is None or self._count_at is None else self.counts[cells[self._count_at + self._shift]]
        )

    def gives_units(self, cells: list[str]) -> bool:
        filled = [(cells[k], node) for k, node in self._nodes.items() if not is_missing_mark(cells[k])]
        return bool(filled) and all(is_unit(cell, node) for cell, node in filled)

    def sums_up(self, line: int, cells: list[str]) -> bool:
        if not self._may_sum_up(cells):
            return False
        has_gaps = any(is_blank(cells[k : k + 1]) or self._has_label(cells[k]) for k in self._nodes)
        return is_summary(cells, has_gaps, self._foot if line in self._foot else ())

    def _may_sum_up(self, cells: list[str]) -> bool:
        for k in self._nodes:
            if k < len(cells) and self._is_worded(k, cells[k]):
                return False
        return any(map(self._has_label, cells))

    @cached_property
    def _foot(self) -> list[int]:
        """The lines below the last row that is surely a case."""
        rows = deque((row for row in self._table.rows() if not is_blank(row[1][1:])), _MOST_FOOT_ROWS)
        foot = []
        while rows and self._may_sum_up(rows[-1][1]):
            foot.append(rows.pop()[0])
        return foot

    def _number_format(self, column: int) -> NumberFormat:
        def neighbours() -> Iterator[Iterable[str]]:
            yield self._numbers_by_column.get(column, ())
            yield chain.from_iterable(self._numbers_by_column.values())

        return DECIMAL_POINT if self._table.from_netica else NumberFormat(neighbours, self._table.separator)

    @cached_property
    def _numbers_by_column(self) -> dict[int, set[str]]:
        """The cells that may show the decimal mark. A state's name follows the network, so it shows nothing."""
        found: dict[int, set[str]] = {}
        for line, cells in self._table.rows():
            if line > self._table.header_line and not is_comment(cells):
                for k, cell in enumerate(cells):
                    if "." in cell or "," in cell:
                        found.setdefault(k, set()).add(cell)
        return {k: cells.difference(self._nodes[k].states if k in self._nodes else ()) for k, cells in found.items()}

    def notices(self) -> Iterator[str]:
        if self.counts is not None and self._count_at is not None:
            heading = quoted(self._table.header[self._count_at].strip())
            yield f"Each row counts as often as its column {heading} says."
            yield from self.counts.doubts[:1]
        yield from [states.reader.doubts[0] for _, _, states in self._columns if states.reader.doubts][:5]
        yield from _column_notices(self._table, self._count_at, self._with_counts)


def _column_notices(table: CaseTableText, counts: int | None, uses_counts: bool) -> Iterator[str]:
    used, nodes = {*table.columns.values(), counts if uses_counts else None}, table.headings.network.nodes
    guesses = [
        f"{quoted(table.header[k])} for {quoted(nodes[node].name)}"
        for node, k in table.columns.items()
        if not table.headings.named(table.header[k]) and folded(table.header[k]) != folded(nodes[node].label)
    ]
    if guesses:
        yield f"Columns were matched to nodes by their letters and digits: {listed(guesses, 5)}."
    # The first column of a frame is its index, which seldom has a heading.
    bare = [k + table.has_row_names for k, heading in enumerate(table.header) if k and not heading.strip()]
    if filled := [str(k + 1) for k in bare if any(not is_blank(cells[k : k + 1]) for cells in table.sample)]:
        yield f"Columns without a heading were ignored: column {listed(filled, 5)}."
    ignored = [heading.strip() for k, heading in enumerate(table.header) if k not in used and heading.strip()]
    if not ignored:
        return
    absent = {folded(node.name): node.name for k, node in enumerate(nodes[:20_000]) if k not in table.columns}
    notice = f"Columns that name no node were ignored: {listed(map(quoted, ignored))}."
    for heading in ignored[:8]:
        for near in get_close_matches(folded(heading)[:200], absent, n=1, cutoff=0.75):
            notice += f" Should {quoted(heading)} be {quoted(absent[near])}?"
    if counts is not None and not uses_counts:
        notice += " Each row counts as one case, except in fitting."
    elif uses_counts and counts is None and {"weight", "weights"} & set(map(folded, ignored)):
        notice += " If a column says how many cases a row stands for, name it NumCases."
    yield notice
