"""Whether a class can read the app: on a small projector, in presentation mode and on a phone."""

import pytest
from playwright.sync_api import expect

import bnviz
from tests.browser.legibility import crossings, overlapping_text, small_text

PROJECTOR = (1280, 720)


@pytest.mark.parametrize("network", ["alarm", "andes"])
def test_no_text_is_under_eleven_pixels_on_any_page(open_tab, network):
    tab = open_tab(f"?network={network}&samples=2000", size=PROJECTOR)
    tab.choose("Pace", "Full speed")
    tab.press("Run")
    tab.main.get_by_text("Along the draw").click()
    tab.wait_for_figure("weights", "data.some(t => t.name === 'names')")
    if network == "alarm":
        words = tab.plot("network").evaluate("host => [...host.querySelectorAll('text')].map(e => e.textContent)")
        assert set(bnviz.load("alarm").states) <= set(words)
    assert overlapping_text(tab, "network") == overlapping_text(tab, "weights") == []
    found = {"Explore": small_text(tab)}
    tab.page.locator(".bnviz-leaders button").first.click()
    tab.main.get_by_text("Nodes", exact=True).click()
    expect(tab.main.locator(".bnviz-nodes tr.selected")).to_be_visible()
    expect(tab.main.get_by_role("columnheader", name="Ideal")).to_be_in_viewport(ratio=0.99)
    found["Nodes"] = small_text(tab)
    for name in tab.page.locator(".st-key-navigation a").all_inner_texts()[1:]:
        tab.go_to(name.strip())
        if name.strip() in ("Refractor", "Learn"):
            tab.page.locator(".bnviz-plot[data-frames]").first.wait_for()
        found[name] = small_text(tab)
    assert found == {name: [] for name in found}
    tab.page.add_style_tag(content=".bnviz-brand { font-size: 10px !important }")
    assert "10.0 px: viz" in small_text(tab)


def test_no_arc_passes_under_a_box_at_any_level_of_detail(open_tab):
    tab = open_tab("?algorithm=ris-epis&scope=informative&max_arcs=6", size=PROJECTOR)
    graph, seen = tab.plot("network"), set()
    for network in ("greenhouse", "child", "alarm", "hailfinder", "hepar2", "Synthetic…"):
        identity = graph.evaluate("host => host.plot.scene.identity") if network != "greenhouse" else ""
        tab.choose("Network", network)
        tab.wait_for_figure("network", f"layout.meta.graph.identity !== '{identity}'")
        middle = graph.evaluate("host => host.plot.scene.titles.at(host.plot.scene.titles.length / 2)")
        tab.page.mouse.move(*tab.target_position("network", middle))
        while True:
            seen.add(detail := graph.get_attribute("data-detail"))
            assert detail == "dots" or crossings(tab, "network") == [], (network, detail)
            if detail == "cards":
                break
            tab.page.mouse.wheel(0, -140)
            tab.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert seen == {"dots", "bars", "beliefs", "cards"}
    graph.evaluate("host => host.querySelectorAll('.bnviz-box').forEach(box => box.setAttribute('width', 600))")
    assert crossings(tab, "network")


def test_a_student_on_a_phone_taps_evidence_and_runs_the_teachers_link(open_tab):
    tab = open_tab("?network=greenhouse&present=1&samples=200", size=(390, 844))
    tab.click_target("network", "Frost")
    tab.press("Observe yes")
    tab.page.wait_for_url("**Frost**")
    tab.press("Run")
    tab.wait_for_figure("network", "layout.meta.graph.estimated")
    edges = tab.page.locator(".bnviz-live :is(.bnviz-plot, button, select, input)").evaluate_all(
        "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert (max(edges) <= 390, tab.link()["present"]) == (True, "1")
    tab.press("End presentation")
    for link in tab.page.locator(".st-key-navigation a").all():
        expect(link).to_be_in_viewport(ratio=0.99)
