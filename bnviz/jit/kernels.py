"""The decorator for every compiled function. Numba takes a second to import, so that waits until it is needed."""

import threading
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, TypeVar, cast

from bnviz.common.clock import one_time_cost
from bnviz.jit.interpreter import stand_in_for
from bnviz.jit.locking import wait_for_worker

Function = TypeVar("Function", bound=Callable[..., Any])

_handing_over = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk.

    A kernel allocates no array, and so needs no reference counts. Those are atomic, and threads
    that share a program would spend their time contending for them.
    """
    return cast(Function, Kernel(function, allocates=False))


def kernel_with_memory(function: Function) -> Function:
    """A kernel that may allocate arrays."""
    return cast(Function, Kernel(function, allocates=True))


class Kernel:
    """A function that is handed to Numba at the first call that Python cannot make in its place."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        update_wrapper(self, function)
        self.py_func, self.allocates = function, allocates
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._dispatcher is not None:
            return self._dispatcher(*arguments, **named)
        if not named and (stand_in := stand_in_for(self, arguments)):
            return stand_in(*arguments)
        with one_time_cost():
            wait_for_worker(self.name)
            dispatcher = self._handed_over()
        return dispatcher(*arguments, **named)

    @property
    def name(self) -> str:
        return f"{self.py_func.__module__}.{self.py_func.__name__}"

    @property
    def is_ready(self) -> bool:
        return self._dispatcher is not None and bool(getattr(self._dispatcher, "signatures", True))

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when it compiles a caller."""
        return self._handed_over()._numba_type_

    def _handed_over(self) -> Any:
        with _handing_over:
            if self._dispatcher is None:
                from bnviz.jit.dispatcher import dispatcher_of

                self._dispatcher = dispatcher_of(self.py_func, self.name, self.allocates, partial(stand_in_for, self))
        return self._dispatcher
