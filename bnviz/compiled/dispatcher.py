"""Numba's side of a kernel: the options, the disk cache, and the choice of machine code for a call."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event, registry

from bnviz.code_cache import cache_folder
from bnviz.compiled.callees import as_callee
from bnviz.compiled.clock import one_time_cost
from bnviz.compiled.interpreter import stand_in_for
from bnviz.compiled.kernels import Kernel
from bnviz.compiled.sharing import sole_compiler_of
from bnviz.compiled.waiting import compiling_began, compiling_ended

# Reassociation lets sums vectorise. The other fast-math flags would break -inf.
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}, "no_cfunc_wrapper": True}


def _on_a_roomy_stack(function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """CPython keeps its frames in small blocks, which it maps and unmaps at every call that crosses their edge.

    The compiler's deep calls lose seconds that way. After one huge frame, they all fit into the rest of its block.
    """
    return function(*arguments, **named)


_on_a_roomy_stack.__code__ = _on_a_roomy_stack.__code__.replace(co_stacksize=1 << 16)


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    """What Python calls. Other kernels call its twin, which is quicker to compile."""

    def __init__(self, kernel: Kernel) -> None:
        options = _OPTIONS | {"_nrt": kernel.allocates}
        self._kernel, self._callee = kernel, as_callee(kernel.py_func, options)
        super().__init__(kernel.py_func, targetoptions=options)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def _compile_for_args(self, *arguments: Any, **named: Any) -> Any:
        if stand_in := stand_in_for(self._kernel, arguments):
            return stand_in
        with one_time_cost(), sole_compiler_of(self._kernel.name):
            return _on_a_roomy_stack(super()._compile_for_args, *arguments, **named)


def dispatcher_of(kernel: Kernel) -> Any:
    if numba.config.DISABLE_JIT:
        return kernel.py_func
    dispatcher: Any = _Dispatcher(kernel)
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
