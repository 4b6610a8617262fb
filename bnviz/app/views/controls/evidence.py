"""Editing evidence: by clicks on a graph, from the keyboard, at random, or as likelihoods."""

from html import escape

import numpy as np
import streamlit as st

from bnviz.app.live.content import Act, Content
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import button, entry, panel, tag
from bnviz.app.views.components.text import caption, heading
from bnviz.common.notation import counted
from bnviz.sampling.random_evidence import random_evidence, random_nodes, usual_count

_NOT_OBSERVED, _SOFT = -1, -2
_MOST_LISTED = 500


def graph_clicked(session: Session, click: Act) -> None:
    """A state toggles, a node's name or dot selects it, and the background clears the selection."""
    node, state = click.get("node"), click.get("state")
    if node is None or node >= len(session.network):
        session.selected = None
    elif state is None:
        session.selected = None if session.selected == node else node
    elif state < session.network.cards[node]:
        session.toggle(node, state)


def evidence_tools(session: Session, with_state: bool = True) -> None:
    """To stand in a horizontal container. Without `with_state`, the selected node's state is set inside the menu."""
    network, node, identity = session.network, session.selected, session.network.fingerprint[:12]

    def node_name(index: int) -> str:
        about = network.nodes[index]
        return about.name if about.title == about.name else f"{about.title} ({about.name})"

    widgets.selectbox(
        "Find a node",
        range(len(network)),
        format_func=node_name,
        placeholder="Find a node",
        label_visibility="collapsed",
        width=150,
        binding=Binding(f"find_{identity}", node, lambda index: setattr(session, "selected", index)),
    )
    if with_state:
        _state_box(session)
    menu = widgets.menu("Evidence", "evidence_menu")
    if menu.open:
        with menu:
            live("evidence", lambda: evidence_list(session, "evidence_in_menu"))
            _evidence_menu(session, not with_state)


def evidence_list(session: Session, name: str) -> Content:
    """Each observation, with a button that retracts it."""
    query, items = session.query, []
    for node in query.observed[:_MOST_LISTED]:
        about = session.network.nodes[node]
        soft = "" if node in query.hard else " : ".join(f"{value:g}" for value in query.soft[node].tolist())
        words = f"{about.title} ≈ {soft}" if soft else f"{about.title} = {about.states[query.hard[node]]}"
        items.append(tag("li", button(words, {"node": node}) + button("×", {"retract": node}, f"Retract {words}")))
    if rest := len(query.observed) - len(items):
        items.append(f"<li>and {rest:,} more</li>")

    def clicked(click: Act) -> None:
        if "clear" in click:
            session.set_evidence({})
        elif click.get("retract") in query.observed:
            session.observe(click["retract"], None)
        elif click.get("node") in query.observed:
            session.selected = click["node"]

    count = counted(len(query.observed), "observation") if items else "No evidence"
    clear = button("Clear", {"clear": True}, class_="clear") * bool(items)
    markup = f'<ul class="bnviz-evidence"><li><b>{count}</b>{clear}</li>{"".join(items)}</ul>'
    return panel(name, markup, clicked)


def _state_box(session: Session) -> None:
    network, node, identity = session.network, session.selected, session.network.fingerprint[:12]
    states = {} if node is None else {_NOT_OBSERVED: "(not observed)", **dict(enumerate(network.nodes[node].states))}
    states |= {_SOFT: "(soft evidence)"} if node in session.query.soft else {}
    current = (
        None if node is None else _SOFT if node in session.query.soft else session.query.hard.get(node, _NOT_OBSERVED)
    )

    def observe(state: int | None) -> None:
        if node is not None and state != _SOFT:
            session.observe(node, None if state in (None, _NOT_OBSERVED) else states[state or 0])

    widgets.selectbox(
        "State",
        states,
        format_func=states.__getitem__,
        placeholder="Its state",
        label_visibility="collapsed",
        disabled=node is None,
        required=True,
        width=150,
        binding=Binding(f"state_{identity}_{node}", current, observe),
    )


def _evidence_menu(session: Session, with_state: bool) -> None:
    network = session.network
    heading("Random evidence (always possible)")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = usual_count(network)
        fits = session.remembered("random_count", usual, lambda count: count <= len(network))
        count = widgets.number_input("Observations", 1, len(network), width=120, binding=fits)
        leaves = widgets.toggle("Leaves first", binding=session.remembered("random_leaves", True))
        unlikely = widgets.toggle("Unlikely", binding=session.remembered("random_unlikely", True))

        def draw() -> None:
            random = np.random.default_rng()
            session.set_evidence(
                random_evidence(network, random_nodes(network, count, random, leaves), random, unlikely)
            )

        widgets.button("Draw", draw, icon=":material/casino:")
    if session.selected is None:
        heading("Soft evidence")
        caption("Select a node first, by its name on the graph or under Find a node.")
    else:
        if with_state:
            heading(f"State of {network.nodes[session.selected].title}")
            _state_box(session)
        heading(f"Soft evidence on {network.nodes[session.selected].title}")
        caption("How likely what you saw would be under each state. Only the ratios matter.")
        live("soft_evidence", lambda: "" if session.selected is None else _soft_editor(session, session.selected))


def _soft_editor(session: Session, index: int) -> Content:
    node = session.network.nodes[index]
    present = session.query.soft[index].tolist() if index in session.query.soft else [1.0] * len(node.states)

    def apply(act: Act) -> None:
        session.observe(index, {state: float(act[str(k)]) for k, state in enumerate(node.states)})

    def likelihood(k: int, state: str) -> str:
        number = {"name": k, "value": f"{present[k]:.12g}", "type": "number", "min": 0, "step": "any", "required": ""}
        return tag("label", escape(state) + entry(f"Likelihood of state {k + 1}", f"{node.name} {k}", **number))

    fields = tag("div", "".join(likelihood(k, state) for k, state in enumerate(node.states)))
    markup = tag("form", fields + tag("button", "Apply soft evidence"), class_="bnviz-likelihoods", data_act={})
    return panel("soft_evidence", markup, apply, "buttons")
