"""Evidence that is too long for a link as JSON, packed: a value for each node in order, compressed."""

import base64
import json
import zlib

import msgspec

from bnviz.errors import StorageError
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query

_MOST_UNPACKED = 2**20

_Values = list[int | list[float] | None]  # a state's position, a likelihood for each state, or no observation


def packed(network: Network, evidence: Evidence) -> str:
    query = Query.of(network, evidence)
    given = {**query.hard, **{node: likelihoods.tolist() for node, likelihoods in query.soft.items()}}
    text = json.dumps([given.get(node) for node in range(len(network))], separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def unpacked(network: Network, text: str) -> Evidence:
    evidence: Evidence = {}
    try:
        data = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _MOST_UNPACKED)
        for node, value in zip(network.nodes, msgspec.json.decode(data, type=_Values), strict=True):
            if isinstance(value, list):
                evidence[node.name] = dict(zip(node.states, value, strict=True))
            elif value is not None:
                evidence[node.name] = dict(enumerate(node.states))[value]
    except (ValueError, KeyError, zlib.error, msgspec.MsgspecError):
        raise StorageError("Its evidence is damaged, or was cut off.") from None
    return Query.of(network, evidence).evidence
