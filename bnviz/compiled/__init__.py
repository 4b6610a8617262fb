"""Numba compilation: the shared decorator, its disk cache, and a clock that leaves it out."""

from bnviz.compiled.clock import Stopwatch, one_time_cost
from bnviz.compiled.interpreter import interpretable, interpreting
from bnviz.compiled.kernels import kernel, kernel_with_memory
from bnviz.compiled.sharing import leave_compiling_to
from bnviz.compiled.waiting import COMPILE_NOTICE, is_compiling, when_compiling

__all__ = [
    "COMPILE_NOTICE",
    "Stopwatch",
    "interpretable",
    "interpreting",
    "is_compiling",
    "kernel",
    "kernel_with_memory",
    "leave_compiling_to",
    "one_time_cost",
    "when_compiling",
]
