"""Evidence as JSON: one object, or several as a list or one to a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from bnviz.errors import EvidenceError, quoted
from bnviz.formats.evidence.case_rows import MAX_CASES, Cases
from bnviz.formats.evidence.entries import Entry, resolve
from bnviz.formats.evidence.number_format import DECIMAL_POINT
from bnviz.formats.evidence.typed_names import candidates
from bnviz.model.network import Network

_WRAPPER_KEYS = {"bnviz_evidence", "marginals", "log10_evidence_probability"}
_SPACE = re.compile(r"\s*")


class _Pairs(list[tuple[str, Any]]):
    """A JSON object that keeps repeated keys."""


# Numbers stay as typed, so that a state named 1.0 keeps its name.
_DECODER = json.JSONDecoder(object_pairs_hook=_Pairs, parse_float=str, parse_int=str, parse_constant=str)


def json_cases(text: str, network: Network) -> Cases:
    values = list(_values(text))
    if len(values) == 1 and isinstance(values[0], _Pairs):
        evidence, notices = resolve(_entries(values[0], network), network, DECIMAL_POINT)
        return Cases([evidence], tuple(notices))
    records = values[0] if len(values) == 1 else values
    if not records or not all(isinstance(record, _Pairs) for record in records):
        raise EvidenceError('JSON evidence must map node names to states, as in {"BP": "LOW"}.')
    if len(records) > MAX_CASES:
        raise EvidenceError(f"The file passes the limit of {MAX_CASES:,} cases.")
    cases = []
    for number, record in enumerate(records, 1):
        try:
            # A data frame writes null for an empty cell.
            entries = _entries(_Pairs(pair for pair in record if pair[1] is not None), network)
            cases.append(resolve(entries, network, DECIMAL_POINT)[0])
        except EvidenceError as problem:
            raise EvidenceError(f"Case {number}: {problem}") from None
    return Cases(cases)


def _values(text: str) -> Iterator[Any]:
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            value, position = _DECODER.raw_decode(text, space.end())
        except json.JSONDecodeError as problem:
            raise EvidenceError(f"Line {problem.lineno}: the JSON is malformed ({problem.msg}).") from None
        except RecursionError:
            raise EvidenceError("The JSON is nested too deeply.") from None
        yield value


def _entries(parsed: _Pairs, network: Network) -> list[Entry]:
    fields = dict(parsed)
    inner = fields.get("evidence")
    if isinstance(inner, _Pairs) and (fields.keys() & _WRAPPER_KEYS or not candidates("evidence", network.index)):
        if fields.get("bnviz_evidence", "1") != "1":
            raise EvidenceError("This evidence file is from a newer bnviz. Upgrade to open it.")
        parsed = inner
    entries = []
    for node, value in parsed:
        if isinstance(value, _Pairs) and value:
            entries += [Entry("", node, state, "null" if number is None else number) for state, number in value]
        elif isinstance(value, str | bool):
            entries.append(Entry("", node, str(value)))
        else:
            raise EvidenceError(f"The evidence on {quoted(node)} must be a state, or likelihoods by state.")
    return entries
