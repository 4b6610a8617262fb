"""The checks that all public functions make of their arguments."""

import os
import secrets
from collections.abc import Iterable, Mapping
from numbers import Integral

import numpy as np

from bnviz.algorithms.parameters import Value
from bnviz.errors import NetworkError, ParameterError, quoted
from bnviz.formats.evidence.python_values import python_query, warn_of_positions
from bnviz.formats.networks.agrum import from_agrum, is_agrum_model
from bnviz.formats.networks.pgmpy_models import from_pgmpy
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.sampling.sampler import available_cores

SettingLike = str | tuple[str, Mapping[str, Value]]
Seed = int | np.random.Generator | None

_FOREIGN_ARGUMENTS = {
    "samples": "n n_samples num_samples nsamples sample sample_size size n_iter iterations",
    "seconds": "time timeout time_limit max_time",
    "seed": "random_state random_seed rng",
    "threads": "n_jobs n_threads num_threads cores workers",
    "algorithm": "method algo engine",
    "evidence": "evs findings observations virtual_evidence",
    "target_error": "tol tolerance",
}


def network_of(model: object) -> Network:
    """A network as it is, or converted from a model of pgmpy or pyAgrum."""
    if isinstance(model, Network):
        return model
    if isinstance(model, type):
        raise NetworkError(f"Expected a network, not the class {quoted(model.__name__)}.")
    if hasattr(model, "get_cpds"):
        return from_pgmpy(model)
    if is_agrum_model(model):
        return from_agrum(model)
    shown = quoted(model if isinstance(model, str | os.PathLike) else type(model).__name__)
    raise NetworkError(f"Expected a network from bnviz.load, or a Bayesian network of pgmpy or pyAgrum, not {shown}.")


def query_from(model: object, evidence: object) -> Query:
    """The first two arguments of every public function that infers."""
    query = python_query(network_of(model), evidence)
    if is_agrum_model(model):
        warn_of_positions(query, evidence)
    return query


def refuse_foreign_arguments(parameters: Iterable[str]) -> None:
    """Point from what other libraries call an argument to its name here."""
    for name in parameters:
        if ours := next((ours for ours, theirs in _FOREIGN_ARGUMENTS.items() if name in theirs.split()), None):
            raise ParameterError(f"Unknown argument {quoted(name)}. Did you mean {quoted(ours)}?")


def checked_seed(seed: object) -> int:
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**31))
    return secrets.randbelow(2**31) if seed is None else _whole("seed", seed, 0)


def checked_threads(threads: object) -> int:
    return available_cores() if threads is None else _whole("threads", threads, 1)


def _whole(name: str, value: object, lowest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) < 2**63:
        raise ParameterError(f"{name} must be a whole number of {lowest} or more, not {quoted(value)}.")
    return int(value)
