"""Step, the race, the course and presentation mode."""

from playwright.sync_api import expect

from tests.browser.legibility import small_text

PROJECTOR = (1280, 720)
OVERFLOW = "() => { const m = document.querySelector('[data-testid=stMain]'); return m.scrollHeight - m.clientHeight }"
# In one go, since the app's next frame would put its own address back.
BACK_TO_LESSON = """link => {
    const now = location.search;
    history.pushState({}, "", now.replace(/lesson=\\w+/, `lesson=${link}`));
    history.pushState({}, "", now);
    history.back();
}"""
CONTROLS = """() => [...document.querySelectorAll("button, a[href], input, select, summary")]
    .filter(e => e.checkVisibility({visibilityProperty: true}) && !["Open"].includes(e.ariaLabel)).length"""


def test_a_fresh_page_races_and_a_heavy_sample_goes_on_the_graph(open_tab):
    tab = open_tab(size=PROJECTOR)
    tab.wait_for_figure("network", "layout.meta.graph.titles.includes('Hull_crack')")
    assert tab.page.evaluate(CONTROLS) <= 36
    tab.main.get_by_text("ESS", exact=True).hover()
    expect(tab.page.get_by_role("tooltip")).to_contain_text("effective sample size")
    place = tab.plot("network").bounding_box()
    tab.press("Race")
    tab.choose("Pace", "Full speed")
    expect(tab.main.locator(".bnviz-runs tbody tr td:nth-child(4)")).to_have_text(["100k"] * 4)
    tab.wait_for_figure("error", "layout.xaxis.title.text.startsWith('Work') && data.length === 5")
    tab.press("Show Likelihood weighting")
    expect(tab.main).to_contain_text("cannot be trusted")
    assert (tab.plot("network").bounding_box(), tab.page.evaluate(OVERFLOW), small_text(tab)) == (place, 0, [])
    tab.press("Samples")
    tab.press("Sample 1,")
    expect(tab.main.locator(".bnviz-samples")).to_contain_text("Wet_floor = yes (evidence)")
    tab.wait_for_figure("network", "layout.meta.graph.labels.includes('×0.98')")


def test_steps_go_by_key_and_by_themselves_and_follow_the_node_on_a_large_network(open_tab):
    tab = open_tab("?network=andes&algorithm=epis&epsilon=0.0001")
    tab.press("Step")
    expect(tab.main).to_contain_text("Nothing is drawn yet")
    tab.page.keyboard.press("n")
    expect(tab.main.locator(".bnviz-event")).to_contain_text("Weight so far")
    expect(tab.plot("network")).to_have_attribute("data-detail", "beliefs")
    tab.page.keyboard.press("s")
    expect(tab.main.locator(".bnviz-event h4")).to_contain_text("Sample 1 is")
    tab.pick("Speed of Play", "10 samples / s")
    tab.page.keyboard.press("p")
    expect(tab.main.locator(".bnviz-tally tr")).to_have_count(4 + 6)
    tab.choose("Algorithm", "Junction tree")
    expect(tab.main).to_contain_text("cannot be stepped: it draws no samples")


def test_a_clicker_moves_through_the_panels_of_explore_in_large_type(open_tab):
    tab = open_tab("?network=sailboat&present=1&work=20000", size=PROJECTOR)
    tab.press("Race")
    for panel in ("Step", "Error", "Weights"):
        tab.page.keyboard.press("PageDown")
        expect(tab.page.get_by_role("combobox", name="Panel")).to_have_value(panel)
        tab.settle()
        assert (small_text(tab, 18), tab.page.evaluate(OVERFLOW)) == ([], 0)
    tab.page.keyboard.press("PageUp")
    assert tab.plot("error").bounding_box()["height"] > 380


def test_every_lesson_opens_in_large_type_and_stays_in_the_link(open_tab):
    tab = open_tab("learn?lesson=counting&present=1", size=PROJECTOR)
    title = tab.main.locator(".bnviz-lesson-title")
    tab.page.keyboard.press("PageDown")
    expect(tab.main.locator(".bnviz-event")).to_contain_text("Draw Lights_left_on")
    for link in ("discarding", "weighting", "2", "epis", "seeds", "1", "3", "4", "5", "6", "gibbs", "7"):
        before = title.inner_text()
        tab.page.evaluate(BACK_TO_LESSON, link)
        expect(title).not_to_have_text(before, use_inner_text=True)
        expect(tab.main.locator(".bnviz-plot[data-frames]")).to_be_visible()
        tab.settle()
        assert (small_text(tab, 18), tab.page.evaluate(OVERFLOW), tab.faults()) == ([], 0, []), link
    tab.press("End presentation")
    for label in ("Next", "Next", "Next", "Show the answer"):
        tab.press(label)
        tab.wait_until_kept()
    tab.page.wait_for_url("**scene=5**")
    tab.reload()
    expect(tab.main).to_contain_text("Without evidence the causes are independent")
    tab.press("Open in Refractor")
    expect(tab.main).to_contain_text("With 2 arcs")
