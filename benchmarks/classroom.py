"""A full room on one server: one real tab, and light clients that each watch a run of their own."""

import asyncio
import json
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import expect

import bnviz
from benchmarks.common import Row
from benchmarks.light_client import LightClient
from benchmarks.release import RELEASE, trees
from tests.browser.driver import Tab, chromium, serve

_CLIENTS = 30
_NETWORKS = ("greenhouse", "car", "screening", "asia", "child", "alarm", "hepar2", "win95pts", "hailfinder", "andes")


def _busy_cores(server: Any) -> float:
    before = sum(server.cpu_times()[:2])
    time.sleep(2)
    return float(sum(server.cpu_times()[:2]) - before) / 2


def _is_right(tab: Any, name: str, seed: int) -> bool:
    """The tab's own download holds its own network and evidence, and the numbers of the same run made alone."""
    tab.press("Save and share")
    saved = json.loads(tab.download(tab.button("Workspace")))
    alone = bnviz.infer(bnviz.load(name), json.loads(tab.link()["evidence"]), "asrepis", seed=seed)
    expected = [value for states in alone.marginals.values() for value in states.values()]
    return saved["network_name"] == name and [run["marginals"] for run in saved["runs"]] == [expected]


@contextmanager
def _light_clients(address: str) -> Iterator[list[LightClient]]:
    clients = [LightClient(address, f"network={_NETWORKS[k % len(_NETWORKS)]}&seed={k}") for k in range(_CLIENTS)]
    ended = threading.Event()

    async def watch() -> None:
        watching = []
        for client in clients:
            watching.append(asyncio.create_task(client.watch()))
            await asyncio.sleep(0.3)
        while not ended.is_set():
            for failed in (await asyncio.wait(watching, timeout=0.2))[0]:
                failed.result()

    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(asyncio.run, watch())
        try:
            while not (all(client.frames for client in clients) or outcome.done()):
                time.sleep(0.5)
            yield clients
        finally:
            ended.set()
        outcome.result()


def _pause_seconds(tab: Any, control: str, answer: str) -> float:
    return tab.page.evaluate(
        """([control, answer]) => new Promise((resolve) => {
            const find = (text) => [...document.querySelectorAll("button")].find((b) => b.innerText.trim() === text);
            const began = performance.now();
            new MutationObserver(() => find(answer) && resolve((performance.now() - began) / 1000))
                .observe(document.body, { subtree: true, childList: true, characterData: true });
            find(control).click();
        })""",
        [control, answer],
    )


def _full_room(browser: Any, address: str, server: Any, name: str) -> Iterator[Row]:
    tab = Tab(browser, address, (1280, 720)).open("?network=alarm&seed=7")
    tab.choose("Pace", "In 30 s")
    pause = tab.page.locator("button:enabled", has_text="Pause")  # the release has it in another place
    with _light_clients(address) as clients:
        tab.press("Run")
        expect(pause).to_have_count(1)
        before, began, answers = sum(client.frames for client in clients), time.monotonic(), []
        load = _busy_cores(server)
        for control, answer in [("Pause", "Resume"), ("Resume", "Pause")] * 6:
            answers.append(_pause_seconds(tab, control, answer))
            time.sleep(0.5)
        frames = (sum(client.frames for client in clients) - before) / _CLIENTS / (time.monotonic() - began)
        yield Row(f"Pause or Resume, {name}", f"median {np.median(answers):.2f} s, worst {max(answers):.2f} s")
        yield Row(f"Each light client meanwhile, {name}", f"{frames:.1f} frames a second, at {load:.2f} cores in all")
        yield Row(f"The server's memory then, {name}", f"{server.memory_info().rss / 2**20:.0f} MB")
    tab.choose("Pace", "Full speed")
    expect(pause).to_have_count(0)
    if name != RELEASE:  # whose kernel makes other numbers from a seed
        yield Row("The result equals the same run made alone", str(_is_right(tab, "alarm", 7)))
    tab.close()


def _closed_tab(browser: Any, address: str, server: Any) -> Row:
    tab = Tab(browser, address).open("?network=andes&samples=1000000000")
    tab.choose("Pace", "Full speed")
    tab.press("Run")
    tab.page.wait_for_timeout(1500)
    running = _busy_cores(server)
    tab.close()
    time.sleep(1)
    closed = _busy_cores(server)
    return Row("Load of a long run, and a second after its tab closed", f"{running:.2f}, {closed:.2f} cores")


def _many_runs(browser: Any, address: str, server: Any) -> Row:
    tab = Tab(browser, address).open("?network=alarm&samples=20000")
    tab.choose("Pace", "Full speed")
    tab.page.get_by_text("Budget and more parameters").click()
    megabytes = {}
    for number in range(1, 251):
        tab.page.get_by_label("Seed", exact=True).fill(str(number + 1))
        tab.page.keyboard.press("Enter")
        tab.page.wait_for_url(f"**seed={number + 1}")
        tab.press("Run")
        # Only a second run makes the rows name their seeds.
        expect(tab.main.locator(".bnviz-runs")).to_contain_text(f"= {number + 1}" if number > 1 else "ASREPIS-BN")
        expect(tab.stop_button).to_have_count(0)
        megabytes[number] = server.memory_info().rss / 2**20
    # A tab keeps its last 40 runs, so its memory is full by the fiftieth.
    result = f"{megabytes[50]:.0f} MB, then {megabytes[250]:.0f} MB"
    return Row("The server's memory before and after 200 more runs", result)


def measure() -> Iterator[Row]:
    for name, (folder, environment) in trees().items():
        with serve(cwd=folder, env=environment) as (address, process), chromium() as browser:
            yield from _full_room(browser, address, psutil.Process(process.pid), name)
    with serve() as (address, process), chromium() as browser:
        yield _closed_tab(browser, address, psutil.Process(process.pid))
        yield _many_runs(browser, address, psutil.Process(process.pid))
