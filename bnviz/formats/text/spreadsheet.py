"""CSV whose text stays text in a spreadsheet."""

import csv
import io
from collections.abc import Iterable

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: object) -> object:
    if isinstance(value, str) and (value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)):
        return "'" + value
    return value


def to_csv(rows: Iterable[Iterable[object]]) -> str:
    """None becomes an empty cell, and text that would start a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def to_csv_file(rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark where it is needed, without which Excel misreads accents."""
    text = to_csv(rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def csv_line(cells: Iterable[str]) -> str:
    """For bnviz's own reader alone, so nothing is guarded against a spreadsheet."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()
