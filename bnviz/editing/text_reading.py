"""Reading a network as a textbook prints it: `P(Wet | Rain) = 0.9 0.1`. docs/reference/formats.md has the rules."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from math import prod

from bnviz.common.notation import counted
from bnviz.editing.sketch import NEW_NETWORK, USUAL_STATES
from bnviz.editing.tables import ROUNDING
from bnviz.editing.typed import find_state, number_in, probability_in, remainder
from bnviz.errors import NetworkError, fault, listed, quoted, unknown
from bnviz.model.draft import Draft, NodeDraft
from bnviz.model.network import Network
from bnviz.model.table_draft import TableDraft

_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*+")|#.*')
_TABLE = re.compile(r"[Pp]r?\s*+\(([^|()]*+)(?:\|([^|()]*+))?\)\s*+[=:]?(.*)")
_STATES = re.compile(r"([^{}=:]++)[=:]\s*+\{([^{}]*+)\}")
_OWN_START = re.compile(r"(?:\s++|#[^\n]*+)*+(?:[Pp]r?\s*+\(|(?:\"[^\n]*?\"\s*+|[^{}=:<\n/%]++)[=:]\s*+\{)")
# As in 1/1,000 and 1 in 4. The comma in 1/2,250/500 parts two numbers.
_DIVISOR = re.compile(r"(?<=[0-9])\s*+(?:/|in\b)\s*+([1-9][0-9]{0,2}(?:,[0-9]{3}(?![0-9./%]))+|(?=[0-9]))")
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])0,[0-9]++(?![.,][0-9])")
_EXAMPLE = "Write a table as P(Wet | Rain) = 0.9 0.1, and states as Sky = {clear, cloudy}."


@dataclass
class _Numbers:
    """What stands on one line, or between semicolons."""

    line: int
    values: list[float]
    given: list[str] | None  # the parents' states, where they are named


@dataclass
class _Statement:
    """One `P(...)` with the numbers that follow it."""

    line: int
    node: str
    state: str | None
    parents: dict[str, str | None]
    numbers: list[_Numbers] = field(default_factory=list)


def is_typed_network(text: str) -> bool:
    return bool(_OWN_START.match(text))


def read_text(text: str) -> Network:
    draft, statements = Draft(), list[_Statement]()
    for number, line in enumerate(text.split("\n"), 1):
        with _at(number):
            declared = _Line(line, number).read(statements)
        if declared:
            draft.add_node(declared)
    by_node: dict[str, list[_Statement]] = {}
    for statement in statements:
        by_node.setdefault(statement.node, []).append(statement)
    for name, node in draft.nodes.items():
        if name not in by_node:
            raise fault(f"{quoted(name)} has states but no table. Add a line that starts with P({name}).", node.line)
    if not statements:
        raise NetworkError(f"The text holds no table. {_EXAMPLE}")
    for name, own in by_node.items():
        if name not in draft.nodes:
            draft.add_node(NodeDraft(name, USUAL_STATES, own[0].line))
    draft.nodes = {name: draft.nodes[name] for name in by_node}
    for own in by_node.values():
        draft.add_table(_table(draft, own))
    if bare := [name for name, own in by_node.items() if not any(statement.numbers for statement in own)]:
        draft.notices.append(f"No numbers were given for {listed(bare)}, so those tables are uniform.")
    return draft.build(NEW_NETWORK)


@contextmanager
def _at(line: int) -> Iterator[None]:
    try:
        yield
    except NetworkError as problem:
        raise fault(str(problem), line) from None


class _Line:
    """Each quoted name is swapped for its number in quotes, so that its signs cannot be taken for syntax."""

    def __init__(self, text: str, number: int) -> None:
        self.number, self.strings = number, list[str]()
        self.text = _STRING_OR_COMMENT.sub(self._set_aside, text).strip()

    def _set_aside(self, found: re.Match[str]) -> str:
        if not found[1]:
            return ""
        try:
            self.strings.append(json.loads(found[1], strict=False).encode().decode())
        except ValueError:
            raise NetworkError(f"The name {quoted(found[1])} has a stray backslash. Write it twice.") from None
        return f'"{len(self.strings) - 1}"'

    def _name(self, text: str) -> str:
        text = " ".join(text.split())
        if re.fullmatch(r'"[0-9]+"', text):
            return self.strings[int(text[1:-1])]
        if not text or '"' in text:
            raise NetworkError("A name is missing, or its quotes do not enclose all of it.")
        return text

    def _term(self, text: str) -> tuple[str, str | None]:
        name, equals, state = text.partition("=")
        if name.strip().startswith(("¬", "~", "!")) or "," in text:
            raise NetworkError("Before the bar stands one node, and a state is named as in P(Wet = yes | Rain = no).")
        return self._name(name), self._name(state) if equals else None

    def read(self, statements: list[_Statement]) -> NodeDraft | None:
        """Adds to the statements, or gives the node whose states the line declares."""
        rest = self.text
        if declared := _STATES.fullmatch(rest):
            return NodeDraft(self._name(declared[1]), list(map(self._name, declared[2].split(","))), self.number)
        if head := _TABLE.fullmatch(rest):
            terms = [self._term(term) for term in head[2].split(",")] if head[2] else []
            if len(dict(terms)) < len(terms):
                raise NetworkError("A parent is listed twice.")
            statements.append(_Statement(self.number, *self._term(head[1]), dict(terms)))
            rest = head[3]
        elif rest and (not statements or re.search(r"[{}|=]|^[Pp]r?\s*\(", rest)):
            raise NetworkError(f"This line is not understood. {_EXAMPLE}")
        for part in filter(str.strip, rest.split(";")):
            statements[-1].numbers.append(self._numbers(part, len(statements[-1].parents)))
        return None

    def _numbers(self, text: str, parents: int) -> _Numbers:
        labels, colon, numbers = text.rpartition(":")
        numbers = _DIVISOR.sub(lambda found: "/" + found[1].replace(",", ""), numbers)
        if comma := _DECIMAL_COMMA.search(numbers):
            raise NetworkError(f"Write {comma[0]} with a decimal point or, for two numbers, with a space.")
        words = re.findall(r"[^\s,<>\[\]()]+", re.sub(r"\s+(?=[/%])|(?<=/)\s+", "", numbers))
        given = (labels.split(",") if "," in labels or parents == 1 else labels.split()) if colon else None
        if given is None and parents and words and number_in(words[0]) is None and len(words) > parents:
            given, words = words[:parents], words[parents:]
        if given is not None and len(given) != parents:
            raise NetworkError(
                f"The table has {counted(parents, 'parent')}, but this row names {len(given)}. {_EXAMPLE}"
            )
        return _Numbers(self.number, list(map(probability_in, words)), given and list(map(self._name, given)))


def _table(draft: Draft, statements: Sequence[_Statement]) -> TableDraft:
    first = statements[0]
    states, parents = draft.nodes[first.node].states, list(first.parents)
    for parent in parents:
        if parent not in draft.nodes:
            raise fault(f"{unknown('parent', parent, draft.nodes)} Each node needs a P(…) of its own.", first.line)
    rows: dict[tuple[str, ...], tuple[dict[int, float], int]] = {}
    for statement in statements:
        if statement.parents.keys() != first.parents.keys():
            raise fault(f"{quoted(first.node)} has other parents on line {first.line}.", statement.line)
        for line, given, values in _rows(draft, statement):
            with _at(line):
                named = dict(zip(statement.parents, given, strict=True))
                at = tuple(draft.nodes[parent].states[_state(draft, parent, named[parent])] for parent in parents)
                entries = _entries(draft, statement, values)
                if entries.keys() & (earlier := rows.get(at, ({}, 0))[0]).keys():
                    raise NetworkError(f"This row of {quoted(first.node)} was given on line {rows[at][1]} too.")
                rows[at] = earlier | entries, line
    table = TableDraft(first.node, parents, first.line)
    table.rows = [(at, _completed(entries, states, line), line) for at, (entries, line) in rows.items()]
    table.rows = table.rows or [(None, [1 / len(states)] * len(states), first.line)]
    return table


def _rows(draft: Draft, statement: _Statement) -> list[tuple[int, Sequence[str], list[float]]]:
    """The line, the parents' states and the numbers of each row."""
    parts = statement.numbers
    if all(part.given for part in parts):
        return [(part.line, part.given or (), part.values) for part in parts]
    if mixed := next((part for part in parts if bool(part.given) != bool(parts[0].given)), None):
        raise fault("name the parents' states in every row of a table, or in none.", mixed.line)
    choices = [[state] if state else draft.nodes[parent].states for parent, state in statement.parents.items()]
    count, states = prod(map(len, choices)), len(draft.nodes[statement.node].states)
    if len(parts) == count:
        return [(part.line, given, part.values) for part, given in zip(parts, product(*choices), strict=True)]
    # Half of the rows, each in full, could otherwise pass for all rows without their last numbers.
    if len(parts) > 1 and all(len(part.values) == states and abs(sum(part.values) - 1) < 1e-6 for part in parts):
        has = f"has {counted(count, 'row')}, but {len(parts):,} are given"
        raise fault(f"the table of {quoted(statement.node)} {has}.", statement.line)
    flat = [(part.line, value) for part in parts for value in part.values]
    widths = [1] if statement.state else [width for width in (states - 1, states) if width]
    if len(flat) not in [count * width for width in widths]:
        needed = " or ".join(f"{count * width:,}" for width in widths)
        has = f"has {counted(count, 'row')}, so it needs {needed} numbers, not {len(flat):,}"
        raise fault(f"the table of {quoted(statement.node)} {has}.", statement.line)
    width = len(flat) // count
    return [
        (flat[row * width][0], given, [value for _, value in flat[row * width : (row + 1) * width]])
        for row, given in enumerate(product(*choices))
    ]


def _state(draft: Draft, name: str, word: str) -> int:
    states = draft.nodes[name].states
    if (state := find_state(states, word)) is None:
        hint = f" Other states are declared as {name} = {{a, b, c}}." * (states is USUAL_STATES)
        raise NetworkError(unknown("state", word, states, f"node {quoted(name)}") + hint)
    return state


def _entries(draft: Draft, statement: _Statement, values: list[float]) -> dict[int, float]:
    states = len(draft.nodes[statement.node].states)
    allowed = [1] if statement.state else [states - 1, states]
    if len(values) not in allowed:
        needed = " or ".join(map(str, allowed))
        raise NetworkError(f"A row of {quoted(statement.node)} needs {needed} numbers here, not {len(values)}.")
    return {_state(draft, statement.node, statement.state): values[0]} if statement.state else dict(enumerate(values))


def _completed(entries: dict[int, float], states: Sequence[str], line: int) -> list[float]:
    """One state may be left out, and gets what remains."""
    missing, left = [name for state, name in enumerate(states) if state not in entries], remainder(entries.values())
    if len(missing) > 1:
        raise fault(f"this row has no number for {listed(missing)}. Only one state may be left out.", line)
    if missing and left < -ROUNDING:
        raise fault(f"this row sums to {1 - left:.6g}, which leaves nothing for {quoted(missing[0])}.", line)
    return [entries.get(state, max(left, 0)) for state in range(len(states))]
