"""Shields: the earlier nodes on which a node comes to depend once evidence is given."""

from collections import defaultdict
from collections.abc import Iterator

from bnviz.model.query import Query

# Stands among the observations for the network's own likelihoods, which link nodes as evidence does.
OWN_FACTORS = -1

# Each member other than the node itself, and the observations that put it there.
Shield = dict[int, tuple[int, ...]]
_Found = dict[int, dict[int, set[int]]]


def find_shields(query: Query, scope: str) -> dict[int, Shield]:
    """Of the nodes that may gain parents, in node order. The informative scope chooses among the exact shields."""
    found = _by_lineage(query, scope == "parents") if scope in ("parents", "ancestors") else _by_elimination(query)
    return {
        node: {member: tuple(sorted(causes)) for member, causes in sorted(shield.items())}
        for node, shield in sorted(found.items())
    }


def _by_lineage(query: Query, parents_only: bool) -> _Found:
    """An earlier node is in X's shield when it has a child, later than X, that leads to the observation."""
    network, shields = query.network, _Found()
    for cause, parents in _observed_children(query):
        ancestors = network.with_ancestors(parents)
        open_until: dict[int, int] = {}
        for node in sorted(ancestors - query.known.keys()):
            open_until = {member: last for member, last in open_until.items() if last > node}
            if node in parents or not parents_only:
                shield = shields.setdefault(node, defaultdict(set))
                for member in open_until:
                    shield[member].add(cause)
            # The observation itself comes after all of its ancestors.
            later = [len(network)] if node in parents else ancestors.intersection(network.children[node])
            open_until[node] = max(later)
    return shields


def _observed_children(query: Query) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each with its parents. A likelihood of the network's own is like an observed child of its members."""
    for observed in query.observed:
        yield observed, query.network.nodes[observed].parents
    for factor in query.network.likelihoods:
        yield OWN_FACTORS, factor.scope


def _by_elimination(query: Query) -> _Found:
    """Eliminate An(E) in reverse node order, and follow each observation into the links that it induces."""
    waiting: _Found = {node: defaultdict(set) for node in query.relevant}
    informed: dict[int, set[int]] = {node: set() for node in query.relevant}
    causes = [*query.hard, *query.soft, *[OWN_FACTORS] * len(query.network.likelihoods)]
    for cause, factor in zip(causes, query.log_likelihoods, strict=True):
        if factor.scope:
            *earlier, last = sorted(factor.scope)
            informed[last].add(cause)
            for member in earlier:
                waiting[last][member].add(cause)
    for node in reversed(query.relevant):
        shield = waiting[node]
        linked = dict.fromkeys(query.families[node].scope[:-1], informed[node]) | shield
        if linked:
            last = max(linked)
            informed[last] |= informed[node]
            for member in linked.keys() - {last}:
                waiting[last][member] |= linked[member] | linked[last]
    return waiting
