"""Why two nodes depend on each other: a path between them that the evidence leaves open (d-separation)."""

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from bnviz.model.network import Network
from bnviz.model.query import Query


@dataclass(frozen=True)
class ActivePath:
    network: Network
    nodes: tuple[int, ...]
    openings: tuple[tuple[int, ...], ...]  # from each node at which two arcs meet, down to the known node that opens it

    @property
    def ends(self) -> tuple[int, int]:
        return self.nodes[0], self.nodes[-1]

    @property
    def all_nodes(self) -> set[int]:
        return {*self.nodes, *(node for opening in self.openings for node in opening)}

    @property
    def arcs(self) -> list[tuple[int, int]]:
        steps = (step for path in (self.nodes, *self.openings) for a, b in pairwise(path) for step in ((a, b), (b, a)))
        return [(parent, child) for parent, child in steps if parent in self.network.nodes[child].parents]

    def __str__(self) -> str:
        """As in TPR → BP ← CO. A dash joins two members of one of the network's own likelihoods."""
        arcs, names = self.arcs, [self.network.nodes[node].title for node in self.nodes]
        signs = ("→" if step in arcs else "←" if step[::-1] in arcs else "—" for step in pairwise(self.nodes))
        return names[0] + "".join(f" {sign} {name}" for sign, name in zip(signs, names[1:], strict=True))


def active_path(query: Query, start: int, end: int, given: Collection[int] = ()) -> ActivePath | None:
    """The shortest, when the nodes in `given` are known too. None if the two are independent."""
    network, known, informed = query.network, {*query.hard, *given}, {*query.observed, *given}
    informed |= {node for factor in network.likelihoods for node in factor.scope}
    opened = network.with_ancestors(informed)

    def steps(node: int, from_parent: bool) -> Iterator[tuple[int, bool]]:
        if node not in known:
            yield from ((child, True) for child in network.children[node])
            yield from ((other, False) for scope, _ in network.likelihoods if node in scope for other in scope)
        if node in opened if from_parent else node not in known:
            yield from ((parent, False) for parent in network.nodes[node].parents)

    queue: deque[tuple[tuple[int, ...], bool]] = deque([((start,), False)])
    seen = {(start, False), (start, True)}
    while queue:
        path, from_parent = queue.popleft()
        if path[-1] == end:
            triples = zip(path, path[1:], path[2:], strict=False)
            meetings = [b for a, b, c in triples if {a, c} <= set(network.nodes[b].parents)]
            return ActivePath(network, path, tuple(_down_to(network, node, informed) for node in meetings))
        for step in steps(path[-1], from_parent):
            if step not in seen:
                seen.add(step)
                queue.append(((*path, step[0]), step[1]))
    return None


def _down_to(network: Network, node: int, targets: Collection[int]) -> tuple[int, ...]:
    queue, seen = deque[tuple[int, ...]]([(node,)]), {node}
    while (path := queue.popleft())[-1] not in targets:
        children = [child for child in network.children[path[-1]] if child not in seen]
        seen.update(children)
        queue.extend((*path, child) for child in children)
    return path
