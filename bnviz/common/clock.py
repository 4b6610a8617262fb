"""A clock for working time. It leaves out what is paid only once, such as compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _ThreadClock:
    """Stands still while its own thread compiles or loads code, whatever other threads do."""

    def __init__(self) -> None:
        self.left_out = 0.0
        self.stopped_at: float | None = None

    def now(self) -> float:
        return (time.perf_counter() if self.stopped_at is None else self.stopped_at) - self.left_out


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.clock = _ThreadClock()


_this_thread = _PerThread()


@contextmanager
def one_time_cost() -> Iterator[None]:
    """Keep compilation, or a slow import, off this thread's stopwatches."""
    clock = _this_thread.clock
    if clock.stopped_at is not None:
        yield
        return
    clock.stopped_at = began = time.perf_counter()
    try:
        yield
    finally:
        clock.left_out, clock.stopped_at = clock.left_out + time.perf_counter() - began, None


class Stopwatch:
    """The working time of the thread that made it, without compilation and without pauses."""

    def __init__(self) -> None:
        self._clock = _this_thread.clock
        self._origin = self._clock.now()

    @property
    def seconds(self) -> float:
        return self._clock.now() - self._origin

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = self._clock.now()
        try:
            yield
        finally:
            self._origin += self._clock.now() - before
