"""The first page of a server that has an empty cache of machine code."""

import sys
import tempfile
import time
from collections.abc import Iterator, Sequence

import numpy as np
import psutil

from benchmarks.common import Row
from tests.browser.driver import Tab, chromium, serve

_STARTS = 9
_COMMANDS = {
    "bnviz app": (sys.executable, "-m", "bnviz", "app"),
    "streamlit run": (sys.executable, "-m", "streamlit", "run", "app.py"),
}
# The page times itself, since a driver's question has to wait for as long as the browser is busy.
_STOPWATCH = """{
    const plot = name => document.querySelector(`.bnviz-plot[data-name="${name}"][data-frames]`);
    const marks = {
        page: () => document.querySelector('[data-testid="stApp"]'),
        graph: () => plot("network"),
        curve: () => plot("error")?.plot.graph.data.some(t => t.name === "ASREPIS-BN" && t.x.length > 1),
    };
    window.seconds = {};
    const look = () => {
        for (const [name, isThere] of Object.entries(marks)) if (isThere()) seconds[name] ??= performance.now() / 1000;
    };
    new MutationObserver(look).observe(document, { subtree: true, childList: true, attributeFilter: ["data-frames"] });
}"""


def _first_page(browser: object, command: Sequence[str]) -> list[float]:
    """The address is opened as soon as the server answers, and Run is pressed as soon as the graph is there."""
    began = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as cache,
        serve(command, env={"XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": cache}) as (address, process),
    ):
        server = time.monotonic() - began
        tab = Tab(browser, address)
        tab.page.add_init_script(_STOPWATCH)
        tab.page.goto(address)
        tab.plot("network").wait_for()
        tab.press("Run")
        tab.page.wait_for_function("seconds.curve", polling=250)
        page, graph, curve = tab.page.evaluate("[seconds.page, seconds.graph, seconds.curve]")
        tab.close()
        for helper in psutil.Process(process.pid).children():
            helper.kill()
    return [server, page, graph - page, curve]


def _summary(starts: list[list[float]]) -> str:
    columns = zip(("server", "page", "graph after it", "first curve"), np.transpose(starts), strict=True)
    return ", ".join(f"{name} {np.median(s):.1f} s ({s.min():.1f} to {s.max():.1f})" for name, s in columns)


def measure() -> Iterator[Row]:
    starts: dict[str, list[list[float]]] = {name: [] for name in _COMMANDS}
    with chromium() as browser:
        # In turns, so that a slow minute falls on both alike.
        for name in [*_COMMANDS] * _STARTS:
            starts[name].append(_first_page(browser, _COMMANDS[name]))
    for name, seconds in starts.items():
        yield Row(f"Cold start with `{name}`", _summary(seconds))
