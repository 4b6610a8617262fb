"""Array type aliases and two conversions used throughout."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Array = NDArray[Any]

# For kernels: Numba compiles a callee once more for each constant that it is given, unless that is cast first.
as_int: Callable[[Any], int] = cast(Any, np.int64)


def log(values: Floats) -> Floats:
    """Natural logarithm, with a silent -inf at 0."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def starts(sizes: Any) -> Ints:
    """Where each of consecutive blocks begins, followed by the total."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))
