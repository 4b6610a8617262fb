"""Where the browser finds bnviz's scripts and the installed plotly.js."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from zlib import crc32

from bnviz.common.paths import ASSETS


@cache
def assets_path() -> str:
    """It changes with the files, so that a browser never uses those of another release."""
    files = [*sorted(ASSETS.rglob("*.*")), plotly_folder() / "plotly.min.js"]
    return f"_bnviz/{crc32(repr([(file.stat().st_mtime, file.stat().st_size) for file in files]).encode()):08x}"


def plotly_folder() -> Path:
    plotly = find_spec("plotly")
    assert plotly is not None
    return Path(plotly.origin or "").parent / "package_data"
