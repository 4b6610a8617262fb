"""The public functions that load and save networks, evidence and cases, and fit a network to cases."""

import gzip
import io
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from bnviz.api.arguments import network_of
from bnviz.common.arrays import Floats
from bnviz.editing.fitting import fit_tables, fit_to_file
from bnviz.editing.tables import with_tables
from bnviz.editing.text import read_file_or_text
from bnviz.errors import BnvizError, EvidenceError, NetworkError, StorageError, listed, quoted, unknown
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.formats.evidence.case_rows import Cases
from bnviz.formats.evidence.files import one_case, read_cases
from bnviz.formats.evidence.number_format import unambiguous
from bnviz.formats.evidence.python_values import python_query
from bnviz.formats.evidence.uai import read_marginals
from bnviz.formats.networks.export import write_bif, write_xmlbif
from bnviz.formats.sample_networks import catalogue, sample_network
from bnviz.formats.text.decoding import Source, read_bytes, read_source
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query

PathLike = str | os.PathLike[str]


def load(source: Source) -> Network:
    """Load a network.

    The sample networks are sailboat, greenhouse, car, screening, factory, asia, child, alarm, hepar2, win95pts,
    hailfinder, pathfinder, andes, pigs and munin1.

    Args:
        source: The name of a sample network, such as "asia" or "alarm", or a path or an open file. The format
            is recognised from the content: BIF, XMLBIF, Hugin NET, GeNIe XDSL, UAI, Ergo, Netica DNE, DSC or XBN,
            plain or gzipped, or the text form of the Build page.

    Returns:
        The network. Its `notices` say what the reader had to change or leave out.

    Raises:
        NetworkError: The file cannot be read, or holds no discrete network.

    Example:
        >>> import bnviz
        >>> bnviz.load("asia")
        <Network 'asia': 8 nodes, 8 arcs>
    """
    if isinstance(source, str | os.PathLike):
        name = str(source)
        is_word = Path(name).name == Path(name).stem == name and not os.path.exists(name)
        if name in catalogue() and (isinstance(source, str) or is_word):
            sample = sample_network(name)
            return replace(sample, scenarios=deepcopy(sample.scenarios))
        if is_word:
            raise NetworkError(unknown("sample network or file", source, catalogue()))
    data, name = read_source(source, NetworkError)
    with _naming(name):
        return read_file_or_text(data, name)


def load_evidence(path: Source, network: Network) -> Evidence:
    """Read one set of evidence from a file.

    Args:
        path: A path or an open file: JSON, CSV, a UAI .evid file, or a case table with one row.
        network: The network whose nodes and states the file names.

    Returns:
        A map from each observed node to its state or, for soft evidence, to a likelihood for each state.

    Raises:
        EvidenceError: The file cannot be read, or does not fit the network.

    Example:
        >>> import bnviz, io
        >>> bnviz.load_evidence(io.StringIO('{"smoke": "yes"}'), bnviz.load("asia"))
        {'smoke': 'yes'}
    """
    cases = _load_cases(path, network, tables_first=False)
    return one_case(cases, None, "Use bnviz.load_cases.")


def load_cases(path: Source, network: Network) -> list[Evidence]:
    """Read a table of cases, with a column for each node and a row for each case.

    Unlike `pandas.read_csv`, this does not take a state such as NA or None for a missing value.

    Args:
        path: A path, an open file or a data frame. A file may be CSV, a workbook, ARFF, .cas or .dat. An empty
            cell means that the node is not observed.
        network: The network whose nodes and states the table names.

    Returns:
        The evidence of each row, as a map from nodes to states.

    Raises:
        EvidenceError: The table cannot be read, or does not fit the network.

    Example:
        >>> import bnviz, pandas
        >>> table = pandas.DataFrame({"smoke": ["yes", "no"], "xray": ["no", None]})
        >>> bnviz.load_cases(table, bnviz.load("asia"))
        [{'smoke': 'yes', 'xray': 'no'}, {'smoke': 'no'}]
    """
    return _load_cases(_as_source(path, network_of(network)), network, tables_first=True).rows


def fit(network: Network, cases: Source | Sequence[Evidence], prior: float = 1) -> Network:
    """Learn a network's tables from cases. The arcs stay as they are.

    Args:
        network: The network, or a Bayesian network of pgmpy or pyAgrum.
        cases: A path, an open file or a data frame, as `load_cases` takes them, or a list that it returned. In a
            table, a column `NumCases`, `Freq` or `_weight` says how many cases each row stands for.
        prior: The number of imagined cases in each row of each table, spread evenly over the states.

    Returns:
        A new network. Its `notices` say which counts were used, and what was missing or could not be fitted.

    Raises:
        EvidenceError: The cases cannot be read, or do not fit the network.
        NetworkError: No case gives a node together with all its parents.

    Example:
        >>> import bnviz, pandas
        >>> table = pandas.DataFrame({"smoke": ["yes", "no"], "Freq": [2, 7]})
        >>> bnviz.fit(bnviz.load("asia"), table).table("smoke").tolist()
        [0.25, 0.75]
    """
    network = network_of(network)
    if isinstance(cases, list | tuple):
        found = fit_tables(network, Cases([python_query(network, case).evidence for case in cases]), prior)
    else:
        data, name = read_source(_as_source(cases, network), EvidenceError)
        with _naming(name):
            found = fit_to_file(network, data, prior, DEFAULT_MEMORY)
    for notice in found.reading_notices:
        warnings.warn(notice, stacklevel=2)
    return replace(with_tables(network, found.tables), notices=(*found.reading_notices, *found.notices))


def _as_source(given: Any, network: Network) -> Source:
    """A data frame becomes the text of a case table."""
    if not (hasattr(given, "iloc") and hasattr(given, "columns")):
        return given
    nodes = [name for name in given.index.names if name is not None and str(name) in network.index]
    frame = given.reset_index(nodes, allow_duplicates=True) if nodes else given
    # Numbering the rows keeps one whose cells are all empty from being skipped.
    return io.StringIO(frame.reset_index(drop=True).to_csv(float_format=unambiguous))


def _load_cases(source: Source, network: Network, tables_first: bool) -> Cases:
    cases = cases_in(source, network_of(network), tables_first)
    for notice in cases.notices:
        warnings.warn(notice, stacklevel=3)
    return cases


def cases_in(source: Source, network: Network, tables_first: bool = False) -> Cases:
    data, name = read_source(source, EvidenceError)
    with _naming(name):
        return read_cases(data, network, tables_first)


@contextmanager
def _naming(file_name: str) -> Iterator[None]:
    try:
        yield
    except BnvizError as problem:
        raise type(problem)(f"{file_name}: {problem}" if file_name else str(problem)) from None


def load_marginals(path: PathLike, query: Query) -> Floats:
    """The exact answer to the query, from a UAI .MAR file."""
    data = read_bytes(path, EvidenceError)
    try:
        return read_marginals(data, query)
    except EvidenceError as problem:
        raise EvidenceError(f"{Path(path).name}: {problem}") from None


def save(network: Network, path: PathLike) -> None:
    """Write a network to a file.

    Args:
        network: The network, or a Bayesian network of pgmpy or pyAgrum.
        path: Its ending chooses the format: .bif for BIF, and .xml, .xmlbif or .bifxml for XMLBIF. A further .gz
            compresses the file.

    Raises:
        StorageError: The ending is unknown, or the file cannot be written.

    Example:
        >>> import bnviz
        >>> bnviz.save(bnviz.load("asia"), "asia.bif")
        >>> bnviz.load("asia.bif").states["smoke"]
        ('yes', 'no')
    """
    network = network_of(network)
    if not isinstance(path, str | os.PathLike) or not isinstance(os.fspath(path), str):
        raise StorageError(f"Expected a path to save to, not {quoted(type(path).__name__)}.")
    name = Path(path).name.lower()
    writers = {".bif": write_bif, ".xml": write_xmlbif, ".xmlbif": write_xmlbif, ".bifxml": write_xmlbif}
    write = writers.get(Path(name.removesuffix(".gz")).suffix)
    if write is None:
        raise StorageError(f"Cannot tell the format of {quoted(name)}. End it in one of {listed(writers)}.")
    data = write(network).encode()
    try:
        Path(path).expanduser().write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    except (OSError, ValueError, RuntimeError) as problem:
        raise StorageError(f"Cannot write {quoted(path, 200)}: {getattr(problem, 'strerror', problem)}.") from None
