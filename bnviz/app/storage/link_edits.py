"""Edits of a network as a link carries them: the rows of its tables that were changed."""

from dataclasses import replace

import msgspec
import numpy as np

from bnviz.errors import StorageError, quoted, unknown
from bnviz.model.network import Network, have_same_structure

_LONGEST = 1500  # characters; mail programs and proxies cut long addresses short

_Rows = dict[str, dict[int, list[float]]]  # by node and by the row's number


def edits_text(original: Network, edited: Network) -> str | None:
    """None where more than numbers changed, or more of them than fit a link."""
    if not have_same_structure(original, edited):
        return None
    changed: _Rows = {}
    for before, after in zip(original.nodes, edited.nodes, strict=True):
        old, new = (node.table.reshape(-1, len(node.states)) for node in (before, after))
        if len(numbers := np.flatnonzero((old != new).any(axis=1))) > _LONGEST:
            return None
        if numbers.size:
            changed[after.name] = {int(number): new[number].tolist() for number in numbers}
    text = msgspec.json.encode(changed).decode()
    carried = len(text) <= _LONGEST and with_edits(original, text).fingerprint == edited.fingerprint
    return text if carried else None


def with_edits(network: Network, text: str) -> Network:
    try:
        changed = msgspec.json.decode(text.encode(errors="replace"), type=_Rows)
    except msgspec.MsgspecError as problem:
        raise StorageError(f"Its edits are damaged: {problem}.") from None
    nodes = list(network.nodes)
    for name, rows in changed.items():
        if name not in network.index:
            raise StorageError(unknown("node", name, network.index))
        node = nodes[network.index[name]]
        table = node.table.reshape(-1, len(node.states)).copy()
        for number, row in rows.items():
            fits = 0 <= number < len(table) and len(row) == len(node.states)
            if not (fits and min(row) >= 0 and abs(sum(row) - 1) < 1e-6):
                raise StorageError(f"Its edit of row {number} does not fit the table of {quoted(name)}.")
            table[number] = row
        table.flags.writeable = False
        nodes[network.index[name]] = replace(node, table=table.reshape(node.table.shape))
    return replace(network, nodes=tuple(nodes))
