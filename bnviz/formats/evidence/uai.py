"""The UAI competitions' files about a network: evidence (.evid) and marginals (.MAR)."""

import re

import numpy as np

from bnviz.common.arrays import Floats
from bnviz.errors import EvidenceError, quoted
from bnviz.formats.networks.numbered_nodes import COMMENTS
from bnviz.formats.text.decoding import decode
from bnviz.formats.text.scanner import is_number
from bnviz.model.network import Network
from bnviz.model.query import Query

_MAR_HEADING = re.compile(r"^[ \t]*(?:MAR\b|-BEGIN-)", re.MULTILINE | re.IGNORECASE)
_ROUNDING = 1e-3


def _without_comments(text: str) -> str:
    return re.sub(COMMENTS, " ", text, flags=re.DOTALL)


def is_uai_evidence(text: str) -> bool:
    """Only whole numbers. Lines of two each are pairs of node and state instead: a UAI file starts with a count."""
    bare = _without_comments(text)
    return not bare.strip("0123456789 \t\n") and any(len(line.split()) not in (0, 2) for line in bare.splitlines())


def read_uai_evidence(text: str, network: Network) -> list[tuple[str, str]]:
    """A count and that many pairs of node and state, in older files after the number of cases."""
    words = [word.lstrip("0") or "0" for word in _without_comments(text).split()]
    if words and words[0] == "1" and len(words) % 2 == 0:
        words = words[1:]
    if len(words) % 2 == 0 or words[0] != str(len(words) // 2):
        raise EvidenceError("A UAI evidence file must hold one case: a count, then that many node and state numbers.")
    _require_numbered(network, "UAI evidence")
    return list(zip(words[1::2], words[2::2], strict=True))


def _require_numbered(network: Network, subject: str) -> None:
    if network.index.keys() != set(map(str, range(len(network)))):
        raise EvidenceError(f"{subject} numbers its nodes, so it fits only a network from a UAI or Ergo file.")


def is_marginals_file(data: bytes) -> bool:
    """Whether these bytes are meant as a .MAR file, be it sound or not."""
    try:
        text = decode(data, EvidenceError).content
    except EvidenceError:
        return False
    return re.match(r"\s*+(?:PR\s.{0,400}?\n\s*+)?MAR\s++\d", text, re.DOTALL) is not None


def read_marginals(data: bytes, query: Query) -> Floats:
    """The posterior in a .MAR file, as a flat vector in the network's order. It must fit the query."""
    network = query.network
    _, *answers = _MAR_HEADING.split(_without_comments(decode(data, EvidenceError).content))
    if not answers:
        raise EvidenceError("This is not a file of UAI marginals, which starts with MAR.")
    _require_numbered(network, "A .MAR file")
    words = answers[-1].split()  # a solver that improves its answer appends the better one
    length = 1 + len(network) + sum(network.cards)
    if words[:2] == ["1", str(len(network))] and len(words) > length:
        words = words[1:]  # older files give the number of cases first
    if words[:1] != [str(len(network))]:
        found = quoted(words[0] if words else "no")
        raise EvidenceError(f"The marginals are for {found} nodes, but the network has {len(network):,}.")
    flat, position = np.empty(network.offsets[-1]), 1
    for name in map(str, range(len(network))):
        card = network.cards[network.index[name]]
        flat[network.span(network.index[name])] = _marginal(words[position : position + 1 + card], name, card)
        position += 1 + card
    if position < len(words) and is_number(words[position]):
        raise EvidenceError(f"The marginals go on after the last node, with {quoted(words[position])}.")
    _check_evidence(flat, query)
    return flat


def _marginal(words: list[str], name: str, card: int) -> Floats:
    subject = f"The marginal of node {quoted(name)}"
    if words and words[0] != str(card):
        raise EvidenceError(f"{subject} has {quoted(words[0])} states, but the node has {card}.")
    if len(words) <= card:
        raise EvidenceError(f"{subject} is missing or incomplete. The file may be cut off.")
    values = np.array([float(word) if is_number(word) else np.nan for word in words[1:]])
    if not ((values >= 0) & (values < 2)).all() or abs(values.sum() - 1) > _ROUNDING:
        raise EvidenceError(f"{subject} is no distribution: {quoted(' '.join(words[1:]))}.")
    return values / float(values.sum())


def _check_evidence(flat: Floats, query: Query) -> None:
    """The file does not say what its evidence was, so look for anything that this evidence rules out."""
    network, advice = query.network, "Use the evidence file that belongs to them."
    if query.soft:
        raise EvidenceError(f"UAI marginals are for hard evidence alone. {advice}")
    for node, state in query.hard.items():
        if (chance := flat[network.offsets[node] + state]) < 1 - _ROUNDING:
            observed = query.describe(node)
            raise EvidenceError(f"The marginals give the observed {observed} a probability of {chance:.3g}. {advice}")
    for node in query.barren:
        if (flat[network.span(node)] < _least_marginal(flat, network, node) - _ROUNDING).any():
            name = quoted(network.nodes[node].name)
            raise EvidenceError(f"The marginals are for other evidence or tables: node {name} does not fit. {advice}")


def _least_marginal(flat: Floats, network: Network, node: int) -> Floats:
    """A lower bound for a node with nothing observed below it, whose marginal is a mixture of its table's rows."""
    doubt = np.zeros(())
    for parent in network.nodes[node].parents:
        doubt = np.add.outer(doubt, 1 - flat[network.span(parent)])
    shares = np.maximum(1 - doubt, 0).ravel()  # each row's least share, however the parents depend on one another
    rows = network.nodes[node].table.reshape(len(shares), -1)
    least: Floats = shares @ rows + (1 - shares.sum()) * rows.min(axis=0)
    return least
