"""`bnviz tune`: a grid or a search over one algorithm's parameters."""

import argparse
from math import prod

from bnviz.algorithms.registry import parse_assignments
from bnviz.cli.arguments import number
from bnviz.cli.output import notify, print_table
from bnviz.cli.study import add_study, design_of, run_study, write_summaries
from bnviz.errors import ParameterError
from bnviz.studies.planning import USUAL_TUNED, searching, sweep, tuned_setting
from bnviz.studies.reports.report import Report
from bnviz.studies.statistics.verdict import Outcome

HELP = "find the best parameters of one algorithm"
_LISTED = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "`--set` fixes a parameter that is not swept. For a swept one, it gives the value that the best must beat. "
        "Without `--grid`, `--search` or `--trials`, the thresholds that the threshold map favours are swept, or else"
        " two usual parameters. A search by `--trials` repeats exactly, and one by `--search` does not."
    )
    parser.add_argument(
        "-a", "--algorithm", default=USUAL_TUNED, help="default %(default)s; any searches the algorithm too"
    )
    method = parser.add_mutually_exclusive_group()
    method.add_argument("--grid", action="append", default=[], metavar="NAME=V1,V2", help="values to sweep")
    method.add_argument("--search", type=number, metavar="SECONDS", help="search all parameters with Optuna")
    method.add_argument("--trials", type=int, metavar="N", help="the same search for N trials, so that it repeats")
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME[=LOW..HIGH]", help="search only these; =V1,V2 lists values"
    )
    add_study(parser)


def execute(arguments: argparse.Namespace) -> None:
    base, is_any = tuned_setting(arguments.algorithm, parse_assignments(arguments.set))
    vary = {name.strip(): values for name, _, values in (text.partition("=") for text in arguments.vary)}
    if arguments.grid and (is_any or vary):
        raise ParameterError("--vary and the algorithm any belong to a search, and go without --grid.")
    design, cases = design_of(arguments)
    if arguments.search is not None or arguments.trials is not None or vary or is_any:
        plan = searching(design, base, arguments.search, arguments.trials, vary, is_any)
    else:
        plan = sweep(design, base, {name: text.split(",") for name, text in parse_assignments(arguments.grid).items()})
        left_out = prod(map(len, plan.values.values())) - len(plan.contenders)
        if left_out and arguments.grid:
            notify([f"Left out {left_out} settings whose alpha_r is not below alpha_s."])
    result = run_study(arguments, plan, cases)
    report = Report.of(result)
    for table in (report.table(str)[: None if plan.is_search else _LISTED + 1], report.influence_table()):
        if table:
            print_table(table)
            print()
    if report.best:
        advice = report.recommendation
        if advice and advice.gain and advice.gain.outcome is Outcome.WORSE:
            print(f"Best: {advice.base}")
        else:
            print(f"Best: {report.best}")
    print(*report.sentences, sep="\n")
    write_summaries(arguments, result)
