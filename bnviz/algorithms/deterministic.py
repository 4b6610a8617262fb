"""The two algorithms that draw no samples."""

from collections.abc import Iterator

import numpy as np

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.parameters import Options
from bnviz.common.late_imports import networkx
from bnviz.errors import NoWeightError, quoted
from bnviz.exact.solve import require_possible, solve
from bnviz.model.query import Query
from bnviz.proposals.belief_propagation import propagate
from bnviz.sampling.budget import Context
from bnviz.sampling.estimate import Estimate
from bnviz.sampling.snapshot import Remarks, Snapshot

_CONVERGED = 1e-6


def _run_exact(query: Query, _: Options, context: Context) -> Iterator[Snapshot]:
    posterior = solve(query, context.memory, context.check_cancelled)
    estimate = Estimate(
        posterior.marginals,
        np.zeros_like(posterior.marginals),
        posterior.log10_evidence_probability,
        estimated_hellinger=0.0,
    )
    yield Snapshot(query, estimate, context.stopwatch.seconds)


def _has_loops(query: Query) -> bool:
    joined = networkx().utils.UnionFind()
    for scope, _ in (*query.families, *query.own_likelihoods):
        if len({joined[node] for node in scope}) < len(scope):
            return True
        joined.union(*scope)
    return False


def _run_lbp(query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    require_possible(query)
    network, rounds = query.network, options["lbp_steps"]
    messages = propagate(query, range(len(network)), rounds, context.work_counter)
    marginals = query.certainties()
    for node in (*query.relevant, *query.barren):
        belief = messages.pi[network.span(node)] * messages.lam[network.span(node)]
        if not belief.any():
            raise NoWeightError(f"Propagation left no belief at node {quoted(network.nodes[node].name)}. Try auto.")
        marginals[network.span(node)] = belief / belief.sum()
    unsettled = rounds == 0 or messages.change > _CONVERGED
    warnings: tuple[str, ...] = (f"The messages had not settled after {rounds} rounds.",) if unsettled else ()
    if _has_loops(query):
        warnings += (
            "The beliefs are approximate and cannot be trusted: the graph has loops, and their error is unknown.",
        )
    remarks = Remarks(
        notes=("lbp is approximate wherever the graph has loops, and gives no intervals.",), warnings=warnings
    )
    yield Snapshot(query, Estimate(marginals), context.stopwatch.seconds, remarks)


EXACT = Algorithm(
    "exact",
    "Junction tree",
    "No sampling",
    "The exact answer, where memory allows.",
    "Lauritzen and Spiegelhalter, 1988",
    _run_exact,
    draws_samples=False,
)

LBP = Algorithm(
    "lbp",
    "Loopy belief propagation",
    "No sampling",
    "Passes messages as if the graph had no loops. Fast, and biased where it has them.",
    "Pearl, 1988; Murphy, Weiss and Jordan, 1999",
    _run_lbp,
    ("lbp_steps",),
    {"lbp_steps": 100},
    draws_samples=False,
)
