"""The selected node's card, with every state as a button that observes or retracts it."""

from html import escape

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import button, panel, rich_button
from bnviz.app.views.controls.evidence import graph_clicked
from bnviz.app.views.explore.graph import blanket_choice
from bnviz.figures.cards import Beliefs, Readings
from bnviz.model.query import Query

_MOST_STATES = 300


def node_card(session: Session, node: int, beliefs: Beliefs) -> Content:
    blanket, query = blanket_choice(session), session.query
    title = escape(("≈ " if node in query.soft else "") + session.network.nodes[node].title)

    def clicked(click: Act) -> None:
        if "blanket" in click:
            blanket.store(click["blanket"])
        else:
            graph_clicked(session, click)

    alone = rich_button("Markov blanket only", {"blanket": not blanket.value}, pressed=blanket.value)
    markup = (
        f'<div class="bnviz-card{" observed" * (node in query.observed)}">'
        f'<header><b title="{title}">{title}</b>{button("×", {}, "Close the card")}</header>'
        f'<div class="states" data-key="{node}">{_states(query, node, beliefs)}</div>'
        f"<footer>{alone}</footer></div>"
    )
    return panel("card", markup, clicked)


def _states(query: Query, node: int, beliefs: Beliefs) -> str:
    readings, names, rows = Readings.of(query, beliefs), query.network.nodes[node].states, []
    for state, name in enumerate(names[:_MOST_STATES]):
        at = query.network.offsets[node] + state
        belief = max(float(readings.beliefs[at]), 0)
        marks = _mark("belief", 0, belief)
        if readings.margins is not None and (margin := float(readings.margins[at])):
            marks += _mark("interval", max(belief - margin, 0), min(belief + margin, 1))
        if beliefs.estimate is not None and beliefs.exact is not None and node not in query.hard:
            marks += _mark("exact", float(beliefs.exact[at]), float(beliefs.exact[at]))
        cells = f'<span title="{escape(name)}">{escape(name)}</span><span>{escape(readings.labels[at])}</span>'
        chosen = query.hard.get(node) == state
        label = f"{'Retract' if chosen else 'Observe'} {name}"
        rows.append(rich_button(f"{cells}<span>{marks}</span>", {"node": node, "state": state}, label, chosen))
    hidden = len(names) - len(rows)
    return "".join(rows) + (f"<small>{hidden:,} more, under Evidence</small>" if hidden else "")


def _mark(kind: str, start: float, end: float) -> str:
    return f'<i class="{kind}" style="left:{start:.1%};width:{end - start:.1%}"></i>'
