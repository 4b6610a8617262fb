from dataclasses import replace

import pytest

from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.tasks.limits import limits
from bnviz.errors import ParameterError
from bnviz.sampling.budget import Budget
from tests.app.sessions import small_study, until


@pytest.fixture
def session():
    session = Session(replace(Workspace.opening("asia"), budget=Budget(1000)))
    yield session
    session.close()


def test_limits_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("BNVIZ_MEMORY_MB", "3")
    assert limits.__wrapped__().memory == 3 * 1024 * 1024
    monkeypatch.setenv("BNVIZ_THREADS", "many")
    with pytest.raises(ParameterError, match="BNVIZ_THREADS"):
        limits.__wrapped__()


def test_a_study_ends_at_the_servers_limit(session, monkeypatch):
    monkeypatch.setattr("bnviz.app.state.session.limits", lambda: replace(limits(), study_seconds=0))
    session.start_study("s", small_study(session))
    until(lambda: not session.is_studying)
    assert "limit" in str(session.live_study("s").task.error)
    assert not session.study_result("s").finished
