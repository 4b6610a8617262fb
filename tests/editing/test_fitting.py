"""Fitting tables to cases."""

import io
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnviz
from bnviz.editing import fitting
from bnviz.editing.fitting import fit_tables, fit_to_file
from bnviz.editing.structure import add_typed
from bnviz.editing.text_reading import read_text
from bnviz.errors import NetworkError
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.formats.evidence.case_rows import Cases
from bnviz.formats.evidence.files import read_cases
from tests.support import ROOT

# The parents of Wet are not in alphabetical order, as pgmpy's are, and have different numbers of states.
NETWORK = read_text("Sky = {clear, cloudy, stormy}\nP(Sky)\nP(Hose)\nP(Wet | Sky, Hose)\nP(Slip | Wet) = .3 .01")
CASES = b"""Wet,Hose,Sky
yes,no,stormy
yes,no,stormy
no,no,stormy
no,yes,clear
yes,?,cloudy
,yes,clear
"""


def test_a_fit_is_counts_and_prior_and_says_what_stood_behind_it():
    fit = fit_tables(NETWORK, read_cases(CASES, NETWORK), prior=2)
    assert {name: counts.tolist() for name, counts in fit.counts.items()} == {
        "Sky": [6],
        "Hose": [5],
        "Wet": [1, 0, 0, 0, 0, 3],
        "Slip": [0, 0],
    }
    sky, hose, wet, slip = fit.edit(NETWORK, "cases.csv").network.nodes
    np.testing.assert_allclose(sky.table, (np.array([2, 1, 3]) + 2 / 3) / 8)
    np.testing.assert_allclose(hose.table, [3 / 7, 4 / 7])
    np.testing.assert_allclose(wet.table[..., 0], [[1 / 3, 0.5], [0.5, 0.5], [0.5, 3 / 5]])
    assert slip is NETWORK.nodes[3]
    missing, unfitted, empty = fit.notices
    assert missing.startswith("Missing: 2 values.")
    assert unfitted.endswith(": Slip.")
    assert "4 rows without any case" in empty


def test_cases_that_fit_no_table_are_refused():
    with pytest.raises(NetworkError, match="no table can be fitted"):
        fit_tables(NETWORK, Cases([{"Wet": "yes"}, {"Sky": {"clear": 1, "cloudy": 2, "stormy": 1}}]))


PAIR = read_text("P(Rain)\nP(Wet | Rain)")
COUNTED = [(18, "yes", "yes"), (2, "yes", "no"), (8, "no", "yes"), (1072, "no", "no")]


def counted_file(heading, separator=",", spell=str):
    rows = [(heading, "Rain", "Wet"), *((spell(count), *states) for count, *states in COUNTED)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        *map(counted_file, ["NumCases", "Freq", "_weight", "count", "n", "#"]),
        counted_file("Freq", ";", lambda count: f"{count:,.1f}".translate({44: ".", 46: ","})),
        counted_file("Freq") + "1100,Total,\n0,no,yes\n",
        '"Rain" "Wet" "Freq"\n' + "".join(f'"{k}" "{a}" "{b}" {n}\n' for k, (n, a, b) in enumerate(COUNTED, 1)),
        "@relation r\n@attribute Rain {yes,no}\n@attribute Wet {yes,no}\n@data\nyes,no\nyes,no\n"
        "yes,yes,{18}\n{0 no},{8}\nno,no,{1072}",
    ],
)
def test_counts_are_used_and_named(text):
    with pytest.warns(UserWarning, match="counts as often as its column|totals"):
        fitted = bnviz.fit(PAIR, io.StringIO(text))
    np.testing.assert_allclose(fitted.table("Rain")[0], 20.5 / 1101)
    np.testing.assert_allclose(fitted.table("Wet")[:, 0], [18.5 / 21, 8.5 / 1081])
    assert "counts as often" in fitted.notices[0]
    assert PAIR.table("Rain")[0] == 0.5


@pytest.mark.parametrize(
    ("text", "notice"), [("#,Rain\n1,yes\n2,no\n3,no", "ignored: '#'"), ("weight,Rain\n70,yes\n9,no\n8,no", "NumCases")]
)
def test_row_numbers_and_body_weights_are_no_counts(text, notice):
    with pytest.warns(UserWarning, match=notice):
        assert bnviz.fit(PAIR, io.StringIO(text)).table("Rain")[0] == pytest.approx(1.5 / 4)


@pytest.mark.parametrize("count", ["-1", "many", "", "inf"])
def test_a_bad_count_stops_only_the_fit(count):
    text = f"Freq,Rain\n2,yes\n{count},no"
    with pytest.raises(bnviz.EvidenceError, match="Line 3: The value of the count 'Freq'"):
        bnviz.fit(PAIR, io.StringIO(text))
    assert len(read_cases(text.encode(), PAIR).rows) == 2


@pytest.mark.parametrize("prior", [0, -1, "1", float("nan"), None])
def test_a_bad_prior_is_refused(prior):
    with pytest.raises(bnviz.ParameterError, match="The prior must be"):
        bnviz.fit(PAIR, [{"Rain": "yes"}], prior)


@pytest.mark.filterwarnings("ignore:Each row")
@settings(max_examples=15, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 4), *map(st.sampled_from, NETWORK.states.values())), min_size=1, max_size=9))
def test_a_count_is_the_same_as_repeating_the_row(rows):
    repeated = [dict(zip(NETWORK.states, states, strict=True)) for count, *states in rows for _ in range(count)]
    by_count = bnviz.fit(NETWORK, pd.DataFrame(rows, columns=["Freq", *NETWORK.states]), 0.3)
    for node in bnviz.fit(NETWORK, repeated, 0.3).nodes:
        np.testing.assert_allclose(by_count.table(node.name), node.table)


def wide_network_and_cases(parents, count):
    names = [f"p{k}" for k in range(parents)]
    network = add_typed(None, ", ".join(names) + " -> child").network
    cells = np.random.default_rng(1).choice(["yes", "no"], (count, parents + 1))
    return network, pd.DataFrame(cells, columns=[*names, "child"]).to_csv(index=False).encode()


def test_pgmpy_sees_only_the_rows_that_have_cases(monkeypatch):
    sizes, estimate = [], fitting._estimate
    monkeypatch.setattr(fitting, "_estimate", lambda tally, prior: sizes.append(len(tally)) or estimate(tally, prior))
    monkeypatch.setattr(fitting, "_ENTRIES_AT_ONCE", 80)
    network, data = wide_network_and_cases(18, 100)
    table = fit_to_file(network, data, 1, DEFAULT_MEMORY).tables["child"]
    assert sizes[-3:] == [40, 40, 20]
    for case in read_cases(data, network).rows:
        assert table[tuple(int(state == "no") for state in case.values())] == pytest.approx(0.75)
    assert (table == 0.5).sum() == table.size - 200


@pytest.mark.parametrize(("parents", "count", "advice"), [(16, 10, "fewer parents"), (4, 9000, "fewer cases")])
def test_the_memory_limit(parents, count, advice):
    network, data = wide_network_and_cases(parents, count)
    with pytest.raises(bnviz.TooCostlyError, match=f"limit of 1 MB.*{advice}"):
        fit_to_file(network, data, 1, 2**20)
    assert fit_to_file(network, data, 1, 8 * 2**20).cases == count


def test_cancelling_stops_the_reading_too():
    network, data = wide_network_and_cases(2, 9000)
    check = Mock(side_effect=[None, None, KeyboardInterrupt])
    with pytest.raises(KeyboardInterrupt):
        fit_to_file(network, data + b"a,bad,row\n", 1, DEFAULT_MEMORY, check_cancelled=check)


_WITHOUT_A_NETWORK = """
import socket, sys
from unittest import mock

calls = mock.Mock(side_effect=OSError("mocked"))
for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "create_connection"):
    setattr(socket, name, calls)
socket.socket.connect = socket.socket.connect_ex = socket.socket.sendto = calls

import bnviz.app.views.build.view
from bnviz.editing.text_reading import read_text

print("pgmpy" in sys.modules)
bnviz.fit(read_text("P(A)"), [{"A": "yes"}])
print("pgmpy" in sys.modules, calls.call_count)
"""


def test_pgmpy_is_imported_on_use_and_asks_no_other_host():
    done = subprocess.run([sys.executable, "-c", _WITHOUT_A_NETWORK], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True", "0"], done.stderr
