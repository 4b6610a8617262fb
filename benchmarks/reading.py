"""Reading networks beside pgmpy, and case tables beside pandas."""

import gzip
import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pgmpy
from pgmpy.readwrite import BIFReader

from benchmarks.common import Row, seconds_of
from bnviz.formats.evidence.files import read_cases
from bnviz.formats.networks.export import write_bif
from bnviz.formats.networks.reading import read_network
from bnviz.formats.sample_networks import sample_network
from bnviz.model.synthetic import Recipe, synthetic_network


def measure() -> Iterator[Row]:
    data = gzip.decompress((Path(pgmpy.__file__).parent / "utils/example_models/pathfinder.bif.gz").read_bytes())
    ours = seconds_of(partial(read_network, data), repeats=9)
    theirs = seconds_of(lambda: BIFReader(string=data.decode()).get_model(), repeats=3)
    result = f"{ours:.2f} s against {theirs:.1f} s, {theirs / ours:.0f} × faster"
    yield Row("pathfinder, against pgmpy", result)
    files = [write_bif(synthetic_network(Recipe(nodes, nodes * 3 // 2))).encode() for nodes in (400, 4000, 40_000)]
    rates = [seconds_of(partial(read_network, file), repeats=3) / len(file) * 1e6 for file in files]
    sizes = ", ".join(f"{len(file) / 1e6:.2g}" for file in files)
    result = ", ".join(f"{rate:.2f}" for rate in rates) + " s"
    yield Row(f"Time per megabyte, for files of {sizes} MB", result)
    yield from _case_tables()


def _case_tables() -> Iterator[Row]:
    network, random = sample_network("alarm"), np.random.default_rng(1)
    frame = pd.DataFrame({name: random.choice([*states, ""], 100_000) for name, states in network.states.items()})
    small, large = (frame[:rows].to_csv(index=False).encode() for rows in (10_000, 100_000))
    ours, longer = (seconds_of(partial(read_cases, data, network), repeats=3) for data in (small, large))
    theirs = seconds_of(lambda: pd.read_csv(io.BytesIO(small)).to_dict("records"), repeats=3)
    result = f"{ours:.2f} s against {theirs:.2f} s"
    yield Row("10,000 cases of alarm, against pandas' unchecked records", result)
    yield Row("Ten times as many cases", f"{longer / ours:.1f} × as long")
