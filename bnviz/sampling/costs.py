"""What a program's samples cost, in draws."""

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.model.query import Query
from bnviz.model.work import CHECKPOINT_VISIT, COUNT, EXTRA_PARENT, LARGE_TABLE, PRODUCT_ENTRY, SAMPLE, STRATIFIED_POINT
from bnviz.sampling.kernels.blankets import Estimator
from bnviz.sampling.kernels.points import Points
from bnviz.sampling.kernels.program import Program


def step_costs(program: Program, query: Query) -> Floats:
    parts, parents = np.diff(program.first_part), np.diff(program.parts.first[program.first_part])
    families = [query.families[node] for node in program.nodes.tolist()]
    own_parents, own_sizes = np.array([(len(scope) - 1, values.size) for scope, values in families]).reshape(-1, 2).T
    large = np.diff(program.parts.offsets[program.first_part]) > np.maximum(4 * own_sizes, 32)
    products = np.where(program.by_product, PRODUCT_ENTRY * (parts + 2) * program.cards, 0.0)
    return 1 + products + LARGE_TABLE * large * parts + EXTRA_PARENT * np.maximum(parents - own_parents, 0)


def counting_cost(estimator: Estimator) -> float:
    counting = estimator.counting
    tables = np.diff(counting.first_table)
    products = PRODUCT_ENTRY * (tables + 1) * counting.cards
    return SAMPLE + float(np.where(tables > 0, products, COUNT).sum()) + EXTRA_PARENT * len(counting.tables.nodes)


def stretch_costs(program: Program, estimator: Estimator, points: Points, checkpoints: Ints, keep: bool) -> Floats:
    """The cost of reaching each checkpoint from the one before, and last that of finishing."""
    steps = step_costs(program, estimator.query)
    steps[: len(steps) if points.latin else len(points.sobol)] += STRATIFIED_POINT
    costs = np.diff(np.r_[0.0, np.cumsum(steps)][[0, *checkpoints, len(steps)]])
    costs[:-1] += CHECKPOINT_VISIT
    # Samples are kept in order to learn from them, which looks every row up a second time.
    costs[-1] += counting_cost(estimator) + (steps[: program.proposal_steps].sum() if keep else 0.0)
    return costs
