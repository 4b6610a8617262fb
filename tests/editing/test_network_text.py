"""A whole network, typed or pasted as text."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import bnviz
from bnviz.app.views.build.text_view import EXAMPLE
from bnviz.editing.text import take_text, write_text
from bnviz.editing.text_reading import read_text
from bnviz.errors import NetworkError
from bnviz.exact.solve import solve
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from tests.support import DATA, ROOT, assert_same_network, assert_sound, damaged, oddly_named_networks

ROOTS = "P(B) = .001\nP(E) = .002\n"


def test_the_example_is_the_textbooks_network():
    network = take_text(EXAMPLE, None)
    exact = solve(Query.of(network, {"JohnCalls": "yes", "MaryCalls": "yes"}))
    assert network.by_name(exact.marginals)["Burglary"]["yes"] == pytest.approx(0.284172, abs=1e-6)


def test_the_manuals_examples_are_read():
    examples = re.findall(
        r"```text\n(.*?)```", (ROOT / "docs/reference/formats.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert examples
    for example in examples:
        assert_sound(take_text(example, None))


@pytest.mark.parametrize(
    "table",
    [
        "P(A | B, E) = .95 .94 .29 .001",
        "p(A|B,E): <.95, .05>, <.94, .06>, <.29, .71>, <.001, .999>  # in pairs",
        "P(A | B, E)\r\n  95 %\r\n  94%\r\n  .29 .71\r\n  1 / 1000",
        "P(A | B, E) =\nf f .001\nt f .94\nF T .29\nT T .95",
        "P(A | B, E) = yes, yes: .95; yes, no: .94; no yes: .29; no, no: .001",
        "P(A=no | B=yes, E=yes) = .05\nP(A | E=no, B=yes) = .94\nP(A = yes | B = no, E) = .29 .001",
    ],
)
def test_ways_to_type_one_table(table):
    network = take_text(ROOTS + table, None)
    assert network.arcs == [("B", "A"), ("E", "A")]
    assert network.nodes[2].table.tolist() == [[[0.95, 0.05], [0.94, 0.06]], [[0.29, 0.71], [0.001, 0.999]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("P(A | B, E) = .9 .8 .7", "Line 3: the table of 'A' has 4 rows, so it needs 4 or 8 numbers, not 3"),
        ("P(A | B, E) =\n .9 .1\n .8 .2", "Line 3: the table of 'A' has 4 rows, but 2 are given"),
        ("P(A | B) =\n yes: .9\n no: .5 .8", "Line 5: row 'no' of node 'A' sums to 1.3"),
        ("P(A | B) =\n yes: .9\n maybe: .5", "Line 5: Unknown state 'maybe' for node 'B'"),
        ("P(A | B) =\n yes: .9\n yes: .5", "Line 5: This row of 'A' was given on line 4 too"),
        ("P(A | B) =\n yes: .9", "Line 3: row 'no' of node 'A' is missing"),
        ("P(A | B) =\n yes: .9\n .5", "Line 5: name the parents' states in every row"),
        ("\nP(A | Bb) = .9 .1", "Line 4: Unknown parent 'Bb'. Did you mean 'B'?"),
        ("P(A) = 0,1", "Line 3: Write 0,1 with a decimal point"),
        ("P(A) = 95", "Line 3: A probability is from 0 to 1"),
        ("P(A | B = .9 .1", "Line 3: This line is not understood"),
        ("P(¬A) = .9", "Line 3: Before the bar stands one node"),
        ("P(A | C) = .5 .5\nP(C | A) = .5 .5", "Line 3: the arcs form a cycle: 'A' → 'C' → 'A'"),
        ("S = {a, b, c}\nP(S) = .7 .7", "Line 4: this row sums to 1.4, which leaves nothing for 'c'"),
        ("Ss = {a, b}\nP(S) = .7", "Line 3: 'Ss' has states but no table"),
    ],
)
def test_errors_name_their_line(text, message):
    with pytest.raises(NetworkError, match=re.escape(message)):
        take_text(ROOTS + text, None)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(oddly_named_networks())
def test_written_text_gives_the_same_network(network):
    text = write_text(network)
    assert read_text(text).fingerprint == network.fingerprint
    assert take_text(text, network).network is network


@settings(max_examples=100, deadline=None, derandomize=True)
@given(damaged('"S k" = {a, b, c}\nP("S k") = .2 .3\n' + EXAMPLE))
def test_damaged_text_gives_a_network_or_a_clear_error(text):
    with suppress(NetworkError):
        assert_sound(take_text(text, None))


def test_a_changed_text_keeps_what_text_cannot_say():
    plain = read_text(ROOTS + "P(A | B) = .9 .1")
    present = replace(
        plain,
        name="house",
        nodes=tuple(replace(node, label=node.name * 2, position=(k, 0)) for k, node in enumerate(plain.nodes)),
        likelihoods=(Factor((0,), np.array([1.0, 2])), Factor((1, 2), np.ones((2, 2)))),
        scenarios={"quake": {"E": "yes"}, "ringing": {"A": "yes"}},
    )
    edit = take_text("P(New) = .5\nP(A | B) = .8 .1\nP(B) = .01", present)
    network = edit.network
    assert (network.name, network.scenarios) == ("house", {"ringing": {"A": "yes"}})
    assert [node.title for node in network.nodes] == ["New", "BB", "AA"]
    assert all(node.position for node in network.nodes if node.name in plain.index)
    assert [(scope, values.tolist()) for scope, values in network.likelihoods] == [((1,), [1, 2])]
    assert re.fullmatch(r"Removed.*: E\. Dropped 1 likelihood.* Scenarios.*'quake'\.", " ".join(edit.notices))
    assert take_text("P(Other) = .5", present).scenarios == {}


@pytest.mark.parametrize("path", sorted(DATA.glob("lawn*")), ids=lambda path: path.name)
def test_any_network_file_can_be_pasted(path):
    assert_same_network(take_text(path.read_text(encoding="utf-8"), read_text(ROOTS)), bnviz.load(path))


@pytest.mark.parametrize(
    ("row", "first"),
    [
        ("1/1,000", 0.001),
        ("1 in 1,000,000", 1e-6),
        ("1/1,000, 999/1,000", 0.001),
        ("1/2,250/500", 0.5),
        ("1 in 4", 0.25),
    ],
)
def test_a_comma_in_a_divisor_marks_its_thousands(row, first):
    assert read_text(f"P(B) = {row}").nodes[0].table[0] == pytest.approx(first)
