"""Compiling, or loading from the cache, every kernel before it is needed. It can be run as a script."""

import gc
from contextlib import suppress

from bnviz.algorithms.registry import Setting
from bnviz.errors import NoWeightError
from bnviz.formats.sample_networks import sample_network
from bnviz.jit.cache import mark_as_full
from bnviz.jit.interpreter import interpreting
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget

FIRST_RUN = "asrepis:cv_c=0"
_SETTINGS = (
    "exact",
    FIRST_RUN,
    "auto",
    "ais:stages=1",
    "auto:max_table=4",
    "ris-epis:stages=1",
    "gibbs:burn_in=1",
    "annealed",
)


def tiny_run(setting: str) -> None:
    query = Query.of(sample_network("car"), {"No_start": "yes"})
    with suppress(NoWeightError):
        for snapshot in Setting.parse(setting).start(query, Budget(samples=64), seed=0, threads=1):
            _ = snapshot.estimate


def warm_up() -> None:
    for setting in _SETTINGS:
        tiny_run(setting)
    mark_as_full()


if __name__ == "__main__":
    # Compiling makes many objects and little garbage.
    gc.disable()
    # The sampler's own kernels come first, since a small network waits for no others.
    interpreting.set()
    tiny_run(FIRST_RUN)
    interpreting.clear()
    warm_up()
