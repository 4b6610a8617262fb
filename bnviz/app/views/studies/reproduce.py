"""The Reproduce page: the papers' experiments at a quick size."""

import streamlit as st

from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.storage.exports import network_source
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption, table_markup, tables
from bnviz.app.views.studies.progress import study_buttons, study_status
from bnviz.figures.error_ratios import claims_chart
from bnviz.figures.floors import reached_chart
from bnviz.studies.papers.claims import FAILS, finding_rows
from bnviz.studies.papers.divergence_reached import LEARNERS
from bnviz.studies.papers.experiments import EXPERIMENTS, FLOORS, PAPERS, Experiment, Scale, check_scale
from bnviz.studies.reports.caveats import caveats
from bnviz.studies.result import REPRODUCE, Plan, StudyResult
from bnviz.studies.study import Study

_SLOT = "reproduction"


def experiment_picker(session: Session) -> Experiment:
    name = widgets.radio(
        "Experiment",
        EXPERIMENTS,
        format_func=lambda name: EXPERIMENTS[name].title,
        binding=session.choice("experiment", "andes", EXPERIMENTS),
    )
    caption(f"From {PAPERS[name]}.")
    caption(
        "The papers' evidence is unpublished, so expect their ordering and size, not their digits. "
        "The quick size has few cases and short runs, so small differences stay within noise."
    )
    if name in ("andes", "pathfinder", "cpcs"):
        caption("+S splits heavy samples, +R rejects light ones, +SR does both, and +RC rejects only finished ones.")
    if name == FLOORS:
        caption(
            "The KL divergence says how far the learned proposal is from the posterior, here after 11,000 samples. "
            "The floor is the least that any tables on the network's own arcs can reach."
        )
    if name == "andes":
        caption(
            "The paper's set-up draws in node order, with a checkpoint at every 50th node. The other rows use bnviz's."
        )
    return EXPERIMENTS[name]


def _slot(experiment: Experiment) -> str:
    return f"{_SLOT}_{experiment.name}"


def _plan(session: Session, experiment: Experiment) -> Plan:
    own = experiment.needs_file and session.workspace.origin.file_name
    return Plan(REPRODUCE, network_source(session.workspace) if own else "", experiment=experiment.name)


def reproduce_toolbar(session: Session, experiment: Experiment) -> None:
    plan, slot = _plan(session, experiment), _slot(experiment)
    own = session.network if plan.network else None

    def start() -> None:
        check_scale(experiment, Scale(network=own))
        for other in EXPERIMENTS.values():
            session.cancel_study(_slot(other))
        session.start_study(slot, Study(plan, own, earlier=session.study_result(slot)))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        study_buttons(session, slot, start)
        needs = "CPCS does not ship with bnviz: open its file first. " if experiment.needs_file and not own else ""
        caption(f"{needs}Full size: bnviz reproduce {experiment.name}{' --network FILE' * experiment.needs_file}")


def reproduce_results(session: Session, experiment: Experiment) -> Content:
    result: StudyResult | None = session.study_result(_slot(experiment))
    findings = result.findings if result else ()
    outcome = [("warning", caveat) for caveat in caveats(result)] if result else []
    status = study_status(session, _slot(experiment), result, outcome, _plan(session, experiment))
    claims, budgets = experiment.claims, experiment.budgets
    figure, least = claims_chart(claims, budgets, findings), 60 + 28 * len(claims)
    chart = plot("reproduction", figure, "The ratio of errors behind each claim", least=least)
    if experiment.name == FLOORS:
        charts = {learner: reached_chart(result.reached if result else (), learner) for learner in LEARNERS}
        chart = row(*(column(plot(name, c, "The divergence on each network", least=280)) for name, c in charts.items()))
    rows = [
        [cell.replace(" tie", "\N{NO-BREAK SPACE}tie") for cell in cells]
        for cells in finding_rows(claims, budgets, findings)
    ]
    failed = [(r, c) for r, cells in enumerate(rows) for c, cell in enumerate(cells) if cell.startswith(FAILS)]
    return column(status, chart, tables(table_markup(rows, text_columns=len(rows[0]), marked=failed)))
