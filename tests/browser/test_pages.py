"""Refractor and Learn."""

import re

from playwright.sync_api import expect

ADDED = "data.filter(t => t.name === 'added')"
SMALLEST_TYPE = """() => Math.min(...[...document.querySelectorAll('[data-testid="stMain"] *')]
    .filter(e => e.checkVisibility() && [...e.childNodes].some(n => n.nodeType === 3 && n.textContent.trim()))
    .map(e => parseFloat(getComputedStyle(e).fontSize)))"""


def test_clicked_evidence_adds_arcs_that_tell_their_information(open_tab):
    tab = open_tab("refractor?network=car&evidence={}")
    expect(tab.tile("Arcs added")).to_have_text("0")
    tab.click_target("original", "No_start = yes")
    expect(tab.tile("KL floor")).to_have_text("0.511 → 0")
    tab.wait_for_figure("race", "data[2]?.y.length > 4")
    plain, floor, refractored, _ = tab.figure("race")["data"]
    assert refractored["y"][-1] < floor["y"][0] <= min(plain["y"])
    tab.click_target("refractored", "Empty_tank → Flat_battery")
    expect(tab.main).to_contain_text(re.compile("lowers the floor by 0.218 nats.*main cause is No_start=yes"))
    tab.click_target("refractored", "Flat_battery")
    expect(tab.main.locator("table")).to_contain_text(re.compile("Empty_tank.*new parent.*No_start=yes"))
    tab.page.get_by_text("Elimination", exact=True).click()
    expect(tab.main).to_contain_text("What elimination samples from")


def test_alarm_opens_readable_and_its_structure_goes_to_explore(open_tab):
    tab = open_tab("refractor?network=alarm", size=(1280, 720))
    tab.wait_for_figure("refractored", f"{ADDED}.length === 19")
    tab.wait_for_figure("floor", "data.length === 5")
    names = tab.figure("refractored")["layout"]["meta"]["graph"]["titles"]
    assert set(names) <= set(tab.plot("refractored").locator("svg text").all_text_contents())
    assert tab.page.evaluate(SMALLEST_TYPE) >= 11
    tab.main.get_by_role("slider").press("ArrowLeft")
    tab.wait_for_figure("refractored", f"{ADDED}.length === 18")
    tab.wait_for_figure("race", "data[2]?.y.length > 10")
    tab.settle()
    tab.press("Use in Explore")
    expect(tab.button("Run")).to_be_visible()
    tab.settle()
    assert tab.link().items() >= {"algorithm": "ris-ais", "scope": "informative", "max_arcs": "18"}.items()


def test_every_lesson_draws_and_stays_in_the_link(open_tab):
    tab = open_tab("learn", size=(1280, 720))
    tab.main.get_by_text("A light sample").click()
    tab.main.get_by_text("5. Checkpoint").click()
    expect(tab.main).to_contain_text("It survives with chance")
    for number, name in enumerate(("weights_lw", "estimates", "variance", "thickening", "control", "explaining"), 2):
        tab.press("Next")
        expect(tab.main.get_by_role("heading")).to_contain_text(f"{number} ·")
        tab.wait_for_figure(name, "data.length > 0")
        assert tab.faults() == []
        assert tab.page.evaluate(SMALLEST_TYPE) >= 11
    assert tab.link()["lesson"] == "7"
    tab.page.reload()
    tab.press("Open in Refractor")
    expect(tab.tile("Arcs added")).to_have_text("2")
