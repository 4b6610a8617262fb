import json
from xml.etree import ElementTree

from playwright.sync_api import expect


def observed(tab):
    return json.loads(tab.link()["evidence"])


def wait_for_belief(tab, tip):
    tab.wait_for_figure("network", f"layout.meta.targets.some(t => t.tip === {tip!r})")


def run_to_the_end(tab):
    tab.choose("Pace", "Full speed")
    tab.press("Run")
    expect(tab.facts).to_contain_text("100k samples")
    expect(tab.stop_button).to_have_count(0)


def test_click_run_watch_pause_and_retract(open_tab):
    tab = open_tab("?network=greenhouse")
    tab.click_target("network", "Frost = yes")
    tab.page.wait_for_url("**Frost**")
    wait_for_belief(tab, "Frost = yes")
    assert observed(tab)["Frost"] == "yes"
    expect(tab.plot("network").locator(".bnviz-tip")).to_be_hidden()  # it gave the belief before the click
    tab.choose("Pace", "In 30 s")
    tab.press("Run")
    tab.wait_for_figure("error", "data[0]?.name === 'ASREPIS-BN' && data[0].x.length > 3")
    for control in (tab.button("Run"), tab.plot("error"), tab.plot("weights"), tab.main.locator(".bnviz-runs")):
        expect(control).to_be_in_viewport(ratio=0.99)
    tab.press("Pause")
    expect(tab.button("Resume")).to_be_visible()
    tab.page.wait_for_timeout(600)
    paused = tab.figure("error")["data"][0]
    tab.page.wait_for_timeout(600)
    assert tab.figure("error")["data"][0]["x"] == paused["x"]
    expect(tab.main).to_contain_text("Weight control is on")
    tab.main.get_by_text("Checkpoints").click()
    tab.wait_for_figure("weights", "data.filter(t => t.name?.startsWith('c<sub>')).length === 2")
    tab.press("Resume")
    tab.wait_for_figure("error", f"data[0].x.length > {len(paused['x'])}")
    tab.choose("Pace", "Full speed")
    expect(tab.stop_button).to_have_count(0)
    tab.wait_for_figure("error", "data[0].x.at(-1) >= 100000")
    errors = tab.figure("error")["data"][0]["y"]
    assert errors[-1] < errors[0] / 4
    tab.click_target("network", "Frost = yes")
    tab.wait_for_figure("error", "data.length === 1 && data[0].name === 'Sampling limit'")
    expect(tab.facts).not_to_contain_text(" samples")
    assert "Frost" not in observed(tab)


def test_a_large_network_zooms_to_cards_and_keeps_its_zoom(open_tab):
    tab = open_tab("?network=andes")
    graph = tab.plot("network")
    expect(graph).to_have_attribute("data-detail", "dots")
    tab.page.mouse.move(*tab.target_position("network", "GOAL_57"))
    details = ["dots"]
    while details[-1] != "cards":
        frames = graph.get_attribute("data-frames")
        tab.page.mouse.wheel(0, -120)
        expect(graph).not_to_have_attribute("data-frames", frames)
        details.append(graph.get_attribute("data-detail"))
    assert "beliefs" in details
    tab.click_target("network", "GOAL_57 = true")
    wait_for_belief(tab, "GOAL_57 = true")
    tab.main.get_by_text("Nodes", exact=True).click()
    tab.press("Retract GOAL_57 = true")
    expect(tab.main).to_contain_text("25 observations")
    expect(graph).to_have_attribute("data-detail", "cards")
    tab.press("Fit")
    expect(graph).to_have_attribute("data-detail", "dots")
    tab.main.get_by_role("textbox", name="Filter the nodes").fill("goal_57")
    expect(tab.main.locator(".bnviz-nodes tbody tr")).to_have_count(1)
    tab.main.locator(".bnviz-nodes tbody tr").click()
    expect(graph).to_have_attribute("data-detail", "cards")
    expect(tab.main.locator(".bnviz-rows")).to_contain_text("0.006")
    tab.press("Markov blanket only")
    tab.wait_for_figure("network", "layout.meta.graph.titles.length < 20")
    expect(graph).to_have_attribute("data-detail", "cards")


def test_sliders_run_again_and_runs_are_named_pinned_and_removed(open_tab):
    tab = open_tab("?alpha_r=0.98&cv_c=1000&samples=2000")
    runs = tab.main.locator(".bnviz-runs tbody tr")
    tab.choose("Pace", "Full speed")
    tab.press("Run")
    tab.press("Turn control on")
    expect(tab.main).to_contain_text("Weight control is on")
    tab.page.get_by_role("slider", name="alpha r").press("ArrowRight")
    expect(runs).to_have_count(3)
    assert (tab.link()["alpha_r"], tab.link()["alpha_s"]) == ("0.99", "0.995")
    runs.last.hover()
    runs.last.get_by_role("button", name="Rename").click()
    tab.page.keyboard.type("<b>off\n")
    runs.last.hover()
    tab.press("Pin <b>off")
    expect(runs.last.get_by_role("button", name="Pin")).to_have_attribute("aria-pressed", "true")
    runs.first.get_by_role("button", name="Remove").click()
    expect(runs).to_have_count(2)
    tab.pick("Against", "Seconds")
    tab.wait_for_figure("error", "layout.xaxis.title.text.startsWith('Seconds')")
    chart = tab.plot("error")
    chart.get_by_role("button", name="Save figure").click()
    chart.get_by_label("Width").fill("500")
    saved = ElementTree.fromstring(tab.download(chart.get_by_role("button", name="SVG")))
    assert saved.get("width") == "500"
    assert "<b>off" in list(saved.itertext())


def test_a_click_on_the_threshold_map_sets_the_sliders(open_tab):
    tab = open_tab()
    tab.press("Thresholds")
    tab.pick("Partial weights", "Lookahead")
    tab.wait_for_figure("thresholds", "layout.meta?.targets[1].setting.lookahead")
    tab.click_target("thresholds", "α_r = 0.5, α_s = 0.9")
    tab.page.wait_for_url("**lookahead=true**")
    assert (tab.link()["alpha_r"], tab.link()["alpha_s"]) == ("0.5", "0.9")
    tab.wait_for_figure("thresholds", "layout.shapes.some(shape => shape.type === 'rect')")


def test_bad_evidence_and_starved_runs_are_explained(open_tab):
    expect(open_tab('?network=asia&evidence={"either":"no","lung":"yes"}').main).to_contain_text(
        "lung=yes and either=no conflict"
    )
    tab = open_tab("?network=pigs&algorithm=lw")
    tab.press("Run")
    tab.choose("Pace", "Full speed")
    expect(tab.main).to_contain_text("None of the 100,000 samples had a positive weight")
    tab.press("Run Auto")
    expect(tab.main).to_contain_text("auto chose")


def test_without_a_reference_it_samples_anyway(open_tab):
    tab = open_tab("?network=factory&algorithm=epis")
    run_to_the_end(tab)
    expect(tab.main).to_contain_text("No exact reference")
    tab.wait_for_figure("error", "layout.yaxis.title.text.startsWith('Estimated') && data[0].x.length > 20")


def test_gibbs_shows_chains_instead_of_weights(open_tab):
    tab = open_tab("?algorithm=gibbs")
    run_to_the_end(tab)
    tab.wait_for_figure("weights", "data[0]?.name === 'One chain'")
    expect(tab.facts).to_contain_text("R-hat 1.0")


def test_soft_evidence_survives_a_reload_and_tabs_stay_apart(open_tab):
    tab, other = open_tab("?network=car&algorithm=epis&epsilon=0.013"), open_tab("?network=car")
    tab.click_target("network", "Late")
    expect(tab.main.locator(".bnviz-card")).to_contain_text("Late")
    tab.wait_for_figure("network", "layout.meta.targets.every(t => t.box[3] < graph.clientHeight)")
    tab.press("Evidence")
    tab.page.get_by_label("Likelihood of state 1").fill("0.25")
    tab.press("Apply soft evidence")
    expect(tab.plot("network")).to_contain_text("≈ Late")
    link = tab.link()
    tab.page.reload()
    expect(tab.plot("network")).to_contain_text("≈ Late")
    assert (tab.link(), link["epsilon"], observed(tab)["Late"]) == (link, "0.013", {"yes": 0.25, "no": 1})
    assert observed(other) == {"No_start": "yes"}
