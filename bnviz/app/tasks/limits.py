"""What one browser tab may use. A shared server sets these through the environment."""

import os
from dataclasses import dataclass
from functools import cache

from bnviz.errors import ParameterError, quoted
from bnviz.exact.solve import REFERENCE_MEMORY
from bnviz.sampling.sampler import available_cores


@dataclass(frozen=True)
class Limits:
    threads: int
    memory: int  # bytes, for exact inference
    run_seconds: int  # of work, for one run
    study_seconds: int  # for one comparison, sweep or search


def _setting(name: str, default: int) -> int:
    text = os.environ.get(name, str(default))
    if not text.isdecimal() or int(text) < 1:
        raise ParameterError(f"The environment variable {name} must be a whole number above 0, not {quoted(text)}.")
    return int(text)


@cache
def limits() -> Limits:
    return Limits(
        _setting("BNVIZ_THREADS", min(available_cores(), 4)),
        _setting("BNVIZ_MEMORY_MB", REFERENCE_MEMORY >> 20) << 20,
        _setting("BNVIZ_RUN_SECONDS", 300),
        _setting("BNVIZ_STUDY_SECONDS", 1800),
    )
