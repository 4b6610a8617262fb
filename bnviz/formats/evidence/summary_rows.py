"""Telling a row that sums the cases up from a case."""

import re
from collections.abc import Iterable, Sized


def _label(words: str) -> re.Pattern[str]:
    """As in "Total", "Total:", "Total (n = 9)" and Excel's "North Total"."""
    return re.compile(rf"(?:\S+ )?(?:{words})(?: (?:of|for|all|per|value|values)\b.*)?[ :.]*(?:\(.*\))?", re.IGNORECASE)


_TOTAL = _label("totals?|sub-?totals?|totale|totaal|sum|summe|somme|suma|gesamt(?:summe|ergebnis)?|итого|合計|合计|σ")
_MEAN = _label("means?|averages?|avg|mittelwert|durchschnitt|moyenne|promedio|media|média|gemiddelde|平均")
_OTHER = _label(r"median|min(?:imum)?|max(?:imum)?|count|sd|std\.? ?(?:dev)?|stdev|deviation|variance|\d\d%")


def has_summary_label(cell: str) -> bool:
    return len(cell) < 60 and any(label.fullmatch(cell.strip()) for label in (_TOTAL, _MEAN, _OTHER))


def is_summary(cells: Iterable[str], has_gaps: bool, foot: Sized) -> bool:
    """For a row that names no state in words. `foot` has the table's last such rows, if this is one of them.

    "Average" may also be a rating, and "Max" a name, so those words need more reason than "Total" does.
    """
    labels = [_TOTAL, *[_MEAN] * (has_gaps or len(foot) > 0), *[_OTHER] * (len(foot) > 1)]
    return any(label.fullmatch(cell.strip()) for cell in cells if len(cell) < 60 for label in labels)
