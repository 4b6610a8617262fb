"""Whether a proposal gives probability 0 to a part of the posterior. Then its estimates are biased."""

from dataclasses import replace
from math import inf

import numpy as np

from bnviz.common.arrays import Array
from bnviz.errors import TooCostlyError, quoted
from bnviz.exact.solve import REFERENCE_MEMORY, joint_marginals
from bnviz.model.factor import Factor, add_up
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.budget import Context
from bnviz.sampling.kernels.blankets import factors_by_node

BIASED = "gives probability 0"


def with_support_checked(proposal: Proposal, sampler: str, context: Context) -> Proposal:
    if not (suspects := _unexplained_zeros(proposal)):
        return proposal
    query, verdict = proposal.query, "is possible given the evidence, so the result is biased"
    try:
        # The check is bnviz's own, so the sampler's clock stands still.
        with context.stopwatch.paused():
            scopes, memory = [scope for scope, _ in suspects], min(context.memory, REFERENCE_MEMORY)
            posteriors = joint_marginals(query, scopes, memory, context.work_counter.check_cancelled)[1]
        suspects = [(scope, zeros & (p > 0)) for (scope, zeros), p in zip(suspects, posteriors, strict=True)]
    except TooCostlyError:
        verdict = "may be possible given the evidence, and then the result is biased"
    for scope, zeros in suspects:
        if zeros.any():
            nodes = [query.network.nodes[member] for member in scope]
            *given, own = (f"{n.name}={n.states[k]}" for n, k in zip(nodes, np.argwhere(zeros)[0], strict=True))
            entry = own + (f" given {', '.join(given)}" if given else "")
            warning = (
                f"The result cannot be trusted: the sampler {quoted(sampler)} {BIASED} to {entry}. That {verdict}."
            )
            return replace(proposal, warnings=(warning,))
    return proposal


def _unexplained_zeros(proposal: Proposal) -> list[tuple[tuple[int, ...], Array]]:
    """Most zeros of q repeat one of the network's, which needs no inference to see."""
    query, found = proposal.query, []
    touching = factors_by_node(query.log_factors)
    for step in proposal.steps:
        ((scope, values),) = step.parts
        if not values.all():
            within: list[Factor] = [f for f in touching[step.node] if set(f.scope) <= set(scope)]
            zeros = (values == 0) & (add_up(within, scope, query.network.cards).values > -inf)
            found += [(scope, zeros)] * bool(zeros.any())
    return found
