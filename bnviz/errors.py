"""The errors that bad input raises, and the wording that they share."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice


class BnvizError(Exception):
    """Base of every error that names a fault in the input."""


class NetworkError(BnvizError):
    """A network or its file cannot be used."""


class EvidenceError(BnvizError):
    """Evidence does not fit the network."""


class ImpossibleEvidenceError(EvidenceError):
    """The evidence has probability 0."""


class ParameterError(BnvizError):
    """An algorithm, parameter or budget is unknown or out of range."""


class NoWeightError(BnvizError):
    """No sample had a positive weight, so there is no estimate."""


class TooCostlyError(BnvizError):
    """An exact computation or a fit would need more memory than it may use, which outside the app is 3 GB."""


class StorageError(BnvizError):
    """A workspace, link, case file or results file cannot be read or written."""


def fault(message: str, line: int = 0) -> NetworkError:
    """An error in a network, at a line of its file where that is known."""
    return NetworkError(f"Line {line}: {message}" if line else message[0].upper() + message[1:])


def quoted(text: object, limit: int = 60) -> str:
    shown = "".join(c if c.isprintable() else "?" for c in str(text)[: limit + 1])
    return f"'{shown[:limit]}…'" if len(shown) > limit else f"'{shown}'"


def listed(items: Iterable[str], limit: int = 8) -> str:
    items = list(items)
    more = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + more


def unknown(
    kind: str, name: object, known: Iterable[str], owner: str = "", synonyms: Mapping[str, str] | None = None
) -> str:
    """Say that `name` is not among `known`, and suggest its synonym or else the nearest."""
    folded = {option.casefold(): option for option in islice(known, 20_000)}
    meanings = {**(synonyms or {}), **folded}
    nearest = get_close_matches(str(name)[:200].casefold(), meanings, n=1, cutoff=0.5)
    hint = f"Did you mean {quoted(meanings[nearest[0]])}?" if nearest else ""
    choices = f"The choices are {listed(map(quoted, folded.values()), 20)}." if folded else ""
    return f"Unknown {kind} {quoted(name)}{f' for {owner}' if owner else ''}. {hint or choices}".rstrip()
