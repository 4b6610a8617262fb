"""Redraws the manual's screenshots, its diagram and the README's animation. Name some of them to draw only those."""

import io
import sys
from collections.abc import Callable
from typing import Any

import pygraphviz
from PIL import Image
from playwright.sync_api import expect

from bnviz.algorithms.warm_up import warm_up
from tests.browser.driver import ROOT, Tab, chromium, serve

FOLDER = ROOT / "docs" / "images"
_SCREEN = (1280, 720)
_MOST_ANIMATION_BYTES = 2_000_000
_BURGLARY = """P(Burglary) = 0.001
P(Earthquake) = 0.002
P(Alarm | Burglary, Earthquake) = 0.95 0.94 0.29 0.001
P(JohnCalls | Alarm) = 0.9 0.05
P(MaryCalls | Alarm) = 0.7 0.01"""
_ARCHITECTURE = """digraph {
    graph [bgcolor=white, fontname=Helvetica, fontsize=14, pad=0.2, nodesep=0.35, ranksep=0.35]
    node [shape=box, style="rounded,filled", fillcolor="#dcebf7", color="#5b7185", fontname=Helvetica, margin=0.15]
    node [label="\\N"]
    edge [color="#5b7185"]
    query [label="Network and evidence", fillcolor="#f9dfa8"]
    {rank=same; Proposal -> "Thick tails" -> "Weight control" -> Estimator}
    query -> Proposal
    snapshots [label="Snapshots of a run,\\nwith diagnostics"]
    Estimator -> snapshots
    query -> "Exact inference"
    {rank=same; Estimator -> "Exact inference" [style=invis]}
    "Exact inference" -> snapshots [label=" the true error", fontname=Helvetica, style=dashed]
    node [fillcolor="#e8e8e8"]
    snapshots -> {"Python and commands" Studies "The app's live view"}
}"""


def _picture(of: Any) -> Image.Image:
    return Image.open(io.BytesIO(of.screenshot())).convert("RGB")


def _still(tab: Tab, part: Any = None) -> Image.Image:
    tab.page.mouse.move(0, 0)
    tab.settle()
    tab.page.wait_for_timeout(1500)  # charts glide to their last frame
    return _picture(part or tab.page)


def _race_ends(tab: Tab) -> None:
    expect(tab.main.locator(".bnviz-runs tbody tr td:nth-child(4)")).to_have_text(["100k"] * 4)


def step(tab: Tab) -> Image.Image:
    tab.open("?network=sailboat&algorithm=lw").press("Step")
    for key in "sssssnn":
        tab.settle()
        tab.page.keyboard.press(key)
    return _still(tab)


def race(tab: Tab) -> Image.Image:
    tab.open().press("Race")
    _race_ends(tab)
    return _still(tab)


def build(tab: Tab) -> Image.Image:
    tab.open("build").upload("burglary.txt", _BURGLARY.encode())
    for target in ("JohnCalls = yes", "MaryCalls = yes", "Alarm"):
        tab.click_target("build", target)
        tab.settle()
    return _still(tab)


def _study(page: str) -> Callable[[Tab], Image.Image]:
    def draw(tab: Tab) -> Image.Image:
        tab.open(f"{page}?network=win95pts&evidence={{}}").press("Start")
        expect(tab.main).to_contain_text("Finished", timeout=600_000)
        return _still(tab)

    return draw


def refractor(tab: Tab) -> Image.Image:
    tab.open("refractor?network=alarm").choose("Scenario", "Odd readings (very unlikely)")
    tab.page.wait_for_timeout(15_000)  # for the runs that measure the payoff
    return _still(tab)


def thresholds(tab: Tab) -> Image.Image:
    tab.open("?network=andes&algorithm=asrepis").press("Thresholds")
    tab.wait_for_figure("thresholds", "data.length > 0")
    tab.plot("thresholds").get_by_role("button", name="Enlarge or shrink figure").click()
    return _still(tab, tab.plot("thresholds"))


def _lesson(name: str, scene: int) -> Callable[[Tab], Image.Image]:
    def draw(tab: Tab) -> Image.Image:
        tab.open(f"learn?lesson={name}&scene={scene}&present=1")
        expect(tab.main.locator(".bnviz-plot[data-frames]")).to_be_visible()
        return _still(tab)

    return draw


SCREENSHOTS = {
    "step": step,
    "race": race,
    "build": build,
    "compare": _study("compare"),
    "tune": _study("tune"),
    "refractor": refractor,
    "thresholds": thresholds,
    "unlikely": _lesson("2", 3),
    "epis": _lesson("epis", 1),
    "thick-tails": _lesson("4", 1),
    "control": _lesson("6", 2),
}


def animation(tab: Tab) -> None:
    tab.open("?network=sailboat&algorithm=lw").press("Step")
    frames = [(_still(tab), 900)]
    for key in "n" * 6 + "s" * 4:
        tab.page.keyboard.press(key)
        tab.page.wait_for_timeout(500)
        frames.append((_picture(tab.page), 650))
    tab.press("Race")
    tab.page.mouse.move(0, 0)
    for _ in range(18):
        tab.page.wait_for_timeout(400)
        frames.append((_picture(tab.page), 250))
    _race_ends(tab)
    frames.append((_still(tab), 3500))
    # With one palette and no dithering, a frame stores only what has changed.
    width, height = _SCREEN
    strip = Image.new("RGB", (width, len(frames) * height))
    for number, (frame, _) in enumerate(frames):
        strip.paste(frame, (0, number * height))
    strip = strip.quantize(255, kmeans=1)
    first, *others = (strip.crop((0, top, width, top + height)) for top in range(0, strip.height, height))
    path = FOLDER / "step-and-race.gif"
    first.save(path, save_all=True, append_images=others, duration=[length for _, length in frames], loop=0)
    if path.stat().st_size > _MOST_ANIMATION_BYTES:
        sys.exit(f"{path.name} is too large for the README.")


def main(chosen: list[str]) -> None:
    warm_up()
    pygraphviz.AGraph(string=_ARCHITECTURE).draw(FOLDER / "architecture.svg", prog="dot")
    with serve() as (address, _), chromium() as browser:
        for name in chosen or [*SCREENSHOTS, "animation"]:
            tab = Tab(browser, address, _SCREEN)
            if name == "animation":
                animation(tab)
            else:
                SCREENSHOTS[name](tab).save(FOLDER / f"{name}.png", optimize=True)
            tab.close()


if __name__ == "__main__":
    main(sys.argv[1:])
