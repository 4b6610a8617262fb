"""Turning a run's snapshots into the views that the app shows and stores."""

from dataclasses import replace

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.exact.solve import Posterior
from bnviz.model.metrics import hellinger
from bnviz.model.query import Query
from bnviz.runs.record import Point, RunSetup, RunView
from bnviz.sampling.diagnostics.checks import rhat_by_state
from bnviz.sampling.snapshot import Snapshot

_CURVE_STEP = 1.04
_SHOWN_CHAIN_STATES = 6


class Recorder:
    """Collects one run's curve. Points that precede the exact reference get their error when it arrives."""

    def __init__(self, query: Query, setup: RunSetup) -> None:
        self._query, self._setup = query, setup
        self._points: list[Point] = []
        self._unscored: dict[int, Floats] = {}
        self._learning_samples = 0

    def add(self, snapshot: Snapshot, final: bool = False) -> None:
        if snapshot.learning:
            self._learning_samples = snapshot.remarks.stages[-1].samples
        samples = self._learning_samples + (0 if snapshot.learning else snapshot.samples)
        last = self._points[-1] if self._points else None
        grown = last is None or samples >= _CURVE_STEP * last.samples or last.learning != snapshot.learning
        ending = (final or snapshot.progress == 1) and (last is None or samples > last.samples)
        if (grown or ending) and (marginals := snapshot.estimate.marginals) is not None:
            rhat = snapshot.diagnostics.rhat if snapshot.estimate.group_marginals is not None else None
            self._unscored[len(self._points)] = marginals
            estimated = snapshot.estimated_hellinger
            work = round(snapshot.work, 1)
            self._points.append(Point(samples, snapshot.seconds, None, estimated, rhat, snapshot.learning, work))

    def curve(self, reference: Posterior | None) -> tuple[Point, ...]:
        while reference and self._unscored:
            number, marginals = self._unscored.popitem()
            error = hellinger(self._query, marginals, reference.marginals)
            self._points[number] = replace(self._points[number], hellinger=error)
        return tuple(self._points)

    def view(self, snapshot: Snapshot, reference: Posterior | None) -> RunView:
        estimate, chain_states = snapshot.estimate, {}
        if estimate.group_marginals is not None and len(estimate.group_marginals) > 1:
            chain_states = self._least_agreed(estimate.group_marginals, estimate.samples)
        return RunView(
            self._setup,
            progress=snapshot.progress,
            learning=snapshot.learning,
            samples=estimate.samples,
            zeros=estimate.zeros,
            seconds=snapshot.seconds,
            marginals=None if estimate.marginals is None else estimate.marginals.tolist(),
            stderr=None if estimate.stderr is None else estimate.stderr.tolist(),
            log10_evidence_probability=estimate.log10_evidence_probability,
            log10_evidence_stderr=estimate.log10_evidence_stderr,
            cv2=estimate.cv2,
            ess=estimate.ess,
            curve=self.curve(reference),
            diagnostics=snapshot.diagnostics,
            chain_states=chain_states,
            control=snapshot.control,
            stages=snapshot.remarks.stages,
            notes=snapshot.remarks.notes,
            warnings=snapshot.warnings,
        )

    def _least_agreed(self, chains: Floats, samples: int) -> dict[int, list[float]]:
        rhats, network = rhat_by_state(chains, samples), self._query.network
        nodes = [*self._query.relevant, *self._query.barren]
        worst = [int(network.offsets[node] + rhats[network.span(node)].argmax()) for node in nodes]
        ranked = sorted(worst, key=lambda state: -rhats[state])[:_SHOWN_CHAIN_STATES]
        return {state: np.round(chains[:, state], 6).tolist() for state in sorted(ranked)}
