"""A whole network as text: writing it, and taking a changed or pasted text back."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import PurePath

from bnviz.editing.edit import Edit
from bnviz.editing.sketch import NEW_NETWORK, USUAL_STATES, Sketch
from bnviz.editing.tables import rows_of
from bnviz.editing.text_reading import is_typed_network, read_text
from bnviz.editing.typed import remainder
from bnviz.errors import NetworkError, listed
from bnviz.formats.networks.reading import read_network
from bnviz.formats.text.decoding import decode
from bnviz.model.network import Network, Node

_PLAIN_NAME = re.compile(r"\w[\w.+'-]*(?: [\w.+'-]+)*")
_TABLE_ON_A_LINE = re.compile(r"^[ \t]*+P\(", re.MULTILINE)


def write_text(network: Network) -> str:
    """Every digit is written, so that reading it gives the same numbers."""
    return "\n".join(_node_text(network, node) for node in network.nodes)


def _name(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else json.dumps(name, ensure_ascii=False)


def _row_text(row: list[float]) -> str:
    needed = row[:1] if len(row) == 2 and remainder(row[:1]) == row[1] else row
    return " ".join(repr(value).removesuffix(".0") for value in needed)


def _node_text(network: Network, node: Node) -> str:
    name, parents = _name(node.name), [network.nodes[parent] for parent in node.parents]
    lines = [f"{name} = {{{', '.join(map(_name, node.states))}}}"] * (node.states != USUAL_STATES)
    rows = map(_row_text, rows_of(node).tolist())
    if parents:
        lines.append(f"P({name} | {', '.join(_name(parent.name) for parent in parents)}) =")
        labels = product(*(map(_name, parent.states) for parent in parents))
        lines += [f"  {', '.join(given)}: {row}" for given, row in zip(labels, rows, strict=True)]
    else:
        lines.append(f"P({name}) = {next(rows)}")
    return "\n".join(lines) + "\n"


def read_file_or_text(data: bytes, file_name: str) -> Network:
    """A file in any format, or one that holds the text form."""
    try:
        return read_network(data, file_name)
    except NetworkError as problem:
        text = ""
        with suppress(NetworkError):
            text = decode(data, NetworkError).content
        is_unknown = "none of the known formats" in str(problem)
        if not (is_typed_network(text) or (is_unknown and _TABLE_ON_A_LINE.search(text))):
            raise
    return replace(read_text(text), name=PurePath(file_name).name.partition(".")[0] or NEW_NETWORK)


def take_text(text: str, present: Network | None) -> Edit | Network:
    """An edit of the present network where the text shares half its nodes, and otherwise a network of its own.

    The content of a network file is always one of its own, since it brings its name, layout and scenarios.
    """
    text = text.lstrip("\ufeff")
    if text.strip() and not is_typed_network(text):
        try:
            return read_network(text.encode(errors="replace"), NEW_NETWORK)
        except NetworkError as problem:
            # Text in no known format is far more often a slip of typing than a broken file.
            if not (_TABLE_ON_A_LINE.search(text) or "none of the known formats" in str(problem)):
                raise
    typed = read_text(text)
    if present and 2 * len(present.index.keys() & typed.index.keys()) >= min(len(present), len(typed)):
        return _revised(present, typed)
    return typed


def _revised(present: Network, typed: Network) -> Edit:
    """The text has no place for labels, positions, levels, likelihoods and scenarios, so those are carried over."""
    before, sketch = Sketch.of(present), Sketch.of(typed)
    sketch.name, sketch.scenarios, sketch.likelihoods = present.name, present.scenarios, before.likelihoods
    sketch.notices += typed.notices
    if gone := [name for name in present.index if name not in typed.index]:
        sketch.notices.append(f"Removed, since the text leaves them out: {listed(gone)}.")
    alike = {
        name for name, states in typed.states.items() if name in before.nodes and before.nodes[name].states == states
    }
    for name, node in sketch.nodes.items():
        if old := before.nodes.get(name):
            same_states = replace(node, levels=old.levels, state_titles=old.state_titles) if name in alike else node
            sketch.nodes[name] = replace(same_states, label=old.label, position=old.position)
        else:
            before.nodes[name] = node
    kept = [factor for factor in before.likelihoods if alike.issuperset(factor[0])]
    sketch.keep_likelihoods(kept, "over nodes that are gone or have other states")
    edit = sketch.finish("changed as text")
    return replace(edit, network=present) if edit.network.fingerprint == present.fingerprint else edit
