"""One batch of weighted samples, for uses that need no tally and no weight control."""

import numpy as np

from bnviz.sampling.kernels.batch import Batch, draw_steps
from bnviz.sampling.kernels.points import make_points
from bnviz.sampling.kernels.program import Program


def fill_batch(batch: Batch, program: Program, key: np.uint64) -> None:
    batch.log_weights[:] = program.log_constant
    count = len(batch.log_weights)
    draw_steps(program, make_points("random", 0), batch, 0, program.proposal_steps, count, key, key, 0)
