"""One greedy elimination order, compiled.

A node's fill is the weight of the links that eliminating it would add: c(a) · c(b) for each pair of its
neighbours that are not linked yet. It is kept up to date link by link, and never counted afresh.
"""

from math import exp, inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, as_int
from bnviz.jit.interpreter import interpretable
from bnviz.jit.kernels import kernel

# A clique wider than this fits no memory, so the order of what remains then hardly matters.
HOPELESS_DEGREE = 56
# How many neighbours a node may gain.
ROOM = 256


class Graph(NamedTuple):
    """Nodes are numbered from 0. A node's neighbours are the first `degree` entries of its row."""

    weights: Floats  # c
    log_cards: Floats
    row_starts: Ints
    rows: Array
    degree: Ints
    neighbour_weight: Floats
    log_size: Floats  # of the table over the node and its neighbours; inf once it is eliminated
    fill: Floats
    marks: Ints  # working memory
    is_stale: Array  # whether the node's cost has changed since it was ranked
    stale: Ints


def make_graph(weights: Floats, log_cards: Floats, row_starts: Ints) -> Graph:
    """A graph without links, in which every node is stale."""
    nodes = len(weights)
    return Graph(
        weights,
        log_cards,
        row_starts,
        rows=np.empty(row_starts[-1], dtype=np.uint32),
        degree=np.zeros(nodes, dtype=np.int64),
        neighbour_weight=np.zeros(nodes),
        log_size=log_cards.copy(),
        fill=np.zeros(nodes),
        marks=np.full(nodes, -1),
        is_stale=np.ones(nodes, dtype=np.bool_),
        stale=np.arange(nodes),
    )


@interpretable
@kernel
def eliminate(
    graph: Graph,
    members: Array,
    scope_starts: Ints,
    handicaps: Floats,
    bound: float,
    ranking: Ints,
    costs: Floats,
    order: Ints,
) -> tuple[int, float]:
    """Link each scope's members, then fill `order`. Returns how many nodes it holds, and the size of their tables.

    It ends early when that size passes `bound`, or when only hopeless nodes remain.
    `ranking` is a knock-out tree over `costs`: its second half lists the nodes, and place 1 has the cheapest.
    """
    nodes, total = len(order), 0.0
    stale = as_int(nodes)
    for scope in range(len(scope_starts) - 1):
        stale = _link(graph, members[scope_starts[scope] : scope_starts[scope + 1]], stale)
    for position in range(nodes):
        for node in graph.stale[:stale]:
            # The size only breaks ties.
            cost = (graph.fill[node] + 1e-3 * graph.log_size[node]) * handicaps[node]
            costs[node], graph.is_stale[node] = cost if graph.degree[node] <= HOPELESS_DEGREE else inf, False
            place = (nodes + node) >> 1
            while place:
                left, right = ranking[2 * place], ranking[2 * place + 1]
                ranking[place] = left if costs[left] <= costs[right] else right
                place >>= 1
        node = ranking[1]
        if costs[node] == inf or total > bound:
            return position, total
        order[position], total = node, total + exp(graph.log_size[node])
        neighbours = graph.rows[graph.row_starts[node] : graph.row_starts[node] + graph.degree[node]]
        for a in neighbours:
            if graph.row_starts[a] + graph.degree[a] + len(neighbours) > graph.row_starts[a + 1]:
                return position, total
        stale = _link(graph, neighbours, as_int(0))
        for a in neighbours:
            # All of the node's neighbours are now a's too, so it made fill only with the rest of a's.
            rest = graph.neighbour_weight[a] + graph.weights[a] - graph.neighbour_weight[node] - graph.weights[node]
            graph.fill[a] -= graph.weights[node] * rest
            graph.neighbour_weight[a] -= graph.weights[node]
            graph.log_size[a] -= graph.log_cards[node]
            graph.degree[a] -= 1
            cell = graph.row_starts[a]
            while graph.rows[cell] != node:
                cell += 1
            graph.rows[cell] = graph.rows[graph.row_starts[a] + graph.degree[a]]
            stale = _note(a, graph.is_stale, graph.stale, stale)
        graph.log_size[node] = inf
        stale = _note(np.uint32(node), graph.is_stale, graph.stale, stale)
    return nodes, total


@kernel
def _link(graph: Graph, members: Array, stale: int) -> int:
    """Make the members a clique. Returns the new number of stale nodes."""
    weights, rows, starts, degree, marks = graph.weights, graph.rows, graph.row_starts, graph.degree, graph.marks
    for k in range(len(members) - 1):
        a = members[k]
        for other in rows[starts[a] : starts[a] + degree[a]]:
            marks[other] = a
        for b in members[k + 1 :]:
            if marks[b] == a:
                continue
            marks[b], shared = a, 0.0
            for other in rows[starts[b] : starts[b] + degree[b]]:
                if marks[other] == a:
                    shared += weights[other]
                    graph.fill[other] -= weights[a] * weights[b]
                    stale = _note(other, graph.is_stale, graph.stale, stale)
            for one, new in ((a, b), (b, a)):
                graph.fill[one] += weights[new] * (graph.neighbour_weight[one] - shared)
                graph.neighbour_weight[one] += weights[new]
                graph.log_size[one] += graph.log_cards[new]
                rows[starts[one] + degree[one]] = new
                degree[one] += 1
    return stale


@kernel
def _note(node: np.uint32, is_stale: Array, stale: Ints, count: int) -> int:
    if is_stale[node]:
        return count
    is_stale[node], stale[count] = True, node
    return count + 1
