"""Files of tools whose formats bnviz does not read: what each is, and how to get one that opens."""

import re
from pathlib import PurePath
from typing import NamedTuple

from bnviz.formats.text.decoding import first_bytes, is_binary


class _Format(NamedTuple):
    name: str
    advice: str
    signature: bytes = rb"(?!)"  # searched for in the first bytes
    binary_suffixes: tuple[str, ...] = ()


_FROM_ITS_TOOL = "Export it as BIF, XMLBIF or Hugin NET from the program that made it."
_FROM_AGRUM = 'Load it in pyAgrum, and write it with saveBN(bn, "network.bifxml").'
_FORMATS = (
    _Format(
        "Netica's binary format (.neta)",
        "In Netica, choose File > Save As and end the name in .dne.",
        binary_suffixes=(".neta",),
    ),
    _Format(
        "R's data format (.rda or .rds)",
        'In R, load the fitted network and write it with bnlearn::write.bif("network.bif", fitted).',
        rb"\A(?:RD[ABX]\d\n|X\n\0\0\0)",
        (".rda", ".rdata", ".rds"),
    ),
    _Format("Hugin's binary format (.hkb)", "In Hugin, save it as a NET file.", binary_suffixes=(".hkb",)),
    _Format(
        "AgenaRisk's format (.cmp or .cmpx)",
        "Export its discrete nodes' tables from AgenaRisk, and write them as BIF, for example through pgmpy.",
        rb'uk\.co\.agena|\A\s*+\{(?=.*"model"\s*+:)(?=.*"(?:networks|dataSets)"\s*+:)',
        (".cmp", ".ast"),
    ),
    _Format(
        "OpenMarkov's format (ProbModelXML, .pgmx)",
        "Save it from OpenMarkov as XMLBIF where your version offers that, or convert it to BIF or Hugin NET.",
        rb"<ProbModelXML",
    ),
    _Format(
        "GeNIe's older DSL format",
        "Open it in GeNIe and save it as .xdsl. From pyAgrum, save it as .bifxml.",
        rb"\A\s*+(?://[^\n]*+\s*+)*+net\s++[^\s{]++\s*+\{.*\b(?:HEADER|TYPE)\s*+=",
    ),
    _Format("Elvira's format (.elv)", _FROM_ITS_TOOL, rb"//\s*+Elvira format|\(finite-states\)"),
    _Format("pyAgrum's O3PRM format", _FROM_AGRUM, rb"\A\s*+class\s++\w++\s*+\{\s*+(?:\w++\s*+\([^()]*+\)|boolean)\s"),
    _Format(
        "Python's pickle format, which can run code and is never opened",
        "Load it in Python, and pass the pgmpy or pyAgrum model to bnviz.save.",
        rb"\A\x80[\x02-\x05]",
    ),
    _Format("one of pyAgrum's own formats (.jgum or .bgum)", _FROM_AGRUM, rb"GumJsonVersion"),
    _Format("a binary format of saved Java objects", _FROM_ITS_TOOL, rb"\A\xac\xed\0"),
    _Format("a binary .bn format", _FROM_ITS_TOOL, binary_suffixes=(".bn",)),
)


def foreign_format(data: bytes, file_name: str) -> str | None:
    """For a file that no reader took: the true cause, where it is the format."""
    head = first_bytes(data)
    binary = is_binary(head)
    suffix = PurePath(file_name.lower().removesuffix(".gz")).suffix
    for known in _FORMATS:
        by_name = suffix in known.binary_suffixes and (binary or not head.isascii())
        if by_name or re.search(known.signature, head, re.DOTALL):
            return f"This file is in {known.name}. {known.advice}"
    return f"This is a binary file, not text. {_FROM_ITS_TOOL}" if binary and not head.startswith(b"PK") else None
