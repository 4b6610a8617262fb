"""What a user does while the server has no time for it all arrives at once, and none of it may be lost."""

from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import expect

from tests.browser.test_explore import observed
from tests.browser.test_keeping import LAWN, shows_network


@contextmanager
def held_up(server, tab):
    process = psutil.Process(server[1].pid)
    process.suspend()
    try:
        yield
        tab.page.wait_for_timeout(300)  # for the browser to send the last of it
    finally:
        process.resume()


def test_every_click_on_a_graph_or_a_list_counts_once(server, open_tab):
    tab = open_tab("?network=asia&evidence=%7B%7D")
    tab.main.get_by_text("Nodes", exact=True).click()
    tab.settle()
    names = ["asia", "smoke", "xray", "dysp"]
    places = [tab.target_position("network", f"{name} = yes") for name in names]
    with held_up(server, tab):
        for place in places:
            tab.page.mouse.click(*place)
    expect(tab.main).to_contain_text("4 observations")
    expect(tab.button("Retract dysp = yes")).to_be_visible()
    with held_up(server, tab):
        for name in names[1:]:
            tab.press(f"Retract {name} = yes")
    expect(tab.main).to_contain_text("1 observation")
    tab.settle()
    assert observed(tab) == {"asia": "yes"}


def test_two_buttons_and_a_slider_all_count(server, open_tab):
    tab = open_tab("?network=asia&samples=2000")
    tab.choose("Pace", "Full speed")
    tab.press("Nodes")
    expect(tab.button("Clear")).to_be_visible()
    with held_up(server, tab):
        tab.press("Clear")
        tab.page.get_by_role("slider", name="alpha r").press("ArrowRight")
        tab.page.wait_for_timeout(300)
        tab.press("Run")
    expect(tab.facts).to_contain_text("2k samples")
    assert (observed(tab), "alpha_r" in tab.link()) == ({}, True)


def test_keys_that_are_typed_ahead_all_count(server, open_tab):
    tab = open_tab("build?network=asia")
    tab.page.get_by_label("Add a node or arcs").click()
    with held_up(server, tab):
        tab.page.keyboard.type("One\nTwo\nOne -> Two\nThr")
    expect(tab.page.locator('[data-testid="stSidebar"]')).to_contain_text("10 nodes, 9 arcs")
    expect(tab.page.get_by_label("Add a node or arcs")).to_have_value("Thr")


def test_an_upload_is_opened_although_the_page_is_drawn_again_meanwhile(server, open_tab):
    tab = open_tab("?network=asia")
    field = tab.upload_field()
    with held_up(server, tab):
        tab.page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")  # which asks for the whole page
        field.set_input_files({"name": "lawn.bif", "mimeType": "text/plain", "buffer": LAWN})
    shows_network(tab, "lawn.bif")
    expect(field).to_have_count(0)


def test_a_download_arrives_although_the_page_is_drawn_again_meanwhile(server, open_tab):
    tab = open_tab("?network=asia")
    tab.press("Run")
    tab.press("Save and share")
    tab.button("Evidence as JSON").wait_for()
    with tab.page.expect_download() as started, held_up(server, tab):
        tab.press("Evidence as JSON")
        tab.page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")
    assert "xray" in Path(started.value.path()).read_text()
