"""UAI and Ergo files, their evidence and their answers."""

import csv
import shlex
from contextlib import suppress
from math import log10

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.errors import EvidenceError, NetworkError, ParameterError
from bnviz.formats.evidence.files import read_evidence
from bnviz.formats.evidence.uai import is_marginals_file, read_marginals
from bnviz.formats.networks.export import write_bif, write_xmlbif
from bnviz.formats.networks.reading import read_network
from bnviz.model.query import Query
from tests import support
from tests.support import DATA, SHARED

LAWN = (DATA / "lawn.uai").read_text()
ERGO = """3 /* nodes */ 2 3 2
0
0
2 1 0
/* Probabilities */
2 0.2 0.8
3 0.5 0.3 0.2
12 0.7 0.3 0 1 0.85 0.15 0.4 0.6 0.99 0.01 0.9 0.1
/* Names */ Rain Hose V2
/* Labels */ yes no off low high yes no
"""


def uai(kind, cards, factors):
    scopes = [" ".join(map(str, [len(scope), *scope])) for scope, _ in factors]
    tables = [" ".join(map(repr, [np.size(values), *np.ravel(values).tolist()])) for _, values in factors]
    return "\n".join([kind, str(len(cards)), " ".join(map(str, cards)), str(len(factors)), *scopes, *tables, ""])


def read(text):
    return read_network(text.encode())


def product_of(cards, factors):
    operands = [part for scope, values in factors for part in (values, list(scope))]
    return np.einsum(np.ones(cards), range(len(cards)), *operands, range(len(cards)))


def product_in_file_order(network):
    factors = [((*node.parents, k), node.table) for k, node in enumerate(network.nodes)] + list(network.likelihoods)
    return product_of(network.cards, factors).transpose([network.index[str(k)] for k in range(len(network))])


def random_factors(seed):
    random = np.random.default_rng(seed)
    cards, factors = random.integers(1, 4, 5), []
    for _ in range(random.integers(0, 9)):
        scope = random.permutation(5)[: random.integers(0, 4)]
        values = np.array(random.uniform(0.1, 9, cards[scope]) * (random.random(cards[scope]) > 0.3))
        values.flat[0] = 2
        factors.append((scope.tolist(), values))
    return cards.tolist(), factors


@settings(max_examples=40)
@given(support.seeds)
def test_a_markov_network_keeps_its_product_through_reading_and_saving(seed):
    cards, factors = random_factors(seed)
    network = read(uai("MARKOV", cards, factors))
    assert list(network.states) == list(bnviz.infer(network, {}, "exact").marginals)
    np.testing.assert_allclose(product_in_file_order(network), product_of(cards, factors), rtol=1e-10)
    for write in (write_bif, write_xmlbif):
        assert read(write(network)).fingerprint == network.fingerprint


@settings(max_examples=30)
@given(support.seeds, st.sampled_from(["MARKOV", "BAYES"]))
def test_a_bayesian_network_is_found_wherever_the_children_stand(seed, kind):
    plain, random, factors = support.random_network(seed), np.random.default_rng(seed), []
    for k in random.permutation(len(plain)).tolist():
        order = random.permutation(plain.nodes[k].table.ndim)
        factors.append((np.take([*plain.nodes[k].parents, k], order).tolist(), plain.nodes[k].table.transpose(order)))
    network = read(uai(kind, plain.cards, factors))
    assert {(f"n{a}", f"n{b}") for a, b in network.arcs} == set(plain.arcs)
    assert network.likelihoods == ()


def test_a_normalised_factor_is_preferred_as_a_table():
    factors = [([1], [0.0, 1.0]), ([1, 0], [[0.9, 0.3], [0.1, 0.7]]), ([0], [0.2, 0.8])]
    assert read(uai("MARKOV", [2, 2], factors)).arcs == [("0", "1")]


def test_rows_that_do_not_sum_to_one_weigh_the_posterior():
    network = read(uai("BAYES", [2, 2], [([0], [0.5, 0.5]), ([0, 1], [[0.1, 0.1], [0.6, 0]])]))
    result = bnviz.infer(network, {}, "exact")
    assert result.marginals["0"]["1"] == pytest.approx(0.75)
    assert result.log10_evidence_probability == pytest.approx(log10(0.4))
    assert "do not sum to 1 in the tables of '1'" in network.notices[0]


@pytest.mark.parametrize("size", [1e250, 1e-250])
def test_a_partition_function_beyond_any_float(size):
    network = read(uai("MARKOV", [2] * 9, [([k], [size, size]) for k in range(8)]))
    expected = 8 * log10(size) + 9 * log10(2)
    for copy in (network, read(write_bif(network))):
        assert bnviz.infer(copy, {}, "exact").log10_evidence_probability == pytest.approx(expected, abs=1e-9)


def test_pgmpy_gets_likelihoods_as_nodes_to_observe():
    from pgmpy.inference import VariableElimination

    network = read(uai("MARKOV", [2, 2], [([0, 1], [[1, 2], [3, 4]]), ([1], [5, 1])]))
    with pytest.warns(UserWarning, match="to the evidence"):
        model = bnviz.to_pgmpy(network)
    observed = dict.fromkeys(model.graph["bnviz_likelihood_v1"], "observed")
    assert VariableElimination(model).query(["0"], observed).values == pytest.approx([7 / 26, 19 / 26])
    assert bnviz.from_pgmpy(model).fingerprint == network.fingerprint


def test_a_newer_or_broken_mark_is_refused():
    text = write_bif(read(uai("MARKOV", [2], [([0], [1, 2])])))
    for old, new, message in [("likelihood_v1", "likelihood_v2", "newer bnviz"), ("_v1 = 4", "_v1 = -4", "positive")]:
        with pytest.raises(NetworkError, match=message):
            read(text.replace(old, new))


def test_ergo_and_its_evidence():
    network = read(ERGO)
    assert network.fingerprint == read(LAWN).fingerprint
    assert [node.label for node in network.nodes] == ["Rain", "Hose", ""]
    assert read_evidence(b"/* Evidence */\n2\n 0 1\n 1 2\n", network) == {"0": "1", "1": "2"}
    assert read_evidence(b"0\n", network) == read_evidence(b"1\n0", network) == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ERGO.replace("0.9 0.1", "0.9 0.1 0.5"), "expected the nodes' names"),
        (ERGO.replace("0\n0\n", "1 2\n0\n").replace("2 0.2 0.8", "4 0.2 0.8 0.2 0.8"), "cycle"),
        (LAWN.replace("3 1 0 2", "3 1 7 2"), "names node 7, but the last node is 2"),
        (LAWN.replace("3 1 0 2", "3 1 2 2"), "names node 2 twice"),
        (LAWN.replace("0.2 0.8", "0,2 0,8"), "commas"),
        (uai("MARKOV", [2], [([0], [0, 0])]), "0 everywhere"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(NetworkError, match=message):
        read(text)


WET = {"2": "0"}
MAR = "MAR\n3 2 0.3505 0.6495 3 0.1569 0.3295 0.5136 2 1 0\n"


@pytest.mark.parametrize(
    "text", [MAR, MAR.replace("MAR\n", "MAR\n1\n"), f"PR\n-0.35\n{MAR}", f"MAR\n3 2 1\n-BEGIN-{MAR[3:]}"]
)
def test_marginals_are_read_as_solvers_write_them(text):
    assert is_marginals_file(text.encode())
    assert not is_marginals_file(b"MAR,yes")
    flat = read_marginals(text.encode(), Query.of(read(LAWN), WET))
    assert flat == pytest.approx([0.3505, 0.6495, 0.1569, 0.3295, 0.5136, 1, 0])


@pytest.mark.parametrize(
    ("text", "evidence", "message"),
    [
        (MAR, {"2": "1"}, "give the observed 2=1 a probability of 0"),
        (MAR, {}, "other evidence or tables"),
        (MAR, {"2": {"0": 1, "1": 0.5}}, "hard evidence alone"),
        (MAR.replace("3 2 0.3", "4 2 0.3"), WET, "for '4' nodes, but the network has 3"),
        (MAR.replace("3 0.1569", "2 0.1569"), WET, "node '1' has '2' states"),
        (MAR.replace("0.5136", "nan"), WET, "no distribution"),
        (MAR[:-4], WET, "cut off"),
        ("PR\n-0.35", WET, "starts with MAR"),
    ],
)
def test_marginals_that_do_not_fit(text, evidence, message):
    with pytest.raises(EvidenceError, match=message):
        read_marginals(text.encode(), Query.of(read(LAWN), evidence))


@settings(max_examples=120)
@given(support.damaged(ERGO) | support.damaged(uai("MARKOV", *random_factors(3))), support.damaged(MAR))
def test_damaged_copies_give_a_sound_result_or_an_error(text, answer):
    with suppress(NetworkError):
        support.assert_sound(read(text))
    with suppress(EvidenceError):
        assert read_marginals(answer.encode(), Query.of(read(LAWN), WET)).sum() == pytest.approx(3)


@support.needs_shared
@pytest.mark.parametrize("name", ["BN_12.erg.gz", "Pedigree_11.uai", "merlin_pedigree1.uai", "Segmentation_11.uai"])
def test_published_instances(name):
    folder = SHARED / "hard"
    listing = csv.DictReader((folder / "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    row = next(row for row in listing if row["model"] == name)
    network = bnviz.load(folder / name)
    evidence = bnviz.load_evidence(folder / row["evidence"], network)
    result = bnviz.infer(network, evidence, "exact")
    published = read_marginals((folder / row["marginals"]).read_bytes(), Query.of(network, evidence))
    assert support.flat(result.marginals) == pytest.approx(published, abs=2e-6)
    assert result.log10_evidence_probability == pytest.approx(float(row["log10_z"]), rel=1e-5)


def test_a_study_is_judged_against_a_file_of_marginals(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exact = bnviz.infer(read(LAWN), WET, "exact").marginals
    rows = (f"{len(exact[name])} {' '.join(map(str, exact[name].values()))}" for name in "012")
    (tmp_path / "lawn.MAR").write_text(f"MAR\n3 {' '.join(rows)}")
    # It is wrong on purpose, so that the errors show which answer was used.
    (tmp_path / "other.MAR").write_text(MAR.replace("0.3505 0.6495", "0.8 0.2"))
    network, options = read(LAWN), {"evidence": WET, "count": 2, "samples": 20_000}
    right, wrong = (bnviz.compare(network, ["lw"], reference=name, **options) for name in ("lawn.MAR", "other.MAR"))
    assert right.runs["hellinger"].max() < 0.02 < 0.1 < wrong.runs["hellinger"].min()
    assert "judged against lawn.MAR" in right.table()
    assert "holds no P(e)" in right.figure("evidence").to_json()

    bnviz.save(network, f"{network.name}.bif")
    words = shlex.split(right.command)[1:]
    assert command(*words)[0] == 0
    rows = list(csv.DictReader((tmp_path / "compare.csv").read_text().splitlines()))
    assert [float(row["hellinger"]) for row in rows] == pytest.approx(list(right.runs["hellinger"]))
    assert [row["log10_evidence_probability"] for row in rows] == ["", ""]
    assert "Resuming" in command(*words)[2]
    for other in ([*words, "--reference=other.MAR"], [word for word in words if "reference" not in word]):
        assert "differ in: cases or seed" in command(*other)[2]
    with pytest.raises(ParameterError, match="goes without cases"):
        bnviz.compare(network, ["lw"], reference="lawn.MAR", cases=[WET])


def test_a_file_of_marginals_without_evidence_is_not_replaced_by_random_cases(tmp_path):
    network = read(uai("MARKOV", [2], [([0], [1, 3])]))
    (answer := tmp_path / "coin.MAR").write_text("MAR\n1 2 0.25 0.75")
    study = bnviz.tune(network, "lw", grid={"epsilon": [0, 0.4]}, reference=answer, count=2, samples=500)
    assert "0 fixed observations under 2 seeds" in study.table()
    assert "--observations" not in study.command


def test_a_bayes_file_may_hold_further_factors():
    factors = [([0], [0.5, 0.5]), ([0, 1], [[0.9, 0.1], [0.2, 0.8]]), ([1], [1, 0])]
    network = read(uai("BAYES", [2, 2], factors))
    assert "more tables than nodes" in network.notices[0]
    assert bnviz.infer(network, algorithm="exact").marginals["0"]["0"] == pytest.approx(9 / 11)
