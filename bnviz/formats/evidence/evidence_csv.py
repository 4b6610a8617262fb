"""Evidence as a table, with any usual separator and with or without a header."""

import csv
import io
import re
from contextlib import suppress

from bnviz.errors import EvidenceError, quoted
from bnviz.formats.evidence.entries import Entry
from bnviz.formats.evidence.typed_names import candidates, folded, spellings_of
from bnviz.model.network import Network

_SEPARATORS = ",;\t|=: "
_HEADINGS = (
    re.compile(r"(node|variable|var|name|finding)s?([ _]?(name|id))?"),
    re.compile(r"(observed[ _]?)?(state|value|outcome|observation|observed|evidence)s?([ _]?name)?"),
    re.compile(r"(likelihood|weight|probability|prob|p)s?"),
)
_MOST_TITLE_ROWS = 5

_Rows = list[tuple[int, list[str]]]  # each with its line


def csv_entries(text: str, network: Network) -> list[Entry]:
    rows = _best_reading(text, network)
    skipped, columns = _header(rows, network)
    entries = []
    for line, cells in rows[skipped:]:
        picked = [cells[k] if k < len(cells) else "" for k in columns] if columns else cells
        node, state, likelihood = [*picked, "", ""][:3]
        if len(picked) > 3 or not state.strip():
            raise EvidenceError(f"Line {line}: expected a node and a state, but found {quoted(' '.join(cells))}.")
        entries.append(Entry(f"Line {line}", node, state, likelihood.replace(",", ".").strip() or None))
    return entries


def has_pairs_header(text: str, network: Network, above: int) -> bool:
    """Whether headings such as `node,state` stand above that line."""
    rows = _best_reading(text[:2000], network)
    skipped, columns = _header(rows, network)
    return bool(columns) and rows[skipped - 1][0] < above


def _split(text: str, separator: str) -> _Rows:
    """Without empty rows, empty columns, and empty cells at the ends of rows."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = [(reader.line_num, {k: cell for k, cell in enumerate(cells) if cell.strip()}) for cells in reader]
    used = {k: position for position, k in enumerate(sorted({k for _, cells in rows for k in cells}))}
    placed = ((line, {used[k]: cell for k, cell in cells.items()}) for line, cells in rows if cells)
    return [(line, [cells.get(k, "") for k in range(max(cells) + 1)]) for line, cells in placed]


def _best_reading(text: str, network: Network) -> _Rows:
    """The separator is the one under which most rows name a node."""
    known = set(map(folded, network.index))

    def names_node(cells: list[str]) -> bool:
        return any(folded(spelling) in known for cell in cells[:3] for spelling in spellings_of(cell))

    def merit(rows: _Rows) -> tuple[int, int]:
        return sum(len(cells) > 1 and names_node(cells) for _, cells in rows), sum(len(cells) == 2 for _, cells in rows)

    readings = []
    for separator in _SEPARATORS:
        with suppress(csv.Error):
            readings.append(_split(text, separator))
    if not readings:
        raise EvidenceError("The file is not readable as CSV.")
    rows = max(readings, key=merit)
    return [(line, cells) for line, cells in rows if names_node(cells[:1]) or not cells[0].startswith(("#", "sep="))]


def _header(rows: _Rows, network: Network) -> tuple[int, list[int]]:
    """How many rows are a header and titles above it, and its columns for node, state and likelihood.

    A mistyped observation must not pass for a header, so a header needs a heading that is known.
    """
    skipped = 0
    for position, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        nodes = candidates(cells[0], network.index)
        if nodes and (len(cells) == 1 or candidates(cells[1], network.states[nodes[0]])):
            break
        found = [[k for k, cell in enumerate(cells) if heading.fullmatch(folded(cell))][:1] for heading in _HEADINGS]
        if found[0] and found[1]:
            return position + 1, [k for column in found for k in column]
        # One known heading makes a header only right below the titles, and a fuller header may yet follow it.
        below_titles = all(len(above) == 1 for _, above in rows[:position])
        if below_titles and len(cells) > 1 and (found[0] == [0] or (found[1] == [1] and not nodes)):
            skipped = position + 1
        elif nodes:
            break
    return skipped, []
