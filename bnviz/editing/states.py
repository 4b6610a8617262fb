"""Adding, renaming and removing a node's states."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.common.notation import counted
from bnviz.editing.edit import Edit, Translation, node_named
from bnviz.editing.sketch import Sketch, frozen
from bnviz.editing.typed import new_name
from bnviz.errors import NetworkError, listed, quoted
from bnviz.model.draft import MAX_STATES
from bnviz.model.network import Network, Node
from bnviz.model.query import Evidence

_AlongAxis = Callable[[Floats, int], Floats]


def add_state(network: Network, name: str, text: str) -> Edit:
    """It gets probability 0, so no belief changes. Only a table that is still uniform stays uniform."""
    sketch, node = Sketch.of(network), node_named(network, name)
    state, count = new_name(text, "state", node.states), len(node.states)
    if count >= MAX_STATES:
        raise NetworkError(f"Node {quoted(name)} already has the limit of {MAX_STATES:,} states.")
    sketch.make_room(sum(sketch.nodes[other].table.size for other in (name, *sketch.children(name))) // count, name)
    table = np.insert(node.table, count, 0, axis=-1)
    if np.ptp(node.table) == 0 and not any(name in scope for scope, _ in sketch.likelihoods):
        table[:] = 1 / (count + 1)
    else:
        sketch.notices.append(f"{name} = {state} has probability 0 until you give it one in the table.")

    def with_mean(values: Floats, axis: int) -> Floats:
        return np.concatenate([values, values.mean(axis=axis, keepdims=True)], axis=axis)

    _restate(sketch, node, (*node.states, state), table, with_mean)
    return sketch.finish(f"added {name} = {state}", name)


def rename_state(network: Network, name: str, position: int, text: str) -> Edit:
    sketch, node = Sketch.of(network), node_named(network, name)
    old = _state_at(node, position)
    new = new_name(text, "state", set(node.states) - {old})
    if new == old:
        return Edit(network, "")
    sketch.nodes[name] = replace(node, states=tuple(new if state == old else state for state in node.states))
    return sketch.finish(f"renamed {name} = {old} to {new}", name, _translation(name, old, new))


def remove_state(network: Network, name: str, position: int) -> Edit:
    """The other states keep their ratios."""
    sketch, node = Sketch.of(network), node_named(network, name)
    state = _state_at(node, position)
    if len(node.states) == 1:
        raise NetworkError(f"Node {quoted(name)} needs at least one state.")
    table = np.delete(node.table, position, axis=-1)
    if emptied := int((table.sum(axis=-1) == 0).sum()):
        sketch.notices.append(f"{counted(emptied, 'row')} of {name} allowed only {state}, and became uniform.")
    table = np.where(table.sum(axis=-1, keepdims=True) == 0, 1, table)
    untouched = node.table[..., position, None] == 0
    table = np.where(untouched, table, table / table.sum(axis=-1, keepdims=True))
    states = tuple(other for other in node.states if other != state)
    _restate(sketch, node, states, table, lambda values, axis: np.delete(values, position, axis))
    possible = [factor for factor in sketch.likelihoods if factor[1].any()]
    sketch.keep_likelihoods(possible, f"that allowed only {name} = {state}")
    return sketch.finish(f"removed {name} = {state}", name, _translation(name, state, None))


def _state_at(node: Node, position: int) -> str:
    if not 0 <= position < len(node.states):
        raise NetworkError(f"Node {quoted(node.name)} has only the states {listed(node.states)}.")
    return node.states[position]


def _restate(sketch: Sketch, node: Node, states: tuple[str, ...], table: Floats, resized: _AlongAxis) -> None:
    """`resized` fits the node's axis in every other table to the new states."""
    name = node.name
    if node.levels:
        sketch.notices.append(f"The numeric levels that the file gave the states of {name} were dropped.")
    sketch.nodes[name] = replace(node, states=states, table=frozen(table), levels=(), state_titles=())
    for child in sketch.children(name):
        sketch.set_table(child, resized(sketch.nodes[child].table, sketch.parents[child].index(name)))
    sketch.likelihoods = [
        (scope, resized(values, scope.index(name)) if name in scope else values) for scope, values in sketch.likelihoods
    ]


def _translation(name: str, old: str, new: str | None) -> Translation:
    """For a state that is renamed or, where `new` is None, removed."""

    def translate(evidence: Evidence) -> Evidence:
        finding = evidence.get(name)
        if isinstance(finding, dict):
            others = {state: value for state, value in finding.items() if state != old}
            return {**evidence, name: others | ({new: finding[old]} if new else {})}
        return {**evidence, name: new} if new and finding == old else dict(evidence)

    return translate
