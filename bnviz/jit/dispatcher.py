"""Numba's side of a kernel: the options, the disk cache, and the choice of machine code for a call."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event, registry

from bnviz.common.clock import one_time_cost
from bnviz.jit.cache import cache_folder
from bnviz.jit.callees import as_callee
from bnviz.jit.locking import sole_compiler_of
from bnviz.jit.progress import compiling_began, compiling_ended

StandInFor = Callable[[tuple[object, ...]], Callable[..., Any] | None]  # given the arguments of a call

# Reassociation lets sums vectorise. The other fast-math flags would break -inf.
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}, "no_cfunc_wrapper": True}


def _in_large_frame(function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """CPython keeps its frames in small blocks, which it maps and unmaps at every call that crosses their edge.

    Where mapping memory is slow, the compiler's deep calls lose a seventh of their time that way.
    After one huge frame, they all fit into the rest of its block.
    """
    return function(*arguments, **named)


_in_large_frame.__code__ = _in_large_frame.__code__.replace(co_stacksize=1 << 16)


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so a full disk or a damaged file must cost no more than that."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._files = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}-*.nb[ic]"

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling damaged bytes can raise anything
            self._discard()
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception:
            self._discard()

    def _discard(self) -> None:
        """The index and the code go together, or a new index could name the code for other arguments."""
        with suppress(OSError):
            for path in Path(self.cache_path).glob(self._files):
                path.unlink(missing_ok=True)


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    """What Python calls. Other kernels call its twin, which is quicker to compile."""

    def __init__(self, function: Callable[..., Any], name: str, allocates: bool, stand_in_for: StandInFor) -> None:
        options = _OPTIONS | {"_nrt": allocates}
        self._name, self._stand_in_for, self._callee = name, stand_in_for, as_callee(function, options)
        super().__init__(function, targetoptions=options)

    def enable_caching(self) -> None:
        self._cache = _ForgivingCache(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def _compile_for_args(self, *arguments: Any, **named: Any) -> Any:
        if stand_in := self._stand_in_for(arguments):
            return stand_in
        with one_time_cost(), sole_compiler_of(self._name):
            return _in_large_frame(super()._compile_for_args, *arguments, **named)


def dispatcher_of(function: Callable[..., Any], name: str, allocates: bool, stand_in_for: StandInFor) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    dispatcher: Any = _Dispatcher(function, name, allocates, stand_in_for)
    if folder := cache_folder():
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        with suppress(RuntimeError):  # Numba has found that it cannot write there after all
            dispatcher.enable_caching()
        numba.config.CACHE_DIR = users_folder
    return dispatcher


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        compiling_began()

    def on_end(self, _: object) -> None:
        compiling_ended()


event.register("numba:compile", _Announcer())
