"""Samplers made of Gibbs sweeps."""

from collections.abc import Iterator

import numpy as np

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.parameters import Options
from bnviz.model.query import Query
from bnviz.sampling.budget import Context
from bnviz.sampling.gibbs import AnnealedSampler, GibbsSampler
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.points import stream
from bnviz.sampling.kernels.tally import GROUPS
from bnviz.sampling.run import run_rounds
from bnviz.sampling.snapshot import Remarks, Snapshot
from bnviz.sampling.starts import agreeing_states


def _run_gibbs(query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    chains = agreeing_states(query, GROUPS, context.seed)
    sampler = GibbsSampler(Estimator(query, options["rao_blackwell"]), np.ascontiguousarray(chains), context.seed)
    for sweep in range(options["burn_in"]):
        if context.has_used(0.5):
            break
        sampler.burn_in(stream(context.seed, "burn-in", sweep))
        context.work_counter.spend(GROUPS * sampler.sweep_cost)
    warning = "The tables hold zeros, so the chains may not mix: they can all miss part of the posterior."
    remarks = Remarks(warnings=(warning,) if query.has_zeros else ())
    yield from run_rounds(query, sampler, context, lambda: remarks)


def _run_annealed(query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    sampler = AnnealedSampler(Estimator(query, options["rao_blackwell"]), options["levels"], context.seed)
    note = "The tables hold zeros, so the sweeps may not mix. The weights stay valid but vary more."
    remarks = Remarks(notes=(note,) if query.has_zeros else ())
    yield from run_rounds(query, sampler, context, lambda: remarks)


GIBBS = Algorithm(
    "gibbs",
    "Gibbs sampling",
    "Markov chain",
    f"Redraws one node at a time given its Markov blanket, in {GROUPS} chains. A sample is one sweep.",
    "Geman and Geman, 1984; Pearl, 1987",
    _run_gibbs,
    ("burn_in", "rao_blackwell"),
)

ANNEALED = Algorithm(
    "annealed",
    "Annealed sampling",
    "Markov chain",
    "Moves each sample from the prior to the posterior, with a Gibbs sweep at each level.",
    "Neal, 2001",
    _run_annealed,
    ("levels", "rao_blackwell"),
)
