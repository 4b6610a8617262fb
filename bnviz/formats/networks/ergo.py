"""Ergo, the format of the 2006 UAI competition: the state counts, each node's parents, the tables, then any names."""

from bnviz.errors import NetworkError
from bnviz.formats.networks.numbered_nodes import COMMENTS, NumberedFile
from bnviz.formats.text.scanner import Scanner, is_number
from bnviz.model.draft import Draft


def read_ergo(text: str) -> Draft:
    try:
        return _read(text)
    except NetworkError as problem:
        # The format has no mark of its own, so the file may be something else, such as evidence.
        raise NetworkError(f"{problem} A file that starts with numbers is read as an Ergo network.") from None


def _read(text: str) -> Draft:
    scanner = Scanner(text, COMMENTS)
    file = NumberedFile(scanner)
    file.read_nodes()
    for scope in [file.read_scope(node) for node in range(len(file.cards))]:
        file.read_factor(scope)
    names = scanner.text[scanner.position :].split()
    if len(names) in (len(file.cards), len(file.cards) + sum(file.cards)):
        # The numbers stay the names, because evidence and answer files go by them.
        for node, name in zip(file.draft.nodes.values(), names, strict=False):
            node.label = "" if name == f"V{node.name}" else name
    elif names and is_number(names[0]):
        raise scanner.unexpected(scanner.take(), "the nodes' names or the end of the file after the last table")
    file.draft.notices.append("This is an Ergo file. Its nodes and states are named by their numbers, from 0.")
    return file.as_bayesian()
