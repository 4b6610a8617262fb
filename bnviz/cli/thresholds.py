"""`bnviz thresholds`: the error that each α_r and α_s would give."""

import argparse

from bnviz.algorithms.registry import Setting, parse_assignments
from bnviz.api.files import load
from bnviz.api.thresholds import map_of_query
from bnviz.cli.arguments import add_network, query_of
from bnviz.cli.output import notify, print_json, print_table

HELP = "predict the error for each alpha_r and alpha_s from one pilot"


def configure(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    parser.add_argument(
        "-a", "--algorithm", default="asrepis", help="a sampler with a fixed proposal (default asrepis)"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="one of its other parameters")
    parser.add_argument("--seed", type=int, help="of the pilot (default: a fresh one)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def execute(arguments: argparse.Namespace) -> None:
    network = load(arguments.network)
    notify(network.notices, "Note: ")
    setting = Setting.of(arguments.algorithm, parse_assignments(arguments.set))
    found = map_of_query(query_of(arguments, network), setting, arguments.seed).to_dict()
    if arguments.json:
        print_json(found)
        return
    ratios = {(cell["lookahead"], cell["alpha_s"], cell["alpha_r"]): f"{cell['ratio']:.2f}" for cell in found["cells"]}
    sides, rows, columns = (sorted(set(values)) for values in zip(*ratios, strict=True))
    for side in sides:
        print(f"Error over that without control, at equal work, {'with' if side else 'without'} lookahead")
        lines = [[f"{row:g}", *(ratios.get((side, row, column), "") for column in columns)] for row in reversed(rows)]
        print_table([["alpha_s \\ alpha_r", *(f"{column:g}" for column in columns)], *lines])
        print()
    print(found["advice"])
