"""Numbers as people write them, with a decimal point or comma and with marks between thousands."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

_CURRENCY = re.compile(r"^([-+]?)[$€£¥₹]\s?|\s?[$€£¥₹]$")
_GROUPING_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _written_with(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d++|[1-9]\d{{0,2}}(?:[{thousands}]\d\d(?!\d))*[{thousands}]\d{{3}}(?:[{thousands}]\d{{3}})*"
    return re.compile(
        rf"[-+]?(?:(?:(?:{whole})(?:[{decimal}]\d*+)?|[{decimal}]\d++)(?:e[-+]?\d++)?|inf(?:inity)?)", re.I
    )


_FORMS = {".": _written_with(".", ","), ",": _written_with(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that the text allows: 1.250 allows both, and a word allows none."""
    text = _GROUPING_SPACE.sub("", _CURRENCY.sub(r"\1", unicodedata.normalize("NFKC", text).strip().replace("−", "-")))
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def unambiguous(number: float) -> str:
    """For a number that was stored as one. With a further 0, its decimals cannot pass for thousands."""
    text = str(number)
    return text + "0" if _AMBIGUOUS.fullmatch(text) else text


@dataclass
class NumberFormat:
    """Settles what 1.250 or 1,250 means by the other numbers that were written with it."""

    # Groups of texts, such as a column and then its file. They are looked at only when a number is ambiguous.
    neighbours: Callable[[], Iterator[Iterable[str]]] = lambda: iter(())
    separator: str = ""  # of the file's cells

    @cached_property
    def _decimal_mark(self) -> str | None:
        for texts in self.neighbours():
            marks = {mark for text in set(texts) if len(found := readings(text)) == 1 for mark in found}
            if len(marks) == 1:
                return marks.pop()
            if marks:
                break
        return None

    def read(self, text: str) -> list[float]:
        """Empty where the text is no number. Where a doubt remains there are two, with the likelier one first."""
        found = readings(text)
        if len(set(found.values())) < 2:
            return list(found.values())[:1]
        if self._decimal_mark:
            return [found[self._decimal_mark]]
        return sorted(found.values(), key=abs, reverse=self.separator == "," and "," in text)


DECIMAL_POINT = NumberFormat(lambda: iter([["0.5"]]))


def doubt_about(text: str, numbers: list[float], owner: str) -> str:
    first, second = (unambiguous(number).removesuffix(".0") for number in numbers)
    return f"'{text}' for {owner} was read as {first}, but could mean {second}. If it does, write it so."
