from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.app.state.workspace import first_scenario
from bnviz.figures.drawing import drawing_of
from bnviz.figures.layout import lay_out
from bnviz.model.query import Query
from bnviz.proposals.refractoring.added_arcs import refractor
from tests import support


def assert_a_cell_each(cells):
    gaps = np.abs(cells[:, None] - cells).max(axis=2) + np.eye(len(cells))
    assert gaps.min() > 0.99


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from([1, 2, 5, 9, 90]), st.floats(0, 2), st.booleans(), st.integers(0, 99))
def test_every_node_of_any_graph_has_a_cell_to_itself(count, density, placed, seed):
    random, pairs = np.random.default_rng(seed), list(combinations(range(count), 2))
    edges = tuple(pairs[k] for k in random.permutation(len(pairs))[: int(density * count)])
    positions = tuple(map(tuple, random.integers(9, size=(count, 2)).tolist())) if placed else None
    assert_a_cell_each(lay_out(count, edges[seed % 3 :], edges[: seed % 3], positions, 0.6))


def test_alarm_is_layered_and_compact():
    drawing = drawing_of(bnviz.load("alarm"))
    cells = drawing.centres / drawing.cell
    assert all(cells[child, 1] > cells[parent, 1] for parent, child in drawing.paths)
    assert (np.ptp(cells, axis=0) + 1 <= (6, 11)).all()


def test_a_large_graph_keeps_neighbours_close():
    drawing = drawing_of(bnviz.load("andes"))
    cells, (parents, children) = drawing.centres / drawing.cell, np.array(list(drawing.paths)).T
    assert_a_cell_each(cells)
    by_chance = np.linalg.norm(cells[:, None] - cells, axis=2).mean()
    assert np.linalg.norm(cells[children] - cells[parents], axis=1).mean() < by_chance / 3


def test_a_long_chain_is_folded():
    cells = lay_out(24, tuple((node, node + 1) for node in range(23)), (), None, 0.5)
    assert (np.ptp(cells, axis=0) < (6, 12)).all()


def test_a_files_own_positions_are_used():
    rain, hose, wet = drawing_of(bnviz.load(support.DATA / "lawn.net")).centres
    assert rain[1] == hose[1] < wet[1]
    assert wet[0] == pytest.approx((rain[0] + hose[0]) / 2, abs=1)


@pytest.mark.parametrize("name", ["greenhouse", "car", "asia"])
def test_added_arcs_pass_no_node(name):
    network = bnviz.load(name)
    arcs = refractor(Query.of(network, first_scenario(name)), "ancestors", 4096).added_arcs
    drawing = drawing_of(network, aspect=1.4, roomy=True)
    paths = drawing.curve_extra(arcs)
    assert len(paths) == len(arcs) > 1
    for arc, path in paths.items():
        covered = (np.abs(path[:, None] - drawing.centres) < drawing.halves).all(axis=2).any(axis=0)
        assert set(np.flatnonzero(covered)) == set(arc)
