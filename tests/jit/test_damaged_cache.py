"""The cache of machine code on a disk that is full or has lost data."""

import sys

import pytest

from tests.jit.test_cold_start import run_cold

CODE = (
    "import numpy, bnviz.jit.progress as progress, bnviz.sampling.kernels.points as points\n"
    "progress.when_compiling(lambda: print('compiled'))\n"
    "print(points.derive(numpy.uint64(1), 2))"
)


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(tmp_path):
    first = run_cold(CODE, tmp_path)
    assert first[0] == "compiled"
    for pattern, damage in (("*.nbi", lambda _: b""), ("*.nbc", lambda data: data[:99])):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run_cold(CODE, tmp_path) == first
        assert run_cold(CODE, tmp_path) == first[-1:]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of files")
def test_a_full_disk_costs_only_the_cache(tmp_path):
    limit = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
    assert run_cold(limit + CODE, tmp_path)[0] == "compiled"
    assert not list(tmp_path.rglob("*.nb?*"))
