"""Partial weights along the drawing order, for people to look at.

The samples are real: they come from a run's own program and checkpoints. They are drawn apart from the
run and on request, so the run itself records nothing.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import inf, log
from typing import Literal

import numpy as np

from bnviz.common.arrays import Array, Floats
from bnviz.model.network import Network
from bnviz.sampling.importance import capacity_for
from bnviz.sampling.kernels.batch import BATCH_SIZE, draw_steps, make_batch
from bnviz.sampling.kernels.control import NO_CHECKPOINTS, Checkpoints
from bnviz.sampling.kernels.lineage import make_lineage, pass_checkpoint
from bnviz.sampling.kernels.points import make_points, stream
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.kernels.tally import make_tally

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_POSITIONS = 300
_ORDINARY_FAMILIES, _SPLIT_FAMILIES, _COPIES_SHOWN, _MOST_STRETCHES = 32, 4, 3, 600

Ending = Literal["finished", "zero", "rejected", "split", "kept"]


@dataclass(frozen=True)
class Stretch:
    """One sample from one checkpoint to the next. After a checkpoint it starts at the weight that it had before."""

    family: int
    drawn: list[int]  # how many nodes were drawn at each point; a checkpoint's number stands twice
    log10_weights: list[float]
    ending: Ending  # "zero": its weight became 0 just after the last point


@dataclass(frozen=True)
class Threshold:
    drawn: int
    log10_reject: float | None  # c_r
    log10_split: float | None  # c_s


@dataclass(frozen=True, eq=False)
class Paths:
    """The band is of samples without control; the stretches are under the run's control."""

    nodes: list[int]  # in drawing order
    drawn: list[int]  # the numbers of drawn nodes at which weights were recorded, from 0
    band: Floats  # [quantile, position] of log10 of the positive weights; NaN where there is none
    zeros: Floats  # the share of weights that are 0 at each position
    efficiency: Floats  # ESS over the number of samples at each position
    stretches: list[Stretch]  # of the first families drawn, and of a few more that were split
    thresholds: list[Threshold]


@dataclass(frozen=True, eq=False)
class _Segment:
    """The whole batch from one checkpoint to the next."""

    drawn: list[int]
    log_weights: Floats  # [position, sample]
    origins: Array | None  # of the next segment's samples


def record_paths(network: Network, program: Program, checkpoints: Checkpoints, seed: int) -> Paths:
    steps = max(program.proposal_steps, int(checkpoints.after.max(initial=0)))
    even = np.linspace(0, steps, min(steps, _MOST_POSITIONS) + 1).round().astype(int)
    positions: list[int] = np.union1d(even, checkpoints.after).tolist()
    segments = _walk(network, program, NO_CHECKPOINTS, positions, seed)
    plain = segments[0].log_weights
    if len(checkpoints.after):
        segments = _walk(network, program, checkpoints, positions, seed)
    band, efficiency = np.full((len(QUANTILES), len(positions)), np.nan), np.zeros(len(positions))
    for position, logs in enumerate(plain):
        if len(positive := logs[logs > -inf]):
            band[:, position], weights = np.quantile(positive, QUANTILES) / log(10), np.exp(positive - positive.max())
            efficiency[position] = weights.sum() ** 2 / (weights @ weights) / len(logs)
    thresholds = [
        Threshold(int(drawn), finite_log10(low), finite_log10(high))
        for drawn, low, high in zip(checkpoints.after, checkpoints.log_reject, checkpoints.log_split, strict=True)
    ]
    zeros, nodes = (plain == -inf).mean(axis=1), program.nodes[:steps].tolist()
    return Paths(nodes, positions, band, zeros, efficiency, _stretches(segments), thresholds)


def finite_log10(logarithm: float) -> float | None:
    return float(logarithm / log(10)) if np.isfinite(logarithm) else None


def _walk(
    network: Network, program: Program, checkpoints: Checkpoints, positions: list[int], seed: int
) -> list[_Segment]:
    batch, stops = make_batch(network, capacity_for(checkpoints)), checkpoints.after.tolist()
    lineage, events = make_lineage(batch, len(stops)), make_tally(network, len(stops)).events
    points, key, count, segments = make_points("random", 0), stream(seed, "paths"), BATCH_SIZE, []
    batch.log_weights[:] = program.log_constant
    for stop, (first, last) in enumerate(pairwise([0, *stops, positions[-1]])):
        drawn, recorded = [p for p in positions if first <= p <= last], [batch.log_weights[:count].copy()]
        for before, until in pairwise(drawn):
            draw_steps(program, points, batch, before, until, count, key, key, 0)
            recorded.append(batch.log_weights[:count].copy())
        origins = None
        if stop < len(stops):
            count = pass_checkpoint(program, checkpoints, stop, batch, lineage, count, key, events, 0)
            origins = lineage.origins[stop, :count]
        segments.append(_Segment(drawn, np.array(recorded), origins))
    return segments


def _shown_families(segments: list[_Segment]) -> list[int]:
    """Splits are rare, so the first few families that have one join the ordinary ones."""
    roots, split = np.arange(BATCH_SIZE), set[int]()
    for segment in segments:
        if segment.origins is not None:
            split.update(roots[np.flatnonzero(np.bincount(segment.origins) > 1)].tolist())
            roots = roots[segment.origins]
    return sorted({*range(_ORDINARY_FAMILIES), *sorted(split)[:_SPLIT_FAMILIES]}, key=lambda f: f not in split)


def _stretches(segments: list[_Segment]) -> list[Stretch]:
    stretches: list[Stretch] = []
    # Each followed sample: its family, its place in the batch, and its log weight before the last checkpoint.
    followed: list[tuple[int, int, list[float]]] = [(family, family, []) for family in _shown_families(segments)]
    for segment in segments:
        following = []
        for family, sample, before in followed:
            logs = np.r_[before, segment.log_weights[:, sample]]
            copies = [] if segment.origins is None else np.flatnonzero(segment.origins == sample).tolist()
            ending: Ending = (
                "finished" if segment.origins is None else ("rejected", "kept", "split")[min(len(copies), 2)]
            )
            if logs[-1] == -inf:
                ending, copies, logs = "zero", [], logs[logs > -inf]
            drawn = [*segment.drawn[: len(before)], *segment.drawn][: len(logs)]
            stretches.append(Stretch(family, drawn, (logs / log(10)).tolist(), ending))
            shown = _COPIES_SHOWN if len(stretches) < _MOST_STRETCHES else 1
            following += [(family, copy, [float(logs[-1])]) for copy in copies[:shown]]
        followed = following
    return stretches
