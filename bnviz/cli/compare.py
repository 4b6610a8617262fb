"""`bnviz compare`: several settings on the same cases."""

import argparse

from bnviz.algorithms.registry import parse_assignments
from bnviz.cli.output import print_table
from bnviz.cli.study import add_study, design_of, run_study, write_summaries
from bnviz.studies.planning import comparison
from bnviz.studies.reports.report import Report

HELP = "compare algorithms or settings on many cases"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-a", "--algorithm", action="append", required=True, help="NAME or NAME:PARAMETER=VALUE,...; give several"
    )
    add_study(parser)


def execute(arguments: argparse.Namespace) -> None:
    design, cases = design_of(arguments)
    result = run_study(arguments, comparison(design, arguments.algorithm, parse_assignments(arguments.set)), cases)
    report = Report.of(result)
    print_table(report.table())
    print("", *report.sentences, sep="\n")
    write_summaries(arguments, result)
