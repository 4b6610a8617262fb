"""Weighted samples from outside a run, which can show a part of the posterior that the run cannot reach.

Rejection can discard a whole mode, and learning can forget one. The weights that remain then look better than ever.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.diagnostics.weight_bound import log_weights
from bnviz.sampling.kernels.batch import BATCH_SIZE, make_batch
from bnviz.sampling.kernels.points import stream
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.plain_draws import fill_batch

MOST_NODES = 2000  # beyond this, elimination would keep a finished run waiting for seconds

_MAX_TABLE = 1024
_OUT_OF_REACH = 0.2  # expected draws in the whole run


class ReferenceSamples(NamedTuple):
    """Each stands for a part of the posterior."""

    log_masses: Floats  # that part of P(e)
    log_chances: Floats  # that a sample which the run starts will finish in that part

    def missed_share(self, started: int, log10_evidence_probability: float) -> float:
        """How much of the posterior the run was unlikely to reach even once."""
        worst_first = np.argsort(self.log_chances - self.log_masses)
        reached = np.logaddexp.accumulate(self.log_chances[worst_first]) + log(started)
        missed = np.logaddexp.reduce(self.log_masses[worst_first][reached < log(_OUT_OF_REACH)], initial=-inf)
        return float(np.exp(missed - np.logaddexp(missed, log10_evidence_probability * log(10))))


def from_elimination(proposal: Proposal, seed: int) -> ReferenceSamples:
    """Samples of the elimination proposal, which owes nothing to this one and heeds the zeros."""
    query = proposal.query
    program = compile_program(elimination_proposal(query, "min-fill", _MAX_TABLE, matching=1), [])
    batch = make_batch(query.network, BATCH_SIZE)
    fill_batch(batch, program, stream(seed, "witnesses"))
    possible = np.flatnonzero(batch.log_weights > -inf)
    masses = batch.log_weights[possible] - log(BATCH_SIZE)
    return ReferenceSamples(masses, masses - log_weights(proposal, batch.states[:, possible]))
