from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.app.state.editor import Editor
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace, first_scenario
from bnviz.editing.edit import Edit
from bnviz.editing.structure import add_typed, rename_node
from bnviz.figures.drawing import PANEL, Drawing, drawing_of
from bnviz.figures.layout import arranging
from bnviz.figures.positions import moved, tidied
from bnviz.formats.networks.export import write_bif
from bnviz.formats.networks.reading import read_network
from bnviz.formats.sample_networks import catalogue
from bnviz.model.query import Query
from bnviz.model.synthetic import Recipe, synthetic_network
from bnviz.proposals.refractoring.added_arcs import refractor
from tests import support


def faults(drawing, paths):
    """Overlapping boxes, and arcs that enter a box other than their ends'."""
    centres, halves = drawing.centres, drawing.sizes / 2
    overlaps = (np.abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2)
    found = [tuple(pair) for pair in np.argwhere(np.triu(overlaps, 1)).tolist()]
    for arc, path in paths.items():
        points = np.vstack([np.linspace(a, b, 2 + int(np.hypot(*(b - a)) / 2)) for a, b in pairwise(path)])
        entered = np.flatnonzero((np.abs(points[:, None] - centres) < halves).all(axis=2).any(axis=0))
        found += [(arc, node) for node in set(entered.tolist()) ^ set(arc)]
    return found


@pytest.mark.parametrize("name", [name for name in catalogue() if name not in ("pigs", "factory")])
def test_no_arc_of_a_sample_network_crosses_a_box(name):
    drawing = drawing_of(bnviz.load(name))
    assert (faults(drawing, drawing.paths), drawing.routes.crowded) == ([], [])


def test_straight_arcs_would_be_found_out():
    drawing = drawing_of(bnviz.load("alarm"))
    assert len(faults(drawing, {arc: path[[0, -1]] for arc, path in drawing.paths.items()})) > 3


@settings(max_examples=12, deadline=None)
@given(st.sampled_from([2, 5, 14, 40]), st.floats(0, 2), st.sampled_from([0, 9, 900]), st.integers(0, 99))
def test_no_arc_of_a_random_network_crosses_a_box_wherever_its_nodes_were_put(count, density, spread, seed):
    recipe = Recipe(count, 0, 3, 0.3, seed)
    network = synthetic_network(replace(recipe, arcs=min(int(density * count), recipe.most_arcs)))
    if spread:
        places = np.random.default_rng(seed).integers(spread, size=(count, 2)).tolist()
        network = replace(
            network, nodes=tuple(replace(n, position=tuple(p)) for n, p in zip(network.nodes, places, strict=True))
        )
    drawing = drawing_of(network)
    assert faults(drawing, drawing.paths) == []


@pytest.mark.parametrize("name", ["greenhouse", "asia", "alarm"])
def test_added_arcs_cross_no_box(name):
    network = bnviz.load(name)
    arcs = refractor(Query.of(network, first_scenario(name)), "ancestors", 4096).added_arcs
    paths, crowded = drawing_of(network).route(arcs)
    assert (len(paths), faults(drawing_of(network), paths), crowded) == (len(arcs), [], [])


def test_alarm_points_downward_and_fits_a_small_projector():
    drawing = drawing_of(bnviz.load("alarm"))
    assert all(drawing.centres[child, 1] > drawing.centres[parent, 1] for parent, child in drawing.paths)
    assert arranging.fit(drawing.centres, drawing.sizes, PANEL) > 0.9


def test_a_large_graph_keeps_neighbours_close_and_fills_its_frame():
    drawing = drawing_of(bnviz.load("andes"))
    points, (parents, children) = drawing.centres / np.ptp(drawing.centres, axis=0), np.array(list(drawing.paths)).T
    by_chance = np.linalg.norm(points[:, None] - points, axis=2).mean()
    assert np.linalg.norm(points[children] - points[parents], axis=1).mean() < by_chance / 3
    assert np.count_nonzero(np.histogram2d(*points.T, bins=4)[0]) >= 14


def test_a_layout_that_takes_too_long_gives_dots_on_a_grid(monkeypatch):
    monkeypatch.setattr(arranging, "TIME_LIMIT", 1e-4)
    drawing = Drawing(bnviz.load("alarm"), range(37), PANEL)
    assert (faults(drawing, {}), len(drawing.paths), drawing.routes.crowded) == ([], 46, list(range(37)))


def test_a_files_own_positions_are_used_and_stay_in_it_when_another_node_moves():
    network = bnviz.load(support.DATA / "lawn.net")
    rain, hose, wet = drawing_of(network).centres
    assert rain[1] == hose[1] < wet[1]
    assert wet[0] == pytest.approx((rain[0] + hose[0]) / 2, abs=1)
    after = moved(network, 2, wet + np.array([0, 50]))
    assert [node.position for node in after.nodes[:2]] == [node.position for node in network.nodes[:2]]


@pytest.mark.parametrize("name", ["asia", "alarm"])
def test_nodes_stay_in_place_through_a_move_edits_undo_and_export(name):
    session = Session(Workspace.opening(name))
    editor, first = Editor.of(session), drawing_of(session.network)

    def places(network):
        drawing = drawing_of(network)
        assert faults(drawing, drawing.paths) == []
        return dict(zip(network.index, (drawing.centres / drawing.scale).round().tolist(), strict=True))

    expected, (one, other, *_) = places(session.network), session.network.index
    point = (first.centres.min(axis=0) - 100).round()
    editor.apply(Edit(moved(session.network, 0, point), "moved"))
    expected[one] = point.tolist()
    editor.apply(add_typed(session.network, f"{other} -> New"))
    editor.apply(add_typed(session.network, f"{one} -> New"))
    editor.apply(rename_node(session.network, other, "Renamed"))
    assert places(session.network)["Renamed"] == expected[other]
    editor.undo()
    for network in (session.network, read_network(write_bif(session.network).encode(), "a.bif")):
        assert {key: place for key, place in places(network).items() if key != "New"} == expected
    assert places(session.network)["New"][1] > expected[other][1]
    assert not any(node.position for node in tidied(session.network).nodes)


def test_a_node_that_is_dropped_on_another_lands_beside_it():
    network = bnviz.load("asia")
    drawing = drawing_of(moved(network, 0, drawing_of(network).centres[3]))
    assert (faults(drawing, drawing.paths), drawing.scale) == ([], 1)
