"""The error at equal work, with the arcs on screen and without."""

from html import escape
from typing import Any

from bnviz.algorithms.registry import ALGORITHMS
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.markup import tag
from bnviz.app.views.components.text import caption_markup, heading_markup, notices
from bnviz.app.views.refractor.plan import RefractorPlan
from bnviz.app.views.refractor.race import settings_of
from bnviz.common.notation import compact, counted
from bnviz.studies.papers.payoff import Payoff, payoffs

_FEWEST_SEEDS, _MOST_SEEDS, _SECONDS = 3, 10, 5.0


def payoff_markup(session: Session, plan: RefractorPlan) -> str:
    query, settings, reference = session.query, settings_of(session, plan), session.reference()

    def work(task: Task[Any]) -> Payoff:
        task.wait_for(reference)
        exact = reference.result.marginals if reference.result else None
        for payoff in payoffs(query, settings, exact, session.workspace.seed, task.check_cancelled):
            task.result, seeds = payoff, len(payoff.errors)
            if seeds >= (_FEWEST_SEEDS if task.elapsed > _SECONDS else _MOST_SEEDS):
                break
        return payoff

    task = session.task("payoff", (session.problem_key, str(settings), session.workspace.seed), work)
    if task.error:
        return notices([("error", str(task.error))])
    payoff = task.result
    errors: list[float | None] = payoff.typical if payoff else [None, None]
    labels = "Without", f"With {counted(plan.added, 'arc')}"
    bars = "".join(_bar(label, error, errors, bool(payoff)) for label, error in zip(labels, errors, strict=True))
    title = f"{'Estimated error' if payoff and payoff.estimated else 'Error'} of the beliefs, at equal work"
    sampler = ALGORITHMS[settings[1].algorithm].title
    words = (
        f"{verdict(payoff)} {sampler}, with the work of {compact(payoff.work)} plain samples."
        if payoff
        else "Sampling…"
    )
    return heading_markup(title) + tag("div", bars, class_="bnviz-payoff") + caption_markup(words)


def verdict(payoff: Payoff) -> str:
    (plain, own), runs = payoff.typical, len(payoff.errors)
    score = f"They won {payoff.wins} of {counted(runs, 'run')}."
    if runs >= _FEWEST_SEEDS and plain and own:
        if payoff.wins >= 0.9 * runs:
            return f"The arcs pay: {own / plain:.2g} times the error. {score}"
        if payoff.wins <= 0.1 * runs:
            return f"Here the arcs cost more to choose and to learn than they give. {score}"
        return f"The arcs make no clear difference here. {score}"
    return f"So far the arcs won {payoff.wins} of {counted(runs, 'run')}."


def _bar(label: str, error: float | None, errors: list[float | None], has_run: bool) -> str:
    share = (error or 0) / max(1e-12, *(other or 0 for other in errors))
    number = "…" if not has_run else "no estimate" if error is None else compact(error)
    return tag("span", escape(label)) + tag("span", tag("i", "", style=f"width:{share:.1%}")) + tag("b", number)
