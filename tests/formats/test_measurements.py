"""Measurements, missing values and totals, wherever evidence enters."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnviz
from bnviz.api.arguments import query_from
from bnviz.app.storage.stored_network import StoredNetwork
from bnviz.errors import EvidenceError
from bnviz.formats.evidence.files import read_cases
from bnviz.formats.evidence.number_format import readings, unambiguous
from bnviz.formats.networks.reading import read_network
from tests import support

LIGHT, HEAVY = "0 to 1000", "1000 to 90000"
BEAM = support.build(
    Span=(["0 to 5", "5 to 50"], [], [0.5, 0.5]),
    Load=([LIGHT, HEAVY], [], [0.5, 0.5]),
    Bent=(["yes", "no"], [], [0.5, 0.5]),
)


def loads(text):
    cases = read_cases(text.encode(), BEAM, tables_first=True)
    return [case.get("Load") for case in cases.rows], " ".join(cases.notices)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Span;Load\n2,5;1.250\n3;15.000", [HEAVY, HEAVY]),
        ("Span;Load\n2.5;1.250\n3;15.000", [LIGHT, LIGHT]),
        ("Span;Load\n2,5;1,250", [LIGHT]),
        ('Span,Load\n2.5,"1,250"', [HEAVY]),
        ("Span;Load\n2,5;1.250\n3;0.5", [LIGHT, LIGHT]),
        ("Span;Load\n" + "3;1.250\n" * 60 + "3;1.250,5", [HEAVY] * 61),
        (
            "Span;Load\n3;1,250.5\n3;1 250,5\n3;1\u202f250\n3;1'250.5\n3;1,25E+03\n3;$1,250.00\n3;1.250,00 €",
            [HEAVY] * 7,
        ),
        ("Span;Load\n3;0,250\n3;,5\n3;+7\n3;２．５", [LIGHT] * 4),
    ],
)
def test_the_file_settles_the_number_format(text, meant):
    assert loads(text) == (meant, "")


def test_an_ignored_column_shows_the_decimal_mark_too():
    assert loads("Load;price\n1.250;9,99")[0] == [HEAVY]


@pytest.mark.parametrize(
    ("text", "meant", "doubt"),
    [
        ("Span;Load\n3;1.250", LIGHT, "read as 1.25, but could mean 1250"),
        ("Span;Load\n3;1,250", LIGHT, "read as 1.25, but could mean 1250"),
        ('Span,Load\n3,"1,250"', HEAVY, "read as 1250, but could mean 1.25"),
        ("node;state\nLoad;1.250", LIGHT, "could mean 1250"),
    ],
)
def test_a_doubt_is_named(text, meant, doubt):
    found, notices = loads(text)
    assert found == [meant]
    assert doubt in notices


@pytest.mark.filterwarnings("error")
def test_numbers_that_were_stored_as_numbers_are_never_in_doubt():
    assert loads('{"Load": 1.125}') == ([LIGHT], "")
    frame = pd.DataFrame({"Span": ["2,5"], "Load": [1.125]})
    assert bnviz.load_cases(frame, BEAM) == [{"Span": "0 to 5", "Load": LIGHT}]


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_number_with_two_decimals_reads_back(hundredths, marks):
    number = hundredths / 100
    assert list(readings(f"{number:,.2f}".translate(str.maketrans(",.", marks))).values()) == [number]
    assert set(readings(unambiguous(hundredths / 1000)).values()) == {hundredths / 1000}


@pytest.mark.parametrize(
    ("states", "meant"),
    [
        (["<5", "5-12", "12+"], {4.9: 0, 5: 1, 11.9: 1, 12: 2}),
        (["<=5", "5 – 12", ">12"], {5: 0, 5.1: 1, 12: 1, 12.1: 2}),
        (["<7.5", ">=7.5"], {7.5: 1, -3: 0}),
        (["0-3_days", "4-10_days", "11-30_days"], {3: 0, 4: 1, 30: 2, 3.5: None, 31: None}),
        (["under 18", "18 to 64", "65 or more"], {17: 0, 18: 1, 64: 1, 65: 2}),
        (["'(-inf--2.5]'", "'(-2.5-1.0E-4]'", "'(1.0E-4-inf)'"], {-2.5: 0, 0: 1, 0.0001: 1, 1: 2}),
        (["\\'(-inf-5.5]\\'", "\\'(5.5-inf)\\'"], {5.5: 0, 6: 1}),
        (["0", "1-2", "3+"], {0.0: 0, 2: 1, 9: 2}),
        (["<1,000", "1,000-5,000", "5,000+"], {999: 0, 1000: 1}),
        (["2024-01", "2024-02"], {5: None}),
        (["1-6 days", "7-9 weeks"], {8: None}),
        (["0-10", "5-20"], {2: 0, 7: None}),
    ],
)
def test_ranges_by_name(states, meant):
    network = support.build(x=(states, [], [1 / len(states)] * len(states)))
    ways = (
        lambda number: read_cases(f"id,x\n1,{number}\n2,?".encode(), network).rows[0],
        lambda number: read_cases(f"node,state\nx,{number}".encode(), network).rows[0],
        lambda number: read_cases(json.dumps({"x": number}).encode(), network).rows[0],
        lambda number: query_from(network, {"x": number}).evidence,
        lambda number: query_from(network, {"x": f"{number:f}"} if number else {"x": 0}).evidence,
        lambda number: query_from(network, pd.Series({"x": np.float32(number)})).evidence,
    )
    for way in ways:
        for number, position in meant.items():
            if position is None:
                with pytest.raises(EvidenceError):
                    way(number)
            else:
                assert way(number) == {"x": states[position]}


def test_a_truth_value_is_no_measurement():
    with pytest.raises(EvidenceError, match="Unknown state"):
        bnviz.infer(BEAM, {"Span": True}, "exact")
    with pytest.raises(EvidenceError, match="Unknown state"):
        loads("Span,Load\nTRUE,3")


def test_units():
    assert loads("Span,Load,Bent\nm,[kN],-\n3,2000,no") == ([HEAVY], "A row of units was skipped: line 2.")
    with pytest.raises(EvidenceError, match="Line 2: Unknown state 'big'"):
        loads("Span,Load,Bent\n3,big,no\n3,2000,no")
    assert loads("Span (m),Load [kN]\n3,2000") == (
        [HEAVY],
        "Columns were matched to nodes by their letters and digits: 'Span (m)' for 'Span', 'Load [kN]' for 'Load'.",
    )
    assert "ignored: 'Bent (before)'" in loads("Load,Bent (before)\n3,a lot")[1]
    assert read_cases(b"Age=5 days", bnviz.load("child")).rows == [{"Age": "4-10_days"}]


def test_a_range_that_became_a_date():
    with pytest.raises(EvidenceError, match="turned a range into a date"):
        read_cases(b"LowerBodyO2,Sick\n05-Dec,yes", bnviz.load("child"))


def test_the_command_line(command):
    words = ["run", "child", "-a", "exact", "--json", "-e", "LowerBodyO2=7,5", "-e", "Sick=#NULL!"]
    _, output, errors = command(*words)
    assert json.loads(output)["marginals"] == json.loads(command(*words[:6], "LowerBodyO2=5-12")[1])["marginals"]
    assert "'Sick' was left unobserved" in errors


@pytest.mark.parametrize("mark", ["#NULL!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "Err:502", "(blank)", "\\N", "—"])
def test_missing_values(mark):
    meant = {"Bent": "no"}
    assert read_cases(f"Load,Bent\n{mark},no\n{mark},no".encode(), BEAM).rows == [meant] * 2
    assert read_cases(f"node,state\nLoad,{mark}\nBent,no".encode(), BEAM).rows == [meant]
    assert read_cases(json.dumps({"Load": mark, **meant}).encode(), BEAM).rows == [meant]
    with pytest.warns(UserWarning, match="left unobserved"):
        assert query_from(BEAM, pd.Series({"Load": mark, **meant})).evidence == meant


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("Total,10,2050,", "4"),
        ("Average:,5,1025,", "4"),
        ("Grand total,999,2050,2", "4"),
        (",Sum,2050,", "4"),
        ("Mean,5,1025,0.5\nMin,3,800,\nMax,7,1250,", "4, 5, 6"),
    ],
)
def test_totals_are_no_cases(rows, lines):
    found, notices = loads(f"site,Span,Load,Bent\na,3,1250,yes\nb,7,800,no\n{rows}")
    assert found == [HEAVY, LIGHT]
    assert f"totals or averages were skipped: line {lines}." in notices


def test_subtotals_and_a_label_in_the_last_column():
    assert loads("Span,Load,site\n3,1250,a\n3,1250,a Total\n7,800,b\n10,2050,Total")[0] == [HEAVY, LIGHT]


@pytest.mark.parametrize(
    "text",
    [
        "site,Load,Bent\nTotal,5,yes\nAverage,5,no",
        "name,Load\nMean Street,5\nTotal Oil,5",
        "name,Load\nAnn,5\nMax,5",
        "rating,Load\naverage,5\ngood,5",
    ],
)
def test_cases_that_only_look_like_totals(text):
    assert loads(text)[0] == [LIGHT, LIGHT]


def test_neticas_state_titles_count_everywhere_and_are_stored():
    node = 'node Fan { states = (on, off); statetitles = ("Turning", "At rest"); probs = (0.5, 0.5); };'
    network = StoredNetwork.of(read_network(f"bnet room {{ {node} }};".encode())).build()
    for text in ("Fan\nAt rest", "node,state\nFan,at rest", '{"Fan": "At rest"}'):
        assert bnviz.load_evidence(io.StringIO(text), network) == {"Fan": "off"}
    assert query_from(network, {"Fan": "At rest"}).evidence == {"Fan": "off"}


@pytest.mark.parametrize("above", ["Details,,Values", "Name,Day 1", "Visit 3\nWho,What"])
def test_a_heading_row_above_the_header(above):
    text = f"{above}\nnode,state,likelihood\nLoad,5,\nBent,yes,0.8\nBent,no,0.25"
    assert read_cases(text.encode(), BEAM).rows == [{"Load": LIGHT, "Bent": {"yes": 0.8, "no": 0.25}}]


def test_pyagrums_integers_get_a_warning_where_they_would_differ():
    gum = pytest.importorskip("pyagrum")
    model = gum.fastBN("Stars[1,5]->Count[0,3]")
    with pytest.warns(
        UserWarning, match="read as the state '2'. pyAgrum would read an integer as a position, which is '3'"
    ):
        assert query_from(model, {"Stars": 2}).evidence == {"Stars": "2"}
    with warnings.catch_warnings(action="error"):
        assert query_from(model, {"Stars": "2", "Count": 2}).evidence == {"Stars": "2", "Count": "2"}
