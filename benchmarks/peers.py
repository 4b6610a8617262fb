"""Exact inference and one second of sampling, beside pyAgrum and pgmpy."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas
import pyagrum
from pgmpy.factors.discrete import State
from pgmpy.sampling import BayesianModelSampling

import bnviz
from benchmarks.common import Row, cases, exact_marginals, median_error, run, seconds_of
from bnviz.common.arrays import Floats
from bnviz.model.metrics import hellinger
from bnviz.model.network import Network
from bnviz.sampling.budget import Budget
from bnviz.studies.cases.case_set import Case

_SAMPLERS = (
    "WeightedSampling",
    "ImportanceSampling",
    "GibbsSampling",
    "LoopyWeightedSampling",
    "LoopyImportanceSampling",
    "LoopyGibbsSampling",
)


def _to_pyagrum(network: Network) -> Any:
    model = pyagrum.BayesNet()
    for node in network.nodes:
        model.add(pyagrum.LabelizedVariable(node.name, node.name, list(node.states)))
    for index, node in enumerate(network.nodes):
        # A pyAgrum table changes fastest in the node itself, and then in the parent that was added first.
        for parent in reversed(node.parents):
            model.addArc(parent, index)
        model.cpt(index).fillWith(node.table.ravel().tolist())
    return model


def _pyagrum_marginals(kind: str, model: Any, case: Case) -> Floats:
    engine = getattr(pyagrum, kind)(model)
    engine.setEvidence(dict(case.query.hard))
    if kind != "LazyPropagation":
        engine.setMaxTime(1)
        engine.setMaxIter(10**9)
        engine.setEpsilon(1e-300)
        engine.setMinEpsilonRate(1e-300)
    engine.makeInference()
    return np.concatenate([engine.posterior(node).toarray() for node in range(len(case.query.network))])


def _pgmpy_marginals(model: Any, case: Case) -> Floats:
    """Batches until the second is up. The last one may run over, which favours pgmpy."""
    began = time.perf_counter()
    frames: list[Any] = []
    sampler, states = BayesianModelSampling(model), [State(*item) for item in case.query.evidence.items()]
    while time.perf_counter() - began < 1:
        frames.append(sampler.likelihood_weighted_sample(states, 8000, seed=len(frames), show_progress=False))
    frame = pandas.concat(frames)
    weights = frame["_weight"].to_numpy() / frame["_weight"].sum()
    nodes = case.query.network.nodes
    return np.array([weights @ (frame[node.name] == state).to_numpy() for node in nodes for state in node.states])


def measure() -> Iterator[Row]:
    pyagrum.setNumberOfThreads(2)
    for name in ("andes", "pathfinder", "pigs"):
        network, times = cases(name)[0].query.network, []
        model = _to_pyagrum(network)
        for case in cases(name):
            peer = partial(_pyagrum_marginals, "LazyPropagation", model, case)
            np.testing.assert_allclose(peer(), exact_marginals(case), atol=1e-6)
            times.append([seconds_of(partial(bnviz.infer, network, case.query.evidence, "exact")), seconds_of(peer)])
        ours, theirs = np.median(times, axis=0).tolist()
        result = f"{1e3 * ours:.0f} ms against {1e3 * theirs:.0f} ms, {ours / theirs:.2f} ×"
        yield Row(f"`exact` against pyAgrum's LazyPropagation, {name}", result)
    chosen = cases("andes")[::5]
    network = chosen[0].query.network
    rivals = {f"pyAgrum's {kind}": partial(_pyagrum_marginals, kind, _to_pyagrum(network)) for kind in _SAMPLERS}
    rivals["pgmpy's likelihood weighting"] = partial(_pgmpy_marginals, bnviz.to_pgmpy(network))
    medians = {}
    for name, rival in rivals.items():
        medians[name] = np.median([hellinger(case.query, rival(case), exact_marginals(case)) for case in chosen])
        yield Row(f"{name}, andes, 1 s", f"{medians[name]:.2g}")
    auto, best = median_error(run(chosen, "auto", Budget(seconds=1))), min(medians.values())
    yield Row("`auto` there", f"{auto:.2g}, 1/{best / auto:.0f} of the best above")
