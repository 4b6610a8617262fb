"""Samplers that learn their proposal, on the original or the refractored arcs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import exp, inf

import numpy as np

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import COMMON
from bnviz.algorithms.learner import Learner
from bnviz.algorithms.parameters import Options
from bnviz.common.arrays import Array, Floats
from bnviz.model.factor import TINY
from bnviz.model.query import Query
from bnviz.proposals.epis import epis_proposal
from bnviz.proposals.learning import scaled_weights, tempered_weights
from bnviz.proposals.proposal import prior_proposal
from bnviz.proposals.tails import default_epsilon
from bnviz.sampling.budget import Context
from bnviz.sampling.run import run_rounds
from bnviz.sampling.snapshot import Remarks, Snapshot, Sums

# The next q, from a stage's number, states and log weights.
Update = Callable[[Learner, int, Array, Floats], Floats]

_SMALLEST_BOUND = 1e-4


def _toward_frequencies(learner: Learner, stage: int, states: Array, log_weights: Floats) -> Floats:
    options = learner.options
    weights = tempered_weights(log_weights, options["min_ess"])
    sample_weight = np.square(weights).sum() / max(weights.sum(), TINY)
    frequencies = learner.frequencies(learner.counts(states, weights), sample_weight, learner.q)
    if "keep_start" in options:
        frequencies = _with_tails_kept(learner, frequencies)
    rate: float = options["rate_start"] * (options["rate_end"] / options["rate_start"]) ** (stage / options["stages"])
    return learner.q + rate * (frequencies - learner.q)


def _with_tails_kept(learner: Learner, frequencies: Floats) -> Floats:
    """Learning makes the states that a stage missed rarer still. The cutoff and a share of the start stay."""
    epsilon, start = learner.options["epsilon"], learner.start
    mixed = frequencies + learner.options["keep_start"] * (start - frequencies)
    return learner.entries.raised_to(mixed, np.minimum(start, default_epsilon(2) if epsilon is None else epsilon))


def _down_the_gradient(learner: Learner, stage: int, states: Array, log_weights: Floats) -> Floats:
    options = learner.options
    # The gradient averages the squared weights, so it is they that need enough effective samples.
    squares = tempered_weights(2 * log_weights, options["min_ess"])
    shares = learner.counts(states, squares / max(squares.sum(), TINY))
    bound = max(options["epsilon"] or 0, _SMALLEST_BOUND)
    return learner.entries.gradient_step(learner.q, shares, options["rate_start"] / (stage + 1), bound)


def _learn_then_sample(update: Update, query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    start = (
        epis_proposal(query, options["lbp_steps"], context.work_counter)
        if "lbp_steps" in options
        else prior_proposal(query)
    )
    learner, size = Learner(start, options, context), options["stage_size"]
    for stage in range(options["stages"]):
        if context.has_used(0.5):
            break
        sampler = learner.prepared.sampler(context.seed, f"stage {stage}", keep=True)
        context.draw(sampler, size)
        states, log_weights = sampler.take()
        learner.end_stage(update(learner, stage, states, log_weights), (stage + 1) * size, log_weights)
        seconds = context.stopwatch.seconds
        snapshot = Snapshot(query, Sums.of(sampler), seconds, learner.remarks(), 0.0, learning=True, work=context.work)
        with context.stopwatch.paused():
            yield snapshot
    learner.prepared = learner.prepared.with_control(context)
    remarks = learner.remarks(finished=True)
    yield from run_rounds(query, learner.prepared.sampler(context.seed), context, lambda: remarks)


class _Totals:
    """The weighted counts of all stages so far, relative to the largest weight."""

    def __init__(self, learner: Learner) -> None:
        self._learner = learner
        self._counts = np.zeros_like(learner.start)
        self._log_scale, self._weight, self._squares = -inf, 0.0, 0.0

    def add(self, states: Array, log_weights: Floats) -> None:
        if (top := float(log_weights.max(initial=-inf))) == -inf:
            return
        log_scale = max(top, self._log_scale)
        shrink = exp(self._log_scale - log_scale)
        # Tempering spreads a stage's weight over more samples, and leaves its total alone.
        weights = tempered_weights(log_weights, self._learner.options["min_ess"])
        weights *= exp(top - log_scale) * scaled_weights(log_weights).sum() / weights.sum()
        self._counts = shrink * self._counts + self._learner.counts(states, weights)
        self._weight = shrink * self._weight + float(weights.sum())
        self._squares = shrink**2 * self._squares + float(np.square(weights).sum())
        self._log_scale = log_scale

    def frequencies(self) -> Floats:
        return self._learner.frequencies(self._counts, self._squares / max(self._weight, TINY), self._learner.start)


def _learn_while_sampling(query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    learner, size = Learner(prior_proposal(query), options, context), options["stage_size"]
    learner.prepared = learner.prepared.with_control(context)
    sampler, totals = learner.prepared.sampler(context.seed, keep=True), _Totals(learner)

    def after_round() -> Remarks:
        if sampler.started % size == 0:
            k, (states, log_weights) = sampler.started // size, sampler.take()
            totals.add(states, log_weights)
            learner.end_stage((learner.start + k * totals.frequencies()) / (1 + k), sampler.finished, log_weights)
        return learner.remarks()

    yield from run_rounds(query, sampler, context, after_round, lambda: size - sampler.started % size)


SIS = Algorithm(
    "sis",
    "Self-importance sampling",
    "Learning",
    "Mixes the weighted counts so far into the proposal after every stage. All samples count.",
    "Shachter and Peot, 1990",
    _learn_while_sampling,
    (*COMMON, "uniform_parents", "stage_size", "min_ess"),
)

AIS = Algorithm(
    "ais",
    "AIS-BN",
    "Learning",
    "Flattens the prior, learns the proposal in stages, and only then starts the estimate.",
    "Cheng and Druzdzel, 2000",
    partial(_learn_then_sample, _toward_frequencies),
    (*SIS.parameters, "stages", "rate_start", "rate_end"),
    {"epsilon": 0.04, "uniform_parents": True},
)

GRADIENT = Algorithm(
    "gradient",
    "Gradient descent",
    "Learning",
    "After each stage, steps the proposal against the gradient of the weights' variance.",
    "Ortiz and Kaelbling, 2000",
    partial(_learn_then_sample, _down_the_gradient),
    (*SIS.parameters, "stages", "rate_start"),
    {"epsilon": 0.01, "rate_start": 0.9, "min_ess": 50},
)

_REFRACTORING = ("scope", "max_arcs", "max_table", "shrinkage")


def _refractored(plain: Algorithm, title: str) -> Algorithm:
    return replace(
        plain,
        name=f"ris-{plain.name}",
        title=title,
        summary=f"{plain.title} on a graph with the extra arcs that the evidence calls for.",
        source="Yu and van Engelen, Refractor Importance Sampling",
        parameters=(*plain.parameters, *_REFRACTORING),
    )


RIS_SIS = _refractored(SIS, "Refractored SIS")
RIS_AIS = _refractored(AIS, "Refractored AIS-BN")

RIS_EPIS = replace(
    RIS_AIS,
    name="ris-epis",
    title="Refractored EPIS-BN",
    summary="Starts from the EPIS proposal, adds the arcs that the evidence calls for, and learns as AIS-BN does.",
    source="New in bnviz",
    parameters=(*RIS_AIS.parameters, "lbp_steps", "keep_start"),
    presets={
        "epsilon": None,
        "stage_size": 10_000,
        "rate_start": 0.6,
        "rate_end": 0.2,
        "min_ess": 200,
        "shrinkage": 5.0,
        "max_table": 128,
    },
)
