"""What a server does while its machine code is not there yet."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from unittest.mock import Mock

import numpy as np
import psutil
import pytest
from hypothesis import given, settings

import bnviz
from bnviz.app import server
from bnviz.exact import greedy
from bnviz.jit import cache, locking
from bnviz.jit.interpreter import interpreting, stand_in_for
from bnviz.model import factor
from bnviz.proposals import belief_propagation, tails
from bnviz.sampling.kernels import points, program
from tests.browser.driver import serve
from tests.support import ROOT, awaited, flat, possible_evidence, random_network, seeds

INTERPRETABLE = {
    factor: ["_add_into", "_sum_into", "_normalise_rows"],
    greedy: ["eliminate"],
    belief_propagation: ["_sum_families", "_collect"],
    tails: ["_raise_rows"],
    program: ["refresh"],
}


@contextmanager
def while_compiling():
    interpreting.set()
    try:
        yield
    finally:
        interpreting.clear()


def run_cold(code, cache):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}, cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().split()


@pytest.mark.parametrize("algorithm", ["exact", "lbp", "epis"])
@settings(max_examples=15)
@given(seed=seeds)
def test_python_gives_what_the_machine_code_gives(algorithm, seed):
    network = random_network(seed)
    evidence = possible_evidence(network, seed)
    compiled = bnviz.infer(network, evidence, algorithm, samples=500, seed=1)
    with while_compiling(), pytest.MonkeyPatch.context() as patch:
        for module, names in INTERPRETABLE.items():
            for name in names:
                patch.setattr(module, name, stand_in_for(getattr(module, name), ()))
        interpreted = bnviz.infer(network, evidence, algorithm, samples=500, seed=1)
    np.testing.assert_allclose(flat(interpreted.marginals), flat(compiled.marginals), atol=1e-12)


def test_only_small_calls_of_marked_kernels_are_interpreted_and_only_meanwhile():
    small, large = ((np.zeros(size), 1) for size in (100, 100_000))
    assert stand_in_for(factor._normalise_rows, small) is None
    with while_compiling():
        assert stand_in_for(factor._normalise_rows, small) is not None
        assert stand_in_for(factor._normalise_rows, (large,)) is None
        assert stand_in_for(points.derive, small) is None


def test_the_opening_network_is_solved_before_anything_is_compiled(tmp_path):
    code = (
        "import bnviz, bnviz.jit.interpreter as i, bnviz.jit.progress as c\n"
        "i.interpreting.set(), c.when_compiling(lambda: print('compiled'))\n"
        "net = bnviz.load('greenhouse')\n"
        "print(bnviz.infer(net, next(iter(net.scenarios.values())), 'exact').marginals['Frost']['yes'])"
    )
    network = bnviz.load("greenhouse")
    expected = bnviz.infer(network, next(iter(network.scenarios.values())), "exact").marginals["Frost"]["yes"]
    assert [*map(float, run_cold(code, tmp_path))] == [pytest.approx(expected)]


def test_the_first_page_is_drawn_without_the_slow_libraries(tmp_path):
    code = (
        "import os, sys, time, bnviz.jit.cache, bnviz.algorithms.warm_up as warm_up\n"
        "from streamlit.testing.v1 import AppTest\n"
        "bnviz.jit.cache._started, warm_up.tiny_run = lambda: None, lambda _: time.sleep(600)\n"
        "page = AppTest.from_file(os.path.abspath('app.py'), default_timeout=120).run()\n"
        "print(len(page.exception), len(page.button) > 0, *{'numba', 'networkx', 'scipy'} & sys.modules.keys())\n"
        "sys.stdout.flush(), os._exit(0)"
    )
    assert run_cold(code, tmp_path) == ["0", "True"]


def test_compiling_is_reported_but_loading_from_the_cache_is_not(tmp_path):
    code = (
        "import numpy, bnviz.jit.progress as c, bnviz.sampling.kernels.points as points\n"
        "from numba.core.caching import Cache\n"
        "load = Cache.load_overload\n"
        "Cache.load_overload = lambda *given: print('loading', c.is_compiling(-1)) or load(*given)\n"
        "c.when_compiling(lambda: print('compiling', c.is_compiling(-1)))\n"
        "points.derive(numpy.uint64(1), 2), print('after', c.is_compiling(-1))"
    )
    assert run_cold(code, tmp_path) == ["loading", "False", "compiling", "True", "after", "False"]
    assert run_cold(code, tmp_path) == ["loading", "False", "after", "False"]


def compilers_of(server):
    """Its other child lays out the opening network, and can end at any moment."""
    for child in psutil.Process(server.pid).children():
        with suppress(psutil.NoSuchProcess):
            if "bnviz.algorithms.warm_up" in child.cmdline():
                yield child


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no gentle signal to end a process")
@pytest.mark.slow
def test_a_server_compiles_before_its_first_visitor_and_stops_cleanly(tmp_path):
    for command in (("streamlit", "run", "app.py"), ("bnviz", "app")):
        with serve((sys.executable, "-m", *command), env={"NUMBA_CACHE_DIR": str(tmp_path)}) as (_, process):
            (compiler,) = compilers_of(process)
            process.terminate()
            assert process.wait(60) == 0
            with suppress(psutil.NoSuchProcess):
                while compiler.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.05)
            assert not list(tmp_path.rglob("complete"))


@pytest.mark.parametrize(
    ("options", "opened"),
    [
        ({"server.headless": True}, []),
        ({"server.address": "127.0.0.1", "server.baseUrlPath": "lab"}, ["http://127.0.0.1:8600/lab"]),
    ],
)
def test_a_server_opens_the_browser_unless_it_is_headless(options, opened, monkeypatch):
    addresses = []
    monkeypatch.setattr(server, "compile_worker", lambda: None)
    monkeypatch.setattr(server, "_prepare_first_page", lambda: None)
    monkeypatch.setattr(server.webbrowser, "open", addresses.append)

    async def start_and_stop():
        async with server.lifespan(None):
            assert addresses == opened

    given, usual = {"server.headless": False, "browser.serverPort": 8600} | options, server.st.get_option
    monkeypatch.setattr(server.st, "get_option", lambda name: given.get(name, usual(name)))
    awaited(start_and_stop())


def test_a_helper_that_hangs_is_waited_for_once(monkeypatch):
    naps = []
    monkeypatch.setattr(locking, "time", Mock(monotonic=lambda: sum(naps), sleep=naps.append))
    monkeypatch.setattr(locking, "_workers", {})
    locking.leave_compiling_to(Mock(poll=lambda: None), ["first", "second"])
    for name in ("never.first", "never.first", "never.second"):
        locking.wait_for_worker(name)
    assert sum(naps) == pytest.approx(120, abs=1)


def test_the_compiler_can_be_started_before_the_slow_imports(tmp_path):
    code = "import sys, bnviz.jit.cache as c; c.cache_folder(); print(*{'numba', 'numpy'} & sys.modules.keys())"
    assert run_cold(code, tmp_path) == []


def test_a_kernel_that_is_installed_again_gets_a_new_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    (tmp_path / "kernel.py").write_text("\n@kernel")
    before = cache._digest()
    (tmp_path / "plain.py").write_text("")
    assert cache._digest() == before
    os.utime(tmp_path / "kernel.py", (0, 0))
    assert cache._digest() != before


def test_every_public_name_is_there_and_no_other():
    assert all(callable(getattr(bnviz, name)) for name in dir(bnviz))
    assert dir(bnviz) == sorted(bnviz.__all__)
    assert not hasattr(bnviz, "infre")
