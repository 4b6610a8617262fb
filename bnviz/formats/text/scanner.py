"""The tokenizer that all text formats share."""

import re
from collections.abc import Collection, Iterator

from bnviz.errors import NetworkError, fault, quoted
from bnviz.model.states import NUMBER

MAX_NESTING = 64

STRING = r'"(?:[^"\\]++|\\.)*+"'
# A state that is a range, as pandas and pyAgrum name it: (0, 5] or [0;5[.
INTERVAL = rf"[\[\](] ?{NUMBER} ?[,;] ?{NUMBER} ?[\[\])]"
# Two slashes inside a name or an address start no comment.
C_COMMENTS = r"(?<![^\W\d])(?<!:)//[^\n]*|//(?!\S)[^\n]*|/\*.*?(?:\*/|\Z)"
_TOKEN = re.compile(rf'\s*+({STRING}|[(){{}}\[\],;|=:"]|[^\s(){{}}\[\],;|=:"]++)?', re.DOTALL)
_ESCAPE = re.compile(r"\\(\n[ \t]*|.)", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", '"': '"', "\\": "\\"}
_SEPARATORS = str.maketrans("()[],", "     ")
_PUNCTUATION = frozenset('(){}[],;|=:"')


def unquote(token: str) -> str:
    if len(token) < 2 or token[0] != '"' or token[-1] != '"':
        return token
    return _ESCAPE.sub(lambda m: "" if m[1][0] == "\n" else _ESCAPED.get(m[1], m[0]), token[1:-1])


def parse_numbers(text: str, node: str, line: int) -> tuple[float, ...]:
    """The numbers in a list that spaces, commas or brackets separate."""
    words = text.translate(_SEPARATORS).split()
    try:
        if "_" not in text:  # Python alone reads 1_0 as 10
            return tuple(map(float, words))
    except ValueError:
        pass
    word = next(word for word in words if not is_number(word))
    line += text.count("\n", 0, text.find(word))
    raise fault(f"the table of node {quoted(node)} has {quoted(word)}, which is not a number.", line)


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def parse_point(text: str) -> tuple[float, float] | None:
    """The centre of a position given as two or four numbers. A broken one is no reason to refuse a file."""
    words = text.translate(_SEPARATORS).split()
    if len(words) not in (2, 4) or not all(map(is_number, words)):
        return None
    numbers = list(map(float, words))
    return (numbers[0] + numbers[-2]) / 2, (numbers[1] + numbers[-1]) / 2


class Scanner:
    """Reads words, strings and punctuation, and long runs of numbers in one piece."""

    def __init__(self, text: str, comments: str) -> None:
        def blank(match: re.Match[str]) -> str:
            return match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n")

        if re.search(r"[/%#]", text):
            text = re.sub(rf'(?=["/%#])(?:{STRING}|".*|{comments})', blank, text, flags=re.DOTALL)
        self.text = text
        self.position = 0
        self._counted = 0
        self._line = 1

    @property
    def line(self) -> int:
        """The line of the last token taken."""
        self._line += self.text.count("\n", self._counted, self.position)
        self._counted = self.position
        return self._line

    def fault(self, message: str) -> NetworkError:
        return fault(message, self.line)

    def peek(self) -> str:
        """The next token, or an empty string at the end."""
        match = _TOKEN.match(self.text, self.position)
        return match[1] or "" if match else ""

    def take(self) -> str:
        match = _TOKEN.match(self.text, self.position)
        if not match or not match[1]:
            raise self.cut_off()
        self.position = match.end()
        if match[1] == '"':
            raise self.fault("a quotation mark is never closed. The file may be cut off.")
        return match[1]

    def accept(self, token: str) -> bool:
        found = self.peek().lower() == token
        if found:
            self.take()
        return found

    def expect(self, token: str) -> None:
        found = self.take()
        if found.lower() != token:
            raise self.unexpected(found, quoted(token))

    def name(self) -> str:
        token = self.take()
        if token in _PUNCTUATION:
            raise self.unexpected(token, "a name")
        return unquote(token)

    def count(self, what: str) -> int:
        token = self.take()
        if not (token.isascii() and token.isdigit() and len(token) < 16):
            raise self.unexpected(token, what)
        return int(token)

    def unexpected(self, found: str, wanted: str) -> NetworkError:
        ending = "" if self.peek() else " The file may be cut off."
        return self.fault(f"expected {wanted} but found {quoted(found)}.{ending}")

    def cut_off(self) -> NetworkError:
        self.position = len(self.text)
        return self.fault("the file ends in the middle of a definition. It may be cut off.")

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.position)
        if found:
            self.position = found.end()
        return found

    def until(self, stops: str) -> str:
        """The text before the next unquoted character among `stops`, which is left unread."""
        found = self.match(re.compile(rf'(?:[^"{re.escape(stops)}]++|{STRING})*+', re.DOTALL))
        if found is None or self.position == len(self.text) or self.text[self.position] == '"':
            raise self.cut_off()
        return found[0]

    def block(self) -> Iterator[str]:
        """Yield the first token of each statement between braces, for the caller to read the rest."""
        self.expect("{")
        while (token := self.take()) != "}":
            if token != ";":
                yield token

    def value(self) -> tuple[str, int]:
        """The text up to the end of the statement, with the line on which it starts."""
        line = self.line
        text = self.until(";{}")
        return text, line

    def family(self) -> tuple[str, str]:
        """The texts of the child and its parents in `( child | parents )`. Names may hold parentheses."""
        self.expect("(")
        line = self.line
        child = self.until("|{")
        parents = self.until("{") if self.accept("|") else None
        closing = (child if parents is None else parents).rstrip()
        if not closing.endswith(")"):
            raise fault("the list of a table's nodes is not closed.", line)
        return (closing[:-1].strip(), "") if parents is None else (child.strip(), closing[:-1].strip())

    def skip_block(self) -> None:
        self.expect("{")
        depth = 1
        while depth:
            self.until("{}")
            depth += 1 if self.take() == "{" else -1
            if depth > MAX_NESTING:
                raise self.fault(f"blocks are nested past the limit of {MAX_NESTING}.")


_ARGUMENTS = r'(?<=\w)\((?:[^()"\n]++|\([^()"\n]*+\))*+\)'  # the commas in Knows(ann, bob) separate no names
_LIST_ITEM = re.compile(rf'{STRING}|,|(?:{INTERVAL}|{_ARGUMENTS}|[^\s,"])++', re.DOTALL)
_LIST_MARK = re.compile(rf'"|{INTERVAL}|\w\([^()]*,')


def split_names(text: str, expected: int | None = None) -> list[str]:
    """Names separated by commas or, where there is no comma, by spaces.

    Between commas, or when one name is expected, unquoted words form one name.
    """
    if _LIST_MARK.search(text):
        names: list[str] = []
        joinable = False
        items = _LIST_ITEM.findall(text)
        has_commas = "," in items
        for item in items:
            bare = item[0] not in ',"'
            if bare and joinable:
                names[-1] += " " + item
            elif item != ",":
                names.append(unquote(item))
            joinable = bare and has_commas
        return names
    if "," not in text and expected != 1:
        return text.split()
    names = [" ".join(part.split()) for part in text.split(",")]
    return names if names[-1] else names[:-1]


def split_known_names(text: str, known: Collection[str]) -> list[str]:
    """Split at spaces, except inside a known name: formats forbid those, but some writers do not quote them."""
    words, found, start = text.split(), [], 0
    if all(word in known for word in words):
        return words
    while start < len(words):
        ends = range(min(start + 12, len(words)), start, -1)
        end = next((end for end in ends if " ".join(words[start:end]) in known), start + 1)
        found.append(" ".join(words[start:end]))
        start = end
    return found
