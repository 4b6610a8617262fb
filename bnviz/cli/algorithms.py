"""`bnviz algorithms`: what can be run, and with which parameters."""

import argparse

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import ALGORITHMS, find_algorithm
from bnviz.cli.output import print_json, print_table

HELP = "list the algorithms with their parameters"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="explain this algorithm's parameters")
    parser.add_argument("--json", action="store_true", help="print the list as JSON")


def execute(arguments: argparse.Namespace) -> None:
    chosen = [find_algorithm(arguments.name)] if arguments.name else list(ALGORITHMS.values())
    if arguments.json:
        print_json({a.name: {"title": a.title, "summary": a.summary, "parameters": a.defaults} for a in chosen})
        return
    for algorithm in chosen:
        defaults = {name: show(value) for name, value in algorithm.defaults.items()}
        print(f"{algorithm.name}: {algorithm.summary}")
        if arguments.name and defaults:
            rows = [[p.name, defaults[p.name], p.range_text, p.help] for p in map(algorithm.parameter, defaults)]
            print_table([["Parameter", "Default", "Range", "Meaning"], *rows])
        else:
            print("   ", " ".join(f"{name}={value}" for name, value in defaults.items()) or "no parameters")
