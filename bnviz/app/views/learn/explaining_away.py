"""Lesson: explaining away, and why refractoring adds arcs."""

from bnviz.algorithms.refractoring.kl_floor import analyse_floor
from bnviz.algorithms.registry import Setting
from bnviz.app.live.content import Content
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.markup import column, row
from bnviz.app.views.components.node_tables import factor_markup
from bnviz.app.views.components.plot import plot
from bnviz.app.views.components.text import caption_markup, tables, tiles
from bnviz.app.views.learn.lesson import Handover, Lesson, exact_answer, opening_query
from bnviz.common.notation import compact
from bnviz.exact.solve import REFERENCE_MEMORY, joint_marginals
from bnviz.figures.cards import Beliefs
from bnviz.figures.refractoring import AddedArcs, refractored_figure
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.proposal import normalised


def battery_given_tank(query: Query) -> Factor:
    causes = query.network.index["Empty_tank"], query.network.index["Flat_battery"]
    # Evidence that says nothing keeps both causes in An(E), where joint marginals are computed.
    probe = query if query.observed else Query.of(query.network, {"No_start": {"yes": 1, "no": 1}})
    _, (joint,) = joint_marginals(probe, [causes], REFERENCE_MEMORY)
    # Equal values that differ in their last bit could be printed with different digits.
    return Factor(causes, normalised(joint).round(12))


def _draw(session: Session) -> tuple[Content, Handover]:
    stalled = opening_query("car")
    network = stalled.network
    observed = widgets.toggle("Observe that the car will not start", binding=session.remembered("stalled", True))
    query = stalled if observed else Query.of(network)
    analysis = analyse_floor(query, "ancestors", 4096, 0, REFERENCE_MEMORY, WorkCounter())
    added = len(analysis.arc_scores)
    beliefs = Beliefs(exact=exact_answer("car", query.evidence).marginals)
    figure = refractored_figure(analysis, AddedArcs.of_analysis(analysis), beliefs, added)
    table, floors = battery_given_tank(query), " → ".join(map(compact, (analysis.floor_before, analysis.floor_after)))
    independent = (table.values[0] == table.values[1]).all()
    words = column(
        tables(factor_markup(network, table, "The chance of Flat_battery, given the tank")),
        caption_markup(
            "The rows are equal: the causes are independent."
            if independent
            else "The rows differ: the causes depend on each other."
        ),
        tiles(
            [
                ("Arcs added", str(added), "drawn in red", ""),
                (
                    "KL floor",
                    floors,
                    "before and after, in nats",
                    "The least divergence of any proposal on these arcs.",
                ),
            ]
        ),
    )
    content = row(
        column(plot("explaining", figure, "The car network, with the arcs that refractoring adds"), share=1.2), words
    )
    return content, Handover("car", query.evidence, Setting("ris-ais"), "Refractor")


LESSON = Lesson(
    "Explaining away",
    "An empty tank and a flat battery have nothing to do with each other, until the car will not start. Then "
    "finding one explains the other away. A proposal on the original arcs cannot express that, however long it "
    "learns: its distance from the posterior, the KL divergence, has a floor. "
    "Refractoring adds the missing arcs, and the floor falls.",
    "Switch the observation off and on, and compare the two rows of the table.",
    _draw,
)
