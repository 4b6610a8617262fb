"""Running an experiment's tasks on a Dask cluster."""

import inspect
import pickle
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import ImportanceRunner
from bnviz.algorithms.own.definition import OwnProposal
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.errors import BnvizError, quoted
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query
from bnviz.studies.running.measure import PackedJob, Record, measure
from bnviz.studies.running.runner import CancelCheck, Say

_IN_FLIGHT_PER_THREAD = 3
_RETRIES = 3
_POLL_SECONDS = 0.5


def _measure_remotely(network: Network, evidence: Evidence, task: PackedJob, own: bytes | None) -> Record:
    if own:
        ALGORITHMS[task.setting.algorithm] = pickle.loads(own)
    return measure(Query.of(network, evidence), task, threads=1)


def _packed_by_value(algorithm: Algorithm) -> bytes:
    """A worker need not have the module that defines a user's sampler."""
    import cloudpickle  # type: ignore[import-untyped]  # it comes with Dask

    assert isinstance(algorithm.run, ImportanceRunner)
    own = algorithm.run.make_proposal
    assert isinstance(own, OwnProposal)
    module = inspect.getmodule(own.function)
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        return cloudpickle.dumps(algorithm)
    cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(algorithm)
    finally:
        cloudpickle.unregister_pickle_by_value(module)


class DaskCluster:
    """Each run takes one thread of a worker. Use it as a context manager."""

    threads = 1

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise BnvizError('--scheduler needs the dask extra: pip install ".[dask]"') from None
        self._distributed: Any = distributed
        try:
            self._client = self._distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as problem:
            raise BnvizError(f"Cannot reach a Dask scheduler at {quoted(address)}: {problem}") from None
        self._address = address
        self._networks: dict[str, Any] = {}
        self._own: dict[str, bytes] = {}

    def __enter__(self) -> "DaskCluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def _submit(self, query: Query, task: PackedJob) -> Any:
        network = query.network
        if network.fingerprint not in self._networks:
            # As a task, not as scattered data, the network outlives the worker that holds it.
            packed = pickle.dumps(replace(network))  # a copy has no cached properties
            self._networks[network.fingerprint] = self._client.submit(pickle.loads, packed)
        remote = self._networks[network.fingerprint]
        algorithm = ALGORITHMS[task.setting.algorithm]
        if algorithm.own_code and algorithm.name not in self._own:
            try:
                self._own[algorithm.name] = _packed_by_value(algorithm)
            except (pickle.PicklingError, TypeError) as problem:
                raise BnvizError(
                    f"The sampler {quoted(algorithm.name)} cannot be sent to a worker: {problem}"
                ) from None
        own = self._own.get(algorithm.name)
        return self._client.submit(_measure_remotely, remote, query.evidence, task, own, pure=False, retries=_RETRIES)

    def run(self, tasks: Iterable[tuple[Query, PackedJob]], check_cancelled: CancelCheck, say: Say) -> Iterator[Record]:
        try:
            yield from self._records(tasks, check_cancelled, say)
        except BnvizError:
            raise
        except Exception as problem:
            # Dask reports a lost scheduler by many kinds of exception, and a closed client by a plain one.
            if self._client.status == "running" and not isinstance(problem, OSError | CancelledError):
                raise
            raise BnvizError(
                f"The Dask scheduler at {self._address} was lost. Start it again, and repeat the command to resume."
            ) from None

    def _records(
        self, tasks: Iterable[tuple[Query, PackedJob]], check_cancelled: CancelCheck, say: Say
    ) -> Iterator[Record]:
        futures = (self._submit(*task) for task in tasks)
        running: set[Any] = set()
        while True:
            check_cancelled()
            # Asked anew each time, since workers come and go.
            threads = sum(self._client.nthreads().values())
            running.update(islice(futures, max(_IN_FLIGHT_PER_THREAD * max(threads, 1) - len(running), 0)))
            if not running:
                return
            say("" if threads else f"Waiting: the Dask scheduler at {self._address} has no workers.")
            with suppress(TimeoutError), self._client.as_current():
                self._distributed.wait(running, _POLL_SECONDS, "FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                running.remove(future)
                try:
                    record = future.result()
                except Exception as problem:
                    raise BnvizError(f"The cluster lost a run ({problem!r}). Repeat the command to resume.") from None
                yield record
