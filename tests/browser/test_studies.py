"""Compare, Tune and Reproduce."""

import csv
import re

from playwright.sync_api import expect


def enter(tab, label, text):
    tab.page.get_by_label(label, exact=True).fill(text)
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_label(label, exact=True)).to_have_value(text)
    tab.settle()


def test_compare_opens_at_work_names_a_winner_and_cancel_keeps_finished_runs(open_tab):
    tab = open_tab("compare?network=greenhouse")
    expect(tab.main).to_contain_text("Finished: 120 runs")
    expect(tab.main).to_contain_text(re.compile("Auto wins.*95% interval.*30 cases, 0 ties"))
    tab.wait_for_figure("standings", "data.length === 4 && data.every((t, k) => !k || t.x[0] > 1.2 * data[k - 1].x[0])")
    tab.press("Export")
    assert len(list(csv.DictReader(tab.download(tab.button("Every run as CSV")).decode().splitlines()))) == 120
    assert "Auto wins" in tab.download(tab.button("Summary as LaTeX")).decode()
    expect(tab.page.locator("code")).to_contain_text(re.compile("bnviz compare greenhouse.*--work 100000"))
    tab.page.keyboard.press("Escape")
    enter(tab, "Work a run", "3000000")
    tab.press("Start")
    expect(tab.main).to_contain_text("So far:")
    tab.press("Cancel")
    expect(tab.main).to_contain_text("Cancelled after")
    expect(tab.main.locator("table")).to_contain_text("Likelihood weighting")


def test_a_sweep_without_effect_offers_its_remedy_and_a_cell_opens_in_explore(open_tab):
    tab = open_tab('tune?network=alarm&evidence={"BP":"LOW"}')
    expect(tab.main).to_contain_text("Stopped before the sweep")
    expect(tab.main).to_contain_text("which keeps control off")
    tab.page.get_by_text("Two parameters").click()
    for label, text in (("Seeds", "6"), ("Values across", "0.5, 0.8"), ("Values upward", "0.98, 1")):
        enter(tab, label, text)
    tab.press("Start")
    expect(tab.main).to_contain_text("under 6 seeds")
    tab.press("and start")
    expect(tab.main).to_contain_text("Finished:")
    expect(tab.page.get_by_label("Fixed")).to_have_value("cv_c=0")
    expect(tab.main).to_contain_text("A real gain")
    tab.wait_for_figure("tuning", "data[0].z.flat().filter(Boolean).length === 4")
    tab.click_target("tuning", "ASREPIS-BN, cv_c = 0, α_r = 0.5, α_s = 0.98")
    expect(tab.button("Run")).to_be_visible()
    tab.settle()
    assert [tab.link()[key] for key in ("alpha_r", "alpha_s", "cv_c", "network")] == ["0.5", "0.98", "0", "alarm"]


def test_reproduce_sets_the_papers_figures_beside_ours(open_tab):
    tab = open_tab("reproduce")
    row = tab.main.locator("tr", has_text="+SR beats EPIS")
    expect(row).to_contain_text("0.41 at equal samples")
    tab.press("Start")
    expect(row).to_contain_text(re.compile(r"holds: 0\.\d\d \("))
    tab.press("Cancel")


def test_a_search_varies_what_is_ticked_and_leaves_the_sweep_in_the_list(open_tab):
    tab = open_tab("tune?network=asia&evidence={}", size=(1280, 720))
    tab.press("and start")
    expect(tab.main).to_contain_text("Finished")
    assert tab.plot("tuning").bounding_box()["y"] < 0.3 * 720
    tab.page.get_by_text("Search", exact=True).click()
    tab.press("Parameters to vary")
    tab.page.get_by_text("epsilon", exact=True).click()
    enter(tab, "Range of epsilon", "0.1, 0.2, 0.3")
    tab.page.keyboard.press("Escape")
    tab.press("Start")
    expect(tab.main.locator("table tr")).to_have_count(1 + 3)
    expect(tab.main.locator("table")).to_contain_text("ε = 0.3")
    studies = tab.page.get_by_role("combobox", name="Studies on this network")
    expect(studies.locator("option")).to_contain_text([". Search", ". Sweep"])
    tab.press("Use in Explore")
    expect(tab.facts).to_contain_text(" samples")
    assert tab.link()["evidence"] != "{}"
