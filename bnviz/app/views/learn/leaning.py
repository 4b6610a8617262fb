"""Lesson: how EPIS-BN gets its q."""

from bnviz.algorithms.parameters import PARAMETERS
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import column, row, value_slider
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import table_markup, tables
from bnviz.app.views.learn.examples import TROUBLES, finished_run
from bnviz.app.views.learn.lesson import Lesson, Scene
from bnviz.app.views.learn.step_scene import node_by_node
from bnviz.app.views.learn.unlikely import BUDGET
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact, counted
from bnviz.figures.cards import Beliefs, percent
from bnviz.figures.drawing import arrows, drawing_of
from bnviz.figures.lessons import bars_chart
from bnviz.figures.network import network_figure
from bnviz.figures.style import BLUE, FAINT, VERMILLION
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.proposals.epis import epis_proposal

EXAMPLE = TROUBLES.under("epis:epsilon=0")
ROOTS = ("Storm", "Low_oil", "Bad_compass", "Hull_crack")

_ROUNDS = range(int(PARAMETERS["lbp_steps"].default or 0) + 1)


def rows_of_root(name: str, rounds: int) -> tuple[Floats, Floats]:
    """Its own table, and its q."""
    query, node = EXAMPLE.query, EXAMPLE.node(name)
    (step,) = (step for step in epis_proposal(query, rounds).steps if step.node == node)
    return query.families[node].values, step.parts[0].values


def _message(_: Session) -> Scene:
    query, (p, q) = EXAMPLE.query, rows_of_root("Low_oil", _ROUNDS[-1])
    message, drawing = (q / p) / (q / p).min(), drawing_of(query.network)
    text = (
        "EPIS-BN first passes the evidence up the arcs, as λ messages. Low_oil hears that a hot engine is "
        f"{message[0]:.3g} times as likely if the oil is low. Its q is its own table times that, so “yes” rises from "
        f"{percent(p[0])} to {percent(q[0])}."
    )
    upward = [path[::-1] for (_, child), path in drawing.paths.items() if child not in query.barren]
    others = [path for (_, child), path in drawing.paths.items() if child in query.barren]
    arcs = [arrows(others, FAINT, 1.2, 7), arrows(upward, BLUE, 2, 10)]
    graph = network_figure(drawing, query, Beliefs(), outlines={EXAMPLE.node("Low_oil"): VERMILLION}, arcs=arcs)
    graph["layout"]["meta"]["graph"]["note"] = "Blue arrows are the λ messages, which run against the arcs"
    rows = {"Its own table P": p, "The message λ": message, "P × λ": p * message, "q, scaled to a sum of 1": q}
    table = table_markup([["Low_oil", "yes", "no"], *([name, *map(compact, values)] for name, values in rows.items())])
    return Scene(text, row(column(plot("network", graph, "The messages"), share=1.25), column(tables(table))))


def _rounds(session: Session) -> Scene:
    rounds = session.choice("lesson_rounds", _ROUNDS[-1], _ROUNDS)
    p, q = zip(*(rows_of_root(name, rounds.value) for name in ROOTS), strict=True)
    series = {
        "Prior": [own[0] for own in p],
        "q": [own[0] for own in q],
        "Posterior": [*map(EXAMPLE.exact_chance, ROOTS)],
    }
    text = (
        f"Each round carries the messages one arc further. After {counted(rounds.value, 'round')}, q gives Hull_crack "
        f"{percent(series['q'][-1])}, and its posterior is {percent(series['Posterior'][-1])}. Evidence that arrives "
        "by two ways is counted twice, so q is only a guess at the posterior."
    )
    chart = bars_chart(ROOTS, series, "Node", "Probability of “yes”")
    return Scene(text, plot("leaning", chart, "Prior, q and posterior"), [value_slider("Rounds", _ROUNDS, rounds)])


def _one(session: Session) -> Scene:
    text = (
        "The samples now come from q, so faults turn up far more often than they should. The weight makes up for that: "
        "each node multiplies it by P / q, which is small for a state that q favours."
    )
    return node_by_node(session, EXAMPLE, text)


def _histograms(_: Session) -> Scene:
    plain, leaning = finished_run(TROUBLES, BUDGET), finished_run(EXAMPLE, BUDGET)
    rows = [WeightRow.of(plain, "Likelihood weighting", VERMILLION), WeightRow.of(leaning, "EPIS-BN", BLUE)]
    text = (
        "Under EPIS-BN, many more samples (bars) lie where the weight is (outline), so many more of them count. In "
        f"this run the ESS rises from {rows[0].worth} of the work to {rows[1].worth}."
    )
    return Scene(text, plot("weights", weight_rows_chart(rows), "The weights of the two samplers"))


LESSON = Lesson(
    "epis",
    "How EPIS-BN gets its q",
    (_message, _rounds, _one, _histograms),
    "q is only a guess at the posterior. Does a wrong q make the estimate wrong, however long we sample?",
    "No. A state that q draws twice too often gets half the weight, so the two cancel. A poor q only makes the weights "
    "uneven, and then more samples are needed.",
    EXAMPLE,
)
