"""Choosing the network and a scenario."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bnviz.app.state.origin import MOST_SYNTHETIC_NODES, Origin
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import CaseTable, first_scenario, fits
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import caption
from bnviz.common.notation import counted
from bnviz.formats.sample_networks import catalogue
from bnviz.model.query import Evidence
from bnviz.model.synthetic import Recipe
from bnviz.sampling.random_evidence import random_evidence, random_nodes, usual_count

_SYNTHETIC = "Synthetic…"


def _generate(session: Session, recipe: Recipe) -> None:
    origin = Origin(recipe=replace(recipe, arcs=min(recipe.arcs, recipe.most_arcs)))
    network, random = origin.rebuild(), np.random.default_rng(recipe.seed)
    observed = random_nodes(network, usual_count(network), random, leaves_first=True)
    session.open_network(origin, network, random_evidence(network, observed, random, unlikely=True))


def _choose(session: Session, origin: Origin | None) -> None:
    if origin is None:
        _generate(session, Recipe())
    elif origin in session.workspaces:
        session.return_to(origin)
    elif origin.sample:
        session.open_network(origin, origin.rebuild(), first_scenario(origin.sample))


def _choices(session: Session) -> tuple[dict[str, Origin | None], str]:
    """The user's own networks, the samples and the generator, by their labels; and the label of the open one."""
    workspaces, samples = session.workspaces, [Origin(name) for name in catalogue()]
    own = sorted((origin for origin in workspaces if origin not in samples), key=lambda origin: origin.label)
    labels: dict[Origin, str] = {}
    for origin in (*samples, *own):
        label = workspaces[origin].label if origin in workspaces else origin.label
        while label in labels.values():
            label += "′"
        labels[origin] = label
    choices: dict[str, Origin | None] = {labels[origin]: origin for origin in (*own, *samples)}
    return choices | {_SYNTHETIC: None}, labels[session.workspace.origin]


def network_picker(session: Session) -> None:
    workspace, network = session.workspace, session.network
    origin, (choices, current) = workspace.origin, _choices(session)
    # The browser knows an option by its label, so other labels need another widget.
    choice = Binding(f"network_{hash(tuple(choices))}", current, lambda label: _choose(session, choices[label]))
    widgets.selectbox("Network", choices, binding=choice)
    size = f"{counted(len(network), 'node')}, {counted(len(network.arcs), 'arc')}."
    sample = catalogue()[origin.sample] if origin.sample else None
    if sample:
        caption(f"{sample.description} {size}", tip=f"Credit: {sample.credit}")
    else:
        caption(f"{network.name}: {size}")
    if workspace.edited and not origin.built:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            caption(f"Edited: {workspace.edit}")
            widgets.button("Reset", session.reset_network)
    scenarios = (sample.scenarios if sample else {}) | network.scenarios
    if workspace.edited:
        scenarios = {name: evidence for name, evidence in scenarios.items() if fits(network, evidence)}
    scenarios |= _evidence_of_runs(session, scenarios)
    if scenarios:
        _scenario_picker(session, scenarios)
    if workspace.cases:
        _case_stepper(session, workspace.cases)
    if origin.recipe:
        _recipe_editor(session, origin.recipe)


def _evidence_of_runs(session: Session, named: dict[str, Evidence]) -> dict[str, Evidence]:
    """A run is on screen only under its own evidence, so that evidence must stay within reach."""
    found: dict[str, Evidence] = {}
    for run in reversed(session.workspace.runs):
        evidence = run.setup.evidence
        is_listed = evidence in (*named.values(), *found.values(), session.workspace.evidence, {})
        if not is_listed and fits(session.network, evidence):
            found[f"As in run {run.number}: {counted(len(evidence), 'observation')}"] = evidence
    return found


def _scenario_picker(session: Session, named: dict[str, Evidence]) -> None:
    scenarios, evidence = {**named, "No evidence": {}}, session.workspace.evidence
    if evidence not in scenarios.values():
        scenarios["Your own evidence"] = evidence
    current = next(name for name, scenario in scenarios.items() if scenario == evidence)
    key = f"scenario_{hash(tuple(named))}"
    widgets.selectbox(
        "Scenario",
        scenarios,
        binding=Binding(key, current, lambda name: session.set_evidence(scenarios.get(name, evidence))),
    )


def _case_stepper(session: Session, cases: CaseTable) -> None:
    count = len(cases.rows)
    number = min(session.preferences.get("case_number", 1), count)

    def step_to(new: int) -> None:
        session.set_evidence(cases.rows[new - 1])
        session.preferences["case_number"] = new

    widgets.number_input(f"Case, of {count:,}", 1, count, binding=Binding(f"case_of_{count}", number, step_to))
    if cases.rows[number - 1] == session.workspace.evidence:
        caption(f"The evidence is this row of {cases.file_name}.")
    else:
        widgets.button("Back to this case", partial(step_to, number), width="stretch")


def _recipe_editor(session: Session, recipe: Recipe) -> None:
    def change(name: str, value: Any) -> None:
        changed = replace(recipe, **{name: value})
        # A new size keeps the density. A graph that was as dense as it could be goes back to the paper's.
        density = recipe.arcs / recipe.nodes if recipe.arcs < recipe.most_arcs else Recipe.arcs / Recipe.nodes
        _generate(session, replace(changed, arcs=round(density * value)) if name == "nodes" else changed)

    def field(name: str) -> Binding:
        return Binding(f"recipe_{name}", getattr(recipe, name), partial(change, name))

    with st.popover("Generator", icon=":material/casino:", width="stretch"):
        widgets.number_input("Nodes", 2, MOST_SYNTHETIC_NODES, binding=field("nodes"))
        widgets.number_input("Arcs (at most five parents a node)", 0, 5 * MOST_SYNTHETIC_NODES, binding=field("arcs"))
        widgets.number_input("Most states of a node", 2, 5, binding=field("states"))
        widgets.slider(
            "Extremeness: the share of rows with a probability above 0.9", 0.0, 1.0, binding=field("extremeness")
        )
        widgets.number_input("Seed of the network", 0, 2**32 - 1, binding=field("seed"))
