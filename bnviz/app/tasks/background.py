"""One tab's background tasks, and how many tabs have any."""

import threading
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task

Outcome = TypeVar("Outcome")

_tabs: "weakref.WeakSet[BackgroundTasks]" = weakref.WeakSet()
_tabs_lock = threading.Lock()


def busy_tabs() -> int:
    with _tabs_lock:
        return sum(tasks.is_busy() for tasks in list(_tabs))


def available_threads() -> int:
    return max(1, limits().threads // (1 + busy_tabs()))


class BackgroundTasks:
    """The session calls the methods that change anything, and holds its lock meanwhile."""

    def __init__(self) -> None:
        self._slots: dict[str, tuple[Hashable, Task[Any]]] = {}
        self._unfinished: tuple[Task[Any], ...] = ()
        with _tabs_lock:
            _tabs.add(self)

    def is_busy(self) -> bool:
        return any(task.working for task in self._unfinished)

    def in_slot(self, slot: str, key: Hashable, start: Callable[[], Task[Outcome]]) -> Task[Outcome]:
        """The slot's task for this key. A new key cancels the slot's earlier task, so threads stay few."""
        earlier_key, task = self._slots.get(slot, (None, None))
        if task is None or earlier_key != key or (task.cancelled and task.result is None):
            if task:
                task.cancel()
            task = self.add(start())
            self._slots[slot] = key, task
        return task

    def add(self, task: Task[Outcome]) -> Task[Outcome]:
        self._unfinished = (*(other for other in self._unfinished if other.working or not other.done), task)
        return task

    def suspend(self) -> None:
        for task in self._unfinished:
            task.suspend()

    def wake(self) -> None:
        for task in self._unfinished:
            task.wake()

    def cancel(self) -> None:
        for task in self._unfinished:
            if not task.done:
                task.cancel()
