"""Background work that can be paused and cancelled, and that rests while its tab is disconnected."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from bnviz.common import fair_semaphore
from bnviz.errors import BnvizError

Outcome = TypeVar("Outcome")

_ABANDONED_AFTER = 180.0  # seconds of suspension; by then Streamlit has ended the tab's session
_MOMENT = 0.1


class _Cancelled(Exception):
    pass


def logged_fault(what: str, problem: Exception) -> str:
    """Write a fault of bnviz's own to the log, and return what the user is told instead."""
    logging.getLogger("bnviz").error(what, exc_info=problem)
    return "Something went wrong inside bnviz. The server's log has the details."


class Task(Generic[Outcome]):
    """Runs `work` on a thread. The work calls `check_cancelled` often, and may publish partial results."""

    def __init__(self, work: Callable[["Task[Any]"], Outcome], ended: Callable[[], None] = lambda: None) -> None:
        """`ended` is called on the task's thread once it is done, however it ended."""
        self.result: Outcome | None = None
        self.error: BnvizError | None = None
        self.cancelled = False
        self.paused = False
        self._ended = ended
        self._suspended_at: float | None = None
        self._began = time.monotonic()
        self._waited = 0.0
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), name="bnviz-task", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[["Task[Any]"], Outcome]) -> None:
        try:
            self.result = work(self)
        except _Cancelled:
            pass
        except BnvizError as problem:
            # The traceback would keep the work's tables alive.
            self.error = type(problem)(str(problem))
        except MemoryError:
            self.error = BnvizError("The server ran out of memory. Try a smaller network or smaller tables.")
        except Exception as problem:
            self.error = BnvizError(logged_fault("A background task failed", problem))
        finally:
            self._done.set()
            self._ended()

    @property
    def done(self) -> bool:
        return self._done.is_set()

    @property
    def working(self) -> bool:
        """True until `ended` has returned too, so that whoever waits for it also sees what that call did."""
        return self._thread.is_alive() and not self.resting

    @property
    def resting(self) -> bool:
        return (self.paused and not self.cancelled) or self._suspended_at is not None

    @property
    def waiting_for(self) -> str:
        """What the work is queueing for, if anything."""
        return fair_semaphore.waiting_for(self._thread)

    @property
    def elapsed(self) -> float:
        """Seconds since the start, less those spent paused."""
        return time.monotonic() - self._began - self._waited

    def wait(self, seconds: float) -> "Task[Outcome]":
        self._done.wait(seconds)
        return self

    def wait_for(self, other: "Task[Any]") -> None:
        """For this task's own work, which can still be cancelled meanwhile."""
        while not other.wait(0.05).done:
            self.check_cancelled()

    def wait_briefly(self, seconds: float = _MOMENT) -> "Task[Outcome]":
        """Give fresh work a moment, so that a quick result comes with the first frame and a slow one blocks nothing."""
        return self.wait(max(seconds - self.elapsed, 0))

    def suspend(self) -> None:
        """Rest until `wake`, and give up if that does not come soon."""
        self._suspended_at = time.monotonic()

    def wake(self) -> None:
        self._suspended_at = None

    def cancel(self) -> None:
        self.cancelled = True

    def check_cancelled(self) -> None:
        while True:
            now = time.monotonic()
            if now > (self._suspended_at or now) + _ABANDONED_AFTER:
                self.cancelled = True
            if self.cancelled:
                raise _Cancelled
            # A task never pauses while it holds or waits for a shared lock, since that would block other tabs.
            if not self.resting or fair_semaphore.is_in_line(threading.current_thread()):
                return
            time.sleep(0.05)
            self._waited += time.monotonic() - now

    def sleep_until(self, elapsed: float) -> None:
        self.check_cancelled()
        while (remaining := elapsed - self.elapsed) > 0:
            time.sleep(min(remaining, 0.05))
            self.check_cancelled()
