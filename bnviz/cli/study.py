"""What `compare`, `tune` and `reproduce` share: cases, the runner, and the files that they write."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bnviz.api.arguments import checked_seed, checked_threads
from bnviz.api.files import load, load_marginals
from bnviz.cli.arguments import add_budget, add_network, add_reference, budget_of, query_of
from bnviz.cli.output import notify, progress_bar
from bnviz.errors import ParameterError, StorageError, listed, quoted
from bnviz.formats.text.decoding import read_bytes
from bnviz.studies.batch_run import open_runner, run_plan
from bnviz.studies.cases.case_set import CaseSet
from bnviz.studies.cases.files import answered_cases, read_cases, recipe_of
from bnviz.studies.planning import CaseOptions
from bnviz.studies.reports.exports import FORMATS, summary_file
from bnviz.studies.result import Plan, StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.running.runner import StudyRunner


def add_outlets(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--summary", action="append", default=[], type=Path, metavar="F", help="also write the table: .csv, .md or .tex"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")


def add_study(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    parser.add_argument("--cases", metavar="F", help="a case file or table; otherwise the evidence, or generated cases")
    parser.add_argument("--first", type=int, metavar="N", help="take only the first N cases of the file")
    parser.add_argument("--count", type=int, default=20, help="seeds for the evidence, or cases to generate (20)")
    parser.add_argument("--observations", type=int, help="per generated case (a third of the nodes, at most 25)")
    parser.add_argument("--any-node", action="store_true", help="observe any node, not leaves first")
    parser.add_argument("--typical", action="store_true", help="observe typical states, not unlikely ones")
    parser.add_argument("--hardest", action="store_true", help="keep the hardest tenth of ten times as many cases")
    add_reference(parser)
    add_budget(parser)
    parser.add_argument(
        "--out", required=True, type=Path, metavar="F.csv", help="one row per run; resumed if it exists"
    )
    parser.add_argument("--overwrite", action="store_true", help="start again instead of resuming")
    add_outlets(parser)
    parser.set_defaults(seed=1)


def design_of(arguments: argparse.Namespace) -> tuple[Plan, CaseSet]:
    """A plan that still lacks its settings, and its cases."""
    check_outputs(arguments)
    budget, network, seed = budget_of(arguments), load(arguments.network), checked_seed(arguments.seed)
    notify(network.notices, "Note: ")
    query = query_of(arguments, network)
    if arguments.cases and query.observed:
        raise ParameterError("Give either --cases or evidence, not both.")
    if arguments.cases and arguments.reference:
        raise ParameterError("--reference answers one piece of evidence. A case file holds its own marginals.")
    options = CaseOptions(
        arguments.count, seed, arguments.observations, arguments.any_node, arguments.typical, arguments.hardest
    )
    options.check(query, arguments.cases, arguments.reference)
    if arguments.cases:
        cases = read_cases(read_bytes(arguments.cases, StorageError), network, seed, arguments.first)
        notify(cases.notices, "Note: ")
        recipe = recipe_of(cases, arguments.cases, seed)
    elif arguments.first is not None:
        raise ParameterError("--first goes with --cases. For other cases, use --count.")
    elif arguments.reference:
        marginals = load_marginals(arguments.reference, query)
        recipe, cases = answered_cases(query, marginals, arguments.reference, arguments.count, seed)
    else:
        recipe = options.recipe(query)
        cases = recipe.make(network)
    return Plan("", arguments.network, network.fingerprint, recipe, budget), cases


def _tell(sentence: str) -> None:
    notify([sentence])


@contextmanager
def shown_runner(arguments: argparse.Namespace) -> Iterator[StudyRunner]:
    """A runner that shows its progress."""
    threads = checked_threads(arguments.threads)
    with open_runner(threads, arguments.scheduler, _tell) as runner, progress_bar(None, "run") as bar:

        def advance(_: Record) -> None:
            bar.total = len(runner.planned)
            bar.update(len(runner.records) - bar.n)

        runner.listeners.append(advance)
        yield runner


def run_study(arguments: argparse.Namespace, plan: Plan, cases: CaseSet) -> StudyResult:
    with shown_runner(arguments) as runner:
        return run_plan(plan, cases, runner, arguments.out, arguments.overwrite, _tell)


def check_outputs(arguments: argparse.Namespace) -> None:
    """Before the study, so that a mistyped name wastes none and destroys nothing."""
    for path in arguments.summary:
        if path.suffix.lower() not in FORMATS.values():
            raise StorageError(f"Cannot tell the format of {quoted(path)}. End it in {listed(FORMATS.values())}.")
        if not path.parent.is_dir():
            raise StorageError(f"Cannot write {path}: its folder does not exist.")
    inputs = (getattr(arguments, name, None) for name in ("network", "cases", "evidence_file", "reference"))
    needed = {Path(name).resolve() for name in inputs if name and Path(name).exists()}
    results = [arguments.out] if "out" in arguments else []
    for flag, paths in (("--out", results), ("--summary", arguments.summary)):
        for path in paths:
            if path.resolve() in needed:
                raise StorageError(f"{flag} would overwrite {path}, which this command needs. Choose another name.")
        needed.update(path.resolve() for path in paths)


def write_summaries(arguments: argparse.Namespace, result: StudyResult) -> None:
    for path in arguments.summary:
        form = next(form for form, suffix in FORMATS.items() if suffix == path.suffix.lower())
        try:
            path.write_bytes(summary_file(result, form))
        except OSError as problem:
            raise StorageError(f"Cannot write {path}: {problem.strerror}. Is it open elsewhere?") from None
