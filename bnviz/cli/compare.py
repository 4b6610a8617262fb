"""`bnviz compare`: several settings on the same cases."""

import argparse
from dataclasses import replace

from bnviz.algorithms.registry import parse_assignments
from bnviz.cli.output import print_table
from bnviz.cli.study import add_study, design_of, run_study, write_summaries
from bnviz.studies.planning import among, comparison
from bnviz.studies.reports.report import Report

HELP = "compare algorithms or settings on many cases"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Repeat `-a` for each setting. `--set` reaches every algorithm on which that parameter has an effect. "
        "`--summary` may be given several times."
    )
    parser.add_argument(
        "-a", "--algorithm", action="append", required=True, help="NAME or NAME:PARAMETER=VALUE,...; give several"
    )
    parser.add_argument("--baseline", metavar="A", help="divide the errors by this setting's, not by the best")
    add_study(parser)


def execute(arguments: argparse.Namespace) -> None:
    design, cases = design_of(arguments)
    shared = parse_assignments(arguments.set)
    plan = comparison(design, arguments.algorithm, shared)
    baseline = among(plan, arguments.baseline, shared) if arguments.baseline else ""
    result = replace(run_study(arguments, plan, cases), baseline=baseline)
    report = Report.of(result)
    print_table(report.table())
    print("", *report.sentences, sep="\n")
    write_summaries(arguments, result)
