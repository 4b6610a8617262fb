"""A fingerprint of a function's code, by which stored results tell that it has changed."""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType

import numpy as np


def code_digest(function: Callable[..., object], defaults: Mapping[str, object]) -> str:
    """It covers the plain values and the functions of the same module that it uses, but no comments or line numbers."""
    pieces = [*_pieces([function, dict(defaults)], getattr(function, "__module__", ""), set())]
    return hashlib.sha256("\n".join(pieces).encode()).hexdigest()[:16]


def _pieces(value: object, module: str, seen: set[int]) -> Iterator[str]:
    if value is None or isinstance(value, str | bytes | int | float | np.generic):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif id(value) not in seen:
        seen.add(id(value))
        for part in _parts(value, module):
            yield from _pieces(part, module, seen)


def _parts(value: object, module: str) -> list[object]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if isinstance(value, partial):
        return [value.func, *value.args, value.keywords]
    if isinstance(value, FunctionType) and value.__module__ == module:
        used = [value.__globals__.get(name) for name in _names(value.__code__)]
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # a name that is not bound yet
                used.append(cell.cell_contents)
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used]
    return [inspect.unwrap(value)] if callable(value) and hasattr(value, "__wrapped__") else []


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
