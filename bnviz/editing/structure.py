"""Adding, renaming and removing nodes and arcs."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.editing.edit import Edit, node_named
from bnviz.editing.sketch import USUAL_STATES, Sketch
from bnviz.editing.typed import new_name
from bnviz.errors import NetworkError, listed, quoted
from bnviz.model.network import Network
from bnviz.model.query import Evidence

_ARROW = re.compile(r"-+>|→|=>")


def rename_network(network: Network, name: str) -> Edit:
    name = new_name(name, "network")
    return Edit(replace(network, name=name), f"named {name}")


def add_node(network: Network, name: str, states: Sequence[str] = USUAL_STATES) -> Edit:
    sketch = Sketch.of(network)
    name = sketch.add_node(name, states)
    return sketch.finish(f"added {name}", name)


def add_typed(network: Network | None, line: str) -> Edit:
    """`Rain`, `Sky: clear, cloudy` or `Rain, Hose -> Wet`. Nodes that are not there yet are made."""
    sketch = Sketch() if network is None else Sketch.of(network)
    before, typed = len(sketch.nodes), _TypedNodes(sketch)
    groups = [typed.nodes_in(part) for part in _ARROW.split(line)]
    arcs = [arc for parents, children in pairwise(groups) for arc in product(parents, children)]
    new_arcs = [(parent, child) for parent, child in dict.fromkeys(arcs) if parent not in sketch.parents[child]]
    if len(sketch.nodes) == before and not new_arcs:
        raise NetworkError(f"The network already has {quoted(line.strip())}.")
    sketch.add_arcs(new_arcs)
    return sketch.finish("added " + " → ".join(listed(group, 3) for group in groups), groups[-1][0])


class _TypedNodes:
    """Finds the nodes that a text names, and makes those that are new."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch = sketch
        # The graph shows labels, and a slip of the shift key should not make a second node.
        self._alike: defaultdict[str, set[str]] = defaultdict(set)
        for name, node in sketch.nodes.items():
            self._alike[name.casefold()].add(name)
            self._alike[node.title.casefold()].add(name)

    def nodes_in(self, text: str) -> list[str]:
        if text.strip() in self._sketch.nodes:
            return [text.strip()]
        name, colon, states = text.partition(":")
        if colon:
            return [self._add(name, states.strip(" {},").split(",") if states.strip() else USUAL_STATES)]
        return [self.node(name) for name in text.split(",")]

    def node(self, text: str) -> str:
        name = " ".join(text.split())
        alike = {name} if name in self._sketch.nodes else self._alike[name.casefold()]
        return min(alike) if len(alike) == 1 else self._add(name, USUAL_STATES)

    def _add(self, text: str, states: Sequence[str]) -> str:
        name = self._sketch.add_node(text, states)
        self._alike[name.casefold()].add(name)
        return name


def add_relative(network: Network, name: str, other: str, as_parent: bool) -> Edit:
    """Join the node to a parent or a child, which is made if there is none of that name."""
    sketch = Sketch.of(network)
    other = _TypedNodes(sketch).node(other)
    parent, child = (other, name) if as_parent else (name, other)
    sketch.add_arcs([(parent, child)])
    return sketch.finish(f"added {parent} → {child}", name)


def rename_node(network: Network, name: str, text: str) -> Edit:
    sketch, node = Sketch.of(network), node_named(network, name)
    new = new_name(text, "node", network.index.keys() - {name})
    if new == name:
        return Edit(network, "")

    def renamed(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(new if other == name else other for other in names)

    def translate(evidence: Evidence) -> Evidence:
        return dict(zip(renamed(list(evidence)), evidence.values(), strict=True))

    # A label would hide the new name on the graph.
    if node.title not in (name, new):
        sketch.notices.append(f"The new name also takes the place of the label {quoted(node.label)}.")
    sketch.nodes[name] = replace(node, name=new, label="")
    sketch.nodes = {other.name: other for other in sketch.nodes.values()}
    sketch.parents = dict(zip(sketch.nodes, map(renamed, sketch.parents.values()), strict=True))
    sketch.likelihoods = [(renamed(scope), values) for scope, values in sketch.likelihoods]
    return sketch.finish(f"renamed {name} to {new}", new, translate)


def remove_node(network: Network, name: str) -> Edit:
    node_named(network, name)
    if len(network) == 1:
        raise NetworkError("A network needs at least one node. Rename this one, or add another first.")
    sketch = Sketch.of(network)
    _average_out(sketch, name, sketch.children(name), _rough_prior(network, name))
    del sketch.nodes[name], sketch.parents[name]
    kept = [factor for factor in sketch.likelihoods if name not in factor[0]]
    sketch.keep_likelihoods(kept, f"that held {quoted(name)}")
    return sketch.finish(f"removed {name}")


def add_arc(network: Network, parent: str, child: str) -> Edit:
    sketch = Sketch.of(network)
    sketch.add_arcs([(parent, child)])
    return sketch.finish(f"added {parent} → {child}", child)


def remove_arc(network: Network, parent: str, child: str) -> Edit:
    sketch = Sketch.of(network)
    if parent not in sketch.parents.get(child, ()):
        raise NetworkError(f"There is no arc {parent} → {child}.")
    _average_out(sketch, parent, [child], _rough_prior(network, parent))
    return sketch.finish(f"removed {parent} → {child}")


def _average_out(sketch: Sketch, parent: str, children: Sequence[str], weights: Floats) -> None:
    averaged = []
    for child in children:
        rows = np.moveaxis(sketch.nodes[child].table, sketch.parents[child].index(parent), -1)
        if (rows == rows[..., :1]).all():
            sketch.set_table(child, rows[..., 0])
        else:
            mean = rows @ weights
            sketch.set_table(child, mean / mean.sum(axis=-1, keepdims=True))
            averaged.append(quoted(child))
        sketch.parents[child] = tuple(other for other in sketch.parents[child] if other != parent)
    if averaged:
        sketch.notices.append(f"The rows of {listed(averaged)} were averaged over the states of {quoted(parent)}.")


def _rough_prior(network: Network, name: str) -> Floats:
    """As though each node's parents were independent: always quick, and exact where no two paths meet again."""
    priors: dict[int, Floats] = {}
    for index in sorted(network.with_ancestors([network.index[name]])):
        table = network.nodes[index].table
        for parent in network.nodes[index].parents:
            table = np.tensordot(priors[parent], table, 1)
        priors[index] = table
    return priors[network.index[name]]
