"""Processes that share a cache take turns at compiling, so that no kernel is compiled twice."""

import subprocess
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from bnviz.jit.cache import cache_folder
from bnviz.jit.progress import waiting_for_another_process

_LONGEST_WAIT = 120  # seconds; a process that is slower than this may have been suspended
_workers: dict[str, subprocess.Popen[bytes]] = {}  # by the name of the kernel that is left to them


def leave_compiling_to(worker: subprocess.Popen[bytes], kernels: Iterable[str]) -> None:
    """For as long as that process lives, wait for it to compile these. Compiling here would hold the GIL."""
    _workers.update(dict.fromkeys(kernels, worker))


def wait_for_worker(name: str) -> None:
    kernel, deadline = name.rpartition(".")[2], time.monotonic() + _LONGEST_WAIT
    with waiting_for_another_process():
        while (worker := _workers.get(kernel)) and worker.poll() is None and not _mark_of(name).exists():
            if time.monotonic() > deadline:
                _workers.clear()  # or every other kernel would wait as long again
            time.sleep(0.05)


@contextmanager
def sole_compiler_of(name: str) -> Iterator[None]:
    """Wait while another process compiles this kernel, since loading its result is quicker than doing the same."""
    from filelock import FileLock

    if (folder := cache_folder()) is None:
        yield
        return
    wait_for_worker(name)
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError), waiting_for_another_process():
            held.enter_context(FileLock(Path(folder, f"{name}.lock"), _LONGEST_WAIT))
        yield
        with suppress(OSError):
            _mark_of(name).touch()


def _mark_of(name: str) -> Path:
    """An empty file that says that the kernel is in the cache."""
    return Path(cache_folder() or "", f"{name}.done")
