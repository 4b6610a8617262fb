"""A proposal and its target, laid out as flat arrays for the kernel."""

from collections.abc import Sequence
from math import ceil, inf, log
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, starts
from bnviz.jit.interpreter import interpretable
from bnviz.jit.kernels import kernel
from bnviz.model.factor import Factor, Scope, add_up
from bnviz.proposals.proposal import Proposal, Step
from bnviz.sampling.kernels.points import ONE, TRAILING_BITS
from bnviz.sampling.kernels.tables import Tables, pack

# Thresholds and ratios make drawing quicker, but for a larger table they cost more to derive than they save.
_LARGEST_PREPARED = 16_384
# With more states than this a product is slow, so the table is prepared for as long as 16 bits can index it.
_MOST_STATES_BY_PRODUCT, _LARGEST_OF_MANY_STATES = 16, 2**16


class Program(NamedTuple):
    nodes: Ints  # the node that each step draws
    cards: Ints
    first_part: Ints
    parts: Tables  # q
    by_product: Array  # whether a step is drawn from q alone; the entries beside its tables then stay untouched
    thresholds: Ints  # beside q: the share of ONE that the row's earlier states take
    leading_thresholds: Array  # their leading bits
    log_targets: Floats  # beside q: the target factors that fit into the step's own table
    log_ratios: Floats  # beside q: log target - log q
    weighted: Array  # False where the ratio is 1 throughout
    first_score: Ints
    scores: Tables  # the other log factors, each at the step that completes it
    last_read: Ints  # the last step that reads each step's node
    observed_after: Ints  # the numbers of steps after which an observation has just been scored
    log_constant: float
    proposal_steps: int  # the later steps draw barren nodes


def compile_program(proposal: Proposal, barren: Sequence[int], lookahead: bool = False) -> Program:
    """The barren nodes that are to be drawn come last, so that no work on them is lost to a rejection."""
    query, network = proposal.query, proposal.query.network
    steps = [*proposal.steps, *(Step(node, (query.families[node],)) for node in barren)]
    position = {step.node: number for number, step in enumerate(steps)}
    due: list[list[Factor]] = [[] for _ in proposal.steps]
    for factor in query.log_factors:
        due[max([position[node] for node in factor.scope])].append(factor)
    for factor, until in proposal.forecasts if lookahead else ():
        since, expiry = (max([position[node] for node in scope]) for scope in (factor.scope, until))
        if since < expiry:
            due[since].append(factor)
            due[expiry].append(Factor(factor.scope, np.where(factor.values > -inf, -factor.values, 0.0)))
    parts = pack([part for step in steps for part in step.parts], by_row=True)
    first_part = starts([len(step.parts) for step in steps])
    by_product = [_is_drawn_by_product(step) for step in steps]
    # Zeros that are never touched take no memory.
    log_targets, scores = np.zeros(len(parts.values)), list[list[Factor]]()
    for number, (step, factors) in enumerate(zip(proposal.steps, due, strict=True)):
        own, *others = _merged(() if by_product[number] else step.parts[0].scope, factors, network.cards)
        offset = parts.offsets[first_part[number]]
        log_targets[offset : offset + own.values.size] = own.values.ravel()
        scores.append(others)
    scores += [[] for _ in barren]
    last_read = list(range(len(steps)))
    for number, step in enumerate(steps):
        for factor in (*step.parts, *scores[number]):
            for node in factor.scope:
                last_read[position[node]] = number
    completed = {1 + max(map(position.__getitem__, f.scope)) for f in query.log_likelihoods if f.scope}
    program = Program(
        nodes=np.array(list(position), dtype=np.int64),
        cards=np.array([network.cards[node] for node in position], dtype=np.int64),
        first_part=first_part,
        parts=parts,
        by_product=np.array(by_product, dtype=np.bool_),
        thresholds=np.zeros(len(parts.values), dtype=np.int64),
        leading_thresholds=np.zeros(len(parts.values), dtype=np.uint16),
        log_targets=log_targets,
        log_ratios=np.zeros(len(parts.values)),
        weighted=np.zeros(len(steps), dtype=np.bool_),
        first_score=starts([len(factors) for factors in scores]),
        scores=pack([factor for factors in scores for factor in factors], by_row=False),
        last_read=np.array(last_read, dtype=np.int64),
        observed_after=np.array(sorted(completed), dtype=np.int64),
        log_constant=query.log_constant,
        proposal_steps=len(proposal.steps),
    )
    refresh(program, len(steps))
    return program


def _is_drawn_by_product(step: Step) -> bool:
    table = step.parts[0].values
    largest = _LARGEST_PREPARED if table.shape[-1] <= _MOST_STATES_BY_PRODUCT else _LARGEST_OF_MANY_STATES
    return len(step.parts) > 1 or table.size > largest


def _merged(own: Scope, due: list[Factor], cards: tuple[int, ...]) -> list[Factor]:
    """First the sum of what fits the step's own scope; then the other factors, folded into wider ones if possible."""
    merged: list[tuple[Scope, list[Factor]]] = [(own, [])]
    for factor in sorted(due, key=lambda factor: -len(factor.scope)):
        members = set(factor.scope)
        home = next((factors for scope, factors in merged if members.issubset(scope)), None)
        if home is None:
            merged.append((factor.scope, [factor]))
        else:
            home.append(factor)
    return [add_up(factors, scope, cards) for scope, factors in merged]


@interpretable
@kernel
def refresh(program: Program, steps: int) -> None:
    """Derive the thresholds and ratios of the first steps from q, which learning changes in place."""
    q = program.parts.values
    for step in range(steps):
        part, card = program.first_part[step], program.cards[step]
        if program.by_product[step]:
            continue
        first, last = program.parts.offsets[part], program.parts.offsets[part + 1]
        for row in range(first, last, card):
            # Whole-number shares give a state of probability 0 no room at all; the largest takes the rounding.
            total, largest = 0, row
            for at in range(row, row + card):
                program.thresholds[at] = total
                total += ceil(q[at] * ONE)
                if q[at] > q[largest]:
                    largest = at
            for at in range(largest + 1, row + card):
                program.thresholds[at] += ONE - total
        for at in range(first, last):
            program.leading_thresholds[at] = min(program.thresholds[at], ONE - 1) >> TRAILING_BITS
        if step < program.proposal_steps:
            program.weighted[step] = False
            for at in range(first, last):
                ratio = program.log_targets[at] - log(q[at]) if q[at] > 0 else 0.0
                program.log_ratios[at] = ratio
                program.weighted[step] |= abs(ratio) > 1e-14
