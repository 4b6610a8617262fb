"""Peak memory against the number of samples."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.common import Row

_SCRIPT = """
import sys, bnviz
from bnviz.app.state.workspace import first_scenario
bnviz.infer(bnviz.load("andes"), first_scenario("andes"), sys.argv[1], samples=int(sys.argv[2]), seed=1, threads=1)
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def _peak_megabytes(algorithm: str, samples: int) -> float:
    return int(subprocess.check_output([sys.executable, "-c", _SCRIPT, algorithm, str(samples)])) / 1024


def measure() -> Iterator[Row]:
    for algorithm in ("epis", "asrepis", "auto"):
        short, long = (_peak_megabytes(algorithm, samples) for samples in (10**6, 10**7))
        result = f"{long:.0f} MB against {short:.0f} MB, {long / short:.3f} ×"
        yield Row(f"`{algorithm}`, andes, 10 million against 1 million samples", result)
