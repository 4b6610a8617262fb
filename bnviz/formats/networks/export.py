"""Writing BIF and XMLBIF.

A name that other readers would stumble over is respelled, and kept in a property that bnviz reads back.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import product
from xml.sax.saxutils import escape

from bnviz.formats.networks.likelihood_nodes import with_helper_nodes
from bnviz.formats.networks.properties import written_properties
from bnviz.model.network import Network

# The names that both pyAgrum and pgmpy read in BIF.
_BIF_NAME = re.compile(r"(?:[A-Za-z_]|[0-9]++(?![eE][-0-9])[A-Za-z_])[\w.-]*+", re.ASCII)
_BIF_KEYWORDS = ("network", "property", "type", "discrete")
_SEARCHED_WORDS = r"(?<=vari)a(?=ble)|(?<=prob)a(?=bility)"  # pgmpy finds these inside names too
_SEARCHED_IN_NODES = rf"{_SEARCHED_WORDS}|(?<=t)a(?=ble)|(?<=def)a(?=ult)"
_SIGNS = {"<=": "le_", ">=": "ge_", "<": "lt_", ">": "gt_", "+": "_plus", "%": "_pct"}


def _bif_word(name: str) -> str:
    def spelled(found: re.Match[str]) -> str:
        if not found[0].isalnum():
            return _SIGNS.get(found[0], "_")
        base = unicodedata.normalize("NFD", found[0])[0]
        return base if base.isascii() else f"u{ord(found[0]):04x}"

    word = re.sub(r"[<>]=|[^\w.-]", spelled, name, flags=re.ASCII)
    return word if _BIF_NAME.fullmatch(word) and word not in _BIF_KEYWORDS else "_" + word


def _bif_node(name: str) -> str:
    return re.sub(_SEARCHED_IN_NODES, "_", _bif_word(name))


def _bif_state(name: str) -> str:
    if re.fullmatch(r"-?[0-9]+", name):
        return name
    return "_" + name if name in ("table", "default") else re.sub(_SEARCHED_WORDS, "_", _bif_word(name))


def _xml_name(name: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]|^\s|\s\Z", "_", name)


def _respell(names: Sequence[str], spell: Callable[[str], str]) -> list[str]:
    taken, spelled = set(names), []
    for number, name in enumerate(names):
        safe = spell(name)
        while safe != name and safe in taken:
            safe += f"_{number}"
        taken.add(safe)
        spelled.append(safe)
    return spelled


class _Spelling:
    def __init__(self, network: Network, spell_node: Callable[[str], str], spell_state: Callable[[str], str]) -> None:
        plain, scales = with_helper_nodes(network)
        self.nodes = plain.nodes
        self.title = spell_node(network.name)
        self.names = _respell([node.name for node in self.nodes], spell_node)
        self.states = [_respell(node.states, spell_state) for node in self.nodes]
        self.properties = [
            written_properties(node, (name, *states) != (node.name, *node.states), scales.get(node.name))
            for node, name, states in zip(self.nodes, self.names, self.states, strict=True)
        ]


def write_bif(network: Network) -> str:
    spelling = _Spelling(network, _bif_node, _bif_state)
    lines = [f"network {spelling.title} {{", "}"]
    for name, states, properties in zip(spelling.names, spelling.states, spelling.properties, strict=True):
        lines += [f"variable {name} {{", f"  type discrete [ {len(states)} ] {{ {', '.join(states)} }};"]
        lines += [*(f"  property {entry};" for entry in properties), "}"]
    for name, node in zip(spelling.names, spelling.nodes, strict=True):
        given = " | " + ", ".join(spelling.names[parent] for parent in node.parents) if node.parents else ""
        lines.append(f"probability ( {name}{given} ) {{")
        labels = product(*(spelling.states[parent] for parent in node.parents))
        for label, row in zip(labels, node.table.reshape(-1, len(node.states)).tolist(), strict=True):
            heading = f"({', '.join(label)})" if label else "table"
            lines.append(f"  {heading} {', '.join(map(repr, row))};")
        lines.append("}")
    return "\n".join(lines) + "\n"


def write_xmlbif(network: Network) -> str:
    def tagged(tag: str, *texts: str) -> list[str]:
        return [f"    <{tag}>{escape(text)}</{tag}>" for text in texts]

    spelling = _Spelling(network, _xml_name, _xml_name)
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<BIF VERSION="0.3">', "<NETWORK>"]
    lines.append(f"  <NAME>{escape(spelling.title)}</NAME>")
    for name, states, properties in zip(spelling.names, spelling.states, spelling.properties, strict=True):
        lines += ['  <VARIABLE TYPE="nature">', *tagged("NAME", name), *tagged("OUTCOME", *states)]
        lines += [*tagged("PROPERTY", *properties), "  </VARIABLE>"]
    for name, node in zip(spelling.names, spelling.nodes, strict=True):
        parents = [spelling.names[parent] for parent in node.parents]
        lines += ["  <DEFINITION>", *tagged("FOR", name), *tagged("GIVEN", *parents)]
        lines += [*tagged("TABLE", " ".join(map(repr, node.table.ravel().tolist()))), "  </DEFINITION>"]
    return "\n".join([*lines, "</NETWORK>", "</BIF>", ""])
