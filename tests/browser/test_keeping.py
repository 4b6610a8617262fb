"""What a tab keeps through reloads, restarts and lost connections."""

import re
import signal
import sys
from contextlib import closing

from playwright.sync_api import expect

import bnviz
from tests.browser.driver import Tab, serve
from tests.browser.proxy import Proxy
from tests.browser.test_explore import observed, run_to_the_end
from tests.support import DATA

LAWN = (DATA / "lawn.bif").read_bytes()
STORED_PARTS = """() => new Promise(done => indexedDB.open("bnviz").onsuccess = ({target}) => {
    const counting = target.result.transaction("parts").objectStore("parts").count();
    counting.onsuccess = () => done(counting.result);
})"""
LONGEST_PART = STORED_PARTS.replace("count()", "getAll()").replace(
    "counting.result", "Math.max(...counting.result.map(text => text.length))"
)


def wait_for_connection(tab, state):
    tab.page.wait_for_selector(f'[data-test-connection-state="{state}"]')


def shows_network(tab, name):
    expect(tab.page.get_by_role("combobox", name=re.compile("Network$")).first).to_have_value(name)


def test_an_upload_and_a_study_survive_a_dropped_connection_a_restart_and_a_reload(server_and_browser):
    browser, second_server = server_and_browser
    with serve() as (first_server, process), closing(Proxy(first_server)) as proxy:
        tab = Tab(browser, proxy.address).open()
        tab.upload("lawn.bif", LAWN)
        tab.upload("wet.csv", b"Rain,yes", which=1)
        run_to_the_end(tab)
        tab.wait_for_figure("error", "data[0].x.at(-1) >= 100000")
        tab.go_to("Compare")
        tab.press("Start")
        tab.wait_for_passing_text("so far")
        proxy.cut()
        wait_for_connection(tab, "PINGING_SERVER")
        proxy.target = first_server
        expect(tab.main).to_contain_text("Finished: 120 runs")
        # A frame arrives element by element, so the table may follow the line above it.
        standings = tab.main.locator("table").first
        expect(standings).to_contain_text("of 30")
        tab.settle()
        rows = standings.text_content()
        tab.wait_until_kept()

        proxy.cut()
        process.kill()
        proxy.target = second_server
        for come_back in (lambda: None, tab.reload):
            come_back()
            expect(tab.main).to_contain_text("Restored from this browser: lawn.bif, 1 observation, 1 run, 1 study.")
            expect(tab.main).to_contain_text("Finished: 120 runs")
            expect(standings).to_have_text(rows)
        tab.go_to("Explore")
        expect(tab.facts).to_contain_text("100k samples")
        assert tab.faults() == []
        tab.close()


def test_back_undoes_a_change_tabs_stay_apart_and_one_control_forgets(open_tab):
    tab = open_tab("?network=asia")
    tab.choose("Scenario", "No evidence")
    tab.page.wait_for_url("**evidence=%7B%7D**")
    tab.page.go_back()
    expect(tab.page.get_by_role("combobox", name=re.compile("Scenario$")).first).not_to_have_value("No evidence")
    assert observed(tab) == {"xray": "yes", "dysp": "yes"}
    assert tab.page.evaluate("history.length") == 3  # a blank page, the link, and the one change
    tab.upload("lawn.bif", LAWN)
    tab.wait_until_kept()

    other = open_tab("?network=car", beside=tab)
    shows_network(other, "car")
    tab.reload()
    shows_network(tab, "lawn.bif")
    other.choose("Network", "lawn.bif")
    expect(other.main).to_contain_text("Your earlier evidence on lawn.bif was restored")

    assert tab.page.evaluate(STORED_PARTS) > 0
    tab.press("Save and share")
    tab.page.get_by_text("On a shared computer").click()
    tab.press("Forget everything")
    for each in (tab, other):
        shows_network(each, "sailboat")
        each.wait_until_kept()
    assert tab.page.evaluate(STORED_PARTS) == 0


def test_a_browser_without_storage_or_charts_says_so_and_the_charts_recover(open_tab):
    def break_things(page):
        page.add_init_script("IDBFactory.prototype.open = () => { throw new Error('blocked by a setting') }")
        page.route("**/plotly.min.js*", lambda route: route.abort())

    tab = open_tab(prepare=break_things)
    expect(tab.main).to_contain_text("does not let bnviz keep your work (blocked by a setting)")
    expect(tab.main).to_contain_text("could not be loaded")
    tab.page.unroute("**/plotly.min.js*")
    expect(tab.plot("error").locator(".js-plotly-plot")).to_be_visible()


def test_a_table_of_the_most_cases_is_kept_and_restored(open_tab, tmp_path):
    alarm, tab = bnviz.load("alarm"), open_tab("?network=alarm")
    row = ",".join(min(states, key=len) for states in alarm.states.values())
    (tmp_path / "cases.csv").write_text("\n".join([",".join(alarm.states), *[row] * 100_000]))
    tab.upload_field(1).set_input_files(tmp_path / "cases.csv")
    expect(tab.main).to_contain_text("holds 100,000 cases")
    tab.reload()
    expect(tab.page.get_by_label("Case, of 100,000")).to_be_visible()
    assert 55 * 2**20 < tab.page.evaluate(LONGEST_PART) < 64 * 2**20
    assert "Too large" not in tab.main.inner_text()


def test_a_full_storage_keeps_the_network_from_before_an_edit(open_tab):
    tab = open_tab()
    tab.upload("lawn.bif", LAWN)
    tab.go_to("Build")
    tab.wait_until_kept()
    tab.page.evaluate("""() => {
        const put = IDBObjectStore.prototype.put;
        IDBObjectStore.prototype.put = function (value, key) {
            if (value.includes?.("network_name")) throw new DOMException("full", "QuotaExceededError");
            return put.call(this, value, key);
        };
    }""")
    for name in ("One", "Two"):
        tab.page.get_by_label("Add a node or arcs").press_sequentially(f"{name}\n")
        expect(tab.plot("build")).to_contain_text(name)
        expect(tab.main).to_contain_text("Too large to keep in this browser: the latest changes to lawn.bif")
    tab.reload()
    shows_network(tab, "lawn.bif")


def test_text_survives_a_reload_in_the_middle_of_typing(open_tab):
    tab = open_tab("build")
    tab.press("New network")
    text = tab.page.get_by_label("The network as text")
    text.fill("")
    tab.wait_until_kept()
    text.press_sequentially("P(Rain) = 0.2")
    tab.page.reload()
    expect(text).to_have_value("P(Rain) = 0.2")


def test_the_app_works_under_a_base_path_and_ends_quietly(server_and_browser, tmp_path):
    command = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.baseUrlPath", "lab")
    with (tmp_path / "log").open("w") as log, serve(command, log=log, path="/lab") as (address, process):
        tab = Tab(server_and_browser[0], address).open("?samples=1000000000")
        tab.press("Run")
        expect(tab.facts).to_contain_text(" samples")
        assert tab.faults() == []
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
        expect(tab.page.get_by_role("alert").filter(has_text="The connection to the server is lost")).to_be_visible()
        tab.close()
    assert not re.search("Traceback|Aborted|Error", (tmp_path / "log").read_text())
