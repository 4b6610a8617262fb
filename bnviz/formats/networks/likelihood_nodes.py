"""A network's own likelihoods as binary nodes that must be observed, for formats and tools that know only nodes."""

from dataclasses import replace
from math import frexp, ldexp

import numpy as np

from bnviz.model.network import Network, Node

LIKELIHOOD_KEY = "bnviz_likelihood_v1"
OBSERVED = "observed"


def with_helper_nodes(network: Network) -> tuple[Network, dict[str, float]]:
    """The plain network, and each helper's scale: its likelihood is the scale times the chance of its first state."""
    prefix = "likelihood_"
    while any(name.startswith(prefix) for name in network.index):
        prefix = "_" + prefix
    helpers, scales = [], {}
    for number, (scope, values) in enumerate(network.likelihoods, 1):
        name = f"{prefix}{number}"
        scales[name] = ldexp(1, frexp(values.max())[1])  # dividing by a power of two loses no digit
        chances = values / scales[name]
        helpers.append(Node(name, (OBSERVED, "otherwise"), scope, np.stack([chances, 1 - chances], axis=-1)))
    return replace(network, nodes=(*network.nodes, *helpers), likelihoods=()), scales
