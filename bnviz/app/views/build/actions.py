"""What each act from a form or from the graph does. Acts name their nodes, since an edit changes the indices."""

import secrets

from bnviz.app.live.content import Act
from bnviz.app.state.editor import Editor
from bnviz.app.state.session import Session
from bnviz.app.views.build import fit_view, text_view
from bnviz.app.views.build.build_state import CASES, NODE, build_state, is_blank, show_blank, show_side
from bnviz.editing import states, structure, tables
from bnviz.editing.edit import Edit, node_named
from bnviz.editing.pasting import paste_table
from bnviz.editing.typed import probability_in
from bnviz.errors import NetworkError
from bnviz.figures.positions import moved, tidied
from bnviz.model.network import Network

_OUTDATED = "The node changed before this arrived, so it was left as it is. Please try again."


def perform(session: Session, act: Act) -> None:
    editor, network, (old_name, new_name) = Editor.of(session), session.network, build_state(session).renamed
    if act.get("node") == old_name and old_name not in network.index:
        act = {**act, "node": new_name}
    if "shape" in act and act["shape"] != list(node_named(network, act["node"]).table.shape):
        raise NetworkError(_OUTDATED)
    match act["do"]:
        case "undo" | "redo" if is_blank(session):
            pass
        case "undo":
            editor.undo()
        case "redo":
            editor.redo()
        case "add" if is_blank(session):
            first = structure.add_typed(None, act["text"])
            editor.begin(first.network)
            session.selected = first.network.index[first.focus or ""]
            show_blank(session, False)
            show_side(session, NODE)
        case "set":
            editor.type_probability(act["node"], act["row"], act["state"], probability_in(act["text"]))
        case "swap_text":
            text_view.swap_draft(session)
        case "apply_text":
            text_view.apply_draft(session)
        case "discard_text":
            text_view.discard_draft(session)
        case "use_fit":
            fit_view.use_fit(session)
        case "cancel_fit":
            fit_view.cancel_fit(session)
        case "show":
            _show(session, act)
        case _:
            editor.apply(edit := _edit(network, act))
            if act["do"] == "noisy_or":
                build_state(session).gate_of = None
            if act["do"] == "rename_node" and edit.focus:
                build_state(session).renamed = act["node"], edit.focus


def _show(session: Session, act: Act) -> None:
    """The acts that change what is open, and not the network."""
    if "node" in act:
        session.selected = session.network.index.get(act["node"])
    if "side" in act:
        show_side(session, act["side"])
        session.selected = None if act["side"] == CASES else session.selected
    if "blank" in act:
        show_blank(session, True)
    if "gate" in act:
        build_state(session).gate_of = act["node"] if act["gate"] else None
    if "first_row" in act:
        build_state(session).first_row = act["node"], act["first_row"]


def _edit(network: Network, act: Act) -> Edit:
    node, text = act.get("node", ""), act.get("text", "")
    match act["do"]:
        case "add":
            return structure.add_typed(network, text)
        case "rename_network":
            return structure.rename_network(network, text)
        case "rename_node":
            return structure.rename_node(network, node, text)
        case "remove_node":
            return structure.remove_node(network, node)
        case "move":
            point = float(act["x"]), float(act["y"])
            return Edit(moved(network, network.index[node_named(network, node).name], point), f"moved {node}")
        case "tidy":
            return Edit(tidied(network), "tidied the layout")
        case "add_arc":
            return structure.add_arc(network, node, act["other"])
        case "add_parent" | "add_child":
            return structure.add_relative(network, node, text, as_parent=act["do"] == "add_parent")
        case "remove_arc":
            return structure.remove_arc(network, node, act["other"])
        case "add_state":
            return states.add_state(network, node, text)
        case "rename_state":
            return states.rename_state(network, node, act["state"], text)
        case "remove_state":
            # By name, so that a double click cannot remove the next state too.
            if act["name"] not in (names := node_named(network, node).states):
                raise NetworkError(_OUTDATED)
            return states.remove_state(network, node, names.index(act["name"]))
        case "paste":
            return paste_table(network, node, text, act["row"], act["state"])
        case "uniform":
            return tables.fill_uniformly(network, node)
        case "random":
            return tables.fill_at_random(network, node, secrets.randbits(32))
        case "noisy_or":
            return _noisy_or(network, act)
    raise NetworkError("This page is older than the server. Please reload it.")


def _noisy_or(network: Network, act: Act) -> Edit:
    def chance(name: str) -> float:
        return probability_in(act[name].strip() or "0")

    strengths = [[chance(f"{axis},{k}") for k in range(count)] for axis, count in enumerate(act["shape"][:-1])]
    return tables.fill_noisy_or(network, act["node"], int(act["effect"]), strengths, chance("leak"))
