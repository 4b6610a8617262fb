"""What a user does while the server has no time for it all arrives at once, and none of it may be lost."""

from contextlib import contextmanager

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


def test_an_upload_is_opened_although_the_page_is_drawn_again_meanwhile(server, open_tab):
    tab = open_tab("?network=asia")
    field = tab.upload_field()
    with held_up(server, tab):
        tab.page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")  # which asks for the whole page
        field.set_input_files({"name": "lawn.bif", "mimeType": "text/plain", "buffer": LAWN})
    shows_network(tab, "lawn.bif")
    expect(field).to_have_count(0)


def test_a_download_arrives_although_the_browser_fetches_it_many_frames_later(open_tab):
    # A download bypasses the page's routes, so the test holds it back in the page and fetches the file itself.
    tab = open_tab("?network=asia")
    tab.page.evaluate("() => { HTMLAnchorElement.prototype.click = function () { window.wanted = this.href; }; }")
    tab.choose("Pace", "In 30 s")
    tab.press("Run")
    tab.press("Save and share")
    tab.press("Evidence as JSON")
    tab.page.wait_for_function("window.wanted")
    points = len(tab.figure("error")["data"][0]["x"])
    for more in (1, 2, 3):
        tab.wait_for_figure("error", f"data[0].x.length > {points + more} || data[0].x.at(-1) >= 100000")
    assert "xray" in tab.page.evaluate("fetch(wanted).then(answer => answer.text())")
