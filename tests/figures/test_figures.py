from dataclasses import replace
from functools import cache

import numpy as np
import plotly.graph_objects as go
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.common.notation import subscripted
from bnviz.exact.solve import solve
from bnviz.figures.along_the_draw import along_the_draw, spreading_nodes
from bnviz.figures.cards import Beliefs, Readings
from bnviz.figures.error_chart import curves_of, error_chart
from bnviz.figures.result_figures import error_figure, graph_figure
from bnviz.figures.weights import weight_chart
from bnviz.model.query import Query
from bnviz.runs.record import RunSetup, run_titles
from bnviz.runs.recorder import Recorder
from bnviz.sampling.budget import Budget
from bnviz.sampling.estimate import INTERVAL_FACTOR


@cache
def finished(name, setting):
    query = Query.of(bnviz.load(name), first_scenario(name))
    setup = RunSetup(query.evidence, Setting.parse(setting), Budget(2000), 1)
    recorder = Recorder(query, setup)
    for snapshot in setup.setting.start(query, setup.budget, 1, 1):
        recorder.add(snapshot)
    return snapshot, recorder.view(snapshot, solve(query))


def traces_named(figure, name):
    return [trace for trace in figure["data"] if trace["name"] == name]


@pytest.mark.parametrize("name", ["greenhouse", "andes"])
def test_a_results_figures_are_valid_plotly_and_hold_its_numbers(name):
    last, run = finished(name, "epis")
    node = last.query.relevant[0]
    belief = last.estimate.marginals[last.query.network.span(node)].min()
    shown = go.Figure(graph_figure(last)).to_json()
    assert last.query.network.nodes[node].title in shown
    assert f"{belief:.1%}" in shown
    assert go.Figure(error_figure(last, run)).data[0].x[-1] == 2000
    assert sum(go.Figure(weight_chart(run.diagnostics.histogram)).data[0].y) == pytest.approx(1 - run.zeros / 2000)


def test_without_a_reference_the_error_is_labelled_as_an_estimate():
    assert error_chart([], None, False, 1000)["layout"]["yaxis"]["title"]["text"].startswith("Estimated")


def test_work_and_seconds_charge_for_rejected_samples():
    last, run = finished("greenhouse", "asrepis")

    def end(run, against):
        return error_chart([run], 0.3, True, 2000, against)["data"][0]["x"][-1]

    assert end(run, "Work") == pytest.approx(last.work, rel=1e-3)
    assert end(run, "Work") > 2 * end(run, "Samples")
    assert end(run, "Seconds") == last.seconds
    stored_earlier = replace(run, curve=tuple(replace(point, work=None) for point in run.curve))
    assert end(stored_earlier, "Work") is None


def test_pinned_runs_stay_on_the_chart_and_no_two_look_alike():
    run = finished("greenhouse", "epis")[1]
    runs = [replace(run, number=number, pinned=number in (1, 3), name=f"run {number}") for number in range(1, 13)]
    curves = curves_of(runs, exact=True)
    assert [curve.label for curve in curves] == [f"run {number}" for number in (12, 11, 10, 3, 1)]
    assert len({(curve.colour, curve.dash) for curve in curves}) == 5
    assert curves_of(runs[:3], True)[2].colour == curves_of(runs[2:3], True)[0].colour


def test_runs_are_labelled_by_their_edit():
    run = finished("greenhouse", "epis")[1]
    edited = replace(run, edition="f", edit="P(Frost) = 0.5")
    assert run_titles([run, edited]) == ["EPIS-BN, before the edit", "EPIS-BN, P(Frost) = 0.5"]
    assert run_titles([run]) == ["EPIS-BN"]


def test_only_what_is_certain_reads_as_certain():
    query = Query.of(bnviz.load("asia"), {"asia": "yes"})
    estimate, stderr = np.tile([1.0, 0.0], 8), np.zeros(16)
    stderr[2:4], stderr[4:6] = 0.0003 / INTERVAL_FACTOR, 0.1234 / INTERVAL_FACTOR
    labels = Readings.of(query, Beliefs(estimate, stderr)).labels
    assert labels[:8] == ["100%", "0%", ">99.9%", "<0.1%", ">87%", "<13%", "100%", "0%"]
    assert Readings.of(query, Beliefs(estimate, None, solve(query).marginals)).labels[:4] == [
        "100%",
        "0%",
        "≈100%",
        "≈0%",
    ]
    assert Readings.of(query, Beliefs()).labels[:4] == ["100%", "0%", "", ""]


def test_paths_end_below_the_lower_threshold_and_fork_above_the_upper():
    last, _ = finished("alarm", "asrepis:cv_c=0")
    figure = along_the_draw(paths := last.remarks.paths(), last.query.network)
    go.Figure(figure)
    for ending, rule, sign in (("rejected", "c<sub>r</sub>", -1), ("split", "c<sub>s</sub>", 1)):
        ((ends,), (bars,)) = traces_named(figure, ending), traces_named(figure, rule)
        levels = dict(zip((at.drawn for at in paths.thresholds), bars["y"][::3], strict=True))
        assert len(ends["x"]) >= 4
        assert all(sign * (y - levels[x]) > -1e-3 for x, y in zip(ends["x"], ends["y"], strict=True))


def test_the_nodes_are_named_that_complete_an_observations_parents():
    last, _ = finished("greenhouse", "lw")
    network, paths = last.query.network, last.remarks.paths()
    # Likelihood weighting changes a weight only where it scores an observation.
    scoring = {max(network.nodes[node].parents, key=paths.nodes.index) for node in last.query.hard}
    assert {paths.nodes[paths.drawn[k] - 1] for k in spreading_nodes(paths)} == scoring
    (names,) = traces_named(along_the_draw(paths, network), "names")
    assert set(names["text"]) == {network.nodes[node].title for node in scoring}
    assert np.diff(names["x"]).min() > 0.29 * paths.drawn[-1]


def test_only_symbols_get_subscripts():
    assert subscripted("α_r, cv_c and c_s; disc_r c_rate c_s=1") == (
        "α<sub>r</sub>, cv<sub>c</sub> and c<sub>s</sub>; disc_r c_rate c_s=1"
    )
