"""The networks that ship with bnviz, and their named scenarios."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache

import msgspec

from bnviz.common.paths import SAMPLE_FOLDER
from bnviz.errors import NetworkError, unknown
from bnviz.formats.networks.reading import read_network
from bnviz.model.network import Network
from bnviz.model.query import Evidence


@dataclass(frozen=True)
class Sample:
    file: str
    description: str
    credit: str
    scenarios: dict[str, Evidence]  # the first is the one to open on


@cache
def catalogue() -> dict[str, Sample]:
    entries = tomllib.loads((SAMPLE_FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    return msgspec.convert(entries, dict[str, Sample])


@cache
def sample_network(name: str) -> Network:
    if name not in catalogue():
        raise NetworkError(unknown("sample network", name, catalogue()))
    network = read_network((SAMPLE_FOLDER / catalogue()[name].file).read_bytes())
    return replace(network, name=name, notices=(), scenarios=catalogue()[name].scenarios)
