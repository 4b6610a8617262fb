import pytest
from hypothesis import HealthCheck, settings

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def built_in_algorithms_alone():
    yield
    for name in [name for name, algorithm in ALGORITHMS.items() if algorithm.own_code]:
        del ALGORITHMS[name]


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its exit status, output and error output."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
