"""Libraries that the first page does not need, and that would delay it."""

from functools import cache
from typing import Any

from bnviz.common.clock import one_time_cost


@cache
def networkx() -> Any:
    """The whole package, since two threads that enter it by different submodules can find it half made."""
    with one_time_cost():
        import networkx

    return networkx
