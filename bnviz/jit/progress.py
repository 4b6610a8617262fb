"""Whether anyone is waiting for the compiler, so that a page or a terminal can say so."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bnviz.jit.cache import cache_folder

COMPILE_NOTICE = "Compiling for this machine. " + (
    "This happens once and takes about half a minute."
    if cache_folder()
    else "No cache folder can be written, so it happens at every start. XDG_CACHE_HOME can name one."
)

_waiting_since: list[float] = []  # an entry for each thread that waits for another process
_compiling_since: list[float] = []  # an entry for each function that is being compiled here, callers first
_listeners: list[Callable[[], object]] = []


def is_compiling(longer_than: float) -> bool:
    """Whether some kernel has been in the compiler for that many seconds. Loading from the cache does not count."""
    return any(time.monotonic() - began > longer_than for began in _waiting_since + _compiling_since)


def when_compiling(callback: Callable[[], object]) -> None:
    """Call back whenever a function is really compiled, as opposed to loaded from the cache."""
    _listeners.append(callback)


@contextmanager
def waiting_for_another_process() -> Iterator[None]:
    _waiting_since.append(began := time.monotonic())
    try:
        yield
    finally:
        _waiting_since.remove(began)


def compiling_began() -> None:
    _compiling_since.append(time.monotonic())
    for listener in _listeners:
        listener()


def compiling_ended() -> None:
    del _compiling_since[-1:]
