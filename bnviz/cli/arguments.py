"""Arguments that several commands share."""

import argparse

from bnviz.api.files import cases_in
from bnviz.cli.output import notify
from bnviz.errors import EvidenceError, quoted
from bnviz.formats.evidence.entries import Entry, resolve
from bnviz.formats.evidence.files import one_case
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.sampling.budget import Budget


def add_network(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", help="a sample's name, or a file")
    parser.add_argument("-e", "--evidence", action="append", default=[], metavar="NODE=STATE", help="observe a state")
    parser.add_argument("--evidence-file", metavar="F", help="evidence as JSON, CSV, UAI .evid or a case table")
    parser.add_argument("--row", type=int, metavar="N", help="which case of the evidence file, from 1")


def add_reference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reference", metavar="F.MAR", help="the evidence's exact marginals, as a UAI .MAR file")


def add_budget(parser: argparse.ArgumentParser) -> None:
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("-n", "--samples", type=number, help="finished samples per run (default 100,000)")
    budget.add_argument("--seconds", type=number, metavar="S", help="time per run, set-up included")
    budget.add_argument("--work", type=number, metavar="W", help="work per run, in plain samples, set-up included")
    parser.add_argument("--seed", type=int, metavar="K", help="the same seed gives the same result")
    parser.add_argument("--threads", type=int, help="default: the cores available")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter")


def number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


def budget_of(arguments: argparse.Namespace) -> Budget:
    return Budget.checked(
        arguments.samples, arguments.seconds, getattr(arguments, "target_error", None), arguments.work
    )


def query_of(arguments: argparse.Namespace, network: Network) -> Query:
    """Observations on the command line override those of the file."""
    from_file = {}
    if arguments.evidence_file:
        cases = cases_in(arguments.evidence_file, network, tables_first=arguments.row is not None)
        notify(cases.notices, "Note: ")
        from_file = one_case(cases, arguments.row, "Choose one with --row N, or give a study all with --cases.")
    elif arguments.row is not None:
        raise EvidenceError("--row needs --evidence-file.")
    typed, notices = resolve([_entry(text, network) for text in arguments.evidence], network)
    notify(notices, "Note: ")
    return Query.of(network, from_file | typed)


def _entry(text: str, network: Network) -> Entry:
    # Both names may hold an equals sign, as in CO2Report=>=7.5.
    signs = [position for position, character in enumerate(text) if character == "="]
    if not signs:
        raise EvidenceError(f"Expected NODE=STATE but found {quoted(text)}.")
    sign = next((position for position in signs if text[:position] in network.index), signs[0])
    if not text[sign + 1 :].strip():
        raise EvidenceError(f"Expected NODE=STATE but found {quoted(text)}.")
    return Entry("", text[:sign], text[sign + 1 :])
