import gzip
import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.errors import EvidenceError
from bnviz.formats.evidence import case_rows
from bnviz.formats.evidence.files import read_cases, read_evidence
from bnviz.formats.networks.reading import read_network
from bnviz.formats.text.spreadsheet import to_csv_file
from tests import support
from tests.support import DATA, SHARED

LAWN = bnviz.load(DATA / "lawn.dne")
CASES = [{"Rain": "yes", "Hose": "low"}, {"Rain": "no", "Wet": "yes"}]
TABLES = {
    "spreadsheet": "Rain,Hose,Wet\r\nyes,low,\r\nno,,yes\r\n",
    "pandas": ",Rain,Hose,Wet\n0,yes,low,NaN\n1,no,<NA>,yes\n",
    "R": '"Rain" "Hose" "Wet"\n"1" "yes" "low" NA\n"2" "no" NA "yes"\n',
    "titled": "Rain and Hose on the lawn;;\nRain;;\n;;\n WET ;rain;Hose\n?;Yes;LOW\nyes;no\n;;\n",
    "by label": "sep=|\nHeavy rain|Hose|Wet\nyes|low|-\nno|#N/A|yes",
    "Netica": "// ~->[CASE-1]->~\n\nRain\t\tHose  Wet\n#0\t\t1  *  // first\n/* no\nrow */\nno *\tyes\n",
    "Hugin": '% made by hand\n"Rain", "Hose", "Wet"\n"yes", "low", N/A\n"no", *, "yes"\n',
    "GeNIe": "Rain Hose Wet\nyes low *\nno * yes\n",
    "tabs": "Rain\tHose\tWet\nyes\tlow\t\nno\t\tyes\n",
    "lined up": "// ~->[CASE-1]->~\nRain\t\tHose\tWet\nyes\tlow\t\t*\nno\t\t*\tyes\n",
    "under a sentence": "When Rain or Hose made it Wet, and by Hose\nRain,Hose,Wet\nyes,low,\nno,,yes",
    "under brackets": "[Study 1]\nRain,Hose,Wet\nyes,low,\nno,,yes",
    "row names": "Rain,Hose,Wet\nAnn,yes,low,\nBob,no,,yes",
    "fenced": "```csv\nRain,Hose,Wet\nyes,low,\nno,,yes\n```\n",
    "JSON lines": "\n".join(json.dumps({"evidence": case}) for case in CASES),
    "JSON records": json.dumps([{"Wet": None, **case} for case in CASES]),
}


def rows(text, network=LAWN):
    return read_cases(text.encode(), network, tables_first=True).rows


@pytest.mark.parametrize("kind", TABLES)
def test_tables_as_their_tools_write_them(kind):
    text = TABLES[kind]
    for data in (text.encode(), text.encode("utf-8-sig"), text.encode("utf-16"), gzip.compress(text.encode())):
        assert read_cases(data, LAWN) == (CASES, (), None)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("IDnum NumCases Rain Hose Wet\n1 5 yes low *\n2 1 no * yes", "'IDnum', 'NumCases'. Each row counts as one"),
        ("#, Rain, Hose, Wet\n3, yes, low, N/A\n1, no, N/A, yes", "ignored: '#'"),
        ("Heavy.rain,Hose,Wet\nyes,low,\nno,,yes", "'Heavy.rain' for 'Rain'"),
        ("My lawn\nname,Rain,Hose,Wet,outcome\nAnn,yes,low,,fine\nBob,no,,yes,fine", "ignored: 'name', 'outcome'"),
        ("Rain,,Hose,Wet\nyes,no,low,\nno,,,yes", "without a heading were ignored: column 2"),
        ('Rain,Hose,Wet,\nyes,low,,"\n"\nno,,yes', "join several lines into one case: line 2"),
        ("Rain,Hose,Wet\nyes,low,\n,,\nno,,yes", "skipped: line 3"),
        (
            ",Rain,Hose,Wet\n1,yes,low,\n2,no,,yes\nTotal,,,\nSource: my garden",
            "totals or averages were skipped: line 4",
        ),
    ],
)
def test_what_is_left_out_gets_a_notice(text, notice):
    cases = read_cases(text.encode(), LAWN)
    assert cases.rows == CASES
    assert notice in cases.notices[0]


def test_a_case_may_observe_nothing():
    cases = read_cases(b"Rain,Wet\nNA,?\nno,", LAWN)
    assert cases == ([{}, {"Rain": "no"}], ("Some rows observe nothing, and were kept as cases: line 2.",), None)


def test_python_warns_of_a_column_that_may_be_misspelt(tmp_path):
    (tmp_path / "cases.csv").write_text("Rain,Hoses\nyes,low\n")
    with pytest.warns(UserWarning, match="Should 'Hoses' be 'Hose'"):
        assert bnviz.load_cases(tmp_path / "cases.csv", LAWN) == [{"Rain": "yes"}]


@pytest.mark.parametrize(
    ("states", "cells", "meant"),
    [
        (["NA", "None", "x"], "NA none * N/A", ["NA", "None", None, None]),
        (["1", "2.5", "3"], "3.0 2,5 1 #1", ["3", "2.5", "1", "2.5"]),
        (["False", "True"], "1 0.0 TRUE", ["True", "False", "True"]),
        (["(0, 5]", "(5, 10]"], "5 5.1", ["(0, 5]", "(5, 10]"]),
        (["[0;5[", "[5;10]"], "5 10 0", ["[5;10]", "[5;10]", "[0;5["]),
        (["-INFINITY to 5", "5 to 10"], "5 10 -3", ["5 to 10", "5 to 10", "-INFINITY to 5"]),
    ],
)
def test_what_a_cell_means(states, cells, meant):
    network = support.build(x=(states, [], [1 / len(states)] * len(states)))
    text = "id;x\n" + "".join(f"7;{cell}\n" for cell in cells.split())
    assert [case.get("x") for case in rows(text, network)] == meant


def test_a_measurement_falls_between_neticas_levels():
    node = "node Age { discrete = FALSE; states = (young, old); levels = (0, 40, 99); probs = (0.5, 0.5); };"
    network = read_network(f"bnet people {{ {node} }};".encode())
    assert rows("// ~->[CASE-1]->~\nAge\n1\n40\n39.9", network) == [{"Age": "young"}, {"Age": "old"}, {"Age": "young"}]


def test_a_measurement_falls_between_hugins_values():
    node = 'node Age { states = ("young" "old"); subtype = interval; state_values = (0 40 99); }'
    network = read_network(f"{node} potential (Age) {{ data = (0.5 0.5); }}".encode())
    assert rows("Age\n1\n40", network) == [{"Age": "young"}, {"Age": "old"}]


@pytest.mark.parametrize(
    "text",
    [
        "Rain: yes\nHose: low",
        'Rain= "yes"\nHose= "low"',
        "# Rain Hose\nRain=yes\nHose=low",
        "On Rain\nnode:state\nRain:yes\nHose:low",
    ],
)
def test_pairs_do_not_pass_for_a_table(text):
    assert rows(text) == [read_evidence(text.encode(), LAWN)] == CASES[:1]


def test_states_that_are_named_like_nodes():
    network = support.build(**{name: (["a", "b", "c"], [], [0.2, 0.3, 0.5]) for name in "ABC"})
    for text in ("A,C\nb,a", "node,state\nA,b\nC,a"):
        assert rows(text, network) == [read_evidence(text.encode(), network)] == [{"A": "b", "C": "a"}]


def test_cells_that_name_nodes_are_no_header():
    assert rows("Rain,first,second\nyes,Hose,Wet\nno,Wet,Hose") == [{"Rain": "yes"}, {"Rain": "no"}]


def test_numbered_nodes():
    network = bnviz.load(DATA / "lawn.uai")
    assert rows("id,1\n2,0\n0,2\n", network) == [{"1": "0"}, {"1": "2"}]
    assert rows("0 1 2\n1 2 0\n0 0 1\n", network) == [{"0": "1", "1": "2", "2": "0"}, {"0": "0", "1": "0", "2": "1"}]
    assert rows("0,1\n1,2\n0,0", network) == [{"0": "1", "1": "2"}, {"0": "0", "1": "0"}]
    assert rows("2\n0 1\n1 2\n", network) == [{"0": "1", "1": "2"}]
    assert read_evidence(b"id,node,state,day\n0,1,2,0\n1,2,0,1", network) == {"1": "2", "2": "0"}
    with pytest.raises(EvidenceError, match="must hold one case"):
        rows("3\n0 1\n1 2\n", network)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rain,Hose\nyes,low\nno,loww", "Line 3: Unknown state 'loww' for node 'Hose'. Did you mean 'low'"),
        ("Rain,Hose\n1,0", "Line 2: Unknown state '1'"),
        ("Rain Hose Wet\nyes low no\nyes no", "Line 3: The row has 2 cells, but the header has 3"),
        ("Rain,Hose\nyes,low\nyes,low,no", "Line 3: The row has 3 cells"),
        ("Rain,Wet\nyes,no,yes", "Line 2: The row has 3 cells"),
        ('Rain,note\nyes,"5 foot\nno,x\nno,y', "Line 2: a quotation mark is never closed"),
        ("Rain,Hose,Wet\n", "a header, but no case"),
        ("Rain,Wet,RAIN\nyes,no,no", "Line 1: Node 'Rain' has two columns"),
        ("Rain\tWet\nyes\t{yes 0.8, no 0.2}", "uncertain finding"),
        ("Rain,Wet\nyes,no\nno,no", "holds 2 cases"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(EvidenceError, match=message):
        read_evidence(text.encode(), LAWN)


def test_the_limit_on_cases(monkeypatch):
    monkeypatch.setattr(case_rows, "MAX_CASES", 2)
    with pytest.raises(EvidenceError, match="limit of 2 cases"):
        rows("Rain\nyes\nno\nyes")


def test_the_command_line_takes_one_row(command, tmp_path):
    (tmp_path / "cases.csv").write_text("note,Rain,Hose\na,yes,low\nb,no,\n")
    words = ["run", DATA / "lawn.bif", "--evidence-file", tmp_path / "cases.csv", "-a", "exact", "--json"]
    _, output, errors = command(*words, "--row", 2)
    assert json.loads(output)["log10_evidence_probability"] == pytest.approx(-0.09691, abs=1e-5)
    assert "ignored: 'note'" in errors
    assert "Choose one with --row" in command(*words)[2]
    assert "from 1 to 2" in command(*words, "--row", 3)[2]


@settings(max_examples=40)
@given(support.oddly_named_networks(), st.data())
def test_odd_names_round_trip(network, data):
    names = [name for node in network.nodes for name in (node.name, *node.states)]
    if all(name.isprintable() and name == name.strip() and name[0] not in "/#%'" for name in names):
        case = {name: data.draw(st.sampled_from(states)) for name, states in network.states.items()}
        table = to_csv_file([["number", *case], ["first", *case.values()], ["second", *case.values()]])
        assert read_cases(table, network, tables_first=True).rows == [case, case]


@settings(max_examples=150)
@given(st.sampled_from(list(TABLES.values())).flatmap(support.damaged))
def test_damaged_tables_give_evidence_that_fits_or_an_error(text):
    with suppress(EvidenceError):
        for case in rows(text):
            assert all(state in LAWN.states[node] for node, state in case.items())


@support.needs_shared
@pytest.mark.filterwarnings("ignore:Columns")
@pytest.mark.parametrize("name", ["alarm_cases.csv", "alarm_cases.cas"])
def test_shared_tables(name):
    cases = bnviz.load_cases(SHARED / "inputs" / name, bnviz.load("alarm"))
    assert cases == [{"BP": "LOW", "HRBP": "HIGH"}, {"BP": "HIGH", "CVP": "LOW"}]
