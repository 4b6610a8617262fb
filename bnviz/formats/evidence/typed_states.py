"""Which state a text means: its name, its title, its position, or a measurement in its range."""

import re
from dataclasses import dataclass, field

from bnviz.errors import EvidenceError, listed, quoted, unknown
from bnviz.formats.evidence.number_format import NumberFormat, doubt_about
from bnviz.formats.evidence.typed_names import candidates, folded, spellings_of
from bnviz.model.network import Node
from bnviz.model.states import equal_states, state_at_level, states_in_named_range, unit_of

_MISSING = re.compile(
    r"|[*?–—]|-{1,3}|\.{1,3}|n/?a|n\.a\.|nan|nat|none|null|missing|\\n|<(?:na|null|empty)>|\((?:blank|null)\)"
    r"|#(?:n/[abd]|nv|[^\d\s]\S*[!?])|err:\d{3}"  # the errors of spreadsheets, in several languages
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}$|[A-Z][a-z]{2}-\d\d$")


def is_missing_mark(text: str) -> bool:
    return bool(_MISSING.fullmatch(folded(spellings_of(text)[-1])))


def unobserved_notice(node: Node, mark: str) -> str:
    return f"Node {quoted(node.name)} was left unobserved, since {quoted(mark.strip())} marks a missing value."


def named_states(typed: str, node: Node) -> list[str]:
    titled = () if (found := candidates(typed, node.states)) else candidates(typed, set(node.state_titles) - {""})
    return found or [node.states[k] for k, title in enumerate(node.state_titles) if title in titled]


def measured_states(node: Node, number: float) -> list[str]:
    """Those whose range holds the number, or whose value it is."""
    if node.levels and (position := state_at_level(node.levels, len(node.states), number)) is not None:
        return [node.states[position]]
    found = equal_states(node.states, str(number)) or (
        [] if node.levels else states_in_named_range(node.states, number)
    )
    return [node.states[k] for k in found]


def only_state(typed: object, found: list[str], node: Node) -> str:
    owner = f"node {quoted(node.name)}"
    if len(found) > 1:
        raise EvidenceError(f"The state {quoted(typed)} of {owner} could be any of {listed(map(quoted, found))}.")
    if not found:
        raise EvidenceError(unknown("state", typed, node.states, owner))
    return found[0]


@dataclass
class StateReader:
    node: Node
    numbers: NumberFormat = field(default_factory=NumberFormat)
    numbers_are_positions: bool = False
    doubts: list[str] = field(default_factory=list)

    def state(self, typed: str) -> str | None:
        """None where the text marks a missing value."""
        text = spellings_of(typed)[-1].strip()
        found = named_states(typed, self.node)
        if not found and is_missing_mark(text):
            return None
        known_doubts = len(self.doubts)
        try:
            return only_state(text, found or self._by_number(text), self.node)
        except EvidenceError as problem:
            causes = self.doubts[known_doubts:]
            if _DATE.match(text) and any(re.fullmatch(r"\d+-\d+", state) for state in self.node.states):
                causes.append("A spreadsheet may have turned a range into a date. Format that column as text.")
            raise EvidenceError(" ".join([str(problem), *causes])) from None

    def _by_number(self, text: str) -> list[str]:
        states = self.node.states
        if re.fullmatch(r"#[0-9]{1,6}", text) or (self.numbers_are_positions and re.fullmatch(r"[0-9]{1,6}", text)):
            return list(states[int(text.lstrip("#")) :][:1])
        if not (numbers := self.numbers.read(text) or self.numbers.read(text.removesuffix(unit_of(states)))):
            return [states[k] for k in equal_states(states, text)]  # True and False
        meanings = [measured_states(self.node, number) for number in numbers]
        if meanings[0] != meanings[-1]:
            self.doubts.append(doubt_about(text, numbers, f"node {quoted(self.node.name)}"))
        return meanings[0]
