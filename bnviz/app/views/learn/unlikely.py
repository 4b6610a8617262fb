"""Lesson: what unlikely evidence does to the weights."""

from dataclasses import replace

from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.plot import plot
from bnviz.app.views.explore.heaviest import factor_table
from bnviz.app.views.learn.examples import TROUBLES, finished_run, set_up
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import estimate_so_far, sample_by_sample
from bnviz.common.notation import counted
from bnviz.figures.cards import percent
from bnviz.figures.drawing import drawing_of
from bnviz.figures.sample_graph import heavy_sample_figure
from bnviz.figures.style import VERMILLION
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.runs.heaviest import weight_factors
from bnviz.runs.record import RunView
from bnviz.runs.stepping.stepper import Stepper
from bnviz.sampling.budget import Budget

BUDGET = Budget(30_000)


def _light(session: Session) -> Scene:
    def text(stepper: Stepper) -> str:
        return (
            "This boat has three troubles, and only rare faults cause them. Likelihood weighting draws the faults "
            "before it looks at the evidence, so it hardly ever draws them. Its estimate for Hull_crack = yes is "
            f"{estimate_so_far(TROUBLES, stepper, 'Hull_crack')}, against "
            f"{percent(TROUBLES.exact_chance('Hull_crack'))}."
        )

    return sample_by_sample(session, TROUBLES, "Hull_crack", text, by=50, until=100)


def _heavy(_: Session) -> Scene:
    run, proposal, query = finished_run(TROUBLES, BUDGET), set_up(TROUBLES).proposal, TROUBLES.query
    assert proposal is not None
    sample = run.heaviest[0]
    factors = weight_factors(proposal(), sample.drawn)
    text = (
        "Once in a long while a sample happens to explain the evidence, and it outweighs thousands of others. Of "
        f"{run.samples:,} samples, this one carries {percent(sample.share)} of the weight. Whatever else it has drawn "
        "by chance then passes for the answer."
    )
    graph = plot(
        "network", heavy_sample_figure(drawing_of(query.network), query, sample, factors), "The heaviest sample"
    )
    return Scene(text, row(column(graph, share=1.25), column(factor_table(query, sample, factors, controlled=False))))


def runs_by_observations() -> list[RunView]:
    return [finished_run(replace(TROUBLES, observed=TROUBLES.observed[:count]), BUDGET) for count in (1, 2, 3)]


def _histograms(_: Session) -> Scene:
    runs = runs_by_observations()
    rows = [WeightRow.of(run, counted(len(run.setup.evidence), "observation"), VERMILLION) for run in runs]
    text = (
        "The bars show where most samples are, and the outline where most of the weight is. With each observation, "
        f"fewer samples on the right hold the weight. The effective sample size, ESS, falls from {rows[0].worth} of "
        f"the work to {rows[-1].worth}."
    )
    return Scene(text, plot("weights", weight_rows_chart(rows), "The weights under more and more evidence"))


LESSON = Lesson(
    "2",
    "Unlikely evidence",
    (_light, _heavy, _histograms),
    "Likelihood weighting keeps every sample. Why does it still fail here, and what should a better sampler do?",
    "It draws from the prior, where the causes of the evidence are rare, so a few lucky samples take nearly all the "
    "weight. A better sampler looks at the evidence first, and draws those causes more often.",
    TROUBLES,
)
