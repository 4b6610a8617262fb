"""The Samples view: a run's heaviest samples, and the factors of the one that is on the graph."""

from functools import partial
from math import log
from typing import Any

import numpy as np

from bnviz.app.live.content import Act, Content, joined
from bnviz.app.state.proposal_tasks import remarks_task
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.components.graph import with_drawing
from bnviz.app.views.components.markup import box, panel, rich_button
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption_markup, table_markup
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.common.notation import compact, from_log
from bnviz.figures.sample_graph import heavy_sample_figure
from bnviz.model.query import Query
from bnviz.runs.heaviest import HeavySample, WeightFactor, weight_factors
from bnviz.runs.record import RunView

SAMPLES = "Samples"

_MOST_FACTORS = 5
_ROUNDING = 1e-6


def chosen_sample(session: Session, run: RunView | None) -> HeavySample | None:
    """Its factors come from the set-up in the sidebar, which must therefore be the run's."""
    if run is None or run.setup != session.workspace.setup:
        return None
    chosen = session.preferences.get("heavy_sample")
    return next((sample for rank, sample in enumerate(run.heaviest) if chosen == f"{run.number} {rank}"), None)


def heaviest_list(session: Session, run: RunView) -> Content:
    if not run.heaviest:
        why = "This run has none to show. Press Run." if run.number else "Press Race or Run first."
        waiting = "They come when the run ends." if run.number and run.status == "running" else why
        return box("bnviz-samples", caption_markup(f"Here a run lists its heaviest samples. {waiting}"))
    chosen = chosen_sample(session, run)

    def choose(click: Act) -> None:
        session.show_run(run.number)
        session.preferences["heavy_sample"] = click["sample"]

    def entry(rank: int, sample: HeavySample) -> str:
        act, share = {"sample": "" if sample is chosen else f"{run.number} {rank}"}, _percent(sample.share)
        return rich_button(f"{rank + 1}. <b>{share}</b>", act, f"Sample {rank + 1}, with {share}", sample is chosen)

    entries = "".join(entry(rank, sample) for rank, sample in enumerate(run.heaviest))
    even = f"With equal weights each would have {_percent(1 / max(run.samples, 1))}."
    if run.control and run.control.copies and run.diagnostics.largest_share:
        together = _percent(run.diagnostics.largest_share)
        even += f" Splitting has evened these out, but the copies of one sample together still have {together}."
    heading = caption_markup(f"The heaviest of {run.samples:,} samples, and their shares of the weight. {even}")
    below = caption_markup("Click one to put it on the graph.")
    if chosen and (factors := _factors_task(session, chosen).wait_briefly()).done:
        controlled = bool(run.control and run.control.active)
        unknown = caption_markup("This sampler has no tables of q that would explain the weight.")
        below = factor_table(session.query, chosen, factors.result, controlled) if factors.result else unknown
    return box("bnviz-samples", joined(heading, panel("heaviest", f"<div>{entries}</div>", choose, "segments"), below))


def heavy_graph(session: Session, sample: HeavySample) -> Content:
    factors = _factors_task(session, sample).wait_briefly().result or []
    return with_drawing(
        session,
        lambda drawing: plot(
            "network",
            heavy_sample_figure(drawing, session.query, sample, factors),
            "A heavy sample, on the network",
            partial(graph_clicked, session),
        ),
    )


def factor_table(query: Query, sample: HeavySample, factors: list[WeightFactor], controlled: bool) -> str:
    network, states = query.network, query.known | sample.drawn

    def name(factor: WeightFactor) -> str:
        if (node := factor.term.node) is None:
            return "A likelihood of the network"
        kind = "P / q" if factor.term.kind == "table" else "evidence"
        return f"{network.nodes[node].title} = {network.nodes[node].states[states[node]]} ({kind})"

    heavy = [factor for factor in factors[:_MOST_FACTORS] if factor.log_excess > log(1.05)]
    rows = [[name(factor), from_log(factor.log_value), from_log(factor.log_excess)] for factor in heavy]
    if rest := factors[len(heavy) :]:
        logs = np.sum([(factor.log_value, factor.log_excess) for factor in rest], axis=0).tolist()
        rows.append([f"{len(rest)} other factors", *map(from_log, logs)])
    if abs(left := sample.log_weight - sum(factor.log_value for factor in factors)) > _ROUNDING:
        rows.append(["Rejection and splitting" if controlled else "Changes of q", from_log(left), ""])
    rows.append(["The weight", from_log(sample.log_weight), ""])
    return table_markup([["What made it heavy", "Factor", "× average"], *rows])


def _percent(share: float) -> str:
    return f"{compact(float(f'{100 * share:.2g}'))}%"


def _factors_task(session: Session, sample: HeavySample) -> Task[list[WeightFactor]]:
    source = remarks_task(session)

    def work(task: Task[Any]) -> list[WeightFactor]:
        task.wait_for(source)
        proposal = source.result and source.result.proposal
        return weight_factors(proposal(), sample.drawn) if proposal else []

    return session.task("weight factors", (source, tuple(sample.states)), work)
