"""Gibbs sweeps, and the two samplers that are made of them: Gibbs chains and annealing."""

from abc import abstractmethod
from math import exp, inf
from typing import NamedTuple

import numpy as np

from bnviz.common.arrays import Array, Floats, Ints, starts
from bnviz.jit.kernels import kernel, kernel_with_memory
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.model.work import GIBBS_UPDATE
from bnviz.proposals.proposal import prior_proposal
from bnviz.sampling.costs import counting_cost
from bnviz.sampling.kernels.batch import BATCH_SIZE, Batch, draw_steps
from bnviz.sampling.kernels.blankets import Estimator, factors_by_node, merge_around
from bnviz.sampling.kernels.lineage import Lineage
from bnviz.sampling.kernels.points import make_points, stream, substream, uniform
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.kernels.tables import Tables, pack
from bnviz.sampling.kernels.tally import add_batch
from bnviz.sampling.sampler import Finished, Sampler

# While annealing, a likelihood of 0 counts as this much below the table's smallest positive log,
# so that sweeps can find their way to states that agree with the evidence.
_ZERO_PENALTY = 8.0
_SWEEPS = -2  # a stream beside those of the steps, which count up from 0


class Sweep(NamedTuple):
    nodes: Ints
    cards: Ints
    first_table: Ints
    tables: Tables  # logarithms
    tempered: Array  # whether each table is a likelihood under annealing


def _make_sweep(query: Query, fixed: list[Factor], tempered: list[Factor]) -> Sweep:
    cards, sides = query.network.cards, (factors_by_node(fixed), factors_by_node(tempered))
    own = [
        [(table, side == 1) for side in (0, 1) for table in merge_around(node, sides[side][node], cards)]
        for node in query.relevant
    ]
    return Sweep(
        np.array(query.relevant, dtype=np.int64),
        np.array([cards[node] for node in query.relevant], dtype=np.int64),
        starts([len(tables) for tables in own]),
        pack([table for tables in own for table, _ in tables], by_row=True),
        np.array([flag for tables in own for _, flag in tables], dtype=np.bool_),
    )


def cooled_states(query: Query, chains: int, levels: int, seed: int) -> Ints:
    """States by [node, chain], after sweeps that raise all tables from a power of nearly 0 to 1."""
    sweep, key = _make_sweep(query, [], query.log_factors), stream(seed, "cooling")
    states, chances = np.zeros((chains, len(query.network)), dtype=np.int64), np.empty(max(query.network.cards))
    # The last quarter of the sweeps are at full power.
    powers = np.minimum(np.linspace(0, 4 / 3, levels) ** 2, 1.0).tolist()
    for chain, state in enumerate(states):
        for level, power in enumerate(powers):
            _sweep_once(sweep, state, power, key, chain * levels + level, chances)
    return states.T


class _SweepingSampler(Sampler):
    def __init__(self, estimator: Estimator, sweeps_per_sample: int, seed: int) -> None:
        query = estimator.query
        self.sweep_cost = GIBBS_UPDATE * len(query.relevant)
        cost = sweeps_per_sample * self.sweep_cost + len(estimator.barren_to_draw) + counting_cost(estimator)
        super().__init__(estimator, cost, BATCH_SIZE)
        self._program = compile_program(prior_proposal(query), estimator.barren_to_draw)
        self._points = make_points("random", 0)
        self._key = stream(seed, "sweeps")

    def _draw_groups(self, batch: Batch, lineage: Lineage, first: int, last: int, counts: Ints) -> None:
        program = self._program
        for group in range(first, last):
            for done in range(0, counts[group], BATCH_SIZE):
                count = int(min(BATCH_SIZE, counts[group] - done))
                key = substream(substream(self._key, group), self.tally.started[group])
                self._fill(batch, group, count, key)
                steps = program.proposal_steps, len(program.nodes)
                draw_steps(program, self._points, batch, *steps, count, key, key, 0)
                add_batch(self.tally, group, self.estimator.counting, batch, lineage, count, count)
                if self.collect:
                    states, log_weights = batch.states[:, :count].copy(), batch.log_weights[:count].copy()
                    self.collect(Finished(group, states, log_weights, self.estimator))

    @abstractmethod
    def _fill(self, batch: Batch, group: int, count: int, key: np.uint64) -> None:
        """Set the states of An(E) and the log weights of `count` samples."""


class GibbsSampler(_SweepingSampler):
    """Each group is one chain, and a sample is one sweep."""

    weighted = False

    def __init__(self, estimator: Estimator, chains: Ints, seed: int) -> None:
        super().__init__(estimator, 1, seed)
        self._sweep = _make_sweep(estimator.query, estimator.query.log_factors, [])
        self._chains = chains

    def burn_in(self, key: np.uint64) -> None:
        """One sweep of every chain that is not counted."""
        for number, chain in enumerate(self._chains):
            _sweep_once(self._sweep, chain, 1.0, substream(key, number), 0, np.empty(self._sweep.cards.max(initial=1)))

    def _fill(self, batch: Batch, group: int, count: int, key: np.uint64) -> None:
        _run_chain(self._sweep, self._chains[group], batch, count, substream(key, _SWEEPS))


class AnnealedSampler(_SweepingSampler):
    def __init__(self, estimator: Estimator, levels: int, seed: int) -> None:
        super().__init__(estimator, levels, seed)
        query = estimator.query
        likelihoods = [factor for factor in query.log_likelihoods if factor.scope]
        floors = [f.values.min(where=f.values > -inf, initial=0.0) - _ZERO_PENALTY for f in likelihoods]
        softened = [Factor(f.scope, np.maximum(f.values, floor)) for f, floor in zip(likelihoods, floors, strict=True)]
        self._sweep = _make_sweep(query, query.log_priors, softened)
        self._likelihoods = pack(softened, by_row=False), pack(likelihoods, by_row=False)
        # The weights vary most near the prior, so the first steps are the smallest.
        self._powers = np.linspace(0, 1, levels + 1) ** 2

    def _fill(self, batch: Batch, group: int, count: int, key: np.uint64) -> None:
        program = self._program
        draw_steps(program, self._points, batch, 0, program.proposal_steps, count, key, key, 0)
        batch.log_weights[:] = program.log_constant
        _anneal(self._sweep, *self._likelihoods, self._powers, batch, count, substream(key, _SWEEPS))


@kernel
def _sweep_once(sweep: Sweep, state: Ints, power: float, key: np.uint64, counter: int, chances: Floats) -> None:
    tables = sweep.tables
    for number in range(len(sweep.nodes)):
        card, first = sweep.cards[number], sweep.first_table[number]
        for table in range(first, sweep.first_table[number + 1]):
            row = tables.offsets[table]
            for at in range(tables.first[table], tables.first[table + 1]):
                row += state[tables.nodes[at]] * tables.strides[at]
            scale = power if sweep.tempered[table] else 1.0
            for k in range(card):
                chances[k] = scale * tables.values[row + k] + (chances[k] if table > first else 0.0)
        peak, total = -inf, 0.0
        for k in range(card):
            peak = max(peak, chances[k])
        for k in range(card):
            chances[k] = exp(chances[k] - peak)
            total += chances[k]
        remaining, chosen = uniform(key, counter * len(sweep.nodes) + number) * total, 0
        for k in range(card):
            chosen = k if (remaining >= 0) & (chances[k] > 0) else chosen
            remaining -= chances[k]
        state[sweep.nodes[number]] = chosen


@kernel_with_memory
def _run_chain(sweep: Sweep, state: Ints, batch: Batch, count: int, key: np.uint64) -> None:
    chances = np.empty(len(batch.product))
    for i in range(count):
        _sweep_once(sweep, state, 1.0, key, i, chances)
        for node in sweep.nodes:
            batch.states[node, i] = state[node]
        batch.log_weights[i] = 0.0


@kernel
def _total(tables: Tables, state: Ints) -> float:
    total = 0.0
    for table in range(len(tables.offsets) - 1):
        position = tables.offsets[table]
        for at in range(tables.first[table], tables.first[table + 1]):
            position += state[tables.nodes[at]] * tables.strides[at]
        total += tables.values[position]
    return total


@kernel_with_memory
def _anneal(
    sweep: Sweep, softened: Tables, true: Tables, powers: Floats, batch: Batch, count: int, key: np.uint64
) -> None:
    state, chances = np.zeros(len(batch.states), np.int64), np.empty(len(batch.product))
    for i in range(count):
        for node in sweep.nodes:
            state[node] = batch.states[node, i]
        for level in range(1, len(powers)):
            batch.log_weights[i] += (powers[level] - powers[level - 1]) * _total(softened, state)
            _sweep_once(sweep, state, powers[level], key, i * len(powers) + level, chances)
        if _total(true, state) == -inf:
            batch.log_weights[i] = -inf
        for node in sweep.nodes:
            batch.states[node, i] = state[node]
