"""Finding states of positive probability: starts for chains, and proof that evidence is possible."""

from collections.abc import Iterator
from math import inf

import numpy as np

from bnviz.common.arrays import Ints
from bnviz.errors import NoWeightError
from bnviz.exact.solve import require_possible
from bnviz.model.query import Query
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.proposal import Proposal, prior_proposal
from bnviz.sampling.kernels.batch import BATCH_SIZE, make_batch
from bnviz.sampling.kernels.points import stream
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.plain_draws import fill_batch

_TRIES = 4


def _proposals(query: Query) -> Iterator[Proposal]:
    # Starts from the prior lie far apart, which lets R̂ see poor mixing.
    yield prior_proposal(query)
    yield elimination_proposal(query, "min-fill", 4096, matching=2)
    yield elimination_proposal(query, "min-fill", 2**18, matching=2)


def agreeing_states(query: Query, count: int, seed: int) -> Ints:
    """`count` rows, each with a state for every node of An(E), that agree with the evidence."""
    batch = make_batch(query.network, BATCH_SIZE)
    found = np.empty((0, len(query.network)), dtype=np.int64)
    for number, proposal in enumerate(_proposals(query)):
        program = compile_program(proposal, [])
        for attempt in range(_TRIES):
            fill_batch(batch, program, stream(seed, f"start {number}", attempt))
            found = np.vstack([found, batch.states[:, np.flatnonzero(batch.log_weights > -inf)[:count]].T])
            if len(found) >= count:
                return found[:count]
        if not len(found) and not number:
            require_possible(query)
    if not len(found):
        raise NoWeightError("No state that agrees with the evidence was found. Retract some, or try auto.")
    return found[np.arange(count) % len(found)]
