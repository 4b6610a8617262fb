"""The kernel's speed beside pgmpy, NumPy and an earlier release, and how it grows with the network."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from pgmpy.factors.discrete import State
from pgmpy.sampling import BayesianModelSampling

import bnviz
from benchmarks.common import DATA, Row, cases, seconds_of
from benchmarks.release import RELEASE, trees
from bnviz.model.synthetic import Recipe, synthetic_network
from bnviz.sampling.random_evidence import random_evidence, random_nodes

_PEER_SAMPLES, _OUR_SAMPLES = 20_000, 2_000_000
_TIMING_SCRIPT = """
import json, sys, bnviz
path, cases, samples, threads = json.loads(sys.argv[1])
network = bnviz.load(path)
bnviz.infer(network, cases[0], "epis", samples=1000)
print(sum(bnviz.infer(network, case, "epis", samples=samples, seed=1, threads=threads).seconds for case in cases))
"""


def measure() -> Iterator[Row]:
    chosen = cases("andes")[::15]
    network = chosen[0].query.network
    model = bnviz.to_pgmpy(network)

    def peer(states: list[State]) -> None:
        BayesianModelSampling(model).likelihood_weighted_sample(states, _PEER_SAMPLES, seed=1, show_progress=False)

    rates = []
    for case in chosen:
        evidence = case.query.evidence
        row = [_PEER_SAMPLES / seconds_of(partial(peer, [State(*item) for item in evidence.items()]))]
        for samples, threads in ((_OUR_SAMPLES, 1), (_OUR_SAMPLES, 2), (320_000, 1)):
            ours = partial(bnviz.infer, network, evidence, "epis", samples=samples, seed=1, threads=threads)
            row.append(samples / seconds_of(ours, repeats=3))
        rates.append(row)
    theirs, one, two, short = np.median(rates, axis=0).tolist()
    yield Row("pgmpy's likelihood weighting, andes", f"{theirs:,.0f} samples/s")
    for label, rate in (("320,000 samples, one thread", short), ("2 million, one thread", one)):
        result = f"{rate / 1e6:.1f} million/s, {rate / theirs:.0f} × pgmpy"
        yield Row(f"`epis`, set-up included, {label}", result)
    result = f"{two / 1e6:.1f} million/s, {two / theirs:.0f} × pgmpy; the second core gains {two / one:.2f} ×"
    yield Row("`epis`, set-up included, 2 million, two threads", result)
    generator, buffer = np.random.default_rng(1), np.empty(100_000)
    uniform = seconds_of(lambda: generator.random(out=buffer), repeats=200) / len(buffer)
    drawn = len(network) - np.median([len(case.query.hard) for case in chosen])
    result = f"{1e9 / one / drawn:.2f} ns, against {1e9 * uniform:.2f} ns for one NumPy uniform"
    yield Row("One node drawn, weighted and counted, one thread", result)
    yield _scaling()
    yield from beside_the_release()


def beside_the_release() -> Iterator[Row]:
    folders = [folder for folder, _ in trees().values()]
    for name, samples, threads in (("andes", _OUR_SAMPLES, 1), ("andes", _OUR_SAMPLES, 2), ("pathfinder", 10**6, 1)):
        chosen = [case.query.evidence for case in cases(name)[:: len(cases(name)) // 3]]
        job = json.dumps([str(DATA / "networks" / f"{name}.bif.gz"), chosen, samples, threads])
        command = [sys.executable, "-c", _TIMING_SCRIPT, job]
        now, before = np.transpose(
            [[float(subprocess.check_output(command, cwd=f)) for f in folders] for _ in range(5)]
        )
        gains = before / now
        result = f"{np.median(gains):.2f} × ({gains.min():.2f} to {gains.max():.2f})"
        yield Row(f"The rate of `epis` over that of {RELEASE}, {name}, threads={threads}", result)


def _scaling() -> Row:
    per_node = []
    for nodes in (200, 2000, 20_000):
        network, random = synthetic_network(Recipe(nodes, nodes * 3 // 2)), np.random.default_rng(1)
        evidence = random_evidence(network, random_nodes(network, nodes // 10, random, True), random, False)
        timed = partial(bnviz.infer, network, evidence, "epis", seed=1, threads=1)
        # The difference leaves out the set-up.
        long, short = (seconds_of(partial(timed, samples=samples), repeats=3) for samples in (327_680, 65_536))
        per_node.append(1e9 * (long - short) / (327_680 - 65_536) / nodes)
    result = ", ".join(f"{value:.2f}" for value in per_node) + " ns"
    return Row("Time per sample and node at 200, 2,000 and 20,000 nodes", result)
