"""`bnviz reproduce`: the papers' experiments."""

import argparse

from bnviz.api.files import load
from bnviz.cli.output import notify, print_table
from bnviz.cli.study import add_outlets, check_outputs, shown_runner, write_summaries
from bnviz.errors import ParameterError, StorageError, unknown
from bnviz.formats.text.decoding import read_bytes
from bnviz.studies.cases.case_set import CaseSet, check_count
from bnviz.studies.cases.files import read_cases
from bnviz.studies.papers.claims import finding_rows
from bnviz.studies.papers.experiments import EXPERIMENTS, Experiment, Scale, check_scale, median_rows
from bnviz.studies.reports.caveats import caveats
from bnviz.studies.result import REPRODUCE, Plan
from bnviz.studies.study import Study

HELP = "repeat the papers' experiments"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", nargs="?", metavar="EXPERIMENT", help=f"{', '.join(EXPERIMENTS)}, or all")
    parser.add_argument("--quick", action="store_true", help="fewer cases and samples, as in the app")
    parser.add_argument("--network", metavar="F", help="the network to use; cpcs needs one")
    parser.add_argument("--cases", metavar="F", help="a case file or table to use instead of generated ones")
    parser.add_argument("--first", type=int, metavar="N", help="take only the first N cases")
    parser.add_argument("--threads", type=int, help="default: the cores available")
    add_outlets(parser)


def execute(arguments: argparse.Namespace) -> None:
    name = arguments.experiment
    if name is None:
        print_table([[experiment.name, experiment.title] for experiment in EXPERIMENTS.values()])
        print("\nRun one with `bnviz reproduce NAME`, or every one with `bnviz reproduce all`.")
    elif name in EXPERIMENTS:
        _reproduce(EXPERIMENTS[name], arguments)
    elif name != "all":
        raise ParameterError(unknown("experiment", name, EXPERIMENTS))
    elif arguments.network or arguments.cases or arguments.summary or arguments.first is not None:
        raise ParameterError("--network, --cases, --first and --summary go with one experiment, not with all.")
    else:
        for experiment in EXPERIMENTS.values():
            if experiment.needs_file:
                notify([f"Skipped {experiment.name}: it needs --network."])
            else:
                _reproduce(experiment, arguments)


def _reproduce(experiment: Experiment, arguments: argparse.Namespace) -> None:
    if (arguments.network or arguments.cases or arguments.first is not None) and not (
        experiment.sample or experiment.needs_file
    ):
        raise ParameterError(f"The {experiment.name} experiment makes its own networks and cases.")
    source = arguments.network or experiment.sample
    network = load(source) if source else None
    cases = read_cases(read_bytes(arguments.cases, StorageError), network, 1) if arguments.cases and network else None
    notify(cases.notices if cases else (), "Note: ")
    check_scale(experiment, Scale(network=network))
    check_outputs(arguments)
    if network and arguments.first is not None:
        chosen = Scale(arguments.quick, network, cases).cases_on(network.name)[: check_count(arguments.first)]
        cases = CaseSet(network, tuple(chosen), tuple)
    plan = Plan(REPRODUCE, arguments.network or "", experiment=experiment.name, quick=arguments.quick)
    study = Study(plan, network, cases)
    with shown_runner(arguments) as runner:
        study.run_on(runner)
    result = study.result
    print(experiment.title + (f" (run on {network.name})" if network and arguments.network else ""))
    print_table(finding_rows(experiment.claims, experiment.budgets, result.findings))
    if medians := median_rows(result.records, experiment.budgets):
        print()
        print_table(medians)
    print(*caveats(result), "", sep="\n", flush=True)
    write_summaries(arguments, result)
