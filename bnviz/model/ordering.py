"""The order in which a network lists its nodes. NetworkX could find it, but would delay the first page."""

from collections.abc import Hashable, Iterable, Mapping
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)


def parents_first(parents: Mapping[Name, Iterable[Name]]) -> list[Name]:
    """The names in their given order, except that each waits for its parents. A cycle raises `graphlib.CycleError`."""
    names, sorter = list(parents), TopologicalSorter[Name]()
    for name in names:
        sorter.add(name)
    for name in names:
        sorter.add(name, *parents[name])
    sorter.prepare()
    place = {name: position for position, name in enumerate(names)}
    ready: list[int] = []
    order = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heappush(ready, place[name])
        order.append(names[heappop(ready)])
        sorter.done(order[-1])
    return order
