"""The examples of the thick-tails paper, as computations."""

from math import erf, exp, inf, sqrt

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.model.factor import Factor
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.proposals.proposal import Proposal, Step, normalised
from bnviz.sampling.kernels.batch import make_batch
from bnviz.sampling.kernels.points import stream
from bnviz.sampling.kernels.program import compile_program
from bnviz.sampling.plain_draws import fill_batch

TARGET_SIGMA, PROPOSAL_SIGMA = 2.0, 2.1


def normal_density(x: Floats, mean: float, sigma: float) -> Floats:
    return np.exp(-0.5 * ((x - mean) / sigma) ** 2) / (sigma * sqrt(2 * np.pi))


def mass_within(cut: float, sigma: float) -> float:
    return erf(cut / (sigma * sqrt(2)))


def truncated_estimates(cut: float, samples: int, seed: int) -> Floats:
    """The running estimate of a normal's integral, from a proposal that is cut off at ±cut."""
    kept = mass_within(cut, PROPOSAL_SIGMA)
    drawn = np.random.default_rng(seed).normal(0, PROPOSAL_SIGMA, int(1.2 * samples / kept) + 100)
    x = drawn[np.abs(drawn) < cut][:samples]
    weights = normal_density(x, 0, TARGET_SIGMA) / (normal_density(x, 0, PROPOSAL_SIGMA) / kept)
    return np.cumsum(weights) / np.arange(1, len(x) + 1)


def weight_variance(ratio: float, shift: float) -> float:
    """When one normal samples another. The proposal's width and shift are in the target's standard deviations."""
    room = 2 * ratio**2 - 1
    return inf if room <= 0 or shift**2 / room > 700 else ratio**2 / sqrt(room) * exp(shift**2 / room) - 1


def simulated_variance(ratio: float, shift: float, samples: int, seed: int) -> float:
    x = np.random.default_rng(seed).normal(shift, ratio, samples)
    return float(np.var(normal_density(x, 0, 1) / normal_density(x, shift, ratio), ddof=1))


def chance_of_seeing(mass: float, samples: Floats) -> Floats:
    return -np.expm1(samples * np.log1p(-mass))


def log10_joint_probabilities(network: Network, samples: int, seed: int) -> Floats:
    """Of scenarios picked evenly among each node's possible states, as in the paper's argument."""
    # Likelihoods of 1 bring every node into An(E), where a proposal applies.
    query = Query(network, {}, {node: np.ones(card) for node, card in enumerate(network.cards)})
    families = [query.families[node] for node in query.relevant]
    steps = (Step(scope[-1], (Factor(scope, normalised(np.sign(table))),)) for scope, table in families)
    program, batch = compile_program(Proposal(query, tuple(steps)), []), make_batch(network, samples)
    fill_batch(batch, program, stream(seed, "scenarios"))
    logs = np.zeros(samples)
    for scope, table in families:
        logs += np.log10(table[tuple(batch.states[node, :samples] for node in scope)])
    return logs
