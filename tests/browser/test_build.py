import pytest
from playwright.sync_api import expect

from tests.browser.legibility import small_text
from tests.formats.test_other_tools import book


def box(tab, label):
    return tab.page.get_by_label(label, exact=True)


def enter(tab, *texts):
    """Into whatever has the focus, without waiting for the server in between."""
    for text in texts:
        tab.page.keyboard.type(text)
        tab.page.keyboard.press("Enter")


def wait_for_nodes(tab, count, arcs):
    expect(tab.page.locator('[data-testid="stSidebar"]')).to_contain_text(f"{count} nodes, {arcs} arc")
    tab.wait_for_figure("build", f"layout.meta.graph.nodes.length === {count} && data.length === {arcs}")
    tab.settle()


def drag_to(tab, end):
    tab.page.mouse.down()
    tab.page.mouse.move(*end, steps=3)
    tab.page.mouse.up()


def drag(tab, parent, child):
    """From the handle that appears under the parent."""
    tab.page.mouse.move(*tab.target_position("build", parent))
    tab.page.locator(".bnviz-handle").hover()
    drag_to(tab, tab.target_position("build", child))


def fill_table(tab, node, *numbers):
    tab.click_target("build", node)
    expect(box(tab, "Name of the node")).to_have_value(node)
    tab.page.locator("input.probability").first.click()
    enter(tab, *numbers)


def wait_for_belief(tab, figure, state, belief):
    tab.wait_for_figure(figure, f"layout.meta.targets.some(t => t.tip.startsWith('{state}\\nexact {belief}'))")


def test_build_the_burglary_network_and_find_it_again_after_a_reload(open_tab):
    tab = open_tab("build", size=(1280, 720))
    tab.press("Start from nothing")
    expect(box(tab, "Add a node or arcs")).to_be_focused()
    enter(tab, "Burglary", "Earthquake", "Alarm -> JohnCalls, Mary")
    wait_for_nodes(tab, 5, 2)
    expect(tab.main.locator("[data-filled]")).to_have_count(0)  # the text's line numbers went with it
    drag(tab, "Burglary", "Alarm")
    expect(box(tab, "Remove Burglary → Alarm")).to_be_visible()
    box(tab, "Add a parent").click()
    enter(tab, "Earthquake")
    wait_for_nodes(tab, 5, 4)
    drag(tab, "Mary", "Burglary")
    expect(tab.main).to_contain_text("would close the cycle Mary → Burglary → Alarm → Mary")
    tab.settle()
    tab.page.mouse.click(*tab.target_position("build", "Mary"), button="right")
    tab.page.get_by_role("menuitem", name="Rename Mary").click()
    enter(tab, "MaryCalls")
    expect(box(tab, "Name of the node")).to_have_value("MaryCalls")
    tab.settle()
    fill_table(tab, "MaryCalls", "0.7", "1%")
    fill_table(tab, "JohnCalls", ".9", "0,05")
    fill_table(tab, "Burglary", "1/1000")
    fill_table(tab, "Earthquake", "0.002")
    fill_table(tab, "Alarm", "0.95", "0.94", "0.29", "0.001")
    tab.click_target("build", "JohnCalls = yes")
    wait_for_belief(tab, "build", "Burglary = yes", "0.01628")
    tab.click_target("build", "MaryCalls = yes")
    wait_for_belief(tab, "build", "Burglary = yes", "0.284")
    tab.press("Undo")
    expect(box(tab, "P(Alarm = yes | no, no)")).to_have_value("0.5")
    tab.page.keyboard.press("Control+y")
    expect(box(tab, "P(Alarm = no | no, no)")).to_have_value("0.999")
    expect(tab.plot("build")).to_contain_text("28.4%")
    assert small_text(tab) == []
    tab.settle()
    tab.reload()
    expect(tab.plot("build")).to_contain_text("28.4%")
    tab.go_to("Explore")
    wait_for_belief(tab, "network", "Burglary = yes", "0.284")


def test_text_with_an_error_is_kept_and_a_table_is_filled_and_pasted(open_tab):
    tab = open_tab("build")
    tab.press("New network")
    text = box(tab, "The network as text")
    text.fill("P(<b>A) = .5\nP(B | <b>A) = .5 1.5")
    text.press("Control+Enter")
    expect(tab.page.get_by_role("alert")).to_contain_text("Line 2: A probability is from 0 to 1")
    text.press("Control+End")
    for key in ["Backspace"] * 3 + ["0", "Control+Enter"]:
        tab.page.keyboard.press(key)
    wait_for_belief(tab, "build", "B = yes", "0.25")
    tab.main.get_by_text("Node", exact=True).click()
    tab.click_target("build", "B")
    tab.press("Noisy-OR")
    box(tab, "Leak").fill("0.5")
    tab.press("Fill the table")
    wait_for_belief(tab, "build", "B = yes", "0.7")
    expect(box(tab, "P(B = no | no)")).to_have_value("0.5")
    # The cell is looked up at the moment of the paste, since a redraw replaces it.
    tab.page.evaluate("""() => {
        const cell = document.querySelector('[aria-label="P(B = no | no)"]');
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "no\\tyes\\n80%\\t20%\\n60%\\t40%\\n");
        cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
    }""")
    wait_for_belief(tab, "build", "B = yes", "0.3")
    expect(tab.page.get_by_role("columnheader", name="<b>A")).to_be_visible()


def test_one_changed_probability_on_alarm_gives_pgmpys_answer_for_the_exported_file(open_tab):
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import BIFReader

    tab = open_tab('?network=alarm&evidence={"BP":"LOW","CVP":"HIGH"}&samples=2000')
    tab.choose("Pace", "Full speed")
    tab.press("Run")
    expect(tab.facts).to_contain_text("2k samples")
    tab.choose("Find a node", "HYPOVOLEMIA")
    box(tab, "P(HYPOVOLEMIA = TRUE)").click()
    enter(tab, "0.003")
    expect(box(tab, "P(HYPOVOLEMIA = FALSE)")).to_have_value("0.997")
    expect(tab.page.get_by_label("Runs so far")).to_contain_text("P(HYPOVOLEMIA = TRUE) = 0.003")
    expect(tab.page.get_by_label("Runs so far")).to_contain_text("before the edit")
    tab.wait_for_figure("network", "layout.meta.graph.exact")
    graph = tab.figure("network")["layout"]["meta"]["graph"]
    on_screen = graph["exact"][sum(map(len, graph["states"][: graph["titles"].index("HYPOVOLEMIA")]))]
    tab.press("Save and share")
    model = BIFReader(string=tab.download(tab.button("Network as BIF")).decode()).get_model()
    assert model.get_cpds("HYPOVOLEMIA").get_value(HYPOVOLEMIA="TRUE") == 0.003
    answer = VariableElimination(model).query(["HYPOVOLEMIA"], {"BP": "LOW", "CVP": "HIGH"}, show_progress=False)
    assert on_screen == pytest.approx(answer.get_value(HYPOVOLEMIA="TRUE"), rel=1e-3)
    tab.page.keyboard.press("Escape")
    tab.press("Reset")
    expect(box(tab, "P(HYPOVOLEMIA = TRUE)")).to_have_value("0.2")


def test_a_node_stays_where_it_is_dragged(open_tab):
    tab = open_tab("build?network=car")
    other, (x, y) = (tab.target_position("build", name) for name in ("No_start", "Late"))
    tab.page.mouse.move(x, y)
    drag_to(tab, (x - 120, y - 10))
    expect(tab.button("Undo")).to_have_attribute("title", "Undo: moved Late (Ctrl+Z)")
    edge = x - tab.plot("build").bounding_box()["x"]
    tab.wait_for_figure("build", f"layout.meta.targets.some(t => t.tip.startsWith('Late') && t.box[2] < {edge})")
    assert tab.target_position("build", "Late") == pytest.approx([x - 120, y - 10], abs=2)
    assert tab.target_position("build", "No_start") == pytest.approx(other, abs=2)
    centres = tab.figure("build")["layout"]["meta"]["graph"]["centres"]
    tab.reload()
    assert tab.figure("build")["layout"]["meta"]["graph"]["centres"] == centres


def test_a_fit_can_be_cancelled_and_takes_a_workbook_with_counts(open_tab):
    tab = open_tab("build?network=asia", size=(1280, 720))
    tab.page.get_by_text("Fit to cases").click()

    def upload(name, content):
        box(tab, "Table of cases").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})

    upload("long.csv", b"smoke,lung\n" + b"yes,no\n" * 900_000)
    tab.press("Cancel")
    expect(tab.main).to_contain_text("Upload a table")
    upload("counts.xlsx", book(Data=[["smoke", "Freq"], ["yes", 30], ["no", 1200.5], ["Total", 1230.5]]))
    expect(tab.main).to_contain_text("counts.xlsx: 1,230.5 cases")
    expect(tab.main).to_contain_text("counts as often as its column 'Freq' says")
    tab.press("Use these tables")
    expect(tab.button("In use")).to_be_disabled()
