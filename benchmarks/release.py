"""An earlier release, as the peer beside which the app and the kernel are measured."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.common import MissingData
from tests.browser.driver import ROOT

RELEASE = "610edb0"
_ITS_STREAMLIT = "streamlit>=1.68,<1.69"


def trees() -> dict[str, tuple[Path, dict[str, str]]]:
    """The folder and the environment in which to run today's code, and the release's."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise MissingData(f"The git history does not reach {RELEASE}.")
    folder = Path(tempfile.gettempdir()) / f"bnviz-{RELEASE}"
    # Under any other name, Streamlit would take itself for a checkout of its own source.
    if not (folder / "site-packages").is_dir():
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site-packages"]
        subprocess.run([*install, _ITS_STREAMLIT], cwd=folder, check=True, capture_output=True)
    found = {"now": (ROOT, {}), RELEASE: (folder, {"PYTHONPATH": str(folder / "site-packages")})}
    for tree, _ in found.values():
        subprocess.run([sys.executable, "-m", "bnviz.algorithms.warm_up"], cwd=tree, check=True)
    return found
