"""Pearl's loopy belief propagation, with all messages updated in parallel."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Floats, Ints, starts
from bnviz.common.arrays import log as log_of
from bnviz.jit.interpreter import interpretable
from bnviz.jit.kernels import kernel, kernel_with_memory
from bnviz.model.factor import Scope
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter

# High enough that products of a few messages do not underflow to a false zero.
_FLOOR = 1e-60


class _MessageGraph(NamedTuple):
    """Families and arcs as flat arrays. Arc a carries its messages at arc_start[a] : arc_start[a + 1]."""

    first_arc: Ints
    arc_parent: Ints  # where the parent's states begin in a flat state vector
    arc_start: Ints
    own_start: Ints
    own_card: Ints
    table_start: Ints
    tables: Floats
    log_evidence: Floats


class Messages(NamedTuple):
    pi: Floats  # π(x) and λ(x) as flat state vectors, each node up to a constant
    lam: Floats
    to_parents: list[tuple[Scope, list[Floats]]]  # each table's scope, and the logarithms of its λ messages
    change: float  # the largest change of a message in the last round


def propagate(query: Query, nodes: Sequence[int], rounds: int, work_counter: WorkCounter) -> Messages:
    """Propagate over the families of `nodes`, which must include their own unknown ancestors."""
    network = query.network
    # Each likelihood of the network acts as an observed child, and they share a spare state at the end.
    extra = [factor for factor in query.own_likelihoods if factor.scope]
    scopes = [query.families[node].scope for node in nodes] + [factor.scope for factor in extra]
    # An observed node's table is cut down to its one state already.
    observed = [node in query.known for node in nodes] + [True] * len(extra)
    parents = [scope if seen else scope[:-1] for seen, scope in zip(observed, scopes, strict=True)]
    arcs = np.array([parent for family in parents for parent in family], dtype=np.int64)
    cards, members = np.array([*network.cards, 1]), np.array([*nodes, *[len(network)] * len(extra)], dtype=np.int64)
    log_evidence = np.zeros(network.offsets[-1] + 1)
    for node, likelihoods in query.soft.items():
        log_evidence[network.span(node)] = log_of(likelihoods)
    tables = [query.families[node].values.ravel() for node in nodes]
    tables += [values.ravel() / (values.max() or 1) for _, values in extra]
    graph = _MessageGraph(
        first_arc=starts([len(family) for family in parents]),
        arc_parent=network.offsets[arcs],
        arc_start=starts(cards[arcs]),
        own_start=network.offsets[members],
        own_card=np.where(observed, 1, cards[members]),
        table_start=starts([len(table) for table in tables]),
        tables=np.concatenate([np.empty(0), *tables]),
        log_evidence=log_evidence,
    )
    pi, lam = np.ones_like(log_evidence), np.ones_like(log_evidence)
    down, up = np.ones(graph.arc_start[-1]), np.ones(graph.arc_start[-1])
    change = 0.0
    _collect(graph, up, pi, lam, np.empty_like(down))
    for _ in range(rounds):
        work_counter.spend_entries(len(graph.tables))
        new_down, new_up = np.empty_like(down), np.zeros_like(up)
        _sum_families(graph, down, lam, pi, new_up)
        _collect(graph, up, pi, lam, new_down)
        change = float(max(np.abs(new_up - up).max(initial=0), np.abs(new_down - down).max(initial=0)))
        down, up = new_down, new_up
        _collect(graph, up, pi, lam, np.empty_like(down))
        if change == 0:
            break
    _sum_families(graph, down, lam, pi, np.zeros_like(up))
    log_up = log_of(up)
    pieces = [log_up[start:end] for start, end in pairwise(graph.arc_start.tolist())]
    to_parents = [
        (scope, pieces[a:b]) for scope, (a, b) in zip(scopes, pairwise(graph.first_arc.tolist()), strict=True)
    ]
    return Messages(pi[:-1], lam[:-1], to_parents, change)


@interpretable
@kernel_with_memory
def _sum_families(graph: _MessageGraph, down: Floats, lam: Floats, pi: Floats, up: Floats) -> None:
    """From the π messages and each λ(x), compute each π(x) and the λ messages."""
    state, before = np.zeros(64, np.int64), np.ones(65)
    for family in range(len(graph.own_start)):
        first = graph.first_arc[family]
        degree = graph.first_arc[family + 1] - first
        own, card = graph.own_start[family], graph.own_card[family]
        for k in range(card):
            pi[own + k] = 0.0
        for row in range(graph.table_start[family], graph.table_start[family + 1], card):
            for j in range(degree):
                before[j + 1] = before[j] * down[graph.arc_start[first + j] + state[j]]
            after = 0.0
            for k in range(card):
                pi[own + k] += graph.tables[row + k] * before[degree]
                after += graph.tables[row + k] * lam[own + k]
            carry = True  # the parents' states advance like an odometer
            for j in range(degree - 1, -1, -1):
                at = graph.arc_start[first + j] + state[j]
                up[at] += before[j] * after
                after *= down[at]
                if carry:
                    carry = at + 1 == graph.arc_start[first + j + 1]
                    state[j] = 0 if carry else state[j] + 1
    for arc in range(len(graph.arc_parent)):
        peak = 0.0
        for at in range(graph.arc_start[arc], graph.arc_start[arc + 1]):
            peak = max(peak, up[at])
        for at in range(graph.arc_start[arc], graph.arc_start[arc + 1]):
            up[at] = up[at] / peak if peak > 0 else 1.0


@kernel
def _exponentiate(values: Floats, start: int, count: int) -> None:
    """Logarithms to numbers whose largest is 1. Nothing positive sinks below a floor."""
    peak = -inf
    for k in range(start, start + count):
        peak = max(peak, values[k])
    for k in range(start, start + count):
        values[k] = 1.0 if peak == -inf else 0.0 if values[k] == -inf else max(exp(values[k] - peak), _FLOOR)


@interpretable
@kernel_with_memory
def _collect(graph: _MessageGraph, up: Floats, pi: Floats, lam: Floats, down: Floats) -> None:
    """From the λ messages and each π(x), compute each λ(x) and the π messages.

    Products over many children are kept as a sum of logarithms and a count of zeros, so that
    one child's message can be taken out again.
    """
    logs, zeros = graph.log_evidence.copy(), np.zeros(len(lam), np.int64)
    for arc in range(len(graph.arc_parent)):
        for at in range(graph.arc_start[arc], graph.arc_start[arc + 1]):
            state = graph.arc_parent[arc] + at - graph.arc_start[arc]
            if up[at] > 0:
                logs[state] += log(up[at])
            else:
                zeros[state] += 1
    for arc in range(len(graph.arc_parent)):
        for at in range(graph.arc_start[arc], graph.arc_start[arc + 1]):
            state = graph.arc_parent[arc] + at - graph.arc_start[arc]
            ruled_out = pi[state] == 0 or zeros[state] > (up[at] == 0)
            down[at] = -inf if ruled_out else log(pi[state]) + logs[state] - (log(up[at]) if up[at] > 0 else 0.0)
        _exponentiate(down, graph.arc_start[arc], graph.arc_start[arc + 1] - graph.arc_start[arc])
    for family in range(len(graph.own_start)):
        own = graph.own_start[family]
        for state in range(own, own + graph.own_card[family]):
            lam[state] = -inf if zeros[state] else logs[state]
        _exponentiate(lam, own, graph.own_card[family])
