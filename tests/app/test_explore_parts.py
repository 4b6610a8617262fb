import csv
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.parameters import PARAMETERS
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.views.controls.sampler import making_way
from bnviz.app.views.explore.node_list import listed_nodes
from bnviz.app.views.explore.node_table import judged_markup
from bnviz.exact.solve import solve
from bnviz.figures.cards import Beliefs
from bnviz.figures.drawing import drawing_of
from bnviz.figures.node_summary import NodeSummary
from bnviz.model.blanket import markov_blanket
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.blame import exact_blame
from bnviz.proposals.proposal import prior_proposal

ASIA = bnviz.load("asia")
QUERY = Query.of(ASIA, {"xray": "yes", "dysp": "yes"})


def names(nodes):
    return [ASIA.nodes[node].name for node in nodes]


@pytest.fixture(scope="module")
def summary():
    exact = solve(QUERY).marginals
    estimate = exact.copy()
    estimate[ASIA.span(ASIA.index["bronc"])] = 0.5
    beliefs = Beliefs(estimate, np.full(len(exact), 0.01), exact)
    return NodeSummary(QUERY, beliefs, solve(Query.of(ASIA)).marginals, blame=exact_blame(prior_proposal(QUERY), 2**28))


def test_the_leading_nodes_of_each_colouring(summary):
    assert names(summary.colouring("Shift").leaders) == ["either", "lung", "smoke"]
    assert names(summary.colouring("Error").leaders) == ["bronc"]
    assert names(summary.colouring("Blame").leaders)[0] == "lung"
    assert np.nansum(summary.blames) == pytest.approx(1)
    assert replace(summary, beliefs=replace(summary.beliefs, exact=None)).colouring("Error").title == "Estimated error"


@pytest.mark.parametrize(("rare", "expected"), [(0.5, 0.00707), (1e-12, 0.0355), (0, 0.0355)])
def test_a_nodes_estimated_error_stays_small_where_a_state_is_all_but_unseen(summary, rare, expected):
    estimate, bronc = summary.beliefs.estimate.copy(), ASIA.index["bronc"]
    estimate[ASIA.span(bronc)] = rare, 1 - rare
    unscored = replace(summary, beliefs=replace(summary.beliefs, estimate=estimate, exact=None))
    assert unscored.errors[bronc] == pytest.approx(expected, rel=0.01)


def test_the_table_of_nodes_sorts_filters_and_exports(summary):
    by_shift = listed_nodes(summary, "Shift", False, "")
    assert names([by_shift[0], *by_shift[-2:]]) == ["either", "xray", "dysp"]
    assert names(listed_nodes(summary, "Shift", True, ""))[-3:] == ["either", "xray", "dysp"]
    assert names(listed_nodes(summary, "Node", False, " U")) == ["lung", "tub"]
    lung, xray = csv.DictReader(summary.csv([ASIA.index["lung"], ASIA.index["xray"]]).decode("utf-8-sig").splitlines())
    numbers = [float(lung[column]) for column in ("prior", "posterior", "shift", "margin_95")]
    assert (lung["state"], numbers) == ("yes", pytest.approx([0.055, 0.6213, 0.5663, 0.02131], abs=1e-4))
    assert (xray["shift"], xray["blame"]) == ("", "")


def test_a_nodes_table_begins_with_its_worst_row(summary):
    lung = ASIA.index["lung"]
    markup = judged_markup(QUERY, lung, summary.blame.tables[lung], summary.blame)
    ideal = bnviz.infer(ASIA, {**QUERY.evidence, "smoke": "yes"}, "exact").marginals["lung"]["yes"]
    first = re.findall(r'(?:>|value=")([^<"]+)[<"]', markup.partition("<tbody>")[2])[1:6]
    assert first == [" given smoke = yes", "yes", "0.1", "0.1", f"{ideal:.3g}"]


def test_a_likelihood_joins_its_nodes_in_the_blanket_and_the_graph():
    asia, smoke = ASIA.index["asia"], ASIA.index["smoke"]
    assert set(names(markov_blanket(ASIA, ASIA.index["tub"]))) == {"asia", "tub", "either", "lung"}
    weighed = replace(ASIA, likelihoods=(Factor((asia, smoke), np.eye(2) + 1), Factor((), np.array(2.0))))
    assert set(markov_blanket(weighed, asia)) - set(markov_blanket(ASIA, asia)) == {smoke}
    drawing = drawing_of(weighed)
    spokes, _ = drawing.links
    assert {tuple(drawing.centres[n].round(1)) for n in (asia, smoke)} <= set(
        zip(spokes["x"], spokes["y"], strict=True)
    )
    assert drawing_of(ASIA).links == []


def test_no_slider_position_is_an_error():
    pairs = [pair for pair in product(PARAMETERS["alpha_r"].stops, PARAMETERS["alpha_s"].stops) if pair[0] < pair[1]]
    for (low, high), name in product(pairs[::7], ("alpha_r", "alpha_s")):
        options = ALGORITHMS["asrepis"].defaults | {"alpha_r": low, "alpha_s": high}
        for value in PARAMETERS[name].stops:
            moved = options | {name: value}
            pushed = moved | making_way(options, name, str(value))
            assert Setting.checked("asrepis", pushed).parameters[name] == value
            assert (pushed == moved) == (moved["alpha_r"] < moved["alpha_s"])


@pytest.mark.parametrize("has_exact", [True, False])
def test_sampling_noise_is_not_named_as_a_shift(has_exact):
    prior, asia = solve(Query.of(ASIA)).marginals, ASIA.span(ASIA.index["asia"])
    for truth, leaders in (([0.01, 0.99], []), ([0.06, 0.94], ["asia"])):
        exact = prior.copy()
        exact[asia] = truth
        estimate = exact.copy()
        estimate[asia] += 0.004, -0.004
        beliefs = Beliefs(estimate, np.full(len(prior), 0.004), exact if has_exact else None)
        assert names(NodeSummary(Query.of(ASIA), beliefs, prior).colouring("Shift").leaders) == leaders
