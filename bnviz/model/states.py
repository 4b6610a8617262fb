"""Which state a value means when it is not the state's name: an equal number, or a number in its range."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf, isnan, nan
from typing import NamedTuple

NUMBER = r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?|(?i:inf(?:inity)?))"
_TRUTH = {"true": 1.0, "false": 0.0}
_UNIT = r"(?:[ _]?(?P<unit>[^\W\d_]{1,12}|%|°[CF]?))??"
_LOW, _HIGH = f"(?P<low>{NUMBER})", f"(?P<high>{NUMBER})"
# Each way to name a range, and whether it holds its lower and its upper bound. None leaves that to its neighbours.
_RANGE_FORMS = [
    (re.compile(form, re.IGNORECASE), holds_low, holds_high)
    for form, holds_low, holds_high in (
        (rf"(?P<opening>[\[\](]) *{_LOW} *[-,;] *{_HIGH} *(?P<closing>[\[\])])", None, None),
        (rf"{_LOW}(?: to |_to_| ?[-–] ?){_HIGH}{_UNIT}", None, None),
        (rf"{_LOW} ?(?:to|-) ?< ?{_HIGH}{_UNIT}", True, False),
        (rf"(?:< ?|(?:under|below|less[ _]than)[ _]?){_HIGH}{_UNIT}", False, False),
        (rf"(?:(?:<=|=<|≤) ?|(?:up[ _]?to|at[ _]most)[ _]?){_HIGH}{_UNIT}", False, True),
        (rf"{_HIGH}{_UNIT}[ _](?:or|and)[ _](?:less|fewer|under|below)", False, True),
        (rf"(?:> ?|(?:over|above|more[ _]than)[ _]?){_LOW}{_UNIT}", False, False),
        (rf"(?:(?:>=|=>|≥) ?|at[ _]least[ _]?){_LOW}{_UNIT}", True, False),
        (rf"{_LOW} ?\+{_UNIT}", True, False),
        (rf"{_LOW}{_UNIT}[ _](?:or|and)[ _](?:more|over|above|up)", True, False),
    )
]


class _Range(NamedTuple):
    low: float
    high: float
    holds_low: bool | None
    holds_high: bool | None
    unit: str = ""

    def claim_on(self, number: float) -> int:
        """The strongest claim wins. Between 0-5 and 5-10, the 5 goes to the range that starts with it."""
        at_low, at_high = number == self.low, number == self.high
        if self.low < number < self.high or (at_low and (self.holds_low or at_high)) or (at_high and self.holds_high):
            return 3
        return 2 if at_low and self.holds_low is None else 1 if at_high and self.holds_high is None else 0


def as_number(text: str) -> float:
    """NaN where the text is none. True and False are 1 and 0."""
    text = text.strip().lower()
    return float(text) if re.fullmatch(NUMBER, text) else _TRUTH.get(text, nan)


def equal_states(states: Sequence[str], text: str) -> list[int]:
    """The states that are the same number, as 3 is to 3.0 and True to 1."""
    number = as_number(text)
    return [] if isnan(number) else [k for k, state in enumerate(states) if as_number(state) == number]


def state_at_level(levels: Sequence[float], card: int, number: float) -> int | None:
    """`levels` gives each state's value, or the bounds between states. A range holds its lower bound."""
    if len(levels) == card:
        return levels.index(number) if levels.count(number) == 1 else None
    ranges = [(min(pair), max(pair)) for pair in pairwise(levels)]
    points = (k for k, (low, high) in enumerate(ranges) if low == number == high)
    spans = (k for k, (low, high) in enumerate(ranges) if low <= number < high or number == high == max(levels))
    return next(points, next(spans, None))


def states_in_named_range(states: tuple[str, ...], number: float) -> list[int]:
    """For states with names such as <5, 5-12, 12+, (0, 5] and 0 to 5. Ranges that overlap can give several."""
    claims = {k: named.claim_on(number) for k, named in _named_ranges(states).items()}
    strongest = max(claims.values(), default=0)
    return [k for k, claim in claims.items() if claim == strongest > 0]


def names_ranges(states: tuple[str, ...]) -> bool:
    return bool(_named_ranges(states))


def unit_of(states: tuple[str, ...]) -> str:
    """As "days" in 4-10 days, or an empty string."""
    return next((named.unit for named in _named_ranges(states).values() if named.unit), "")


@lru_cache(maxsize=256)
def _named_ranges(states: tuple[str, ...]) -> dict[int, _Range]:
    """Empty where the ranges have different units, since a bare number could then be in either."""
    ranges = {k: named for k, state in enumerate(states) if (named := _range_named(state))}
    return ranges if len({named.unit.removesuffix("s") for named in ranges.values()} - {""}) < 2 else {}


def _range_named(state: str) -> _Range | None:
    name = state.strip("\\'\" ")  # Weka quotes its names twice
    name = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", name) if name[:1] not in "[](" else name
    for form, holds_low, holds_high in _RANGE_FORMS:
        if found := form.fullmatch(name):
            parts = found.groupdict()
            low, high = float(parts.get("low", "-inf")), float(parts.get("high", "inf"))
            if "opening" in parts:
                holds_low, holds_high = parts["opening"] == "[", parts["closing"] == "]"
            if low > high and " " not in name:  # a date or a score, such as 2024-01 or 2-1
                return None
            return _Range(min(low, high), max(low, high), holds_low, holds_high, parts.get("unit") or "")
    return _Range(-inf, inf, True, True) if state.replace("\\", "") == "'All'" else None
