"""What a lesson is made of, and the runs that lessons share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import first_scenario
from bnviz.errors import NoWeightError
from bnviz.exact.solve import Posterior, solve
from bnviz.formats.sample_networks import sample_network
from bnviz.model.query import Evidence, Query
from bnviz.runs.record import RunSetup, RunView
from bnviz.runs.recorder import Recorder
from bnviz.sampling.budget import Budget


@dataclass(frozen=True)
class Handover:
    """The set-up that a lesson's button opens."""

    sample: str
    evidence: Evidence
    setting: Setting
    page: str = "Explore"
    samples: int = 100_000


@dataclass(frozen=True)
class Lesson:
    title: str
    text: str  # Markdown
    exercise: str
    draw: Callable[[Session], tuple[Content, Handover]]  # it also draws the lesson's widgets


def opening_query(sample: str) -> Query:
    return Query.of(sample_network(sample), first_scenario(sample))


@st.cache_resource(max_entries=16, show_spinner=False)
def exact_answer(sample: str, evidence: Evidence) -> Posterior:
    return solve(Query.of(sample_network(sample), evidence))


@st.cache_resource(max_entries=200, show_spinner=False)
def finished_run(sample: str, evidence: Evidence, setting: str, samples: int, seed: int = 1) -> RunView:
    """Shared between tabs, since it depends on its arguments alone."""
    query, setup = (
        Query.of(sample_network(sample), evidence),
        RunSetup(evidence, Setting.parse(setting), Budget(samples), seed),
    )
    recorder, failure = Recorder(query, setup), ""
    try:
        for snapshot in setup.setting.start(query, setup.budget, seed, threads=1):
            recorder.add(snapshot)
    except NoWeightError as problem:
        failure = str(problem)
    view = recorder.view(snapshot, exact_answer(sample, evidence))
    return replace(view, status="failed" if failure else "finished", failure=failure)
