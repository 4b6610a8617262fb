"""What there is to say about the run on screen, with a button where one click mends it."""

from collections.abc import Sequence

from bnviz.algorithms.learner import REMEDY_ESS, STARVED
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import RACERS, Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.markup import button, panel, tag
from bnviz.app.views.components.text import Notice, notice_markup
from bnviz.app.views.shell import compile_notices
from bnviz.errors import ImpossibleEvidenceError
from bnviz.exact.solve import Posterior
from bnviz.figures.error_chart import curves_of
from bnviz.runs.record import RunView
from bnviz.sampling.diagnostics.checks import underestimation
from bnviz.sampling.run import NO_WEIGHT

_LINES, _LINE_LENGTH = 3, 85
_CLOSE = 1.5  # one seed cannot tell errors apart whose ratio is below this
_TO_LEARN = "New to this? The course starts from zero."
_REMEDIES = {"cv_c": ("Turn control on", 0), "min_ess": ("Temper the weights", REMEDY_ESS)}


def run_notices(session: Session, more: Sequence[Notice] = ()) -> Content:
    """The strip keeps its height, so that a notice moves nothing. Hints fill what room is left."""
    run, reference = session.current_run, session.reference()
    found = [*compile_notices(session), *_findings(session, run, reference), *more]
    hints = _hints(run, reference.result is not None)
    for hint in hints:
        texts = [*(text for _, text in (*found, *session.messages)), hint]
        found += [("hint", hint)] * (sum(1 + len(text) // _LINE_LENGTH for text in texts) <= _LINES)
    found = [(kind, text) for kind, text in found if not session.presenting or kind not in ("hint", "success")]

    def mend(click: Act) -> None:
        if "page" in click:
            session.redraw("Learn")
            return
        if "algorithm" in click:
            session.set_algorithm(click["algorithm"])
        else:
            session.set_parameter(click["parameter"], _REMEDIES[click["parameter"]][1])
        session.start_run(0)

    def control(text: str) -> str:
        if text == _TO_LEARN:
            return button("Learn", {"page": True})
        if run is None or run.setup != session.workspace.setup:
            return ""
        if NO_WEIGHT in text and session.workspace.algorithm != "auto":
            return button("Run Auto", {"algorithm": "auto"})
        name = _remedy(text)
        return button(_REMEDIES[name][0], {"parameter": name}) if name and name in session.workspace.options else ""

    items = "".join(notice_markup(kind, text, control(text)) for kind, text in found)
    classes = "bnviz-notices fixed" + " short" * bool(session.messages)
    return panel("notices", tag("div", items, class_=classes, role="status"), mend)


def _remedy(warning: str) -> str | None:
    """The parameter that mends what the warning speaks of."""
    if "Weight control is switched off" in warning:
        return "cv_c"
    return "min_ess" if STARVED in warning and "min_ess=" in warning else None


def _findings(session: Session, run: RunView | None, reference: Task[Posterior]) -> list[Notice]:
    """The most pressing first."""
    if isinstance(reference.error, ImpossibleEvidenceError):
        return [("error", str(reference.error))]
    found = _about_run(run) if run else []
    if run and len({other.setup.setting.algorithm for other in session.runs()}) > 1:
        title = ALGORITHMS[run.setup.setting.algorithm].title
        found = [(kind, f"{title}: {text}") for kind, text in found] + _race_result(session)
    if reference.error:
        found.append(("info", f"No exact reference, so errors are estimates. {reference.error}"))
    elif not reference.done:
        found.append(("info", "Computing the exact reference. You need not wait for it."))
    elif given := session.workspace.given_reference:
        found.append(("info", f"The exact beliefs are those of {given.file_name}."))
    if run and run.setup != session.workspace.setup:
        found.append(("info", f"On screen: {run.setup.setting.label}. Press Run to add the new set-up."))
    return sorted(found, key=lambda notice: ("error", "warning", "info", "success").index(notice[0]))


def _race_result(session: Session) -> list[Notice]:
    """Once each racer's last run has finished, all on the same budget and seed."""
    curves = [
        c for c in curves_of(session.runs(), exact=True) if c.is_latest and c.run.setup.setting.algorithm in RACERS
    ]
    terms = {(c.run.status, c.run.setup.budget, c.run.setup.seed, c.run.edition) for c in curves}
    errors = sorted((c.error, ALGORITHMS[c.run.setup.setting.algorithm].title) for c in curves if c.error)
    if len(errors) < len(RACERS) or len(terms) > 1 or curves[0].run.status != "finished":
        return []
    (least, best), (most, worst) = errors[0], errors[-1]
    if most < _CLOSE * least:
        return [("info", "All four errors are close. Compare can rank the samplers over many seeds.")]
    others = " The other three are close." * (errors[-2][0] < _CLOSE * least)
    return [("info", f"{worst} has {most / least:,.{int(most < 10 * least)}f} times the error of {best}.{others}")]


def _about_run(run: RunView) -> list[Notice]:
    found = [("error" if run.status == "failed" else "warning", run.failure)] if run.failure else []
    # A doubt about the numbers on screen must never be the notice that is scrolled out of sight.
    found += [("warning", warning) for warning in sorted(run.warnings, key=lambda text: "trusted" not in text)]
    if run.curve and run.status != "running" and not any("cannot be trusted" in text for text in run.warnings):
        doubt = underestimation(run.curve[-1].hellinger, run.curve[-1].estimated_hellinger)
        found += [("warning", doubt)] if doubt else []
    if (control := run.control) and control.active:
        splits = f"{control.split:,} split into {control.split + control.copies:,}" if control.split else "none split"
        found.append(("success", f"Weight control is on: {control.rejected:,} samples rejected, {splits}."))
    return found + [("success", note) for note in run.notes]


def _hints(run: RunView | None, exact: bool) -> list[str]:
    if run is None:
        return [
            "A sampler estimates these probabilities from random samples.",
            "Press Race to see four samplers try, or Step to watch one sample being drawn.",
            _TO_LEARN,
        ]
    hints = ["Set-up comes first, and counts as work too…"] * (run.status == "running" and not run.samples)
    if run.setup.setting.in_effect.get("rao_blackwell"):
        hints.append("Rao-Blackwellised counts can beat the sampling limit, which is that of plain independent draws.")
    if run.stderr:
        hints.append(f"Bars are estimates, with a dark 95% interval.{' The red mark is exact.' * exact}")
    return [*hints, "Click a run's row to see its beliefs, and Samples to see its heaviest samples."]
