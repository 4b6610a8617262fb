"""Matching names as people type them to the names of a network."""

import unicodedata
from collections.abc import Collection, Sequence

from bnviz.model.states import equal_states


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def spellings_of(typed: str) -> tuple[str, ...]:
    """As typed, and without stray spaces, a spreadsheet's apostrophe, or quotation marks."""
    return typed, typed.strip(), typed.removeprefix("'"), typed.strip().strip("'\"“”‘’")


def candidates(typed: str, names: Collection[str]) -> list[str]:
    spellings = spellings_of(typed)
    for spelling in spellings:
        if spelling in names:
            return [spelling]
    wanted = set(map(folded, spellings))
    return [name for name in names if folded(name) in wanted]


def state_candidates(typed: str, states: Sequence[str]) -> list[str]:
    """By name, or else by value: a spreadsheet turns the state 3 into 3.0, and the other way round."""
    return candidates(typed, states) or [states[k] for k in equal_states(states, spellings_of(typed)[-1])]
