"""`bnviz run`: one inference."""

import argparse
from contextlib import suppress
from dataclasses import asdict

from bnviz.algorithms.registry import Setting, parse_assignments
from bnviz.api.arguments import checked_seed, checked_threads
from bnviz.api.files import load, load_marginals
from bnviz.api.inference import Request
from bnviz.api.joint import Row
from bnviz.api.results import Result
from bnviz.cli.arguments import add_budget, add_network, add_reference, budget_of, number, query_of
from bnviz.cli.output import notify, print_json, print_table, progress_bar
from bnviz.common.notation import power_of_ten
from bnviz.errors import TooCostlyError
from bnviz.exact.solve import REFERENCE_MEMORY, solve
from bnviz.model.metrics import hellinger
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.sampling.diagnostics.checks import underestimation
from bnviz.sampling.estimate import INTERVAL_FACTOR

HELP = "estimate the posterior of every node"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "`--json` prints the fields of `bnviz.Result`, and `hellinger`. That is the true error, against `--reference`"
        " or the exact answer, or null where that would need more than 512 MB. With `--joint` it also prints `joint`,"
        " a list of rows."
    )
    add_network(parser)
    parser.add_argument(
        "-a",
        "--algorithm",
        default="auto",
        help="NAME or NAME:PARAMETER=VALUE,...; `bnviz algorithms` lists them (default auto)",
    )
    parser.add_argument(
        "--joint", action="extend", nargs="+", metavar="NODE", help="also give these nodes' joint posterior"
    )
    add_budget(parser)
    parser.add_argument("--target-error", type=number, metavar="H", help="stop at this estimated Hellinger error")
    add_reference(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def execute(arguments: argparse.Namespace) -> None:
    setting = Setting.of(arguments.algorithm, parse_assignments(arguments.set))
    limits = budget_of(arguments), checked_seed(arguments.seed), checked_threads(arguments.threads)
    network = load(arguments.network)
    notify(network.notices, "Note: ")
    request = Request(query_of(arguments, network), setting, *limits, _joint_names(arguments.joint, network))
    truth = load_marginals(arguments.reference, request.query) if arguments.reference else None
    with progress_bar(1.0) as bar:
        for last in request.start():
            bar.set_postfix_str(f"{last.samples:,} samples", refresh=False)
            bar.update(last.progress - bar.n)
    result, marginals = request.result(last), last.estimate.marginals
    assert marginals is not None
    if truth is None:
        with suppress(TooCostlyError):
            truth = marginals if setting.algorithm == "exact" else solve(request.query, REFERENCE_MEMORY).marginals
    error = None if truth is None else hellinger(request.query, marginals, truth)
    if result.samples and (warning := underestimation(error, result.estimated_hellinger)):
        result.warnings.append(warning)
    joint = request.joint_rows(last)
    if arguments.json:
        print_json({**asdict(result), "hellinger": error} | ({"joint": joint} if joint else {}))
    else:
        _print_report(request.query, result, error)
        if joint:
            _print_joint(joint, sampled=result.samples > 0)
        notify(result.notes, "Note: ")
        notify(result.warnings, "Warning: ")


def _joint_names(words: list[str] | None, network: Network) -> list[str] | None:
    """Commas part names too, unless they are within one."""
    return words and [name.strip() for word in words for name in ([word] if word in network.index else word.split(","))]


def _print_joint(joint: list[Row], sampled: bool) -> None:
    rows = [[*list(joint[0])[:-2], "Probability", "95% interval" if sampled else ""]]
    for *states, probability, stderr in (row.values() for row in joint):
        interval = _interval(float(probability), float(stderr)) if sampled else ""
        rows.append([*map(str, states), f"{probability:.6g}", interval])
    print()
    print_table(rows)


def _interval(probability: float, stderr: float) -> str:
    margin = INTERVAL_FACTOR * stderr
    return f"below {margin:.2g}" if margin and not probability else f"± {margin:.2g}"


def _print_report(query: Query, result: Result, error: float | None) -> None:
    sampled = result.samples > 0 and result.stderr is not None
    rows = [["Node", "State", "Probability", "95% interval" if sampled else ""]]
    for index, (node, states) in enumerate(result.marginals.items()):
        if index not in query.hard:
            for position, (state, probability) in enumerate(states.items()):
                interval = _interval(probability, result.stderr[node][state]) if sampled and result.stderr else ""
                rows.append(["" if position else node, state, f"{probability:.6g}", interval])
    print_table(rows)
    print()
    log10 = result.log10_evidence_probability
    figures = {
        "Algorithm": f"{result.algorithm}, seed {result.seed}" if result.samples else result.algorithm,
        "P(e)": None if log10 is None else power_of_ten(log10),
        "Samples": f"{result.samples:,}" if result.samples else None,
        "Seconds": f"{result.seconds:.3g}",
        "ESS": None if result.ess is None else f"{result.ess:,.0f}",
        "cv²": None if result.cv2 is None else f"{result.cv2:.3g}",
        "R-hat": None if result.rhat is None else f"{result.rhat:.3f}",
        "Hellinger error": None if error is None else f"{error:.2g}",
        "Estimated error": f"{result.estimated_hellinger:.2g}" if sampled else None,
    }
    print_table([[name, value] for name, value in figures.items() if value is not None])
