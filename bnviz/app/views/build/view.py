"""The arrangement of the Build page: its sidebar, its toolbar, and the graph beside what is being edited."""

from functools import partial
from html import escape

import streamlit as st

from bnviz.app.live.content import Act, Content
from bnviz.app.state.editor import Editor
from bnviz.app.state.session import Session
from bnviz.app.views.build.actions import perform
from bnviz.app.views.build.build_state import CASES, SIDES, TEXT, is_blank, show_blank, side
from bnviz.app.views.build.fit_view import fit_controls, fit_markup
from bnviz.app.views.build.graph import graph
from bnviz.app.views.build.node_view import node_markup
from bnviz.app.views.build.text_view import text_markup
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import adder, button, column, field, form, tag
from bnviz.app.views.components.text import heading
from bnviz.app.views.controls.evidence import evidence_tools
from bnviz.app.views.controls.network_picker import network_picker
from bnviz.common.notation import counted

_WELCOME = "Beliefs follow each change at once, and every other page works on the changed network."
_MOVES = {
    "Click a name": "to edit that node, or a state to observe it.",
    "Drag a node": "to move it.",
    "Drag its +": "to another node for an arc.",
    "Double-click": "a name to rename it, or the background for a new node.",
    "Right-click": "a node, state or arc to remove it.",
}
_FIRST_LINES = {
    "Rain": "One node, with the states yes and no.",
    "Sky: clear, cloudy, stormy": "A node with states of your own.",
    "Rain, Sprinkler -> Wet grass": "Three nodes and two arcs at once.",
}


def sidebar(session: Session) -> None:
    if is_blank(session):
        heading("A new network")
        widgets.button("Back", partial(show_blank, session, False), icon=":material/arrow_back:")
        return
    network_picker(session)
    start = partial(perform, session, {"do": "show", "blank": True})
    widgets.button("New network", start, icon=":material/add:", width="stretch")
    moves = "".join(tag("span", f"{tag('b', move)} {effect}") for move, effect in _MOVES.items())
    st.html(tag("div", moves, class_="bnviz-moves"))


def _tools(session: Session) -> Content:
    history, blank = Editor.of(session).catch_up(), is_blank(session)
    hint = "Add a node or arcs: Rain -> Wet grass"
    add = adder("Add a node or arcs", hint, {"do": "add"}, tag("button", "Add"), data_autofocus=blank)
    undo = f"Undo: {history.present.words} (Ctrl+Z)" if history.past else None
    redo = f"Redo: {history.future[-1].words} (Ctrl+Y)" if history.future else None
    steps = button("Undo", {"do": "undo"}, title=undo, disabled=not undo)
    steps += button("Redo", {"do": "redo"}, title=redo, disabled=not redo)
    is_placed = any(node.position for node in session.network.nodes)
    steps += button("Tidy", {"do": "tidy"}, title="Lay the graph out afresh", disabled=not is_placed)
    return form("tools", tag("div", add + steps * (not blank), class_="bnviz-build-tools"), partial(perform, session))


def editor(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key="toolbar"):
        live("tools", lambda: _tools(session))
        if not is_blank(session):
            evidence_tools(session, with_state=False)
    with st.container(key="build", horizontal=True, wrap=False, gap="xsmall"):
        with st.container(key="build_left"):
            live("graph", lambda: _left(session))
        with st.container(key="build_right"):
            # Always there, so that the form below keeps its place, and with it the focus.
            with st.container(key="build_choice"):
                if is_blank(session):
                    heading("Or type all of it, as a textbook prints it")
                elif (
                    widgets.segmented_control("Edit", SIDES, label_visibility="collapsed", binding=side(session))
                    == CASES
                ):
                    fit_controls(session)
            live("side", lambda: _right(session))


def _left(session: Session) -> Content:
    return column(form("blank", _blank_markup(), partial(perform, session))) if is_blank(session) else graph(session)


def _right(session: Session) -> Content:
    return column(form("side", tag("div", _side_markup(session), class_="bnviz-side"), partial(perform, session)))


def _side_markup(session: Session) -> str:
    if is_blank(session) or side(session).value == TEXT:
        return text_markup(session)
    if side(session).value == CASES:
        return fit_markup(session)
    return _overview(session) if session.selected is None else node_markup(session, session.selected)


def _ways(*ways: tuple[str, str, Act]) -> str:
    buttons = (tag("button", tag("b", escape(title)) + escape(text), data_act=act) for title, text, act in ways)
    return tag("div", "".join(buttons), class_="bnviz-ways")


def _overview(session: Session) -> str:
    network = session.network
    name = field("Name of the network", network.name, {"do": "rename_network"}, "network", class_="title wide")
    weighed = f" The {counted(len(network.likelihoods), 'likelihood')} from its file cannot be edited."
    first = {"do": "show", "node": network.nodes[0].name}
    return (
        tag("div", name, class_="row")
        + tag("p", _WELCOME + weighed * bool(network.likelihoods))
        + _ways(
            (
                "Start from nothing",
                "Draw a network of your own, or type one from a textbook.",
                {"do": "show", "blank": True},
            ),
            ("Change this network", "Click the name of any node for its states, arcs and table.", first),
            ("Edit it as text", "All of it at once, or paste a network file.", {"do": "show", "side": TEXT}),
            ("Learn its numbers", "Fit the tables to a spreadsheet of cases.", {"do": "show", "side": CASES}),
        )
    )


def _blank_markup() -> str:
    lines = _ways(*((line, effect, {"do": "add", "text": line}) for line, effect in _FIRST_LINES.items()))
    words = "Type the name of your first node in the box above, and press Enter. Or try one of these:"
    return tag("div", tag("b", "What is uncertain?") + tag("p", words) + lines, class_="bnviz-blank")
