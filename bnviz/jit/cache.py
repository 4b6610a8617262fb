"""Where machine code is kept between processes, and the process that fills that place.

Nothing here imports Numba or NumPy, so a server can set the compiler going before its own slow imports.
"""

import atexit
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_FULL = "complete"  # the name of an empty file
_starting = threading.Lock()


@cache
def cache_folder() -> str | None:
    """None where no folder can be written. Every process then compiles for itself."""
    homes = (os.environ.get("NUMBA_CACHE_DIR"), os.environ.get("XDG_CACHE_HOME"), os.path.expanduser("~/.cache"))
    for home in filter(None, homes):
        # Without a home folder, "~" stays as it is.
        if not home.startswith("~"):
            with suppress(OSError):
                folder = os.path.join(home, "bnviz", _digest())
                os.makedirs(folder, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _digest() -> str:
    """Numba misses a change to a callee in another file, so the folder is named after all kernels.

    Like Numba, it takes a file that was moved or installed again for a new one.
    """
    compiler = find_spec("numba")
    assert compiler is not None
    kernels = [path for path in sorted(_PACKAGE.rglob("*.py")) if b"\n@kernel" in path.read_bytes()]
    stamps = [(path, path.stat().st_mtime, path.stat().st_size) for path in (Path(compiler.origin or ""), *kernels)]
    return hashlib.sha256(ascii((sys.version_info[:2], stamps)).encode()).hexdigest()[:16]


def mark_as_full() -> None:
    if folder := cache_folder():
        with suppress(OSError):
            Path(folder, _FULL).touch()


def compile_worker() -> subprocess.Popen[bytes] | None:
    """The process that compiles every kernel, which the first call starts. None if the cache is full, or missing."""
    with _starting:
        return _started()


@cache
def _started() -> subprocess.Popen[bytes] | None:
    if (folder := cache_folder()) is None or Path(folder, _FULL).exists():
        return None
    # It must find this very package, wherever the server was started.
    places = [str(_PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "bnviz.algorithms.warm_up"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(places)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(process.terminate)
        return process
    return None
