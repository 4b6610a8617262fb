"""Compiling a kernel for use by other kernels alone.

Numba optimises each function, wraps it for Python and turns it into machine code, and then does most of
that again inside every caller. A callee needs none of it, and a cold start is much shorter without it.
This leans on Numba's internals, so it is used only with the releases on which it was tried.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler

_NEWEST_TRIED = (0, 68)


class _WithoutEnvironments:
    """Numba writes a function's environment into its machine code, of which a callee has none."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, *_: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        self._ensure_finalized()
        return 0


class _CalleeCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *more: Any) -> None:
        super().__init__(typing, target, _LinkOnlyLibrary(target.codegen(), "callee"), *more)


def as_callee(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Python must never call the result."""
    if tuple(numba.version_info.short) > _NEWEST_TRIED:
        return numba.jit(**options)(function)
    return numba.jit(no_cpython_wrapper=True, pipeline_class=_CalleeCompiler, **options)(function)
