"""Weka's ARFF, which is rewritten as a CSV case table with every case on its own line."""

import re
from typing import NamedTuple

from bnviz.errors import EvidenceError, quoted
from bnviz.formats.evidence.number_format import readings, unambiguous
from bnviz.formats.text.spreadsheet import csv_line

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_START = re.compile(r"(?:\s++|%[^\n]*+)*+@(?:relation|attribute)\s", re.IGNORECASE)
_ATTRIBUTE = re.compile(rf"@attribute\s++({_QUOTED}|[^\s{{]++)\s*+(.+)", re.IGNORECASE)
_VALUE = re.compile(rf"""{_QUOTED}|[^\s,%{{}}]++|[{{}}%]""")


class _Attribute(NamedTuple):
    name: str
    first_value: str  # which a sparse row leaves out
    is_numeric: bool


def is_arff(text: str) -> bool:
    return bool(_START.match(text))


def arff_as_csv(text: str) -> str:
    lines, attributes = text.split("\n"), list[_Attribute]()
    for number, line in enumerate(map(str.strip, lines), 1):
        if found := _ATTRIBUTE.match(line):
            attributes.append(_attribute(_unquoted(found[1]), found[2], number))
        elif line.lower().startswith("@data"):
            rows = [_row(_values(row), attributes, at) for at, row in enumerate(lines[number:], number + 1)]
            header = [attribute.name for attribute in attributes]
            if any(len(row) > len(header) for row in rows):
                header.append("_weight")
                rows = [row and [*row, "1"][: len(header)] for row in rows]
            return "\n" * (number - 1) + "".join(map(csv_line, [header, *rows]))
    raise EvidenceError("The ARFF file has no line @data. It may be cut off.")


def _attribute(name: str, kind: str, line: int) -> _Attribute:
    if kind.lower().startswith("relational"):
        raise EvidenceError(f"Line {line}: the attribute {quoted(name)} is relational. Flatten it in Weka.")
    if kind.startswith("{"):
        return _Attribute(name, _unquoted([*_values(kind), ""][1]), False)
    return _Attribute(name, "0", kind.lower().startswith(("numeric", "real", "integer")))


def _values(line: str) -> list[str]:
    values = _VALUE.findall(line)
    return values[: values.index("%")] if "%" in values else values


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if re.fullmatch(_QUOTED, value) else value


def _row(values: list[str], attributes: list[_Attribute], line: int) -> list[str]:
    """A weight, which stands last in braces, becomes one more cell."""
    if not values:
        return []
    weight = values[-2:-1] if values[-3::2] == ["{", "}"] else []
    values = values[:-3] if weight else values
    if values[:1] == ["{"] and values[-1] == "}":
        given = dict(zip(values[1:-1:2], values[2:-1:2], strict=False))
        if len(values) % 2 or not all(key.isdecimal() and float(key) < len(attributes) for key in given):
            raise EvidenceError(f"Line {line}: a sparse row must pair the positions of attributes with values.")
        values = [given.get(str(k), attribute.first_value) for k, attribute in enumerate(attributes)]
    if len(values) != len(attributes):
        raise EvidenceError(f"Line {line}: the row has {len(values)} values, for {len(attributes)} attributes.")
    cells = [_number(v) if about.is_numeric else _unquoted(v) for v, about in zip(values, attributes, strict=True)]
    return cells + list(map(_number, weight))


def _number(value: str) -> str:
    return unambiguous(readings(value)["."]) if "." in value and "." in readings(value) else value
