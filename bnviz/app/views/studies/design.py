"""The sidebar of a study: its cases and its budget."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from bnviz.app.state.session import Session
from bnviz.app.storage.exports import network_source
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.text import caption
from bnviz.app.views.components.transfers import uploader
from bnviz.common.notation import counted
from bnviz.errors import BnvizError, StorageError
from bnviz.formats.evidence.files import text_of_cases
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import EVIDENCE, FILE, GENERATED, CaseRecipe, CaseSet, default_observations
from bnviz.studies.cases.files import answered_cases, listed_cases, read_cases, recipe_of
from bnviz.studies.result import Plan

_MOST_CASES = 500
_QUICK_PILOTS = 300  # nodes; on larger networks, picking the hardest cases would take a minute
_MOST_SAMPLES = 10_000_000
_BUDGETS = {
    "Work": "Charges for set-up and rejected samples, and repeats on any machine. Its unit is one plain sample.",
    "Samples": "Set-up and rejected samples are free here, which flatters a high α_r.",
    "Time": "Set-up and learning count; compilation does not. A busy machine adds noise.",
}


@dataclass(frozen=True)
class Design:
    plan: Plan  # still without its settings
    listed: CaseSet | None = None  # where a file gave the cases or their answer

    def check(self) -> None:
        if self.plan.cases.source == FILE and self.listed is None:
            raise StorageError("Upload a case file for this network first.")


def whole_number(session: Session, label: str, name: str, default: int, low: int, high: int, step: int = 1) -> int:
    binding = session.remembered(name, default, lambda value: type(value) is int and low <= value <= high)
    return int(widgets.number_input(label, low, high, step=step, binding=binding))


def design_controls(session: Session, usual_cases: str, usual_count: int, usual_samples: int) -> Design:
    sources, seed, listed = (EVIDENCE, GENERATED, FILE), session.workspace.seed, None
    given = session.workspace.given_reference
    # Such a network comes with its question, and random observations would ask another.
    usual_cases = EVIDENCE if given or session.network.likelihoods else usual_cases
    usual_cases = usual_cases if session.workspace.evidence or session.network.likelihoods or given else GENERATED
    binding = session.choice(f"case_source_{usual_cases}", usual_cases, sources)
    source = widgets.segmented_control("Cases", sources, format_func=str.capitalize, binding=binding)
    if source == FILE:
        name, listed = _case_file(session)
        recipe = recipe_of(listed, name, seed) if listed else CaseRecipe(FILE, 0, file_name="a file yet to be opened")
    elif source == EVIDENCE:
        count = _case_count(session, "Seeds", usual_count)
        caption(f"Explore's evidence ({counted(len(session.workspace.evidence), 'observation')}), under many seeds.")
        recipe = CaseRecipe(EVIDENCE, count, seed, session.query.evidence)
        if given:
            recipe, listed = answered_cases(session.query, np.array(given.marginals), given.file_name, count, seed)
    else:
        recipe = _generated(session, usual_count)
    plan = Plan(
        "", network_source(session.workspace), session.network.fingerprint, recipe, _budget(session, usual_samples)
    )
    return Design(plan, listed)


def _case_count(session: Session, label: str, usual: int) -> int:
    return whole_number(session, label, f"case_count_{usual}", usual, 2, _MOST_CASES)


def _generated(session: Session, usual_count: int) -> CaseRecipe:
    network, (left, right) = session.network, st.columns(2)
    with left:
        count = _case_count(session, "How many", usual_count)
    with right:
        observations = whole_number(
            session, "Observations", "case_observations", default_observations(network), 0, len(network) - 1
        )
    leaves, unlikely, hardest = (
        widgets.toggle(label, binding=session.choice(name, usual, (True, False)))
        for name, label, usual in (
            ("case_leaves", "Leaves first, not any node", True),
            ("case_unlikely", "Unlikely states, not typical", True),
            ("case_hardest", "Only the hardest tenth", len(network) <= _QUICK_PILOTS),
        )
    )
    return CaseRecipe(GENERATED, count, session.workspace.seed, {}, observations, leaves, unlikely, hardest)


def _budget(session: Session, usual: int) -> Budget:
    equal = widgets.segmented_control(
        "Give every run equal", _BUDGETS, binding=session.choice("equal", "Work", _BUDGETS)
    )
    if equal == "Time":
        binding = session.remembered(
            "study_seconds", 0.1, lambda value: type(value) in (int, float) and 0.01 <= value <= 60
        )
        binding = binding._replace(value=float(binding.value))
        budget = Budget(
            seconds=widgets.number_input("Seconds a run", 0.01, 60.0, step=0.05, format="%g", binding=binding)
        )
    else:
        amount = whole_number(session, f"{equal} a run", f"study_samples_{usual}", usual, 100, _MOST_SAMPLES, 10_000)
        budget = Budget(work=float(amount)) if equal == "Work" else Budget(amount)
    caption(_BUDGETS[equal])
    return budget


def _case_file(session: Session) -> tuple[str, CaseSet | None]:
    """The file given here or, without one that fits the network, the case table that is open in Explore."""
    network, seed, table = session.network, session.workspace.seed, session.workspace.cases

    def take(name: str, data: bytes) -> None:
        for notice in read_cases(data, network, seed).notices:
            session.say("warning", notice)
        session.preferences["case_file"] = [name, text_of_cases(data, network, StorageError)[0].content, network.name]
        session.redraw()

    live("case_file", lambda: uploader("Case file", take, "A table with a column for each node, or JSON lines."))
    kept = session.preferences.get("case_file")
    given = isinstance(kept, list) and list(map(type, kept)) == [str] * 3 and kept[2] == network.name
    if not given and table is None:
        return "", None
    first = whole_number(session, "At most the first", "file_cases", 100, 2, _MOST_CASES)
    key = network.fingerprint, seed, first, kept if given else table
    # Reading takes a while, and the exact answers that a study finds stay with its cases.
    if st.session_state.get("read_cases", [None])[0] != key:
        try:
            if given and kept:
                found = kept[0], read_cases(kept[1].encode(), network, seed, first)
            else:
                assert table is not None
                found = table.file_name, listed_cases(table.rows, network, seed, first)
        except BnvizError as problem:
            caption(f"The cases no longer fit this network. {problem}")
            return "", None
        st.session_state.read_cases = key, found
    name, cases = st.session_state.read_cases[1]
    caption(f"{name}: {counted(len(cases.cases), 'case')}.")
    return name, cases
