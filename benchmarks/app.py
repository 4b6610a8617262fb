"""The app's response in Chromium, beside that of a release. The browser shares the server's cores."""

import json
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from playwright.sync_api import expect

import bnviz
from benchmarks.common import DATA, MissingData, Row
from benchmarks.release import RELEASE, trees
from bnviz.sampling.random_evidence import random_evidence, random_nodes
from tests.browser.driver import Tab, chromium, serve

# From the pointer's release to the first finished frame of a figure in which a condition holds.
_CURRENT = "data.find(trace => trace.line.width === 3)"
_WATCH = """(name) => {
    const host = document.querySelector(`.bnviz-plot[data-name="${name}"]`);
    window.latency = null;
    window.addEventListener("pointerup", (up) => {
        const watcher = new MutationObserver(() => {
            const {data, layout} = host.plot.graph;
            if (!(CONDITION)) return;
            window.latency = performance.now() - up.timeStamp;
            watcher.disconnect();
        });
        watcher.observe(host, { attributeFilter: ["data-frames"] });
    }, { once: true, capture: true });
}"""


def _latency(tab: Any, figure: str, condition: str, act: Callable[[], object]) -> float:
    tab.page.evaluate(_WATCH.replace("CONDITION", condition), figure)
    act()
    seconds = tab.page.wait_for_function("window.latency").json_value() / 1000
    tab.page.wait_for_timeout(500)
    return seconds


def _click_seconds(tab: Any, node: str, state: str) -> float:
    """On the card in the graph, until the exact beliefs for the new evidence are drawn."""
    tab.choose("Find a node", node)
    tab.page.wait_for_timeout(1500)
    while tab.plot("network").get_attribute("data-detail") != "cards":
        tab.press("Zoom in")
        tab.page.wait_for_timeout(600)
    tab.page.wait_for_timeout(1000)
    graph, times = "layout.meta.graph", []
    for evidence in ("hard", "") * 5:
        condition = f"{graph}.evidence[{graph}.selected] === '{evidence}' && !{graph}.beliefs.includes(-1)"
        times.append(_latency(tab, "network", condition, lambda: tab.click_target("network", f"{node} = {state}")))
    tab.press("Close the card")
    tab.press("Fit")
    return float(np.median(times))


def _slider_seconds(tab: Any) -> tuple[float, float]:
    """Until the new run's curve shows, and until it is complete. Each move is to another stop of α_r."""
    if tab.page.get_by_role("combobox", name="Against").count():  # the release opens against samples
        tab.pick("Against", "Samples")
    track, times = tab.page.locator('[data-testid="stSlider"]').nth(1), []
    for move, stop in enumerate((2, 7, 3, 8, 4, 9, 5, 10, 6, 11)):
        before = tab.plot("error").evaluate(f"host => host.plot.graph.{_CURRENT}.name")
        reach = "> 0" if move < 5 else ">= 100000"
        condition = f"{_CURRENT}?.name !== {json.dumps(before)} && {_CURRENT}?.x.at(-1) {reach}"
        box = track.bounding_box()
        press = partial(
            tab.page.mouse.click, box["x"] + box["width"] * (0.03 + 0.94 * stop / 13), box["y"] + box["height"] / 2
        )
        times.append(_latency(tab, "error", condition, press))
        expect(tab.stop_button).to_have_count(0)
    return float(np.median(times[:5])), float(np.median(times[5:]))


def _frames_a_second(tab: Any) -> float:
    tab.press("Run")
    tab.wait_for_figure("error", "data.length > 1 && data[0].x[0]")
    tab.page.wait_for_timeout(1000)
    before, began = int(tab.plot("error").get_attribute("data-frames")), time.perf_counter()
    tab.page.wait_for_timeout(6000)
    frames = (int(tab.plot("error").get_attribute("data-frames")) - before) / (time.perf_counter() - began)
    tab.press("Stop")
    return frames


def exploring(browser: Any, address: str) -> Iterator[tuple[str, float]]:
    for name, node, state in (("alarm", "HYPOVOLEMIA", "TRUE"), ("andes", "GOAL_57", "true")):
        tab = Tab(browser, address).open(f"?network={name}")
        tab.page.wait_for_timeout(3000)
        yield f"Seconds from a click to redrawn beliefs, {name}", _click_seconds(tab, node, state)
        yield f"Frames a second, {name}", _frames_a_second(tab)
        first, whole = _slider_seconds(tab)
        yield f"Seconds from a slider to the new curve, {name}", first
        yield f"Seconds from a slider to the whole curve, {name}", whole
        tab.close()


def munin(browser: Any, address: str) -> Iterator[tuple[str, float]]:
    """Uploaded, with 25 random leaves observed."""
    if not (path := DATA / "networks" / "munin.bif.gz").is_file():
        raise MissingData(f"{path} is absent.")
    network, random, tab = bnviz.load(path), np.random.default_rng(1), Tab(browser, address).open("?samples=100000")
    evidence = random_evidence(network, random_nodes(network, 25, random, True), random, False)
    tab.upload(path.name, path.read_bytes())
    tab.upload("evidence.json", json.dumps(evidence).encode(), 1)
    expect(tab.plot("network")).to_contain_text("Moved most")
    yield "Frames a second, munin", _frames_a_second(tab)
    tab.close()


def measure() -> Iterator[Row]:
    found = []
    for folder, environment in trees().values():
        with chromium() as browser, serve(cwd=folder, env=environment) as (address, _):
            found.append(dict([*exploring(browser, address), *munin(browser, address)]))
    now, then = found
    for name in now:
        yield Row(name, f"{now[name]:.2f}, against {then[name]:.2f} at {RELEASE}: {now[name] / then[name]:.2f} times")
