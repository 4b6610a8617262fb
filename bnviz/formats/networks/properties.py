"""The free-form properties of BIF and XMLBIF: positions, labels, likelihoods, and names that do not fit the syntax."""

import re
from dataclasses import dataclass, field, replace
from math import inf
from urllib.parse import quote, unquote

from bnviz.errors import fault, quoted
from bnviz.formats.networks.likelihood_nodes import LIKELIHOOD_KEY
from bnviz.formats.text.scanner import is_number, parse_point
from bnviz.model.draft import Draft, NodeDraft
from bnviz.model.network import Node
from bnviz.model.table_draft import Row

_NAMES_KEY = "bnviz_names_v1"
_LABEL_KEY = "bnviz_label_v1"
_PROPERTY = re.compile(r"\s*(\w+)\s*=?\s*(.*)", re.DOTALL)


def _escape(text: str) -> str:
    # Escaping the vowel keeps words such as 'variable' from readers that search for keywords.
    return quote(text, safe="").replace("a", "%61")


def written_properties(node: Node, renamed: bool, scale: float | None) -> list[str]:
    properties = [] if scale is None else [f"{LIKELIHOOD_KEY} = {scale!r}"]
    if node.position:
        properties.append(f"position = ({node.position[0]!r}, {node.position[1]!r})")
    if node.label:
        properties.append(f"{_LABEL_KEY} = {_escape(node.label)}")
    if renamed:
        properties.append(f"{_NAMES_KEY} = " + "+".join(map(_escape, (node.name, *node.states))))
    return properties


@dataclass
class Renaming:
    """The true names of nodes and states that an export had to respell."""

    names: dict[str, list[str]] = field(default_factory=dict)

    def apply(self, draft: Draft) -> Draft:
        if not self.names:
            return draft
        restored = Draft(draft.name, notices=draft.notices, unsupported=draft.unsupported)
        true_name, true_state = {}, {}
        for node in draft.nodes.values():
            name, *states = self.names.get(node.name, [node.name, *node.states])
            if len(states) != len(node.states):
                raise fault(f"the property {_NAMES_KEY} does not match the node's states.", node.line)
            true_name[node.name] = name
            true_state.update({(node.name, old): new for old, new in zip(node.states, states, strict=True)})
            restored.add_node(replace(node, name=name, states=states))
        for table in draft.tables.values():
            rows: list[Row] = []
            for at, entries, line in table.rows:
                if at is not None and len(at) == len(table.parents):
                    at = [true_state.get(pair, pair[1]) for pair in zip(table.parents, at, strict=True)]
                rows.append((at, entries, line))
            name, *parents = (true_name.get(member, member) for member in (table.node, *table.parents))
            restored.add_table(replace(table, node=name, parents=parents, rows=rows))
        restored.helpers = {true_name.get(name, name): scale for name, scale in draft.helpers.items()}
        return restored


def apply_property(node: NodeDraft, text: str, draft: Draft, renaming: Renaming) -> None:
    found = _PROPERTY.match(text)
    key, value = (found[1].lower(), found[2].strip()) if found else ("", "")
    if key == "position":
        node.position = parse_point(value)
    elif key == "label":
        node.label = value.strip('"')
    elif key == _LABEL_KEY:
        node.label = unquote(value)
    elif key == _NAMES_KEY:
        renaming.names[node.name] = [unquote(name) for name in value.split("+")]
    elif key == LIKELIHOOD_KEY:
        if not (is_number(value) and 0 < float(value) < inf):
            raise fault(f"the property {key} needs a positive number, not {quoted(value)}.", node.line)
        draft.helpers[node.name] = float(value)
    elif re.fullmatch(r"bnviz_\w+_v\d+", key):
        raise fault(f"the property {quoted(key)} is from a newer bnviz. Upgrade to open the file.", node.line)
