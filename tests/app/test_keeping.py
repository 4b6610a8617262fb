"""Work in the browser's storage, in workspace files and in links."""

import json
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state import drafts
from bnviz.app.state.editor import Editor
from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage import exports
from bnviz.app.storage.browser import browser_storage, writing
from bnviz.app.storage.links import from_link, session_from_link, to_link, what_a_link_lacks
from bnviz.app.storage.workspace_file import dump_workspace
from bnviz.editing.structure import add_typed
from bnviz.model.factor import Factor
from bnviz.sampling.budget import Budget
from tests.app.sessions import Browser, finish, load_workspace, small_study, until, with_first_row
from tests.support import DATA

LAWN = bnviz.load(DATA / "lawn.bif")
SMALL = {"network": "asia", "samples": "500"}


def said(tab):
    return tab.trouble + " ".join(text for _, text in tab.session.messages)


def labels(tab):
    return {workspace.label for workspace in tab.session.workspaces.values() if workspace.holds_work}


def upload(tab, name, network=LAWN):
    tab.session.open_network(Origin(file_name=name), network, {})


def fill(session):
    """Give the session one of everything that a workspace can hold."""
    first, *others = LAWN.nodes
    network = replace(
        LAWN,
        nodes=(replace(first, levels=(-np.inf, 0.0, np.inf)), *others),
        likelihoods=(Factor((0,), np.array([2.0, 0.5])), Factor((), np.array(3.0))),
        scenarios={"Raining": {"Rain": "yes"}},
    )
    session.open_network(Origin(file_name="lawn.uai"), network, {})
    session.open_cases("cases.csv", [{"Rain": "no"}, {}])
    session.set_budget(Budget(work=500.0))
    session.pin_run(finish(session).number)
    session.edit_network(with_first_row(network, 0.25), "a quarter")
    session.use_reference("lawn.MAR", np.full(network.offsets[-1], 0.5))
    session.name_run(finish(session).number, "mine")
    session.start_study("comparison", small_study(session))
    until(lambda: not session.is_studying)


def contents(workspace):
    networks = [(n.fingerprint, n.scenarios, n.nodes[0].levels) for n in (workspace.network, workspace.unedited)]
    return networks, replace(workspace, network=LAWN, original=LAWN)


def test_everything_survives_a_reload_and_a_workspace_file():
    browser = Browser()
    tab = browser.open_tab()
    fill(tab.session)
    tab.session.preferences |= {"pace": 30.0, "an object": LAWN}
    workspace, saved = tab.session.workspace, dump_workspace(tab.session.workspace)
    assert (len(workspace.runs), workspace.studies["comparison"].finished) == (2, True)
    assert (json.loads(saved)["bnviz_workspace"], contents(load_workspace(saved))) == (2, contents(workspace))
    tab = browser.reload(tab)
    assert contents(tab.session.workspace) == contents(workspace)
    assert tab.session.preferences == {"case_number": 1, "pace": 30.0}
    assert len(browser.manifests) == 1


def holds_all_of(now, then):
    """Whether everything in the earlier JSON is still there. A later release may add fields."""
    if isinstance(then, dict):
        return all(holds_all_of(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return all(holds_all_of(*pair) for pair in zip(now, then, strict=True))
    return now == then


@pytest.mark.parametrize("name", ["workspace_v1.json", "workspace_v2.json"])
def test_each_version_of_the_workspace_opens_whole(name):
    data = (DATA / name).read_bytes()
    assert holds_all_of(json.loads(dump_workspace(load_workspace(data))), json.loads(data))


def test_version_1_of_the_browsers_storage_opens_whole():
    browser, stored = Browser(), json.loads((DATA / "browser_v1.json").read_bytes())
    browser.manifests, browser.parts = {"old": (0, stored["manifest"], list(stored["parts"]), [])}, stored["parts"]
    saved = load_workspace((DATA / "workspace_v2.json").read_bytes())
    assert contents(browser.open_tab().session.workspace) == contents(saved)


def test_a_part_travels_once_and_again_if_the_browser_lost_it():
    browser = Browser()
    tab = browser.open_tab()
    assert browser.manifests == {}
    upload(tab, "a.bif")
    assert len(browser.keep(tab).parts) == 2  # the network and the preferences
    tab.session.toggle(0, 0)
    assert browser.keep(tab).parts == {}
    browser.parts.clear()
    tab.session.toggle(0, 1)
    assert labels(browser.reload(tab)) == {"a.bif"}


def test_tabs_keep_their_own_work_and_a_new_tab_finds_all_of_it():
    browser = Browser()
    one, two = browser.open_tab(SMALL), browser.open_tab(SMALL)
    for seed, tab, name in ((1, one, "a.bif"), (2, two, "b.bif")):
        tab.session.set_seed(seed)
        finish(tab.session)
        upload(tab, name)
        browser.keep(tab)
    one = browser.reload(one)
    assert labels(one) == {"asia", "a.bif"}
    new = browser.open_tab()
    assert labels(new) == {"asia", "asia (2)", "a.bif", "b.bif"}
    new.session.remove_network(Origin(file_name="b.bif"))
    browser.keep(new)
    assert labels(browser.open_tab()) == {"asia", "asia (2)", "a.bif"}


def test_many_visits_do_not_pile_up():
    browser = Browser()
    tab = browser.open_tab()
    upload(tab, "a.bif")
    browser.keep(tab)
    for _ in range(30):
        tab = browser.open_tab()
    assert (len(browser.manifests), labels(tab)) == (11, {"a.bif"})


def test_an_opened_link_wins_and_nothing_kept_is_lost():
    browser = Browser()
    tab = browser.open_tab(SMALL)
    run = finish(tab.session)
    upload(tab, "a.bif")
    browser.keep(tab)
    workspace = browser.open_tab({"network": "asia", "evidence": '{"smoke":"no"}', "algorithm": "lw"}).session.workspace
    assert (workspace.evidence, workspace.algorithm, workspace.runs) == ({"smoke": "no"}, "lw", (run,))


def test_what_the_user_did_before_the_storage_answered_stays():
    browser = Browser()
    tab = browser.open_tab(SMALL)
    run = finish(tab.session)
    browser.keep(tab)
    workspace = browser.open_tab(SMALL, acting=lambda session: session.set_evidence({"tub": "yes"})).session.workspace
    assert (workspace.evidence, workspace.runs) == ({"tub": "yes"}, (run,))


def test_what_is_too_large_is_named_at_once_and_the_rest_is_kept(monkeypatch):
    monkeypatch.setattr(writing, "MOST_BYTES", 5000)
    browser = Browser()
    tab = browser.open_tab()
    upload(tab, "small.bif")
    browser.keep(tab)
    assert said(tab) == ""
    upload(tab, "large.bif", bnviz.load("alarm"))
    browser.keep(tab)
    assert "Too large to keep in this browser: large.bif." in said(tab)
    tab = browser.reload(tab)
    assert labels(tab) == {"small.bif"}
    assert "does not hold" in said(tab)


def test_a_full_storage_says_so_until_there_is_room_again():
    browser = Browser(quota=0)
    tab = browser.open_tab()
    upload(tab, "a.bif")
    browser.keep(tab)
    assert "its storage is full" in said(tab)
    browser.quota = 10**6
    upload(tab, "b.bif")
    browser.keep(tab)
    assert (said(tab), labels(browser.reload(tab))) == ("", {"a.bif", "b.bif"})


@pytest.mark.parametrize("limit", ["the browser's", "bnviz's"])
def test_an_edit_without_room_leaves_the_stored_network_and_a_warning_that_stays(limit, monkeypatch):
    browser, alarm = Browser(), bnviz.load("alarm")
    tab = browser.open_tab()
    upload(tab, "a.bif", alarm)
    browser.keep(tab)
    room = 1.8 * sum(map(len, browser.parts.values()))
    monkeypatch.setattr(*((writing, "MOST_BYTES") if limit == "bnviz's" else (browser, "quota")), room)
    for _ in range(2):
        for chance in (0.25, 0.5):
            tab.session.edit_network(with_first_row(alarm, chance), "one number")
            tab.session.messages = []
            browser.keep(tab)
            assert "Too large to keep in this browser: the latest changes to a.bif (edited)." in said(tab)
        tab = browser.reload(tab)
        assert (tab.session.workspace.label, len(tab.session.network), tab.trouble) == ("a.bif", 37, "")


def test_a_case_table_without_room_leaves_the_one_before():
    browser = Browser(quota=20_000)
    tab = browser.open_tab(SMALL)
    for name, count in (("few.csv", 2), ("many.csv", 5000)):
        tab.session.open_cases(name, [{"smoke": "no"}] * count)
        browser.keep(tab)
    assert "some of the results on asia" in said(tab)
    assert browser.reload(tab).session.workspace.cases.file_name == "few.csv"


def test_a_new_tab_keeps_case_tables_of_two_tabs_apart():
    browser = Browser()
    for tab, name in zip([browser.open_tab(SMALL), browser.open_tab(SMALL)], "ab", strict=True):
        tab.session.open_cases(name, [{"smoke": "no"}, {}])
        browser.keep(tab)
    assert {w.cases.file_name for w in browser.open_tab().session.workspaces.values()} == {"a", "b"}


def test_a_new_tab_has_the_unapplied_text_of_every_tab():
    browser = Browser()
    one, two, three = (browser.open_tab(SMALL) for _ in range(3))
    drafts.keep_typed(one.session, "asia", "first", "")
    drafts.keep_typed(two.session, "asia", "second", "")
    upload(three, "a.bif")
    for tab in (one, two, three):
        browser.keep(tab)
    browser.open_tab()
    session = browser.open_tab().session
    for expected in ("second", "first", "second"):
        assert drafts.draft_at(session, "asia")["text"] == expected
        drafts.swap_with_other_tab(session, "asia")


@pytest.mark.parametrize(
    ("sound", "damaged", "named"),
    [
        ('"epsilon":0.1', '"epsilon":0.1,"from_the_future":1', "from_the_future"),
        ('"epsilon":0.1', '"epsilon":[1]', "the field parameters"),
        ('"algorithm":"epis"', '"algorithm":"nope"', "is not defined here"),
        ('"seed":1', '"seed":-1', "the seed"),
        ('"runs":[]', '"runs":7', "the field runs"),
    ],
)
def test_a_record_that_is_partly_unreadable_opens_and_is_left_alone(sound, damaged, named):
    browser = Browser()
    first = browser.open_tab()
    first.session.use(Setting.parse("epis:epsilon=0.1"))
    upload(first, "a.bif")
    browser.keep(first)
    name, (when, text, *rest) = browser.names[first], browser.manifests[browser.names[first]]
    browser.manifests[name] = record = when, text.replace(sound, damaged), *rest
    tab = browser.open_tab(after=first)
    assert (labels(tab), named in said(tab)) == ({"a.bif"}, True)
    tab.session.remove_network(Origin(file_name="a.bif"))
    browser.keep(tab)
    for _ in range(12):
        browser.open_tab()
    assert browser.manifests[name] == record
    browser.manifests[name] = when, text, *rest
    assert "a.bif" in labels(browser.reload(tab))


def test_a_reading_that_fails_blocks_nothing_and_deletes_nothing(monkeypatch):
    browser = Browser()
    first = browser.open_tab()
    upload(first, "a.bif")
    browser.keep(first)
    with monkeypatch.context() as patch:
        patch.setattr(browser_storage, "read_storage", lambda _: 1 / 0)
        tab = browser.open_tab(after=first)
    assert (tab.is_awaited, "could not be restored" in said(tab)) == (False, True)
    upload(tab, "b.bif")
    assert labels(browser.reload(tab)) == {"a.bif", "b.bif"}


def test_a_reading_that_breaks_the_connection_is_given_up():
    tab, orders = browser_storage.BrowserStorage(session_from_link({}), {}), []
    for _ in range(4):
        tab.reconnect()
        orders.append(tab.next_order())
    assert [order and order.do for order in orders] == ["read", "read", "read", None]
    assert "could not be restored" in said(tab)


def test_a_link_packs_long_evidence_and_says_at_both_ends_when_that_is_too_long():
    pigs = Workspace.opening("pigs")
    observed = {node.name: node.states[k % 3] for k, node in enumerate(pigs.network.nodes)}
    soft = {name: {"0": 1 / k, "1": k**-0.5, "2": 1.0} for k, name in enumerate(observed, 1)}
    first = next(iter(observed))
    for evidence, is_carried in ((observed, True), (observed | {first: soft[first]}, True), (soft, False)):
        link = to_link(replace(pigs, evidence=evidence))
        opened, problems = from_link(link)
        assert (len(urlencode(link)) < 2200, link["v"]) == (True, "3")
        assert (opened.evidence, len(problems)) == ((evidence, 0) if is_carried else ({}, 1))
        assert (what_a_link_lacks(replace(pigs, evidence=evidence)) == "") == is_carried
    link = to_link(replace(pigs, evidence=observed))
    for damaged in (link["observed"][:20], "é", ""):
        assert "damaged" in from_link(link | {"observed": damaged})[1][0]


def test_damage_costs_only_the_damaged_part_and_newer_work_is_left_alone():
    browser = Browser()
    tab = browser.open_tab(SMALL)
    finish(tab.session)
    upload(tab, "a.bif")
    browser.keep(tab)
    browser.parts = {digest: text.replace('"curve":[', '"curve":[7,') for digest, text in browser.parts.items()}
    browser.manifests["newer"] = 0, '{"bnviz_kept":99}', [], []
    tab = browser.open_tab()
    assert labels(tab) == {"a.bif"}
    assert "on asia, a run could not be read" in said(tab)
    assert "newer bnviz" in said(tab)
    assert "newer" in browser.manifests


@pytest.mark.parametrize("damaged", [False, True])
def test_a_reload_replaces_its_earlier_copy_only_if_it_could_read_all_of_it(damaged):
    browser = Browser()
    tab = browser.open_tab(SMALL)
    finish(tab.session)
    browser.keep(tab)
    if damaged:
        browser.parts = {digest: text.replace('"curve":[', '"curve":[7,') for digest, text in browser.parts.items()}
    browser.open_tab(SMALL, after=tab)
    assert (browser.names[tab] in browser.manifests) == damaged


def test_back_returns_through_the_set_ups_of_an_own_network():
    tab = Browser().open_tab()
    session, steps = tab.session, []
    changes = (lambda: upload(tab, "a.bif"), lambda: session.toggle(0, 0), lambda: session.set_algorithm("lw"))
    for change in (*changes, lambda: session.edit_network(with_first_row(LAWN, 0.5), "half")):
        tab.navigation.note_step()
        steps.append((tab.navigation.address("Explore"), session.network, session.workspace.setup))
        change()
    for address, network, setup in reversed(steps):
        assert "Rain" not in str(address)
        tab.navigation.follow(address)
        assert (session.network, session.workspace.setup) == (network, setup)


def test_a_link_carries_work_edits_presentation_and_lesson():
    session = Browser().open_tab().session
    session.set_budget(Budget(5000))
    assert to_link(session.workspace)["v"] == "1"
    session.set_budget(Budget(work=5000.0))
    session.edit_network(with_first_row(session.network, 1e-6, node=5), "one in a million")
    tab = Browser().open_tab(to_link(session.workspace) | {"present": "1", "lesson": "6"})
    assert (tab.session.network.fingerprint, tab.session.workspace.edit) == (
        session.network.fingerprint,
        "one in a million",
    )
    assert tab.session.workspace.setup == session.workspace.setup
    assert tab.navigation.address("Learn").items() >= {"v": "2", "present": "1", "lesson": "6"}.items()
    code = exports.python_code(session.workspace, session.workspace.setup)
    assert "work=5000" in code
    assert "sailboat_edited.bif" in code


def test_a_link_says_at_both_ends_when_it_lacks_the_edits():
    workspace = Workspace.opening().with_network(LAWN, "rebuilt")
    opened, problems = from_link(to_link(workspace))
    assert "does not carry" in what_a_link_lacks(workspace)
    assert (opened.edited, "does not carry the edits" in problems[0]) == (False, True)


@pytest.mark.parametrize(
    "edits", ["[", '{"Nope":{}}', '{"Frost":{"99":[1,0]}}', '{"Frost":{"0":[0.9,0.9]}}', '{"Frost":{"0":[2,-1]}}']
)
def test_damaged_edits_in_a_link_are_refused(edits):
    opened, problems = from_link({"v": "2", "edits": edits})
    assert (opened.edited, len(problems)) == (False, 1)


def build_by_steps(tab):
    """The address after each of four lines that were typed on the empty Build page."""
    editor, addresses = Editor.of(tab.session), []
    editor.begin(add_typed(None, "A").network)
    for line in ("A -> B", "C", "D", None):
        tab.navigation.note_step()
        addresses.append(tab.navigation.address("Build"))
        if line:
            editor.apply(add_typed(tab.session.network, line))
    return addresses


def sizes(tab):
    return sorted(len(workspace.network) for workspace in tab.session.workspaces.values() if workspace.origin.built)


def test_edits_that_back_took_away_survive_a_reload():
    browser = Browser()
    tab = browser.open_tab()
    addresses = build_by_steps(tab)
    for address in addresses[2::-1]:
        tab.navigation.follow(address)
    assert (len(tab.session.network), sizes(tab)) == (1, [1, 4])
    assert "Edits were taken back" in said(tab)
    tab = browser.reload(tab)
    tab.navigation.follow(addresses[-1])
    assert list(tab.session.network.index) == ["A", "B", "C", "D"]


def test_redo_and_forward_reverse_back_and_leave_no_copy():
    tab = Browser().open_tab()
    addresses, editor = build_by_steps(tab), Editor.of(tab.session)
    for return_to_the_last in (editor.redo, lambda: tab.navigation.follow(addresses[-1])):
        tab.navigation.follow(addresses[-2])
        assert sizes(tab) == [3, 4]
        return_to_the_last()
        assert sizes(tab) == [4]


def test_reset_keeps_a_copy_of_new_nodes_but_not_of_one_number():
    tab = Browser().open_tab(SMALL)
    session = tab.session
    session.edit_network(with_first_row(session.network, 0.5), "half")
    session.reset_network()
    assert labels(tab) == set()
    Editor.of(session).apply(add_typed(session.network, "weather"))
    session.reset_network()
    assert (labels(tab), session.workspace.label) == ({"asia (2) (edited)"}, "asia")
