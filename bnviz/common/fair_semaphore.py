"""A semaphore that serves its callers in their order of arrival, and whose waits can be cancelled."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_tickets: dict[threading.Thread, list["_Ticket"]] = {}


class _Ticket:
    def __init__(self, waiting_for: str) -> None:
        self.waiting_for = waiting_for  # empty once the semaphore is acquired


class FairSemaphore:
    def __init__(self, at_once: int, waiting_for: str) -> None:
        """`waiting_for` completes the sentence "Waiting for ..." on the screen of whoever has to wait."""
        self._at_once, self._waiting_for = at_once, waiting_for
        self._line: list[_Ticket] = []
        self._moved = threading.Condition()

    @contextmanager
    def take(self, needed: bool, check_cancelled: Callable[[], None]) -> Iterator[None]:
        """Hold the semaphore if it is `needed`. `check_cancelled` is called while waiting, and may raise."""
        if not needed:
            yield
            return
        # The last chance to pause: nobody pauses in the line, since those behind would have to wait as well.
        check_cancelled()
        ticket, thread = _Ticket(""), threading.current_thread()
        _tickets.setdefault(thread, []).append(ticket)
        with self._moved:
            self._line.append(ticket)
        try:
            while not self._has_come(ticket):
                ticket.waiting_for = self._waiting_for
                check_cancelled()
            ticket.waiting_for = ""
            yield
        finally:
            with self._moved:
                self._line.remove(ticket)
                self._moved.notify_all()
            _tickets[thread].remove(ticket)
            if not _tickets[thread]:
                del _tickets[thread]

    def _has_come(self, ticket: _Ticket) -> bool:
        with self._moved:
            return self._moved.wait_for(lambda: ticket in self._line[: self._at_once], timeout=0.1)


def is_in_line(thread: threading.Thread) -> bool:
    """Whether the thread holds a semaphore or waits for one."""
    return thread in _tickets


def waiting_for(thread: threading.Thread) -> str:
    return "".join(ticket.waiting_for for ticket in _tickets.get(thread, ()))
