"""The habits of particular tools: what they write against their formats, leave out, or keep in other formats."""

import bz2
import gzip
import json
import pickle
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.errors import NetworkError
from bnviz.formats.networks.reading import read_network
from tests import support
from tests.formats.test_network_files import FILES, assert_is_lawn, edited, read
from tests.support import SHARED

GATE = """<smile id="gate"><nodes>
<cpt id="A"><state id="off"/><state id="high"/><state id="low"/><probabilities>0.5 0.2 0.3</probabilities></cpt>
<cpt id="B"><state id="on"/><state id="off"/><probabilities>0.4 0.6</probabilities></cpt>
<noisymax id="Y"><state id="bad"/><state id="mild"/><state id="none"/><parents>A B</parents>
<strengths>1 2 0 0 1</strengths>
<parameters>0.7 0.2 0.1  0.1 0.3 0.6  0 0 1  0.25 0.25 0.5  0 0 1  0.02 0.08 0.9</parameters></noisymax></nodes>
<cases><case name="Ann"><evidence node="Y" state="mild"/><target node="A"/></case><case name="Ann"/>
<case name="Old"><evidence node="Gone" state="yes"/></case></cases></smile>"""
NETICA = """bnet garden {
node Rain { states = (yes, no); probs = (0.2); evidence = #1; };
node Site { states = (here); };
node Hose { states = (on, off); likelihood = (0.9, 0.3); };
node Heat { discrete = FALSE; levels = (0, 20, 40); parents = (Rain); probs = ((0.9), (0.4)); value = 25; };
node Wet { states = (yes, no); parents = (Rain); probs = (@imposs, @imposs, 0.1, 0.9); };
node Mud { states = (yes, no); parents = (Rain); functable = (@undef, no); };
};"""
LAWNS = {
    "enclosed": FILES["lawn.bif"].replace("}", "", 1) + "}",
    "with text": "The lawn, a network\n" + edited("lawn.bif", "variable Hose", "-- a variable; or two\nvariable Hose"),
    "under a title like Hugin's": "Net of a lawn\n" + FILES["lawn.bif"],
    "enclosed with text": FILES["lawn.bif"].replace("}", "Some text\n", 1) + "}",
    "pyAgrum's intervals in BIF": FILES["lawn.bif"].replace("off", "[0;1.5[").replace("low", "[1.5;3["),
    "bare DSC header": 'network "lawn" { version = 1; }\n' + FILES["lawn.dsc"][FILES["lawn.dsc"].index("node") :],
    "brackets": edited("lawn.bif", "0.2, 0.8", "[0.2],\n [0.8]"),
    "intervals in BIF": FILES["lawn.bif"].replace("off", "(-inf, 0.5]").replace("low", "(0.5, 1e3]"),
    "intervals in NET": edited("lawn.net", '"off" "low" "high"', "(0;1.5[ [1.5;3[ [3;9)"),
    "counts": edited("lawn.net", "0.2 0.8", "1 4").replace("0.85 0.15", "85 15"),
    "weights": edited("lawn.net", "0.2 0.8", "1.5 6"),
    "residue": edited("lawn.net", "(0.0 1.0)", "(-1e-7 1)"),
    "MSBN": 'trouble network "lawn"\nservice { cost: fix = 5; }\n'
    + FILES["lawn.dsc"][FILES["lawn.dsc"].index("node") :],
    **{
        f"parentheses in {name}": FILES[name].replace("Hose", "Hose(t1)").replace("Wet", "Wet(t1)")
        for name in ("lawn.bif", "lawn.net", "lawn.dsc")
    },
}


@pytest.mark.parametrize("kind", LAWNS)
def test_ways_to_write_the_same_network(kind):
    network = read(LAWNS[kind])
    assert_is_lawn(network)
    assert len(network.notices) == any(word in kind for word in ("text", "title", "counts", "weights"))


@pytest.mark.parametrize(
    ("fields", "table"),
    [
        ("states = (a, b); probs = ((0.9, 0.1), (@imposs));", [[0.9, 0.1], [0.5, 0.5]]),
        ("states = (a, b); probs = (#1, (0.9, 0.1));", [[0, 1], [0.9, 0.1]]),
        ("states = (a, b); levels = (1, 2); functable = (2, 1);", [[0, 1], [1, 0]]),
        ("discrete = FALSE; levels = (0, 10, 20); functable = (15, #0);", [[0, 1], [1, 0]]),
        ('numstates = 2; statetitles = (, "b"); probs = (0.9, 0.1, 0.3, 0.7);', [[0.9, 0.1], [0.3, 0.7]]),
    ],
)
def test_neticas_short_forms(fields, table):
    nodes = f"node A {{ states = (y, n); probs = (0.2, 0.8); }}; node B {{ parents = (A); {fields} }};"
    np.testing.assert_allclose(read(f"bnet g {{ node T {{ kind = ASSUME; }}; {nodes} }};").nodes[1].table, table)


def test_weights_in_net_may_be_small_where_the_whole_table_is_weights():
    text = 'node A { states = ("y" "n"); } node B { states = ("y" "n"); } potential (A) { data = (0.2 0.8); }'
    weighted = read(text + "potential (B | A) { data = ((3 1.5) (0.1 0.3)); }")
    np.testing.assert_allclose(weighted.nodes[1].table, [[2 / 3, 1 / 3], [0.25, 0.75]])
    with pytest.raises(NetworkError, match=r"[Rr]ow 'n' of node 'B' sums to 0\.4"):
        read(text + "potential (B | A) { data = ((0.5 0.5) (0.1 0.3)); }")


def test_a_pyagrum_gate_has_its_numbers():
    gum = pytest.importorskip("pyagrum")
    model = gum.fastBN("A;B")
    model.addNoisyOR(gum.LabelizedVariable("N", "", 2), 0.1)
    model.addWeightedArc("A", "N", 0.7)
    model.addWeightedArc("B", "N", 0.4)
    expected = gum.getPosterior(model, evs={"N": 1}, target="A")[1]
    assert bnviz.infer(model, {"N": "1"}, "exact").marginals["A"]["1"] == pytest.approx(expected)
    for other in (gum.BayesNet, gum.fastID("A->*D->$U<-A")):
        with pytest.raises(NetworkError, match="Expected a network"):
            bnviz.infer(other)


def test_noisy_max_is_the_strongest_of_independent_effects():
    by_a = [[0, 0, 1], [0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]
    by_b, leak = [[0.25, 0.25, 0.5], [0, 0, 1]], [0.02, 0.08, 0.9]
    expected = np.zeros((3, 2, 3))
    for a, b, i, j, k in product(range(3), range(2), range(3), range(3), range(3)):
        expected[a, b, min(i, j, k)] += by_a[a][i] * by_b[b][j] * leak[k]
    np.testing.assert_allclose(read(GATE).nodes[2].table, expected, atol=1e-15)


def test_genies_cases_become_scenarios():
    network = read(GATE)
    assert network.scenarios == {"Ann": {"Y": "mild"}, "Ann (2)": {}}
    assert "'Old' was left out. Unknown node 'Gone'" in network.notices[0]


def test_what_netica_leaves_out_and_the_findings_that_it_saves():
    network = read(NETICA)
    assert {node.name: node.table.round(9).tolist() for node in network.nodes} == {
        "Rain": [0.2, 0.8],
        "Site": [1],
        "Hose": [0.5, 0.5],
        "Heat": [[0.9, 0.1], [0.4, 0.6]],
        "Wet": [[0.5, 0.5], [0.1, 0.9]],
        "Mud": [[0.5, 0.5], [0, 1]],
    }
    assert network.scenarios == {"Saved findings": {"Rain": "no", "Hose": {"on": 0.9, "off": 0.3}, "Heat": "20 to 40"}}
    for names, notice in zip(["for 'Hose'.", "'Wet', 'Mud'", "'Rain', 'Heat'", "'Saved"], network.notices, strict=True):
        assert names in notice
    assert bnviz.infer(network, algorithm="exact").marginals["Rain"]["yes"] == pytest.approx(0.2)


def test_japanese_text_is_recognised_and_another_encoding_is_suspected():
    text = FILES["lawn.bif"].replace("low", "マル")
    assert read_network(text.encode("cp932")).states["Hose"][1] == "マル"
    with pytest.raises(NetworkError, match="encoding may be the cause"):
        read_network(FILES["lawn.bif"].replace("low", "閱").encode("cp950").replace(b"\\", b"}"))


def wide_gate():
    causes = "".join(
        f'<cpt id="c{k}"><state id="a"/><state id="b"/><probabilities>1 0</probabilities></cpt>' for k in range(28)
    )
    parents = " ".join(f"c{k}" for k in range(28))
    gate = f"<parents>{parents}</parents><parameters>{'0 1 ' * 57}</parameters>"
    return f'<smile><nodes>{causes}<noisymax id="y"><state id="a"/><state id="b"/>{gate}</noisymax></nodes></smile>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GATE.replace("1 2 0 0 1", "1 2 2 0 1"), "each state of each parent once"),
        (GATE.replace("0.02 0.08 0.9", ""), "15 parameters but needs 18"),
        (GATE.replace("0.7 0.2", "0.2 0.2"), "does not sum to 1"),
        pytest.param(wide_gate(), "limit of 20,000,000 entries", id="wide gate"),
        (NETICA.replace("node Site", "param Site"), "Line 3: this is a fragment.*disconnected link"),
        (NETICA.replace("@imposs, @imposs", "@imposs, 0.5"), "sums to 0.5"),
        (NETICA.replace("(0.2)", "(1.2)"), "sums to 1.2"),
        (edited("lawn.net", "0.85 0.15", "0.6 0.8"), "sums to 1.4"),
        (edited("lawn.net", "0.2 0.8", "0.2 8"), "sums to 8.2"),
        (edited("lawn.net", "(0.0 1.0)", "(0 0)"), "sums to 0"),
        (edited("lawn.net", "(0.0 1.0)", "(-1e-4 1)"), "negative"),
        (edited("lawn.bif", "variable Hose", "varable Hose"), "Line 6: expected 'variable'"),
        (FILES["lawn.bif"] + "(low, no) 0.5, 0.5;\n", "expected 'variable'"),
        (LAWNS["enclosed"][:-1], "cut off"),
    ],
)
def test_mistakes_are_still_refused(text, message):
    with pytest.raises(NetworkError, match=message):
        read(text)


NOISE = np.random.default_rng(1).bytes(600)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.neta", NOISE, r"Netica's binary.*\.dne"),
        ("a.bn", NOISE, r"binary \.bn"),
        ("a.rda", bz2.compress(b"RDX2\nX\n" + NOISE), "R's data.*write.bif"),
        ("a", gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R's data"),
        ("a.cmpx", b'{"model": {"settings": {}, "networks": []}}', "AgenaRisk"),
        ("a.cmp", b"\xac\xed\0\5sr\0uk.co.agena.minerva", "AgenaRisk"),
        ("a.pgmx", b'<?xml version="1.0"?><ProbModelXML formatVersion="0.2.0"/>', "OpenMarkov"),
        ("a.net", b"net lawn\n{\n node A { TYPE = CPT; }; };", r"GeNIe's older DSL.*\.xdsl"),
        ("a.pkl", pickle.dumps({"a": 1}), "pickle"),
        ("a.bif", NOISE, "binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(name, data, cause):
    with pytest.raises(NetworkError, match=cause) as refusal:
        read_network(data, name)
    assert "UTF-8" not in str(refusal.value)


@settings(max_examples=250)
@given(st.sampled_from([GATE, NETICA, *LAWNS.values()]).flatmap(support.damaged))
def test_damaged_copies_give_a_sound_network_or_an_error(text):
    with suppress(NetworkError):
        support.assert_sound(read(text))


def uneven_network():
    """Parents with different numbers of states, so that no other order of a table gives the same joint."""
    random = np.random.default_rng(2)
    shapes = {"a": (2,), "b": (3,), "c": (2, 3, 4), "d": (4, 2, 3, 5)}
    parents = {"a": "", "b": "", "c": "ab", "d": "cab"}
    tables = {name: random.dirichlet(np.ones(shape[-1]), shape[:-1]) for name, shape in shapes.items()}
    return support.build(
        **{name: ([f"s{k}" for k in range(shapes[name][-1])], parents[name], tables[name]) for name in shapes}
    )


def assert_same_joint(network, original):
    joint = support.joint(network, {}).transpose(np.argsort(network.cards))
    np.testing.assert_allclose(joint, support.joint(original, {}), atol=1e-6)


@pytest.mark.parametrize("writer", ["BIF", "XMLBIF", "NET", "UAI", "XDSL", "XBN"])
def test_what_pgmpy_writes(writer, tmp_path):
    from pgmpy import readwrite

    network = uneven_network()
    getattr(readwrite, f"{writer}Writer")(bnviz.to_pgmpy(network)).write(str(tmp_path / "file"))
    assert_same_joint(bnviz.load(tmp_path / "file"), network)


@pytest.mark.parametrize("suffix", ["bif", "bifxml", "net", "uai", "xdsl"])
def test_what_pyagrum_writes(suffix, tmp_path):
    import pyagrum

    network = uneven_network()
    bnviz.save(network, tmp_path / "ours.bif")
    model = pyagrum.loadBN(str(tmp_path / "ours.bif"))
    pyagrum.saveBN(model, str(tmp_path / f"theirs.{suffix}"))
    theirs = bnviz.load(tmp_path / f"theirs.{suffix}")
    assert_same_joint(theirs, network)
    assert any("pyAgrum" in notice for notice in theirs.notices) == (suffix in ("uai", "xdsl"))
    assert bnviz.infer(model, {"d": "s1"}, "exact").marginals["a"] == pytest.approx(
        bnviz.infer(network, {"d": "s1"}, "exact").marginals["a"], abs=1e-6
    )


def test_names_that_the_peers_do_not_quote_or_escape():
    assert read(FILES["lawn.net"].replace("Hose", "Old hose")).arcs == [("Old hose", "Wet"), ("Rain", "Wet")]
    text = edited("lawn.xdsl", '"low"', '"<5&up"')
    assert read(text + "<!-- aGrUM -->").states["Hose"][1] == "<5&up"


def test_pyagrums_markov_tables_follow_their_comments():
    text = "MARKOV\n2 # nbr Nodes\n2 3\n1 # nbr Factors\n2 0 1\n6 # {0, 1}\n1 2 3 4 5 6\n"
    assert bnviz.infer(read(text), {}, "exact").marginals["0"]["0"] == pytest.approx(9 / 21)
    assert bnviz.infer(read(text.replace("nbr ", "")), {}, "exact").marginals["0"]["0"] == pytest.approx(6 / 21)


@pytest.mark.parametrize("suffix", ["bif", "bifxml"])
@settings(max_examples=25)
@given(st.sampled_from(["child", "car"]).map(bnviz.load) | support.oddly_named_networks())
def test_pyagrum_reads_exports_with_the_same_numbers(tmp_path_factory, suffix, network):
    import pyagrum

    if min(network.cards) > 1:  # pyAgrum has no node with one state
        path = tmp_path_factory.getbasetemp() / f"export.{suffix}"
        bnviz.save(network, path)
        model = pyagrum.loadBN(str(path))
        for number, node in enumerate(network.nodes):
            parents = [model.variable(parent).name() for parent in node.parents]
            table = model.cpt(number).reorganize([model.variable(number).name(), *parents[::-1]])
            np.testing.assert_allclose(table.toarray(), node.table, atol=1e-6)


@support.needs_shared
def test_shared_inputs_give_their_listed_outcome():
    for name, expected in json.loads((SHARED / "inputs" / "expected.json").read_text()).items():
        path = SHARED / "inputs" / name
        if name == "bif_shift_jis.bif":
            assert bnviz.load(path).states == {"A": ("マル", "バツ")}
        elif expected["right"] == "refuse":
            with pytest.raises(NetworkError, match=r"fragment|noisy-MAX|DSL"):
                bnviz.load(path)
        else:
            network = bnviz.load(path)
            assert support.largest_difference(bnviz.infer(network, {}, "exact").marginals, expected["right"]) < 1e-6
            assert list(network.scenarios.values()) == ([expected["scenario"]] if "scenario" in expected else [])
