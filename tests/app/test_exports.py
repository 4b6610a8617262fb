import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage import exports
from bnviz.formats.evidence.files import evidence_json
from bnviz.model.metrics import hellinger
from bnviz.sampling.budget import Budget
from tests import support
from tests.app.sessions import finish


@pytest.fixture
def session():
    session = Session(replace(Workspace.opening("asia"), budget=Budget(1000)))
    yield session
    session.close()


def test_exported_columns_hold_what_their_headings_say(session):
    def column(data, name):
        return [float(row[name]) for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))]

    run, exact = finish(session), session.reference().result
    marginals, curves = exports.marginals_csv(session.network, run, exact), exports.curves_csv([run])
    found = [column(marginals, name) for name in ("estimate", "stderr", "exact")]
    assert found == [run.marginals, run.stderr, exact.marginals.tolist()]
    assert column(curves, "hellinger")[-1] == hellinger(session.query, np.array(run.marginals), exact.marginals)


def test_the_exported_command_repeats_a_run_on_soft_evidence(session, command, tmp_path, monkeypatch):
    session.observe(0, {"yes": 9.0, "no": 1.0})
    run = finish(session)
    monkeypatch.chdir(tmp_path)
    (tmp_path / exports.EVIDENCE_FILE).write_bytes(evidence_json(session.workspace.evidence))
    _, output, _ = command(*exports.command_words(session.workspace, run.setup)[1:], "--json")
    assert support.flat(json.loads(output)["marginals"]).tolist() == run.marginals
