import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.errors import EvidenceError
from bnviz.formats.evidence.files import evidence_csv, evidence_json, read_evidence
from tests import support
from tests.support import DATA

LAWN = bnviz.load(DATA / "lawn.bif")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "Rain,yes\nHose,low",
        "node,state\r\nRain,yes\r\nHose,low\r\n",
        "Variable;Value\n rain ; YES \n\n;\nhose;Low;",
        'sep=\t\n"Rain"\t"yes"\n"Hose"\t"low"',
        "Garden findings\n\nNode|State\nRain|yes\nHose|low",
        "# a comment\nRain=yes\nHose = low",
        "Rain yes\nHose   low",
        "note,State,,Node\nseen,yes,,Rain\n,low,,Hose",
        '{"rain": "Yes", "Hose ": "low"}',
        '{"bnviz_evidence": 1, "evidence": {"Rain": "yes", "Hose": "low"}}',
    ],
)
def test_ordinary_variation(text, encoding):
    assert read_evidence(text.encode(encoding), LAWN) == {"Rain": "yes", "Hose": "low"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rian,yes\nHose,low", "Line 1.*Did you mean 'Rain'"),
        ("Rain,yse\nHose,low", "Line 1.*Did you mean 'yes'"),
        ("node,state\nRain,yes\nRain,no", "Line 3.*twice"),
        ("Rain,yes\nHose", "Line 2: expected a node and a state"),
        ('{"Rain": "yes", "Rain": "no"}', "twice"),
        ('{"Rain": null}', "must be a state"),
        ('{"Rain": {"yes": "much", "no": 1}}', "0 or more"),
        ('{"Rain": "yes",\n}', "Line [12].*malformed"),
        ('{"bnviz_evidence": 2, "evidence": {}}', "newer"),
        ("1 0 0", "UAI"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(EvidenceError, match=message):
        read_evidence(text.encode(), LAWN)


def test_letter_case_is_forgiven_only_when_unambiguous():
    network = support.build(x=(["ab", "AB", "1.0", "1"], [], [0.25] * 4))
    assert read_evidence(b"x,AB", network) == {"x": "AB"}
    assert read_evidence(b'{"x": 1.0}', network) == {"x": "1.0"}
    with pytest.raises(EvidenceError, match="could be any of"):
        read_evidence(b"x,Ab", network)


@pytest.mark.parametrize("text", ["2 0 1 1 2", "1\n2 0 1 1 2", "2\n0 1\n1 2\n", "0,1\n1,2", "0\t1\n1\t2"])
def test_evidence_by_number(text):
    assert read_evidence(text.encode(), bnviz.load(DATA / "lawn.uai")) == {"0": "1", "1": "2"}


@pytest.mark.parametrize("write", [evidence_json, evidence_csv])
@settings(max_examples=200)
@given(support.oddly_named_networks(), st.data())
def test_round_trip(write, network, data):
    evidence = {}
    for name, states in network.states.items():
        soft = st.fixed_dictionaries(dict.fromkeys(states, st.floats(0.001, 9)))
        if (finding := data.draw(st.none() | st.sampled_from(states) | soft)) is not None:
            evidence[name] = finding
    names = [*network.states, *(state for states in network.states.values() for state in states)]
    if write is evidence_json or all(name.isprintable() for name in names):
        assert read_evidence(write(evidence), network) == evidence


def test_names_stay_text_in_a_spreadsheet():
    assert evidence_csv({"=cmd()": "+1"}).splitlines()[1] == b"'=cmd(),'+1"


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*'{}[]",:;\n 01\t', "Rain", "yes", "é"])).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_evidence_or_an_error(data):
    try:
        evidence = read_evidence(data, LAWN)
    except EvidenceError:
        return
    assert evidence.keys() <= LAWN.states.keys()
