"""Numbers as people read them."""

import re
from math import floor, inf, log

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SYMBOLS = re.compile(r"(?<![\w=])(α(?=_[rs])|cv(?=_c)|c(?=_[rs]))_(\w)(?![\w=])")


def _three_digits(value: float) -> str:
    """With more where a probability such as 0.9999 would look certain."""
    digits = next((digits for digits in range(3, 8) if value >= 1 or round(value, digits) < 1), 3)
    return f"{value:.{digits}g}"


def power_of_ten(log10: float, typeset: bool = False) -> str:
    """10 ** log10 to three digits, also where it is too small for a float."""
    if -3 <= log10 < 4:
        return _three_digits(10**log10) if log10 < 3 else f"{10**log10:.0f}"
    exponent = floor(log10)
    mantissa = round(10 ** (log10 - exponent), 2)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    return f"{mantissa:.2f}×10{raised(exponent)}" if typeset else f"{mantissa:.2f}e{exponent}"


def raised(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def from_log(logarithm: float) -> str:
    """A number that is kept as its natural logarithm."""
    return "0" if logarithm == -inf else "∞" if logarithm == inf else power_of_ten(logarithm / log(10), typeset=True)


def compact(value: float | None) -> str:
    """Three digits or so, with k and M for large numbers, and a dash for a missing one."""
    if value is None:
        return "–"
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= 0.9995 * size:
            return f"{value / size:.3g}{suffix}"
    return _three_digits(value) if value >= 0.01 or value == 0 else f"{value:.2g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def subscripted(markup: str) -> str:
    """Escaped text with real subscripts in α_r, α_s, cv_c, c_r and c_s. Pages and Plotly both read the result."""
    return _SYMBOLS.sub(r"\1<sub>\2</sub>", markup)
