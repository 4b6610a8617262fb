"""What a heading and a cell of a case table mean."""

import re
from collections.abc import Collection, Sequence
from math import isnan

from bnviz.errors import EvidenceError, listed, quoted
from bnviz.formats.evidence.number_format import NumberFormat, doubt_about, readings
from bnviz.formats.evidence.typed_names import folded, spellings_of
from bnviz.formats.evidence.typed_states import StateReader, is_missing_mark, named_states
from bnviz.model.network import Network, Node
from bnviz.model.states import as_number, names_ranges

# As Netica, R, pgmpy, pandas, dplyr and Hugin name it. The earlier name wins.
_COUNT_HEADINGS = ("numcases", "freq", "_weight", "count", "counts", "frequency", "n", "#")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]{1,20}[)\]]\s*$")
_BARE_UNIT = re.compile(r"[^\d\s]{1,3}(?:/[^\d\s]{1,3})?[23]?|mmHg|mmol/[lL]|years|days|hours")


class Headings:
    """Finds the node that a heading names: by its name, or failing that by its label or its letters and digits."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._by_name: dict[str, list[int]] = {}
        self._loosely: dict[str, list[int]] = {}
        for index, node in enumerate(network.nodes):
            self._by_name.setdefault(folded(node.name), []).append(index)
            # R turns spaces into dots, and puts an X before a digit.
            for key in {_letters(node.name), _letters(node.label), _letters(re.sub(r"^(?=\d)", "X", node.name))} - {""}:
                self._loosely.setdefault(key, []).append(index)

    def named(self, heading: str) -> list[int]:
        spellings = spellings_of(heading)
        exact = [self.network.index[spelling] for spelling in spellings if spelling in self.network.index]
        return exact[:1] or next(filter(None, (self._by_name.get(folded(spelling)) for spelling in spellings)), [])

    def columns(self, headings: Sequence[str]) -> dict[int, int]:
        """The column of each node, leaving out any that is ambiguous."""
        named = [self.named(heading) for heading in headings]
        found = {nodes[0]: column for column, nodes in enumerate(named) if len(nodes) == 1}
        for column, heading in enumerate(headings):
            loose = [] if named[column] or not isnan(as_number(heading)) else self._like(heading)
            if len(loose) == 1:
                found.setdefault(loose[0], column)
        return dict(sorted(found.items()))

    def _like(self, heading: str) -> list[int]:
        """The heading of a measurement may end in its unit, as in Depth (m)."""
        if _letters(heading) in self._loosely:
            return self._loosely[_letters(heading)]
        found, nodes = self._loosely.get(_letters(_UNIT.sub("", heading[:200])), []), self.network.nodes
        return [k for k in found if _takes_numbers(nodes[k])]

    def check_distinct(self, headings: Sequence[str]) -> None:
        seen: set[int] = set()
        for heading in headings:
            nodes = self.named(heading)
            names = listed(quoted(self.network.nodes[node].name) for node in nodes)
            if len(nodes) > 1:
                raise EvidenceError(f"The column {quoted(heading)} could be any of {names}.")
            if seen.intersection(nodes):
                raise EvidenceError(f"Node {names} has two columns.")
            seen.update(nodes)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", folded(name))


class ColumnStates(dict[str, str | None]):
    """Each cell's state, or None where it is unobserved. Every distinct text is worked out once."""

    def __init__(self, node: Node, numbers: NumberFormat, from_netica: bool) -> None:
        # Netica lets the # before a position go where the states have no numbers of their own.
        by_position = from_netica and not node.levels and all(state[0].isalpha() for state in node.states)
        self.reader = StateReader(node, numbers, by_position)

    def __missing__(self, cell: str) -> str | None:
        try:
            self[cell] = self.reader.state(cell)
        except EvidenceError:
            if not cell.lstrip(" '\"").startswith(("{", "~")):
                raise
            raise EvidenceError(
                f"{quoted(cell.strip())} for node {quoted(self.reader.node.name)} is an uncertain finding, but a case"
                " table holds only states. Give it as soft evidence in JSON."
            ) from None
        return self[cell]


def is_state_in_words(cell: str, node: Node) -> bool:
    return bool(named_states(cell, node)) and not readings(cell)


def _takes_numbers(node: Node) -> bool:
    return bool(node.levels) or names_ranges(node.states)


def is_unit(cell: str, node: Node) -> bool:
    is_known = bool(named_states(cell, node)) or is_missing_mark(cell) or not isnan(as_number(cell))
    return _takes_numbers(node) and not is_known and bool(_UNIT.match(cell) or _BARE_UNIT.fullmatch(cell.strip()))


def count_column(header: Sequence[str], used: Collection[int], sample: Sequence[Sequence[str]]) -> int | None:
    """The column that says how many cases each row stands for."""
    free = {folded(spellings_of(heading)[-1]): k for k, heading in enumerate(header) if k not in used}
    for name in (name for name in _COUNT_HEADINGS if name in free):
        cells = [cell.strip() for row in sample for cell in row[free[name] :][:1]]
        numbers_the_rows = name in ("n", "#") and cells == [str(k + 1) for k in range(len(cells))]
        if not numbers_the_rows and (name in _COUNT_HEADINGS[:3] or any(map(readings, cells))):
            return free[name]
    return None


class ColumnCounts(dict[str, float]):
    """The number of cases that each cell gives."""

    def __init__(self, heading: str, numbers: NumberFormat) -> None:
        self._owner, self._numbers = f"the count {quoted(heading.strip())}", numbers
        self.doubts: list[str] = []

    def __missing__(self, cell: str) -> float:
        found = self._numbers.read(cell)
        if not found or not 0 <= found[0] < 1e15:
            raise EvidenceError(f"The value of {self._owner} must be a number of 0 or more, not {quoted(cell)}.")
        if len(found) > 1:
            self.doubts.append(doubt_about(cell.strip(), found, self._owner))
        self[cell] = found[0]
        return found[0]
