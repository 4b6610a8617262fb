"""Running small calls of a kernel as plain Python, so that a small network need not wait for the compiler."""

import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from bnviz.common.clock import one_time_cost

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_MOST_ENTRIES = 5000  # of a call's arrays together: some hundredths of a second in Python

interpreting = threading.Event()  # set for as long as the machine code is on its way
_interpretable: set[object] = set()


def interpretable(kernel: Kernel) -> Kernel:
    """Mark a kernel that gives the same in Python, up to rounding. One that lets integers wrap around does not."""
    _interpretable.add(kernel)
    return kernel


def stand_in_for(kernel: object, arguments: tuple[object, ...]) -> Callable[..., Any] | None:
    """What to call in place of a kernel that has no machine code yet, if anything."""
    if not (interpreting.is_set() and kernel in _interpretable and _entries(arguments) <= _MOST_ENTRIES):
        return None

    def interpreted(*given: object) -> object:
        with one_time_cost(), np.errstate(all="ignore"):
            return _in_python(kernel)(*given)

    return interpreted


def _entries(value: object) -> int:
    return sum(map(_entries, value)) if isinstance(value, tuple) else getattr(value, "size", 0)


@cache
def _in_python(kernel: Any) -> Callable[..., Any]:
    """The kernel's function, with the kernels that it calls replaced by their functions too."""
    code, names = kernel.py_func.__code__, kernel.py_func.__globals__
    callees = {name: _in_python(names[name]) for name in code.co_names if hasattr(names.get(name), "py_func")}
    return FunctionType(code, names | callees)
