"""Getting the kernels ready when a server starts, those of the first run first."""

import gc
import threading
import time
from functools import cache
from typing import Any

from bnviz.algorithms import warm_up
from bnviz.app.tasks.task import Task
from bnviz.jit.cache import cache_folder, compile_worker
from bnviz.jit.interpreter import interpreting
from bnviz.jit.locking import leave_compiling_to
from bnviz.jit.progress import when_compiling
from bnviz.sampling.kernels.batch import draw_steps
from bnviz.sampling.kernels.groups import draw_groups

_STEPS: dict[str, Any] = {"drawing samples": draw_steps, "controlling and counting them": draw_groups}
_first = threading.Lock()


class ServerWarmUp:
    """On a cold cache another process compiles, and this one loads. Until then, small networks are solved in Python."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._worker = compile_worker()
        self._is_cold = self._worker is not None
        if self._worker:
            leave_compiling_to(self._worker, [kernel.__name__ for kernel in _STEPS.values()])
        when_compiling(lambda: setattr(self, "_is_cold", True))
        interpreting.set()
        self.first_run: Task[None] = Task(lambda _: warm_up.tiny_run(warm_up.FIRST_RUN), ended=self._prepare_the_rest)

    def _prepare_the_rest(self) -> None:
        def work(_: Task[Any]) -> None:
            if self._worker:
                self._worker.wait()
            interpreting.clear()
            warm_up.warm_up()
            # Streamlit collects garbage after each script, and would search the compiler's objects every time.
            gc.freeze()

        Task(work)

    @property
    def progress(self) -> str:
        """In words, for as long as a first run would have to wait."""
        waiting = [name for name, kernel in _STEPS.items() if not kernel.is_ready]
        if self.first_run.done or not (self._is_cold and waiting):
            return ""
        step, seconds = len(_STEPS) - len(waiting) + 1, time.monotonic() - self._began
        once = "once" if cache_folder() else "at every start, since no cache folder can be written"
        return (
            f"Compiling the sampler for this machine, which happens {once}. "
            f"Step {step} of {len(_STEPS)}: {waiting[0]} ({seconds:.0f} s so far)."
        )


def server_warm_up() -> ServerWarmUp:
    """The server's one warm-up, which the first call starts."""
    with _first:
        return _started()


@cache
def _started() -> ServerWarmUp:
    return ServerWarmUp()
