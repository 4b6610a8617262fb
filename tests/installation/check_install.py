"""Installs bnviz into clean environments outside the checkout. `make check-install` runs this."""

import json
import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest

from tests.browser.driver import PAGES, Tab, chromium, require_chromium, serve
from tests.support import ROOT

PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
)


def run(*words, cwd):
    # uv reads none of pip's settings, but a machine that needs its own certificates needs them for both.
    env = {**os.environ, "UV_SYSTEM_CERTS": "1"}
    done = subprocess.run([str(word) for word in words], cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def uv(*words, cwd):
    return run(sys.executable, "-m", "uv", "--no-python-downloads", *words, cwd=cwd)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The wheel, with each dependency at its declared lower bound."""
    home = tmp_path_factory.mktemp("home")
    uv("build", "--wheel", "--out-dir", home, ROOT, cwd=home)
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = [re.sub(">=", "==", requirement, count=1) for requirement in declared]
    uv("venv", "--python", sys.executable, "env", cwd=home)
    uv("pip", "install", "--python", "env/bin/python", next(home.glob("*.whl")), *lowest, cwd=home)
    return home


def resolved(platform, python, *options):
    target = ["--python-platform", platform, "--python-version", python, "--python", sys.executable]
    return uv("pip", "compile", "pyproject.toml", *target, "--no-header", "--no-annotate", *options, cwd=ROOT).split()


def test_installing_needs_no_compiler():
    """pip takes the newest release whether or not it has a wheel, unless it is told to prefer wheels."""

    def check(platform, python):
        with_wheels = resolved(platform, python, "--only-binary", ":all:")
        assert any(pin.startswith("numba==") for pin in with_wheels)
        assert resolved(platform, python) == with_wheels, (platform, python)

    with ThreadPoolExecutor(5) as pool:
        for done in [pool.submit(check, *target) for target in product(PLATFORMS, ("3.11", "3.12", "3.13"))]:
            done.result()


def test_the_wheel_runs_with_the_lowest_dependencies(home):
    result = json.loads(run("env/bin/bnviz", "run", "alarm", "-e", "BP=LOW", "--seed", 1, "--json", cwd=home))
    assert result["hellinger"] < 0.001
    tuned = run("env/bin/bnviz", "tune", "asia", "--search", 0.5, "--count", 2, "-n", 500, "--out", "t.csv", cwd=home)
    assert "Best: asrepis" in tuned


def test_the_wheel_serves_every_page_by_deep_link(home):
    require_chromium()
    with serve([home / "env/bin/bnviz", "app"], cwd=home) as (address, _), chromium() as browser:
        # Explore comes last, so that the first page is a deep link.
        for path in reversed(PAGES):
            tab = Tab(browser, address).open(f"{path}?network=alarm")
            tab.page.locator(".bnviz-plot[data-frames]").first.wait_for()
            assert tab.faults() == []
            assert tab.page.locator('[data-testid="stSidebarNav"]').count() == 0  # so the settings were found
            tab.close()


def test_a_git_url_installs(home):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    uv("pip", "install", "--python", "env/bin/python", "--reinstall-package", "bnviz", f"git+{ROOT.as_uri()}", cwd=home)
    located = "import bnviz, bnviz.common.paths as r; print(len(bnviz.load('alarm')), (r.APP_ROOT / 'pages').is_dir())"
    assert run("env/bin/python", "-c", located, cwd=home).split() == ["37", "True"]
