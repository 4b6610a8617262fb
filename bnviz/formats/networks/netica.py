"""Netica's DNE format."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from math import prod

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.errors import fault, listed, quoted
from bnviz.formats.networks.attributes import Value, read_attributes
from bnviz.formats.text.scanner import C_COMMENTS, STRING, Scanner, is_number, parse_point, split_names, unquote
from bnviz.model.draft import MAX_ENTRIES, MAX_STATES, Draft, NodeDraft
from bnviz.model.states import state_at_level
from bnviz.model.table_draft import TableDraft

_NODE_FIELD = re.compile(r"[{;]\s*+(?:states|probs|functable|parents)\s*+=")
_BLANK = re.compile(r"@imposs\b|@undef\b|\*", re.IGNORECASE)
_ENTRY = re.compile(r"[^\s(),\[\]]++")
_CERTAIN = re.compile(r"#([0-9]{1,5})\b")
_PARENTHESIS = re.compile(rf"({STRING})|[()]", re.DOTALL)


class _Fields(dict[str, Value]):
    def __missing__(self, key: str) -> Value:
        return Value()


def read_netica(text: str) -> Draft:
    scanner, draft = Scanner(text, C_COMMENTS), Draft()
    scanner.expect("bnet")
    draft.name = unquote(scanner.until("{").strip())
    fields: dict[str, _Fields] = {}
    for keyword in scanner.block():
        line = scanner.line
        heading = scanner.until("{};").strip()
        if scanner.peek() != "{":
            continue
        if keyword.lower() not in ("node", "param"):
            start = scanner.position
            scanner.skip_block()
            if keyword.lower() != "define" and _NODE_FIELD.search(scanner.text, start, scanner.position):
                raise fault(f"{quoted(keyword)} holds a node's fields, but is not spelled 'node'.", line)
        elif heading.endswith(")"):
            draft.refuse_node(heading, "inheriting", line)
            scanner.skip_block()
        else:
            name = unquote(heading)
            fields[name] = _Fields(read_attributes(scanner))
            if keyword.lower() == "param" or fields[name]["kind"].word.lower() == "disconnected":
                raise fault(
                    f"this is a fragment of a network: {quoted(name)} stands for a disconnected link."
                    " In Netica, connect it to its parent and save the whole network.",
                    line,
                )
            _add_node(draft, name, line, fields[name])
    scanner.accept(";")
    if scanner.peek():
        raise scanner.unexpected(scanner.take(), "the end of the file after one network")
    if not draft.unsupported:
        _TableFiller(draft).add_all(fields)
    found = {name: _finding(node, fields[name]) for name, node in draft.nodes.items()}
    if findings := {name: finding for name, finding in found.items() if finding is not None}:
        draft.scenarios["Saved findings"] = findings
    return draft


def _has_table(fields: _Fields) -> bool:
    return "probs" in fields or "functable" in fields


def _add_node(draft: Draft, name: str, line: int, fields: _Fields) -> None:
    kind = fields["kind"].word.lower() or "nature"
    levels = fields["levels"].names()
    continuous = fields["discrete"].word.lower() == "false"
    if kind in ("constant", "assume"):
        draft.notices.append(f"The note or constant {quoted(name)} is no random variable and was left out.")
    elif kind != "nature":
        draft.refuse_node(name, kind, line)
    elif continuous and len(levels) < 2:
        draft.refuse_node(name, "continuous", line)
    elif any(digit in fields["delays"].text for digit in "123456789"):
        draft.refuse_node(name, "time-delayed", line)
    elif "equation" in fields and not _has_table(fields):
        draft.refuse_node(name, "equation", line)
    else:
        ranges = [f"{low} to {high}" for low, high in pairwise(levels)] if continuous else levels
        count = fields["numstates"].word
        unnamed = range(min(int(count), MAX_STATES + 1) if count.isdecimal() and len(count) < 10 else 0)
        untitled = ranges or [f"state{k}" for k in unnamed]
        titles = fields["statetitles"].names()
        titled = titles if all(titles) and len(titles) >= len(untitled) else []
        states = fields["states"].names() or titled or untitled
        node = NodeDraft(name, states, line, fields["title"].word, parse_point(fields["visual.center"].text))
        if len(ranges) == len(states) and all(map(is_number, levels)):
            node.levels = tuple(map(float, levels))
        if len(titles) == len(states) and titles != states:
            node.state_titles = tuple(titles)
        draft.add_node(node)


def _finding(node: NodeDraft, fields: _Fields) -> str | dict[str, float] | None:
    """What does not fit the node is passed on as written, for the draft to report."""
    if "evidence" in fields:
        return _by_number(node).get(fields["evidence"].word, fields["evidence"].word)
    if "likelihood" in fields:
        numbers = fields["likelihood"].names()
        fits = len(numbers) == len(node.states) and all(map(is_number, numbers))
        return dict(zip(node.states, map(float, numbers), strict=True)) if fits else fields["likelihood"].word
    return _by_level(node, value) if is_number(value := fields["value"].word) else None


def _by_level(node: NodeDraft, word: str) -> str:
    """The state that holds this number, or else the word as it is."""
    state = state_at_level(node.levels, len(node.states), float(word)) if is_number(word) else None
    return word if state is None else node.states[state]


def _by_number(node: NodeDraft) -> dict[str, str]:
    return {f"#{k}": state for k, state in enumerate(node.states)}


def _with_whole_rows(text: str, count: int, card: int) -> str:
    """One word may stand for a row: a mark such as @imposs, or #2 for a certain state."""
    short = len(_BLANK.findall(text)) + len(_CERTAIN.findall(text))
    if not short or not len(_ENTRY.findall(text)) + short * (card - 1) == count * card <= MAX_ENTRIES:
        return text
    text = _BLANK.sub(lambda mark: f"{mark[0]} " * card, text)
    return _CERTAIN.sub(lambda state: " ".join(str(int(k == int(state[1]))) for k in range(card)), text)


@dataclass
class _TableFiller:
    """Fills in what Netica lets a file leave out, and notes where."""

    draft: Draft
    absent: list[str] = field(default_factory=list)
    blank: list[str] = field(default_factory=list)
    implied: list[str] = field(default_factory=list)

    def add_all(self, fields: dict[str, _Fields]) -> None:
        for name, node in self.draft.nodes.items():
            for parent in fields[name]["parents"].names():
                if parent in fields and parent not in self.draft.nodes:
                    message = f"node {quoted(name)} has the constant {quoted(parent)} for a parent."
                    raise fault(f"{message} In Netica, make that a nature node.", node.line)
            self.draft.add_table(self._table(node, fields[name]))
        for names, notice in (
            (self.absent, "No table is given for {}. As in Netica, all states are taken as equally likely."),
            (self.blank, "Rows marked as impossible or undefined were made uniform in the tables of {}."),
            (self.implied, "The last state is left out of the tables of {}, and was given the rest of each row."),
        ):
            if names:
                self.draft.notices.append(notice.format(listed(map(quoted, names))))

    def _table(self, node: NodeDraft, fields: _Fields) -> TableDraft:
        table, card = TableDraft(node.name, fields["parents"].names(), node.line), len(node.states)
        if "probs" in fields:
            table.values = self._probabilities(table, card, fields["probs"])
        elif "functable" in fields:
            known = _by_number(node) | {state: state for state in node.states}
            # Without its parentheses, a list of two numbers does not pass for an interval.
            words = split_names(_PARENTHESIS.sub(lambda found: found[1] or " ", fields["functable"].text))
            table.outcomes = [
                None if _BLANK.fullmatch(word) else known.get(word) or _by_level(node, word) for word in words
            ]
            self.blank += [node.name] if None in table.outcomes else []
        else:
            table.rows.append((None, [1 / card] * card, node.line))
            self.absent += [node.name] if card > 1 else []
        return table

    def _probabilities(self, table: TableDraft, card: int, given: Value) -> Floats:
        nodes = self.draft.nodes
        count = prod(len(nodes[parent].states) for parent in table.parents if parent in nodes)
        given = Value(_with_whole_rows(given.text, count, card), given.line)
        words = _ENTRY.findall(given.text)
        width = card - 1 if len(words) == count * (card - 1) and words else card
        values = np.array(Value(_BLANK.sub("0", given.text), given.line).table(table.node, width))
        if values.size != count * width:
            return values  # building the draft names the fault
        rows = values.reshape(count, width)
        if width < card:
            self.implied.append(table.node)
            with np.errstate(invalid="ignore", over="ignore"):
                rows = np.column_stack([rows, np.maximum(1 - rows.sum(axis=1), 0)])
        if _BLANK.search(given.text):
            blank = np.reshape([bool(_BLANK.fullmatch(word)) for word in words], (count, width)).all(axis=1)
            rows[blank] = 1 / card
            self.blank += [table.node] if blank.any() else []
        return rows
