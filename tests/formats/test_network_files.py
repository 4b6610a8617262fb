import gzip
import json
import re
import tracemalloc
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.errors import NetworkError
from bnviz.formats.networks.export import write_bif, write_xmlbif
from bnviz.formats.networks.reading import read_network
from tests import support
from tests.support import DATA, SHARED, assert_same_network

FILES = {path.name: path.read_text() for path in sorted(DATA.glob("lawn*"))}
NAMED = [name for name in FILES if name != "lawn.uai"]
WET = [[[0.7, 0.3], [0, 1]], [[0.85, 0.15], [0.4, 0.6]], [[0.99, 0.01], [0.9, 0.1]]]


def read(text):
    return read_network(text.encode())


def edited(name, old, new):
    assert old in FILES[name]
    return FILES[name].replace(old, new)


def assert_is_lawn(network):
    rain, hose, wet = network.nodes
    assert (rain.table.tolist(), hose.table.tolist()) == ([0.2, 0.8], [0.5, 0.3, 0.2])
    assert (wet.parents, wet.table.tolist()) == ((1, 0), WET)


SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "scientific": lambda text: text.replace("0.85", "8.5E-01").replace("0.15", ".15").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_format_however_it_was_saved(name, saving):
    network = read_network(SAVINGS[saving](FILES[name]), "WRONG.TXT")
    assert_is_lawn(network)
    assert network.notices == ()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("state", ["1.0", "<5", "None", "table", "très bas", "a/b", "default"])
@pytest.mark.parametrize("name", NAMED)
def test_unusual_names(name, state, encoding):
    spelled = state.replace("<", "&lt;") if name.endswith(("xml", "xdsl", "xbn")) else state
    text = re.sub(r"\blow\b", spelled, FILES[name]).replace("Wet", "Pré mouillé/€")
    network = read_network(text.encode(encoding))
    assert_is_lawn(network)
    assert network.states == {"Rain": ("yes", "no"), "Hose": ("off", state, "high"), "Pré mouillé/€": ("yes", "no")}


@pytest.mark.parametrize("name", NAMED)
def test_a_parent_with_spaces_and_another_script(name):
    spelled = '"水 管"' if name == "lawn.net" else "水 管"
    assert read(FILES[name].replace("Hose", spelled)).arcs == [("水 管", "Wet"), ("Rain", "Wet")]


@pytest.mark.parametrize("name", FILES)
def test_rounded_rows_are_rescaled_with_one_notice(name):
    network = read(re.sub(r"0\.5(,? )0\.3,? 0\.2", r"0.333\g<1>0.333\g<1>0.333", FILES[name]).replace("0.85", "0.849"))
    np.testing.assert_allclose(network.nodes[1].table, 1 / 3)
    assert len(network.notices) == 1


@pytest.mark.parametrize(
    ("name", "position"),
    [("lawn.net", (10, -120)), ("lawn.xdsl", (10, 20)), ("lawn.dne", (10, 20)), ("lawn.dsc", (10, 20))],
)
def test_labels_and_positions(name, position):
    rain = read(FILES[name]).nodes[0]
    assert (rain.label, rain.position) == ("Heavy rain", position)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (
            "lawn.xdsl",
            "</nodes>",
            '<deterministic id="D"><state id="a"/><state id="b"/>'
            "<parents>Hose</parents><resultingstates>b a b</resultingstates></deterministic></nodes>",
        ),
        ("lawn.dne", "node Wet", "node D { states = (a, b); parents = (Hose); functable = (b, #0, b); }; node Wet"),
    ],
)
def test_deterministic_nodes(name, old, new):
    network = read(edited(name, old, new))
    assert network.nodes[network.index["D"]].table.tolist() == [[0, 1], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("value", "message"),
    [("-0.85", "negative"), ("0.8x5", "not a number"), ("nan", "invalid"), ("0.35", "sums to 0.5")],
)
@pytest.mark.parametrize("name", FILES)
def test_a_bad_entry_is_refused_with_its_line_and_node(name, value, message):
    if (name, value) == ("lawn.uai", "0.35"):
        value, message = "inf", "invalid"  # a UAI row need not sum to 1
    with pytest.raises(NetworkError, match=rf"Line \d+: .*'(Wet|2)'.*{message}"):
        read(edited(name, "0.85", value))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("lawn.bif", "( Rain ) {\n  table", "( Rain | Wet ) {\n  default", "cycle: 'Rain' → 'Wet' → 'Rain'"),
        ("lawn.bif", "  (low, no) 0.4, 0.6;\n", "", "row 'low, no' of node 'Wet' is missing"),
        ("lawn.bif", "(low, no)", "(low, yes)", "Line 23: row 'low, yes' of node 'Wet' is repeated"),
        ("lawn.bif", "(low, no)", "(loww, no)", "Line 23.*Did you mean 'low'"),
        ("lawn.bif", "variable Hose", "variable Rain", "Line 6: duplicate node name 'Rain'"),
        ("lawn.bif", "off, low, high", "off, low, low", "duplicate state 'low'"),
        ("lawn.bif", "[ 3 ]", "[ 4 ]", "declares 4 states"),
        ("lawn.bif", "0.4, 0.6;", "0.4, 0.6", "Line 2[34]"),
        ("lawn.bif", "(off, yes)", "property function max; (off, yes)", "noisy-MAX node 'Wet'"),
        ("lawn.bif", "discrete [ 3 ] { off, low, high }", "continuous", "continuous node 'Hose'"),
        ("lawn.xml", 'TYPE="nature"><NAME>Hose', 'TYPE="decision"><NAME>Hose', "decision node 'Hose'"),
        ("lawn.xml", " 0.9 0.1<", "<", "10 entries but needs 12"),
        ("lawn.net", "discrete node Hose", "utility Hose", "utility node 'Hose'"),
        ("lawn.net", "discrete node Hose", "continuous node Hose", "continuous node 'Hose'"),
        ("lawn.net", "data = ( 0.2 0.8 );", 'model_data = ("x");', "expression node 'Rain'"),
        ("lawn.net", "(0.85 0.15) (0.4 0.6)", "(0.85 0.15 0.4) (0.6)", "Line 10: a row of node 'Wet' has 3"),
        (
            "lawn.xdsl",
            "</nodes>",
            '<noisyadder id="N"/><newkind id="K"/></nodes>',
            "noisy-adder node 'N'.*newkind node 'K'",
        ),
        ("lawn.xdsl", "</nodes>", "</nodes><dynamic/>", "dynamic network"),
        ("lawn.dne", "Hose { kind = NATURE", "Hose { kind = DECISION", "decision node 'Hose'"),
        ("lawn.dne", "node Wet", "nod Wet", "Line 8: 'nod' holds a node's fields"),
        ("lawn.dsc", "(1, 1)", "(1, 0)", "repeated"),
    ],
)
def test_refusals_name_the_cause(name, old, new, message):
    with pytest.raises(NetworkError, match=message):
        read(edited(name, old, new))


@pytest.mark.parametrize("name", FILES)
def test_no_cut_off_file_is_misread(name):
    text, refused = FILES[name].rstrip(), 0
    for length in range(len(text)):
        try:
            assert_is_lawn(read(text[:length]))
        except NetworkError:
            refused += 1
    assert refused >= len(text) - 2


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "name.txt").write_text("Rain")
    for entity in (f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"', '"Rain"'):
        text = edited("lawn.xml", "<!ELEMENT BIF ( NETWORK )*>", f"<!ENTITY e {entity}>").replace(">Rain<", ">&e;<")
        with pytest.raises(NetworkError, match="entity 'e' is not expanded"):
            read(text)


def wide_table():
    variables = "".join(f"variable v{k} {{ type discrete [2] {{a, b}}; }}" for k in range(29))
    return f"{variables} probability (v0 | {', '.join(f'v{k}' for k in range(1, 29))}) {{ default 0.5 0.5; }}".encode()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b" " * 2**20) * 300, "unpacks to more than the limit"),
        (wide_table, "limit of 20,000,000 entries"),
        (lambda: b"<BIF>" + b"<a>" * 100_000, "nested past the limit"),
        (lambda: b"network x " + b"{" * 100_000, "nested past the limit"),
        (lambda: edited("lawn.net", "( 0.2 0.8 )", "(" * 100_000).encode(), "nested past the limit"),
        (lambda: b"BAYES 999999999999", "limit of 100,000"),
        (lambda: b"BAYES 90000 " + b"9999 " * 90_000, "too short|limit"),
    ],
)
def test_limits_refuse_in_little_memory(make, message):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(NetworkError, match=message):
            read_network(data)
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


@settings(max_examples=700)
@given(st.sampled_from(list(FILES.values())).flatmap(support.damaged), st.binary(max_size=3) | st.just(b""))
def test_any_bytes_give_a_network_or_an_error(text, ending):
    with suppress(NetworkError):
        support.assert_sound(read_network(text.encode() + ending))


@pytest.mark.parametrize("write", [write_bif, write_xmlbif])
@settings(max_examples=150)
@given(support.oddly_named_networks())
def test_exports_round_trip(write, network):
    assert_same_network(read(write(network)), network)


@pytest.mark.parametrize("suffix", ["bif", "xmlbif"])
@settings(max_examples=8)
@given(st.sampled_from(["child", "car"]).map(bnviz.load) | support.oddly_named_networks())
@pytest.mark.slow
def test_pgmpy_reads_exports_with_the_same_numbers(suffix, network):
    from pgmpy.readwrite import BIFReader, XMLBIFReader

    reader, write = (BIFReader, write_bif) if suffix == "bif" else (XMLBIFReader, write_xmlbif)
    theirs = bnviz.from_pgmpy(reader(string=write(network)).get_model())
    assert [node.table.tolist() for node in theirs.nodes] == [node.table.tolist() for node in network.nodes]
    assert theirs.states == network.states or network.name not in ("car", "child" if suffix == "xmlbif" else "")


def test_saving_and_pgmpy_models_round_trip(tmp_path):
    network = bnviz.load("child")
    assert_same_network(bnviz.from_pgmpy(bnviz.to_pgmpy(network)), network)
    bnviz.save(network, tmp_path / "child.XMLBIF.gz")
    assert_same_network(bnviz.load(tmp_path / "child.XMLBIF.gz"), network)


@pytest.mark.slow
def test_all_networks_that_pgmpy_ships_load():
    paths = list((Path(find_spec("pgmpy").origin).parent / "utils" / "example_models").glob("*.bif.gz"))
    assert len(paths) > 20
    for path in paths:
        assert len(bnviz.load(path)) == gzip.decompress(path.read_bytes()).count(b"\nvariable ")


@support.needs_shared
def test_public_files_give_their_listed_outcome():
    causes = {"noisy": "noisy", "decision": "decision", "continuous": "continuous", "sum to 1": "sums to"}
    causes |= {"Markov": "Markov", "repeated": "repeated"}
    for line in (SHARED / "formats" / "SOURCES.tsv").read_text().splitlines()[1:]:
        path, expected = SHARED / "formats" / line.split("\t")[0], line.split("\t")[-1]
        if expected.startswith("marginals"):
            marginals = bnviz.infer(bnviz.load(path), {}, "exact").marginals
            wanted = json.loads(path.with_name(f"{path.name}.expected.json").read_text())
            assert marginals.keys() == wanted.keys()
            assert support.largest_difference(marginals, wanted) < 1e-6, path
        elif expected.startswith("evidence"):
            assert "pedigree" in path.name or len(bnviz.load_evidence(path, bnviz.load(path.with_suffix("")))) == 1
        elif "no tables" in expected:
            assert any("No table is given" in notice for notice in bnviz.load(path).notices)
        else:
            with pytest.raises(NetworkError, match=next(word for key, word in causes.items() if key in expected)):
                bnviz.load(path)
