"""The difference between two frames, so that a graph's geometry does not travel again with each new belief."""

from collections.abc import Iterator
from typing import Any

Path = tuple[str, ...]
Change = tuple[Path, Any] | tuple[Path]  # the keys that lead to a value, and the new value unless it is gone


def changes(old: Any, new: Any, path: Path = ()) -> Iterator[Change]:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        if old is not new and old != new:
            yield path, new
        return
    for key in old.keys() - new.keys():
        yield ((*path, key),)
    for key, value in new.items():
        yield from changes(old[key], value, (*path, key)) if key in old else [((*path, key), value)]
