"""Edits of structure and numbers, and taking them back."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from unittest.mock import Mock

import networkx
import numpy as np
import pytest
from hypothesis import given, settings

from bnviz.app.state.editor import Editor
from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.stored_network import StoredNetwork
from bnviz.editing import states, structure, tables
from bnviz.editing.history import MOST_STEPS, History, Revision
from bnviz.editing.pasting import paste_table
from bnviz.editing.text import take_text, write_text
from bnviz.editing.text_reading import read_text
from bnviz.editing.typed import probability_in, shown
from bnviz.errors import NetworkError
from bnviz.exact.solve import solve
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from tests.support import assert_same_network, assert_sound, random_network, seeds

LAWN = read_text("""
Sky = {clear, cloudy, stormy}
P(Sky) = 0.5 0.3 0.2
P(Rain | Sky) = 0.1 0.5 1
P(Hose) = 0.25
P(Wet | Rain, Hose) = 0.99 0.9 0.8 0.05
""")
WEIGHED = replace(
    LAWN,
    likelihoods=(Factor((2, 0), np.array([[1.0, 2, 3], [4, 5, 0]])),),
    scenarios={"Storm": {"Sky": "stormy"}, "Damp": {"Wet": {"yes": 3.0, "no": 1.0}}},
)


def beliefs(network, evidence=None):
    return network.by_name(solve(Query.of(network, evidence)).marginals)


def rows(edit, name):
    return tables.rows_of(edit.network.nodes[edit.network.index[name]]).tolist()


def editor_on(network, evidence):
    session = Session(Workspace(Origin(file_name="lawn"), network, evidence))
    return session, Editor.of(session)


def random_edit(network, random):
    node, other = (network.nodes[k] for k in random.integers(len(network), size=2))
    name, word = node.name, str(random.choice(["a", "b c", "n1", "0", 'é|"', "yes"]))
    row, state = int(random.integers(len(tables.rows_of(node)))), int(random.integers(len(node.states)))
    parent = network.nodes[random.choice(node.parents or [0])].name
    strengths = [random.random(count).tolist() for count in node.table.shape[:-1]]
    edits = [
        lambda: structure.add_node(network, word),
        lambda: structure.rename_node(network, name, word),
        lambda: structure.remove_node(network, name),
        lambda: structure.add_arc(network, other.name, name),
        lambda: structure.add_typed(network, f"{word} -> {name}"),
        lambda: structure.remove_arc(network, parent, name),
        lambda: states.add_state(network, name, word),
        lambda: states.rename_state(network, name, state, word),
        lambda: states.remove_state(network, name, state),
        lambda: tables.set_probability(network, name, row, state, float(random.choice([0, 1e-9, 0.3, 1]))),
        lambda: tables.fill_uniformly(network, name),
        lambda: tables.fill_at_random(network, name, row),
        lambda: tables.fill_noisy_or(network, name, state, strengths, 0.01),
        lambda: paste_table(network, name, "0.125", row, state),
        lambda: take_text(write_text(network) + f'P(extra | "{name}")', network),
    ]
    return edits[random.integers(len(edits))]()


def assert_identical(first, second):
    assert_same_network(first, second)
    assert (first.name, first.fingerprint, first.scenarios) == (second.name, second.fingerprint, second.scenarios)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(seeds)
def test_random_edits_keep_a_network_valid_and_undoing_them_all_restores_it(seed):
    random, plain = np.random.default_rng(seed), random_network(seed, size=5)
    weights = Factor((3, 1), random.integers(1, 4, (plain.cards[3], plain.cards[1])) * 1.0)
    start = replace(plain, likelihoods=(weights,), scenarios={"one": {"n2": "1"}})
    untouched = StoredNetwork.of(start).build()
    evidence = {"n0": "1", "n4": dict.fromkeys(start.nodes[4].states, 0.5)}
    session, editor = editor_on(start, evidence)
    visited = [(start, evidence)]
    for _ in range(25):
        with suppress(NetworkError):
            editor.apply(edit := random_edit(session.network, random))
            if edit.network is not visited[-1][0]:
                visited.append((session.network, session.workspace.evidence))
        network = session.network
        assert_sound(network)
        assert all(parent < k for k, node in enumerate(network.nodes) for parent in node.parents)
        # The checks that a file must pass find nothing to refuse, reorder or rescale.
        assert_identical(StoredNetwork.of(network).build(), network)
    assert len(visited) > 5
    for step, expected in [(editor.undo, visited[-2::-1]), (editor.redo, visited[1:]), (editor.undo, visited[-2::-1])]:
        for network, observed in expected:
            step()
            assert_identical(session.network, network)
            assert session.workspace.evidence == observed
    assert_identical(session.network, untouched)
    assert not session.workspace.edited
    assert not editor.catch_up().past


@pytest.mark.parametrize(
    "change",
    [
        lambda: structure.add_arc(WEIGHED, "Hose", "Sky"),  # which reorders the nodes
        lambda: structure.add_typed(WEIGHED, "Moon -> Sky, Wet"),
        lambda: states.add_state(WEIGHED, "Sky", "foggy"),
        lambda: states.add_state(WEIGHED, "Hose", "dripping"),
    ],
)
def test_growing_a_network_changes_no_belief(change):
    before, edit = beliefs(WEIGHED, {"Wet": "yes"}), change()
    after = beliefs(edit.network, {"Wet": "yes"})
    for name, chances in before.items():
        assert {state: after[name][state] for state in chances} == pytest.approx(chances)
    assert edit.network.scenarios == WEIGHED.scenarios


def test_a_cycle_is_refused_and_named():
    with pytest.raises(NetworkError, match="the cycle Wet → Sky → Rain → Wet,"):
        structure.add_arc(LAWN, "Wet", "Sky")
    with pytest.raises(NetworkError, match="the cycle Wet → Wet,"):
        structure.add_typed(LAWN, "wet -> Wet")


def test_a_long_chain_is_checked_for_cycles_once(monkeypatch):
    check = Mock(wraps=networkx.is_directed_acyclic_graph)
    monkeypatch.setattr(networkx, "is_directed_acyclic_graph", check)
    names = [f"n{k}" for k in range(3000)]
    assert structure.add_typed(None, " -> ".join(names)).network.arcs == list(pairwise(names))
    assert check.call_count == 1
    with pytest.raises(NetworkError, match="The arc c → b would close the cycle c → b → c,"):
        structure.add_typed(None, "a -> b -> c -> B -> d -> a")


def test_a_table_too_large_is_refused_before_it_is_made():
    many = ", ".join(map(str, range(300)))
    with pytest.raises(NetworkError, match="'D' would take the tables past the limit"):
        structure.add_typed(structure.add_typed(None, f"A: {many} -> B: {many} -> C: {many}").network, "A, B, C -> D")


def test_removing_a_parent_keeps_the_childs_prior():
    for edit in (structure.remove_arc(LAWN, "Rain", "Wet"), structure.remove_node(LAWN, "Rain")):
        assert beliefs(edit.network)["Wet"] == pytest.approx(beliefs(LAWN)["Wet"])
        assert rows(edit, "Wet")[0][0] == pytest.approx(0.4 * 0.99 + 0.6 * 0.8)
        assert edit.notices == ("The rows of 'Wet' were averaged over the states of 'Rain'.",)
    there_and_back = structure.remove_arc(structure.add_arc(LAWN, "Sky", "Wet").network, "Sky", "Wet")
    assert_same_network(there_and_back.network, LAWN)


def test_removing_a_state_is_ruling_it_out():
    edit = states.remove_state(WEIGHED, "Sky", 2)
    expected = beliefs(WEIGHED, {"Sky": {"clear": 1, "cloudy": 1, "stormy": 0}})
    assert beliefs(edit.network)["Wet"] == pytest.approx(expected["Wet"])
    assert edit.notices == ("Scenarios that no longer fit were dropped: 'Storm'.",)
    assert "1 row of Rain allowed only yes" in states.remove_state(LAWN, "Rain", 0).notices[0]


def test_a_likelihood_goes_with_its_node_and_that_is_said():
    edit = structure.remove_node(WEIGHED, "Hose")
    assert not edit.network.likelihoods
    assert "Dropped 1 likelihood that held 'Hose'." in edit.notices
    assert len(structure.remove_node(WEIGHED, "Rain").network.likelihoods) == 1


def test_evidence_and_scenarios_follow_a_rename_and_misfits_are_dropped_with_a_notice():
    session, editor = editor_on(WEIGHED, {"Sky": "stormy", "Wet": {"yes": 3.0, "no": 1.0}})
    expected = beliefs(WEIGHED, session.workspace.evidence)["Hose"]
    editor.apply(structure.rename_node(session.network, "Sky", "Weather"))
    editor.apply(states.rename_state(session.network, "Weather", 2, "wild"))
    editor.apply(states.rename_state(session.network, "Wet", 0, "soaked"))
    assert session.network.scenarios == {"Storm": {"Weather": "wild"}, "Damp": {"Wet": {"soaked": 3, "no": 1}}}
    assert beliefs(session.network, session.workspace.evidence)["Hose"] == pytest.approx(expected)
    assert session.messages == []
    editor.apply(states.remove_state(session.network, "Weather", 2))
    assert ("warning", "The evidence on Weather no longer fits the network, and was dropped.") in session.messages
    session.observe(session.network.index["Rain"], "yes")
    editor.undo()
    assert session.workspace.evidence.keys() == {"Weather", "Rain", "Wet"}


def test_reset_can_be_undone_and_a_new_edit_ends_redo():
    session, editor = editor_on(LAWN, {})
    editor.type_probability("Hose", 0, 0, 1e-6)
    edited = session.network
    session.reset_network()
    editor.undo()
    assert (session.network, session.workspace.edit) == (edited, "P(Hose = yes) = 1e-6")
    editor.type_probability("Hose", 0, 0, 0.5)
    assert not editor.catch_up().future


def test_the_history_is_bounded():
    history = History(Revision(LAWN, ""))
    for step in range(MOST_STEPS + 5):
        history = history.then(LAWN, str(step), {})
    assert [len(history.past), history.past[-1].words] == [MOST_STEPS, str(MOST_STEPS + 3)]


def test_the_rest_of_a_row_adjusts_and_a_row_can_be_typed_from_left_to_right():
    assert rows(tables.set_probability(LAWN, "Sky", 0, 0, 0.75), "Sky") == [pytest.approx([0.75, 0.15, 0.1])]
    assert rows(tables.set_probability(LAWN, "Rain", 2, 0, 0.999), "Rain")[2] == [0.999, 0.001]
    assert rows(tables.set_probability(LAWN, "Rain", 2, 1, 1e-20), "Rain")[2] == [1, 1e-20]
    session, editor = editor_on(LAWN, {})
    for state, probability in enumerate([0.1, 0.2, 0.7]):
        editor.type_probability("Sky", 0, state, probability)
    assert session.network.nodes[0].table.tolist() == [0.1, 0.2, 0.7]
    editor.type_probability("Sky", 0, 2, 0.9)  # too much for the others, so they give way
    assert session.network.nodes[0].table.tolist() == pytest.approx([0.1 / 3, 0.2 / 3, 0.9])


def test_noisy_or():
    edit = tables.fill_noisy_or(LAWN, "Wet", 0, [[0.8, 0], [0.5, 0]], 0.1)
    assert [row[0] for row in rows(edit, "Wet")] == pytest.approx([0.91, 0.82, 0.55, 0.1])
    tiny = tables.fill_noisy_or(LAWN, "Wet", 1, [[0.8, 0], [0.5, 0]], 1e-20)
    assert rows(tiny, "Wet")[3] == [1, 1e-20]


@pytest.mark.parametrize(
    ("text", "value"),
    [(".25", 0.25), ("0,25", 0.25), ("0.1 %", 0.001), ("1/4", 0.25), ("1 in 1,000", 1e-3), ("One in a million", 1e-6)],
)
def test_probabilities_as_typed(text, value):
    assert probability_in(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "-0.1", "95", "1/0", "0.1.2", "1e-999", "1_0", "²"])
def test_what_is_no_probability_is_refused(text):
    with pytest.raises(NetworkError):
        probability_in(text)


def test_a_shown_probability_never_passes_for_certainty():
    assert [shown(p) for p in (1, 1 - 1e-6, 0.9999, 1 / 3, 1e-6)] == ["1", "0.999999", "0.9999", "0.3333", "1e-6"]


@pytest.mark.parametrize(
    "text",
    [
        "0.9\t0.1\r\n0.7\t0.3\r\n0.4\t0.6\r\n0\t1\r\n",
        "0,9;0,1\n0,7;0,3\n0,4;0,6\n0;1",
        "0,9\n0,7\n0,4\n0",
        "90%,10%\n70%,30%\n40%,60%\n0%,100%",
        "9 1\n7 3\n2 3\n0 5",
        "My table\t\nNo\tYes\n\n.1\t.9\n.3\t.7\n.6\t.4\n1\t0",
        "Hose\tRain\tyes\tno\nno\tno\t0\t1\nyes\tyes\t.9\t.1\nno\tyes\t.7\t.3\nyes\tno\t.4\t.6",
        "T\tT\t.9\nT\tF\t.7\nF\tT\t.4\nF\tF\t0",
        "90\t70\t40\t0\n10\t30\t60\t100",
        "Rain\tyes\tyes\tno\tno\nHose\tyes\tno\tyes\tno\nyes\t.9\t.7\t.4\t0\nno\t.1\t.3\t.6\t1",
    ],
)
def test_a_table_is_pasted_however_the_spreadsheet_lays_it_out(text):
    np.testing.assert_allclose(
        rows(paste_table(LAWN, "Wet", text), "Wet"), [[0.9, 0.1], [0.7, 0.3], [0.4, 0.6], [0, 1]]
    )


def test_a_part_is_pasted_at_its_cell():
    assert [row[0] for row in rows(paste_table(LAWN, "Wet", "0.3\n0.4", 1, 1), "Wet")] == [0.99, 0.7, 0.6, 0.05]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5\t0.5\n0.6\t0.8", "Row 2 of the block: Its numbers sum to 1.4"),
        ("0.5\t0.5\n0.5\t#REF!", "Row 2 of the block: '#REF!' is not a probability"),
        ("0.1\n" * 5, "5 rows of 1 cell, which does not fit here: Wet has 4 rows of 2 states"),
        ("yes\tmaybe\t0.5", "Unknown state 'maybe' for parent 'Hose'"),
        ("\t\n", "holds no numbers"),
    ],
)
def test_a_bad_paste_says_where(text, message):
    with pytest.raises(NetworkError, match=message):
        paste_table(LAWN, "Wet", text)


@pytest.mark.parametrize(
    ("rename", "observed", "expected"),
    [
        (lambda: structure.rename_node(LAWN, "Rain", "Drizzle"), {"Drizzle": "no"}, {"Rain": "no"}),
        (lambda: structure.rename_node(LAWN, "Rain", "Drizzle"), {}, {}),
        (lambda: states.rename_state(LAWN, "Rain", 1, "dry"), {"Rain": "dry"}, {"Rain": "no"}),
    ],
)
def test_undoing_a_rename_keeps_what_was_observed_since(rename, observed, expected):
    session, editor = editor_on(LAWN, {"Rain": "yes"})
    editor.apply(rename())
    session.set_evidence(observed)
    editor.undo()
    assert (session.workspace.evidence, session.messages) == (expected, [])
    editor.redo()
    assert session.workspace.evidence == observed


@pytest.mark.parametrize(
    ("text", "first"),
    [("10\t9,000", 10 / 9010), ("1.200;300", 0.8), ("99,500\t0,500", 0.995), ("1,000\t0,000", 1), ("2.000\t0.000", 1)],
)
def test_pasted_counts_may_mark_their_thousands(text, first):
    assert rows(paste_table(LAWN, "Hose", text), "Hose")[0][0] == pytest.approx(first)
