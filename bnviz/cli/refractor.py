"""`bnviz refractor`: the arcs that refractoring adds, and what they buy."""

import argparse

from bnviz.algorithms.parameters import PARAMETERS
from bnviz.api.files import load
from bnviz.api.refractoring import refractor_query
from bnviz.cli.arguments import add_network, query_of
from bnviz.cli.output import notify, print_json, print_table
from bnviz.proposals.refractoring.added_arcs import SCOPES

HELP = "show the arcs that refractoring adds"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "`--json` prints the fields of `bnviz.RefractorResult`."
    add_network(parser)
    scope, max_arcs, max_table = (PARAMETERS[name].default for name in ("scope", "max_arcs", "max_table"))
    parser.add_argument("--scope", help=f"{', '.join(SCOPES)} (default {scope}, or informative with --max-arcs)")
    parser.add_argument("--max-arcs", help=f"the most arcs of the informative scope (default {max_arcs})")
    parser.add_argument("--max-table", help=f"the most entries of a table (default {max_table})")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def execute(arguments: argparse.Namespace) -> None:
    network = load(arguments.network)
    notify(network.notices, "Note: ")
    result = refractor_query(query_of(arguments, network), arguments.scope, arguments.max_arcs, arguments.max_table)
    if arguments.json:
        print_json(result.to_dict())
        return
    about = "about " * result.information_estimated
    rows = [
        ["added", f"{arc['parent']} -> {arc['child']}", f"{about}{arc['information']:.3g} nats", *arc["causes"][:1]]
        for arc in result.ranked_arcs
    ]
    for mark, arcs in (("left out", result.left_out_arcs), ("absorbed", result.absorbed_arcs)):
        rows += [[mark, f"{parent} -> {child}"] for parent, child in arcs]
    print_table([[*row, "", ""][:4] for row in rows])
    floors = result.kl_floor_before, result.kl_floor_after
    print()
    print_table(
        [
            ["Arcs added", f"{len(result.added_arcs)} (max_table left out {len(result.left_out_arcs)})"],
            ["Table entries", f"{result.table_entries_before:,} -> {result.table_entries_after:,}"],
            ["KL floor", " -> ".join("too costly to compute" if floor is None else f"{floor:.4g}" for floor in floors)],
        ]
    )
