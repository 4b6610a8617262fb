"""Fitting tables to cases."""

import subprocess
import sys

import numpy as np
import pytest

from bnviz.editing.fitting import fit_tables
from bnviz.editing.text_reading import read_text
from bnviz.errors import NetworkError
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
    fit = fit_tables(NETWORK, read_cases(CASES, NETWORK).rows, prior=2)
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
        fit_tables(NETWORK, [{"Wet": "yes"}, {"Sky": {"clear": 1, "cloudy": 2, "stormy": 1}}])


_WITHOUT_A_NETWORK = """
import socket, sys
from unittest import mock

calls = mock.Mock(side_effect=OSError("mocked"))
for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "create_connection"):
    setattr(socket, name, calls)
socket.socket.connect = socket.socket.connect_ex = socket.socket.sendto = calls

import bnviz.app.views.build.view
from bnviz.editing.fitting import fit_tables
from bnviz.editing.text_reading import read_text

print("pgmpy" in sys.modules)
fit_tables(read_text("P(A)"), [{"A": "yes"}])
print("pgmpy" in sys.modules, calls.call_count)
"""


def test_pgmpy_is_imported_on_use_and_asks_no_other_host():
    done = subprocess.run([sys.executable, "-c", _WITHOUT_A_NETWORK], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True", "0"], done.stderr
