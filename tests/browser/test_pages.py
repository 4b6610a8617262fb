"""The Refractor page."""

import re

from playwright.sync_api import expect

from bnviz.studies.papers.learning_race import STAGES
from tests.browser.legibility import crossings

ADDED = "data.filter(t => t.name === 'added')"
SMALLEST_TYPE = """() => Math.min(...[...document.querySelectorAll('[data-testid="stMain"] *')]
    .filter(e => e.checkVisibility() && [...e.childNodes].some(n => n.nodeType === 3 && n.textContent.trim()))
    .map(e => parseFloat(getComputedStyle(e).fontSize)))"""


def test_clicked_evidence_adds_arcs_that_explain_themselves(open_tab):
    tab = open_tab("refractor?network=car&evidence={}")
    expect(tab.main).to_contain_text("No arc is needed yet")
    tab.click_target("refractored", "No_start = yes")
    tab.click_target("refractored", "Empty_tank → Flat_battery")
    expect(tab.main).to_contain_text("Empty_tank → No_start ← Flat_battery, since No_start=yes is observed")
    expect(tab.main.locator("table")).to_contain_text("Belief in Flat_battery, given Empty_tank")
    tab.wait_for_figure("refractored", "data.some(t => t.name === 'cause')")
    tab.click_target("refractored", "Flat_battery")
    expect(tab.main.locator("table")).to_contain_text(re.compile("Empty_tank.*new parent.*No_start=yes"))
    tab.click_target("refractored", "Flat_battery")
    tab.page.get_by_text("Show the details").click()
    expect(tab.tile("KL floor")).to_have_text("0.511 → 0")
    tab.press("AIS-BN")
    tab.press("Learning")
    tab.wait_for_figure("race", f"data[2]?.x.at(-1) === {STAGES}")
    plain, floor, refractored, _ = tab.figure("race")["data"]
    assert refractored["y"][-1] < floor["y"][0] <= min(plain["y"])
    tab.page.get_by_text("Elimination", exact=True).click()
    expect(tab.main).to_contain_text("What the Elimination sampler draws from")


def test_alarm_opens_readable_stays_in_place_and_its_arcs_go_to_explore(open_tab):
    tab = open_tab("refractor?network=alarm", size=(1280, 720))
    tab.wait_for_figure("refractored", f"{ADDED}.length === 8")
    expect(tab.main).to_contain_text(re.compile(r"With 8 arcs\s*0\.0\d+"))
    assert (tab.page.evaluate(SMALLEST_TYPE) >= 11, crossings(tab, "refractored")) == (True, [])
    place = tab.target_position("refractored", "TPR")
    tab.main.get_by_role("slider").press("ArrowLeft")
    tab.wait_for_figure("refractored", f"{ADDED}.length === 7")
    assert tab.target_position("refractored", "TPR") == place
    tab.press("Use in Explore")
    expect(tab.plot("network")).to_contain_text("Red: 7 added arcs")
    tab.settle()
    assert tab.link().items() >= {"algorithm": "ris-epis", "max_arcs": "7"}.items()
