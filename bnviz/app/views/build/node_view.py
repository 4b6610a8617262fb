"""The selected node, with everything about it open to change."""

from collections.abc import Sequence
from html import escape

from bnviz.app.live.content import Act
from bnviz.app.state.session import Session
from bnviz.app.views.build.build_state import build_state
from bnviz.app.views.build.grid import MOST_STATES, grid
from bnviz.app.views.components.markup import adder, button, entry, field, tag
from bnviz.common.notation import counted
from bnviz.editing.typed import find_state
from bnviz.model.network import Network, Node

_MOST_SUGGESTED = 2000
_MOST_RELATIVES = 100
_USUAL_STRENGTH = "0.8"
_GRID_HINT = "Type 0.25, 25% or 1/4, and the rest of the row adjusts. Or paste a block from a spreadsheet into a cell."


def node_markup(session: Session, index: int) -> str:
    network = session.network
    node = network.nodes[index]
    name = field("Name of the node", node.name, _on(node, "rename_node"), "name", class_="title wide")
    relations = {
        "States": _states(node),
        "Parents": _relatives(network, node, node.parents, "parent"),
        "Children": _relatives(network, node, network.children[index], "child"),
    }
    rows = (tag("span", label) + tag("div", chips, class_="row", data_key=label) for label, chips in relations.items())
    others = (tag("option", value=other.name) for other in network.nodes[:_MOST_SUGGESTED] if other is not node)
    remarks = [f"Labelled {node.label}."] * (node.title != node.name)
    if weighed := sum(index in factor.scope for factor in network.likelihoods):
        remarks.append(f"Its belief also depends on {counted(weighed, 'likelihood')} from the network's file.")
    gate_open = build_state(session).gate_of == node.name and not _why_no_gate(node)
    return "".join(
        [
            tag("div", name + button("Remove", _on(node, "remove_node"), f"Remove {node.name}"), class_="row"),
            tag("p", escape(" ".join(remarks)), class_="hint") if remarks else "",
            tag("div", "".join(rows), class_="bnviz-relations"),
            tag("datalist", "".join(others), id="bnviz-nodes"),
            _fills(node, gate_open),
            _gate(network, node) if gate_open else "",
            grid(session, node),
            tag("p", _GRID_HINT, class_="hint"),
        ]
    )


def _on(node: Node, do: str, **more: object) -> Act:
    return {"do": do, "node": node.name, **more}


def _states(node: Node) -> str:
    def chip(position: int, state: str) -> str:
        rename = _on(node, "rename_state", state=position, shape=node.table.shape)
        name = field(f"Name of state {position + 1}", state, rename, f"state {position}", size=max(len(state), 2))
        remove = button("×", _on(node, "remove_state", name=state), f"Remove the state {state}")
        return tag("span", name + remove, class_="chip")

    chips = "".join(chip(position, state) for position, state in enumerate(node.states[:MOST_STATES]))
    return chips + adder("Add a state", "+ state", _on(node, "add_state"))


def _relatives(network: Network, node: Node, relatives: Sequence[int], kind: str) -> str:
    def chip(other: Node) -> str:
        parent, child = (other.name, node.name) if kind == "parent" else (node.name, other.name)
        remove = button("×", {"do": "remove_arc", "node": parent, "other": child}, f"Remove {parent} → {child}")
        return tag("span", button(other.title, _on(other, "show")) + remove, class_="chip")

    chips = "".join(chip(network.nodes[other]) for other in relatives[:_MOST_RELATIVES])
    more = f"and {len(relatives) - _MOST_RELATIVES:,} more" * (len(relatives) > _MOST_RELATIVES)
    return chips + more + adder(f"Add a {kind}", f"+ {kind}", _on(node, f"add_{kind}"), list="bnviz-nodes")


def _why_no_gate(node: Node) -> str:
    return "" if node.parents and len(node.states) == 2 else "For a node with two states and at least one parent"


def _fills(node: Node, gate_open: bool) -> str:
    gate = button(
        "Noisy-OR",
        _on(node, "show", gate=not gate_open),
        title=_why_no_gate(node) or "Each parent can bring the effect about alone",
        disabled=bool(_why_no_gate(node)),
        aria_pressed=str(gate_open).lower(),
        data_key="gate",
    )
    fills = button("Uniform", _on(node, "uniform")) + button("Random", _on(node, "random")) + gate
    return tag("div", tag("b", "Table", class_="wide") + tag("span", "Fill", class_="hint") + fills, class_="row")


def _gate(network: Network, node: Node) -> str:
    def chance(text: str, label: str, name: str, value: str) -> str:
        return tag("label", escape(text) + entry(label, f"{node.name} {label}", name=name, value=value))

    def cause(axis: int, parent: Node) -> str:
        absent = _absent(parent)
        chances = (
            chance(
                state, f"Strength of {parent.name} = {state}", f"{axis},{k}", "0" if k == absent else _USUAL_STRENGTH
            )
            for k, state in enumerate(parent.states)
        )
        return tag("div", tag("b", escape(parent.title)) + "".join(chances), class_="row")

    options = (
        tag("option", escape(state), value=k, selected=k != _absent(node)) for k, state in enumerate(node.states)
    )
    effect = tag("select", "".join(options), name="effect", aria_label="The effect", data_key=f"{node.name} effect")
    leak = tag("b", "Anything else") + chance("leak", "Leak", "leak", "0.01")
    parts = [
        tag("p", f"The chance that each cause alone brings about {effect}"),
        *(cause(axis, network.nodes[parent]) for axis, parent in enumerate(node.parents)),
        tag("div", leak + tag("button", "Fill the table", class_="primary"), class_="row"),
    ]
    return tag("form", "".join(parts), class_="bnviz-gate", data_act=_on(node, "noisy_or", shape=node.table.shape))


def _absent(node: Node) -> int:
    """A first guess at the state in which nothing happens."""
    named = find_state(node.states, "no")
    return len(node.states) - 1 if named is None else named
