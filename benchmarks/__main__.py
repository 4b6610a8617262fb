"""Runs the chosen benchmarks, or all of them, and prints a Markdown table for each."""

import importlib
import sys
import warnings

from benchmarks.common import MissingData
from bnviz.algorithms.warm_up import warm_up

NAMES = (
    "accuracy",
    "hard",
    "budgets",
    "learning",
    "verdicts",
    "refractoring",
    "intervals",
    "thresholds",
    "speed",
    "peers",
    "memory",
    "reading",
    "studies",
    "app",
    "compiling",
    "cold_start",
    "classroom",
)


def main(chosen: list[str]) -> int:
    if unknown := set(chosen) - set(NAMES):
        print(f"Unknown benchmark {', '.join(sorted(unknown))}. The choices are {', '.join(NAMES)}.", file=sys.stderr)
        return 2
    warnings.simplefilter("ignore", FutureWarning)
    warm_up()
    for name in chosen or NAMES:
        print(f"\n## {name}\n\n| Measure | Result |\n| --- | --- |", flush=True)
        try:
            for row in importlib.import_module(f"benchmarks.{name}").measure():
                print(f"| {row.measure} | {row.result} |", flush=True)
        except MissingData as problem:
            print(f"\nSkipped the rest: {problem}")
    return 0


sys.exit(main(sys.argv[1:]))
