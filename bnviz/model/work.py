"""Counting work without a clock, so that a budget of work gives the same run on any machine.

Costs are in draws: the cost of drawing one node for one sample from its own table.
"""

from collections.abc import Callable
from dataclasses import dataclass

from bnviz.model.query import Query

COUNT = 0.2  # adding a sample's weight to the state of one node
SAMPLE = 8.0  # the moments, histogram and tail of one finished sample
EXTRA_PARENT = 0.15  # a parent that the node's own table does not have
LARGE_TABLE = 3.0  # reading a table that is far larger than the node's own
STRATIFIED_POINT = 0.8  # a Sobol or Latin point in place of a random number
PRODUCT_ENTRY = 0.9  # one state of one table, in a product that is worked out for each sample
CHECKPOINT_VISIT = 14.0
GIBBS_UPDATE = 65.0
TABLE_ENTRY = 15.0  # computing one entry in set-up


def plain_sample(query: Query) -> float:
    """The unit of work: every unknown node drawn and counted once."""
    return SAMPLE + (1 + COUNT) * (len(query.network) - len(query.known))


def never_cancelled() -> None:
    pass


@dataclass
class WorkCounter:
    """Whatever takes long reports here, which is also where it can be stopped: `check_cancelled` may raise."""

    check_cancelled: Callable[[], None] = never_cancelled
    draws: float = 0.0

    def spend(self, draws: float) -> None:
        self.draws += draws
        self.check_cancelled()

    def spend_entries(self, entries: float) -> None:
        self.spend(TABLE_ENTRY * entries)
