"""Files of evidence, and of cases: a case is one piece of evidence among several."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from bnviz.errors import BnvizError, EvidenceError, listed, quoted
from bnviz.formats.evidence.arff import arff_as_csv, is_arff
from bnviz.formats.evidence.case_rows import Cases, Progress, read_rows
from bnviz.formats.evidence.case_table import CaseTableText, find_table
from bnviz.formats.evidence.entries import Entry, resolve
from bnviz.formats.evidence.evidence_csv import csv_entries, has_pairs_header
from bnviz.formats.evidence.evidence_json import json_cases
from bnviz.formats.evidence.typed_names import folded
from bnviz.formats.evidence.uai import is_uai_evidence, read_uai_evidence
from bnviz.formats.evidence.workbook import is_workbook, sheets_as_csv
from bnviz.formats.text.decoding import Text, decode
from bnviz.formats.text.spreadsheet import to_csv_file
from bnviz.model.network import Network
from bnviz.model.query import Evidence

_CODE_FENCE = re.compile(r"\A\s*+```\w*+(?=\n)|^```\s*+\Z", re.MULTILINE)  # around text copied from a page
_JSON_START = re.compile(r"(?:\s++|//[^\n]*+)*+(?=\{|\[(?![^\W\d]))")  # a title may stand in brackets


def read_cases(data: bytes, network: Network, tables_first: bool = False) -> Cases:
    """One or more cases from a file of any kind.

    Where nodes and states are both numbers, a text can be a table as well as pairs of node and state.
    """
    return _read_file(data, network, tables_first, read_rows)


def read_counted_cases(data: bytes, network: Network, progress: Progress = lambda _: None) -> Cases:
    """For fitting, where a column such as NumCases lets a row stand for many cases."""
    return _read_file(data, network, True, partial(read_rows, with_counts=True, progress=progress))


def text_of_cases(data: bytes, network: Network, error: type[BnvizError]) -> tuple[Text, tuple[str, ...]]:
    """Of a workbook, this is the sheet that names most nodes, with a notice if there are others."""
    if not is_workbook(data):
        return decode(data, error), ()
    sheets, known = sheets_as_csv(data), set(map(folded, network.index))

    def merit(name: str) -> tuple[int, int]:
        table, cells = find_table(sheets[name], network), re.split(r"[,\n]", sheets[name][:100_000])
        return len(table.columns) if table else 0, len(known.intersection(map(folded, cells)))

    chosen = max(sheets, key=merit)
    others = listed(quoted(name) for name in sheets if name != chosen)
    return Text(sheets[chosen]), (f"The sheet {quoted(chosen)} was read, and not {others}.",) * bool(others)


def _read_file(data: bytes, network: Network, tables_first: bool, rows_of: Callable[[CaseTableText], Cases]) -> Cases:
    text, about_sheets = text_of_cases(data, network, EvidenceError)
    with text.doubting_encoding():
        cases = _read(text.content, network, tables_first, rows_of)
    # A wrong guess can only go unnoticed in a column that is ignored.
    return cases._replace(notices=(*about_sheets, *cases.notices, *(text.notices if cases.notices else ())))


def read_evidence(data: bytes, network: Network) -> Evidence:
    return one_case(read_cases(data, network), None, "Open it as a case table.")


def one_case(cases: Cases, row: int | None, advice: str) -> Evidence:
    """The case in this row, counted from 1, or else the only one."""
    count = len(cases.rows)
    if row is None and count != 1:
        raise EvidenceError(f"The file holds {count:,} cases, not one. {advice}")
    if row is not None and not 1 <= row <= count:
        raise EvidenceError(f"The row must be from 1 to {count:,}, not {row}.")
    return cases.rows[(row or 1) - 1]


def _read(text: str, network: Network, tables_first: bool, rows_of: Callable[[CaseTableText], Cases]) -> Cases:
    text = _CODE_FENCE.sub("", text)
    if is_arff(text):
        if not (table := find_table(arff_as_csv(text), network)):
            raise EvidenceError(f"No attribute of the ARFF file names a node, such as {quoted(network.nodes[0].name)}.")
        return rows_of(table)
    if start := _JSON_START.match(text):
        return json_cases("\n" * start[0].count("\n") + text[start.end() :], network)
    table = find_table(text, network)
    if table is None or has_pairs_header(text, network, above=table.header_line):
        return _read_pairs(text, network)
    like_uai = is_uai_evidence(text)
    if not like_uai and (tables_first or not table.may_be_pairs):
        try:
            return rows_of(table)
        except EvidenceError:
            # A title that names a node can pass for a header.
            if table.is_short:
                with suppress(EvidenceError):
                    return _read_pairs(text, network)
            if not table.may_be_pairs:
                raise
    try:
        return _read_pairs(text, network)
    except EvidenceError:
        # Only a plain grid is taken for a table now, so that faulty pairs do not pass for one.
        if len(table.columns) < 2 or table.even_share < 1 or (like_uai and table.titled):
            raise
    return rows_of(table)


def _read_pairs(text: str, network: Network) -> Cases:
    if is_uai_evidence(text):
        return Cases([resolve([Entry("", *pair) for pair in read_uai_evidence(text, network)], network)[0]])
    evidence, notices = resolve(csv_entries(text, network), network)
    return Cases([evidence], tuple(notices))


def evidence_json(evidence: Evidence) -> bytes:
    return json.dumps({"bnviz_evidence": 1, "evidence": evidence}, indent=1, ensure_ascii=False).encode()


def evidence_csv(evidence: Evidence) -> bytes:
    """Two columns; a third holds the likelihoods where some evidence is soft."""
    width = 2 if all(isinstance(value, str) for value in evidence.values()) else 3
    rows: list[tuple[object, ...]] = [("node", "state", "likelihood")]
    for node, value in evidence.items():
        rows += [(node, value, None)] if isinstance(value, str) else [(node, *pair) for pair in value.items()]
    return to_csv_file(row[:width] for row in rows)
