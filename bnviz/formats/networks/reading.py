"""Recognise a network file by its content, and read it."""

import re
from dataclasses import replace
from pathlib import PurePath

from bnviz.errors import NetworkError, fault, listed, quoted
from bnviz.formats.networks.agrum import escape_agrum_names
from bnviz.formats.networks.bif import read_bif
from bnviz.formats.networks.dsc import read_dsc
from bnviz.formats.networks.ergo import read_ergo
from bnviz.formats.networks.hugin import read_hugin
from bnviz.formats.networks.netica import read_netica
from bnviz.formats.networks.uai import read_uai
from bnviz.formats.networks.unsupported import foreign_format
from bnviz.formats.networks.xbn import read_xbn
from bnviz.formats.networks.xdsl import read_xdsl
from bnviz.formats.networks.xmlbif import read_xmlbif
from bnviz.formats.text.decoding import decode
from bnviz.formats.text.xml_tree import parse_xml
from bnviz.model.draft import Draft
from bnviz.model.network import Network

FORMAT_NAMES = "BIF, XMLBIF, Hugin NET, GeNIe XDSL, UAI, Ergo, Netica DNE, DSC and XBN"

_OPENING = re.compile(r"(?:\s++|(?://|[%#])[^\n]*+|/\*.*?\*/)*+(<|\w{0,40})", re.DOTALL)
_DSC_TYPE = re.compile(r"\btype\s*+[:=]\s*+discrete")
_BIF_NODE = re.compile(r"^[ \t]*+variable\b[^\n{]*+\s*+\{\s*+(?:type|property)\b", re.MULTILINE)
_ERGO_START = re.compile(r"(?:[0-9]++(?:\s|/\*.*?\*/)++){3}", re.DOTALL)
_READERS = {
    "network": read_bif,
    "variable": read_bif,
    "probability": read_bif,
    "bnet": read_netica,
    "bayes": read_uai,
    "markov": read_uai,
    **dict.fromkeys(("belief", "diagnostic", "trouble"), read_dsc),
    **dict.fromkeys(("net", "class", "node", "discrete", "continuous", "potential"), read_hugin),
}


def read_network(data: bytes, file_name: str = "network") -> Network:
    """Any bytes give a network or a `NetworkError`."""
    try:
        text = decode(data, NetworkError)
        with text.doubting_encoding():
            draft = _read_draft(text.content)
            draft.notices.extend(text.notices)
            network = draft.build(PurePath(file_name).name.partition(".")[0] or "network")
    except NetworkError as problem:
        raise NetworkError(foreign_format(data, file_name) or str(problem)) from None
    notices = list(network.notices)
    if draft.helpers:
        notices.append(f"{len(draft.helpers):,} marked nodes were read as likelihoods that always apply.")
    if network.scenarios:
        names = listed(map(quoted, network.scenarios), 3)
        notices.append(f"The findings saved in this file are not applied until you choose their scenario: {names}.")
    return replace(network, notices=tuple(notices))


def _read_draft(text: str) -> Draft:
    opening = _OPENING.match(text)
    assert opening  # every part of the pattern may be empty
    word = opening[1].lower()
    if word == "<":
        root = parse_xml(escape_agrum_names(text))
        if root.tag in ("bif", "network"):
            return read_xmlbif(root)
        if root.tag == "smile":
            return read_xdsl(root, text)
        if root.tag == "analysisnotebook":
            return read_xbn(root)
        raise fault(f"an XML file that starts with {quoted(root.tag)} is not XMLBIF, XDSL or XBN.", root.line)
    reader = _READERS.get(word)
    if reader in (None, read_bif, read_hugin) and _BIF_NODE.search(text):  # a title may stand first
        return read_bif(text)
    if word in ("network", "node", "probability") and _DSC_TYPE.search(text):
        return read_dsc(text)
    if _ERGO_START.match(text, opening.start(1)):
        return read_ergo(text)
    if reader is None:
        start = opening.start(1)
        found = quoted(text[start : start + 30].partition("\n")[0])
        raise fault(f"{found} starts none of the known formats: {FORMAT_NAMES}.", text.count("\n", 0, start) + 1)
    return reader(text)
