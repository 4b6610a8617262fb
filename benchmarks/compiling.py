"""What each measure that shortens the first compile saves: the CPU time to a first run, without that one measure."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row

_REPEATS = 4
_SCRIPT = """
import gc, time
from bnviz.algorithms import warm_up
from bnviz.jit import callees, dispatcher, interpreter
gc.disable()
interpreter.interpreting.set()
{change}
warm_up.tiny_run(warm_up.FIRST_RUN)
print(time.process_time())
"""
_CHANGES = {
    "With every measure": "",
    "Callees compiled in full": "callees._NEWEST_TRIED = (0, 0)",
    "Small calls compiled, and not interpreted": "interpreter.interpreting.clear()",
    "Without the large stack frame": "dispatcher._in_large_frame = lambda call, *given, **named: call(*given, **named)",
    "With the garbage collector": "gc.enable()",
}


def _seconds(change: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", _SCRIPT.format(change=change)]
        return float(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}))


def measure() -> Iterator[Row]:
    # Interleaved, so that a slow minute falls on all alike.
    medians = np.median([[_seconds(change) for change in _CHANGES.values()] for _ in range(_REPEATS)], axis=0)
    for name, seconds in zip(_CHANGES, medians, strict=True):
        yield Row(name, f"{seconds:.1f} s, {seconds / medians[0]:.2f} ×")
