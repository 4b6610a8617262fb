"""The studies that a network has kept, and taking one of their cases to Explore."""

from collections.abc import Sequence

from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Act, Content
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import button, field, menu, panel, toolbar
from bnviz.common.notation import compact
from bnviz.studies.result import StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import FAILED


def study_list(session: Session, slot: str) -> Content | str:
    """The study on screen among the earlier ones, with its name and a button that deletes it."""
    if not (kept := session.workspace.studies_in(slot)) or slot not in kept:
        return ""
    shown = kept[slot]
    titles = {key: f"{study.number or 1}. {study.name or study.plan.description}" for key, study in kept.items()}

    def act(click: Act) -> None:
        if "text" in click:
            session.label_study(slot, name=click["text"])
        else:
            session.remove_study(slot)
        session.redraw()

    def show(key: str) -> None:
        session.show_study(slot, key)
        session.redraw()

    name = field("Name of this study", shown.name, {}, f"{slot} {shown.number}", placeholder="Name this study")
    tools = panel("study", name + button("Delete", {}, "Delete this study"), act, "buttons")
    return toolbar(menu("Studies on this network", titles, Binding("kept_study", slot, show)), tools)


def open_case(session: Session, result: StudyResult, setting: Setting, case: int | None = None) -> None:
    """Run it as the study did. By default the case is the one with the median error."""
    runs = sorted([run for run in result.main if run.setting == str(setting)] or result.main, key=_error)
    run = runs[len(runs) // 2] if case is None else next(run for run in result.main if run.case == case)
    if (evidence := result.evidence_of(run.case, session.network)) is not None:
        session.set_evidence(evidence)
    session.use(setting)
    session.set_budget(result.plan.budget)
    session.set_seed(run.seed)
    session.start_run(0)
    session.preferences["side"] = "Charts"
    session.redraw("Explore")


def case_menu(session: Session, result: StudyResult, setting: Setting, runs: Sequence[Record]) -> Content:
    """The worst cases of that setting come first."""
    cases = {
        str(run.case): f"Case {run.case}: error {compact(_error(run))}"
        for run in sorted(runs, key=_error, reverse=True)
    }

    def choose(case: str) -> None:
        if case:
            open_case(session, result, setting, int(case))

    return menu("Open a case in Explore", {"": "Open a case…", **cases}, Binding("case", "", choose))


def _error(run: Record) -> float:
    return FAILED if run.hellinger is None else run.hellinger
