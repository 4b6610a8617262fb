"""Thicker tails for any proposal: uniform parents, tempering and ε-cutoff."""

from collections.abc import Callable
from dataclasses import replace

from bnviz.common.arrays import Array, Floats
from bnviz.jit.interpreter import interpretable
from bnviz.jit.kernels import kernel
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal, Step, normalised


def default_epsilon(states: int) -> float:
    return 0.006 if states < 5 else 0.001 if states <= 8 else 0.0005


def _map_tables(proposal: Proposal, change: Callable[[Step, Floats, Array], Floats]) -> Proposal:
    def changed(step: Step, part: Factor) -> Factor:
        return Factor(
            part.scope, change(step, part.values, part.values > 0 if step.possible is None else step.possible)
        )

    steps = (step._replace(parts=tuple(changed(step, part) for part in step.parts)) for step in proposal.steps)
    return replace(proposal, steps=tuple(steps))


def tempered(proposal: Proposal, temperature: float) -> Proposal:
    if temperature == 1:
        return proposal
    return _map_tables(proposal, lambda _, values, __: normalised(values ** (1 / temperature)))


def cut_off(proposal: Proposal, epsilon: float | None) -> Proposal:
    """Raise possible entries to ε. None chooses ε by the number of states."""

    def raised(_: Step, values: Floats, possible: Array) -> Floats:
        states = values.shape[-1]
        floor = default_epsilon(states) if epsilon is None else epsilon
        result = values.copy()
        _raise_rows(result.reshape(-1, states), possible.reshape(-1, states), min(floor, 0.999 / states))
        return result

    return proposal if epsilon == 0 else _map_tables(proposal, raised)


@interpretable
@kernel
def _raise_rows(rows: Floats, possible: Array, floor: float) -> None:
    for i in range(len(rows)):
        owed, excess, largest = 0.0, 0.0, 0
        for k in range(rows.shape[1]):
            if rows[i, k] >= floor:
                excess += rows[i, k] - floor
            elif possible[i, k]:
                owed += floor - rows[i, k]
                rows[i, k] = floor
            if rows[i, k] > rows[i, largest]:
                largest = k
        if rows[i, largest] - owed >= floor:
            rows[i, largest] -= owed
            continue
        for k in range(rows.shape[1]):
            if rows[i, k] > floor:
                rows[i, k] -= owed * (rows[i, k] - floor) / excess


def with_uniform_parents(proposal: Proposal) -> Proposal:
    """Flatten the parents of each observation whose prior is under 1 / (2 · its states)."""
    query = proposal.query
    priors = _approximate_priors(query)
    flattened = {
        parent
        for node, state in query.hard.items()
        if priors[node][state] < 0.5 / query.network.cards[node]
        for parent in query.network.nodes[node].parents
    }
    return _map_tables(
        proposal, lambda step, values, possible: normalised(possible * 1.0) if step.node in flattened else values
    )


def _approximate_priors(query: Query) -> dict[int, Floats]:
    """One forward pass that treats each node's parents as independent."""
    priors: dict[int, Floats] = {}
    for node in sorted(query.network.with_ancestors(query.hard)):
        table = query.network.nodes[node].table.reshape(-1)
        for parent in query.network.nodes[node].parents:
            table = priors[parent] @ table.reshape(len(priors[parent]), -1)
        priors[node] = table
    return priors
