"""Habits of Python users: models, frames, open files, figures and displays."""

import io
import json
import pickle
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bnviz
from tests import support
from tests.support import DATA, ROOT

LAWN = bnviz.load(DATA / "lawn.bif")
MIXED = support.build(
    count=(["1", "2", "3"], [], [0.2, 0.3, 0.5]),
    flag=(["False", "True"], [], [0.4, 0.6]),
    twice=(["1.0", "True"], [], [0.5, 0.5]),
    odd=(["None", "some"], [], [0.1, 0.9]),
)


def chance(network, evidence):
    return 10 ** bnviz.infer(network, evidence, "exact").log10_evidence_probability


@pytest.mark.parametrize(
    ("evidence", "expected"),
    [
        ({"count": 3.0, "flag": 1}, 0.3),
        ({"count": np.float32(2), "flag": np.False_}, 0.12),
        ({"count": None, "flag": np.nan, "twice": pd.NA}, 1),
        ({"count": [1, 0, 2]}, 1.2),
        ({"count": np.array([1, 0, 2]), "flag": {True: 1, 0: 0.5}}, 0.96),
        ({"flag": pd.Series({"True": 1, "False": 0.5})}, 0.8),
        (pd.DataFrame({"count": [3, None], "flag": [1, 0]}).iloc[0], 0.3),
        (pd.DataFrame({"count": [3, None], "flag": [1, 0]}).iloc[[1]], 0.4),
        (next(pd.DataFrame({"count": [3]}).itertuples()), 0.5),
    ],
)
def test_evidence_as_python_holds_it(evidence, expected):
    assert chance(MIXED, evidence) == pytest.approx(expected)


def test_what_could_be_misunderstood_gets_a_warning():
    with pytest.warns(UserWarning, match="ignored: 'patient'"):
        assert chance(MIXED, pd.Series({"patient": "Ann", "count": 1})) == pytest.approx(0.2)
    with pytest.warns(UserWarning, match="taken for the state of that name"):
        assert chance(MIXED, {"odd": None}) == pytest.approx(0.1)


def test_none_in_a_row_is_unobserved_even_where_a_state_has_that_name():
    assert chance(MIXED, pd.Series({"odd": None})) == pytest.approx(chance(MIXED, {}))


def test_a_frames_index_may_be_a_node():
    frame = pd.DataFrame({"Rain": ["yes"], "Hose": ["low"]}).set_index("Rain")
    assert bnviz.load_cases(frame, LAWN) == [{"Rain": "yes", "Hose": "low"}]


def test_a_pgmpy_model_and_a_frame_of_cases():
    frame = pd.DataFrame({"Rain": ["yes", None], "Hose": [None, None]})
    model = bnviz.to_pgmpy(LAWN)
    assert chance(model, frame.iloc[0]) == pytest.approx(0.2)
    with pytest.warns(UserWarning, match="observe nothing"):
        assert bnviz.load_cases(frame, model) == [{"Rain": "yes"}, {}]


def test_open_files():
    text = (DATA / "lawn.xml").read_text().replace("low", "très")
    declared = '<?xml version="1.0" encoding="koi8-r"?>' + text[text.index("<BIF") :]
    assert bnviz.load(io.StringIO(declared)).states["Hose"][1] == "très"
    with (DATA / "lawn.uai").open("rb") as file:
        assert bnviz.load(file).name == "lawn"
    assert bnviz.load_evidence(io.BytesIO(b"Rain,Wet\nyes,"), LAWN) == {"Rain": "yes"}


def test_a_samples_scenarios_are_the_callers_own():
    bnviz.load("asia").scenarios.clear()
    assert bnviz.load(Path("asia")).scenarios


def closed_file():
    file = io.BytesIO()
    file.close()
    return file


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bnviz.infer(LAWN, n_samples=10), "Did you mean 'samples'"),
        (lambda: bnviz.infer(LAWN, {}, "rejection"), "Did you mean 'logic'"),
        (lambda: bnviz.infer("asia"), "from bnviz.load"),
        (lambda: bnviz.infer(MIXED, {"twice": 1}), "could be any of '1.0', 'True'"),
        (lambda: bnviz.infer(MIXED, {"count": 2.5}), "Unknown state '2.5'"),
        (lambda: bnviz.infer(MIXED, {"count": [1, 2]}), "each of its 3 states"),
        (lambda: bnviz.infer(MIXED, {"cuont": None}), "Did you mean 'count'"),
        (lambda: bnviz.infer(MIXED, pd.Series({"counts": 1, "flag": 1})), "Did you mean 'count'"),
        (lambda: bnviz.infer(MIXED, pd.DataFrame({"count": [1, 2]})), "frame of 2 rows"),
        (lambda: bnviz.infer(LAWN, {}, "exact").figure("grpah"), "Did you mean 'graph'"),
        (lambda: bnviz.infer(LAWN, {}, "exact").figure("error"), "exact has no error figure"),
        (lambda: bnviz.infer(LAWN, {}, "gibbs", samples=99).figure("weights"), "gibbs has no weights figure"),
        (lambda: bnviz.sample(LAWN, {}, "exact"), "draws no samples"),
        (lambda: bnviz.sample(LAWN, size=5), "Did you mean 'samples'"),
        (lambda: bnviz.sample(LAWN, samples=10**10), "at most"),
        (lambda: bnviz.load(3), "path or an open file"),
        (lambda: bnviz.load(closed_file()), "closed file"),
        (lambda: bnviz.save("out.bif", LAWN), "Expected a network"),
        (lambda: bnviz.save(LAWN, None), "Expected a path"),
        (lambda: bnviz.save(LAWN, "a\0.bif"), "Cannot write"),
        (lambda: bnviz.load_evidence(LAWN, "e.csv"), "Expected a network"),
        (lambda: bnviz.load_evidence(None, LAWN), "path or an open file"),
        (lambda: bnviz.load_cases([{}], LAWN), "path or an open file"),
        (lambda: bnviz.to_pgmpy("asia"), "Expected a network"),
    ],
)
def test_wrong_arguments_name_their_cause(call, message):
    with pytest.raises(bnviz.BnvizError, match=message):
        call()


def test_a_result_as_a_frame_and_as_plain_data():
    result = bnviz.infer(LAWN, {"Wet": "yes"}, "lw", samples=2000, seed=1)
    frame = result.to_frame()
    assert list(frame) == ["node", "state", "probability", "stderr"]
    assert frame.iloc[3].tolist() == ["Hose", "low", result.marginals["Hose"]["low"], result.stderr["Hose"]["low"]]
    assert bnviz.infer(LAWN, {}, "lbp").to_frame().stderr.dtype == float
    assert bnviz.Result(**json.loads(json.dumps(asdict(result)))) == result


def test_figures_show_the_run():
    result = pickle.loads(pickle.dumps(bnviz.infer(LAWN, {"Wet": "yes"}, "lw", samples=50_000, seed=1)))
    assert "Hose" in result.figure("graph").to_json()
    assert sum(sum(trace.y) for trace in result.figure("weights").data) > 0
    exact = support.flat(bnviz.infer(LAWN, {"Wet": "yes"}, "exact").marginals)
    error = np.sqrt(np.mean((np.sqrt(exact) - np.sqrt(support.flat(result.marginals)))[:5] ** 2))
    ends = [(trace.x[-1], trace.y[-1]) for trace in result.figure("error").data]
    assert (50_000, pytest.approx(error, rel=0.01)) in ends


def test_displays_keep_names_as_text():
    network = support.build(**{"<b>x": (["<i>", "&"], [], [0.25, 0.75]), "y": (2, [], [0.5, 0.5])})
    shown = bnviz.infer(network, {"y": 1}, "exact")._repr_html_()
    for page in (network._repr_html_(), shown):
        assert "&lt;b&gt;x" in page
        assert "<i>" not in page
    assert ">0.75<" in shown
    assert ">observed<" in shown
    assert "and 183 more nodes" in bnviz.load("andes")._repr_html_()


@pytest.mark.parametrize(("algorithm", "given"), [("lw", {}), ("asrepis", {"cv_c": 0}), ("auto", {})])
def test_weighted_samples_follow_the_joint_posterior(algorithm, given):
    drawn = bnviz.sample(LAWN, {"Wet": "yes"}, algorithm, samples=20_000, seed=1, **given)
    assert list(drawn) == ["Rain", "Hose", "Wet", "log_weight"]
    assert set(drawn.Wet) == {"yes"}
    shares = np.exp(drawn.log_weight).groupby([drawn.Rain, drawn.Hose], observed=False).sum() / len(drawn)
    assert shares.tolist() == pytest.approx(support.joint(LAWN, {"Wet": "yes"})[..., 0].ravel(), abs=0.006)
    assert drawn.equals(bnviz.sample(LAWN, {"Wet": "yes"}, algorithm, samples=20_000, seed=1, **given))


def test_the_example_notebook_runs():
    names = {}
    for cell in json.loads((ROOT / "examples" / "notebook.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    exact = bnviz.infer(names["net"], names["evidence"], "exact").marginals["lung"]["yes"]
    assert names["joint"].query("lung == 'yes'").probability.sum() == pytest.approx(exact, abs=0.02)
    assert "EPIS-BN" in names["study"].verdict
    assert names["risk"][0] > names["risk"][1] > names["risk"][2]


def test_a_results_attributes_are_plain_data():
    result = bnviz.infer(LAWN, {"Wet": "yes"}, "lw", samples=1000, seed=1)
    assert bnviz.Result(**json.loads(json.dumps(vars(result)))) == result
