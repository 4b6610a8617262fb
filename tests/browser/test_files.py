import csv
import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_explore import observed, run_to_the_end

NODE, STATE = "<b>a</b> *b*", "![x](http://127.0.0.1:9/x.png) <img src=x>"
MARKED_UP = f"""network "<i>n</i> **m**" {{}}
variable "{NODE}" {{ type discrete [2] {{ "{STATE}", "=1+1" }}; }}
variable child {{ type discrete [2] {{ yes, no }}; }}
probability ( "{NODE}" ) {{ table 0.3, 0.7; }}
probability ( child | "{NODE}" ) {{ table 0.9, 0.2, 0.1, 0.8; }}"""


def save(tab, label):
    if not tab.button("Workspace").is_visible():
        tab.press("Save and share")
    return tab.download(tab.button(label))


def test_names_with_html_and_markdown_stay_text(open_tab):
    tab = open_tab()
    tab.upload("**odd**.txt", MARKED_UP.encode())
    expect(tab.plot("network")).to_contain_text(NODE)
    expect(tab.page.locator('[data-testid="stSidebar"]')).to_contain_text("<i>n</i> **m**")
    tab.choose("Find a node", NODE)
    tab.page.get_by_role("button", name=f"Observe {STATE}").click()
    expect(tab.main.locator("table").first).to_contain_text(STATE)
    tab.press("Evidence")
    expect(tab.page.locator('[data-testid="stPopoverBody"]')).to_contain_text(f"Soft evidence on {NODE}")
    made_of_names = tab.page.locator("img, .bnviz-plot a[href]").or_(tab.page.locator("b", has_text=re.compile("^a$")))
    assert made_of_names.evaluate_all("found => found.map(element => element.outerHTML)") == []
    tab.page.keyboard.press("Escape")
    rows = list(csv.reader(save(tab, "Marginals").decode().splitlines()))
    assert [row[1] for row in rows[1:3]] == [STATE, "'=1+1"]


def test_a_broken_upload_changes_nothing(open_tab):
    tab = open_tab("?network=asia")
    before = tab.link()
    tab.upload("broken.bif", MARKED_UP.replace("0.7", "0.2").encode())
    expect(tab.main).to_contain_text("Line 4")
    tab.upload("broken.csv", b"dysp,maybe", which=1)
    expect(tab.main).to_contain_text("Unknown state 'maybe'")
    assert tab.link() == before
    tab.upload("sound.csv", b"SMOKE;No", which=1)
    assert observed(tab) == {"smoke": "no"}


def test_a_workspace_opens_in_another_tab_with_its_runs(open_tab):
    tab, other = open_tab("?network=child&algorithm=lw"), open_tab()
    run_to_the_end(tab)
    saved = save(tab, "Workspace")
    document = json.loads(saved)
    curve = [point["hellinger"] for point in document["runs"][0]["curve"]]
    assert (document["bnviz_workspace"], len(curve) > 20) == (1, True)
    other.upload("saved.json", saved)
    # A chart is drawn after the tiles beside it, so it may still show an earlier frame when they are final.
    for each in (tab, other):
        each.wait_for_figure("error", f"data[0].y?.length === {len(curve)}")
        assert each.figure("error")["data"][0]["y"] == pytest.approx(curve, rel=1e-3)
    assert other.link() == tab.link()


def test_figures_download_and_the_html_one_stands_alone(open_tab, tmp_path):
    tab = open_tab()

    def figure(kind):
        tab.plot("network").get_by_role("button", name="Save figure").click()
        return tab.download(tab.plot("network").get_by_role("button", name=kind))

    assert figure("PNG").startswith(b"\x89PNG")
    assert b"Hull_crack" in figure("SVG")
    (tmp_path / "network.html").write_bytes(figure("HTML"))
    offline = tab.context.new_page()
    offline.route("http*://**", lambda route: route.abort())
    offline.goto((tmp_path / "network.html").as_uri())
    expect(offline.locator(".bnviz-plot")).to_contain_text("Hull_crack")
