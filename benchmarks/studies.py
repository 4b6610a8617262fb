"""How long a study takes."""

from collections.abc import Iterator

from benchmarks.common import Row, cases, seconds_of
from bnviz.algorithms.registry import Setting
from bnviz.sampling.budget import Budget
from bnviz.studies.running.runner import StudyRunner


def measure() -> Iterator[Row]:
    settings = [Setting(name) for name in ("epis", "epis-s", "epis-r", "asrepis", "epis-rc")]
    seconds = seconds_of(lambda: StudyRunner().cross(cases("andes"), settings, Budget(320_000)))
    yield Row("andes: 75 cases, five samplers, 320,000 samples", f"{seconds:.0f} s")
