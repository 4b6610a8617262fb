"""`compare` and `tune` of the public interface."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bnviz.algorithms.parameters import Value
from bnviz.api.arguments import Seed, SettingLike, checked_seed, checked_threads, query_from, refuse_foreign_arguments
from bnviz.api.files import PathLike, load_cases, load_marginals
from bnviz.errors import ParameterError, StorageError, quoted, unknown
from bnviz.figures import comparison, tuning
from bnviz.figures.style import Figure
from bnviz.formats.sample_networks import catalogue, sample_network
from bnviz.formats.text.decoding import read_bytes
from bnviz.formats.text.shell_words import command_text
from bnviz.model.network import Network
from bnviz.model.query import Evidence, EvidenceLike
from bnviz.sampling.budget import Budget
from bnviz.studies import planning
from bnviz.studies.batch_run import open_runner, run_plan
from bnviz.studies.cases.case_set import CaseSet
from bnviz.studies.cases.files import answered_cases, listed_cases, read_cases, recipe_of
from bnviz.studies.journal import result_rows
from bnviz.studies.reports.exports import curve_rows, repeat_command, summary_rows, summary_text
from bnviz.studies.reports.report import Report
from bnviz.studies.result import TUNE, Plan, StudyResult

_log = logging.getLogger("bnviz")


class StudyReport:
    """What `compare` or `tune` found.

    Attributes:
        verdict: The outcome in words.
        warnings: Sentences to read beside the verdict.
        best: The winner, or the recommended setting, as text. It is None where there is none. `infer` and `sample`
            take it in the place of an algorithm.
        best_params: That setting's parameters, as keywords for its algorithm.
        command: The shell command that repeats the study. It expects a network that is no sample in NAME.bif, and
            listed cases in cases.csv.

    Example:
        >>> import bnviz
        >>> study = bnviz.compare(bnviz.load("alarm"), ["lw", "epis"], count=10, work=20_000)
        >>> study.best, len(study.runs)
        ('epis', 20)
    """

    def __init__(self, result: StudyResult, notices: Sequence[str]) -> None:
        self._result, self._report = result, Report.of(result)
        report, advice = self._report, self._report.recommendation
        best = advice.setting if advice else report.best
        self.verdict: str = " ".join(filter(None, (report.verdict, report.what_mattered)))
        self.warnings: list[str] = [*notices, *report.warnings]
        self.best: str | None = str(best) if best else None
        self.best_params: dict[str, Value] | None = dict(best.parameters) if best else None
        self.command: str = command_text(repeat_command(result.plan))

    def __repr__(self) -> str:
        return "\n".join([self.verdict, *self.warnings])

    def _repr_markdown_(self) -> str:
        return self.table()

    @property
    def summary(self) -> Any:
        """A data frame with a row for each ratio: the settings, best first, then a tuning's confirmation.

        Its columns are `stage` ("ranking" or "confirmation"), `setting`, `hellinger`, `against`, `ratio`, `low`,
        `high`, `cases`, `ties`, `verdict`, the median `samples`, `work` and `seconds`, `control_off`, `failed` and
        `reference_hellinger`.
        """
        import pandas

        return pandas.DataFrame(summary_rows(self._result))

    @property
    def runs(self) -> Any:
        """A data frame with a row for each run, as in the command's CSV."""
        import pandas

        heading, *rows = result_rows(self._result.main, self._result.plan.varied)
        return pandas.DataFrame(rows, columns=heading)

    @property
    def cases(self) -> list[Evidence]:
        """The evidence of each case, in the order of their numbers."""
        recipe = self._result.plan.cases
        return deepcopy(list(self._result.case_evidence) or [recipe.evidence] * recipe.count)

    @property
    def curves(self) -> Any:
        """A data frame with a comparison's median curves and their bands, as `figure` plots them."""
        import pandas

        heading, *rows = curve_rows(self._result)
        return pandas.DataFrame(rows, columns=heading)

    def table(self, format: str = "markdown") -> str:
        """The summary as text.

        Args:
            format: "markdown", "latex" or "csv".

        Returns:
            A table with a row for each setting, best first.

        Example:
            >>> import bnviz
            >>> study = bnviz.compare(bnviz.load("asia"), ["lw", "epis"], count=4, samples=1000)
            >>> study.table("csv").split(",")[:3]
            ['stage', 'setting', 'hellinger']
        """
        return summary_text(self._result, format)

    def figure(self, kind: str | None = None) -> Any:
        """Draw the study as the app does.

        Args:
            kind: A comparison has "curves", "ratios", "spread" and "evidence". A tuning has "settings" and
                "influence", and a search also a slice under the name of each parameter that it varied. The
                default is the first of them.

        Returns:
            A Plotly figure.

        Example:
            >>> import bnviz
            >>> study = bnviz.compare(bnviz.load("asia"), ["lw", "epis"], count=4, samples=1000)
            >>> study.figure("ratios").write_html("ratios.html")
        """
        from plotly import graph_objects

        charts = self._charts()
        if kind is not None and str(kind) not in charts:
            raise ParameterError(unknown("figure", kind, charts))
        return graph_objects.Figure(charts[kind or next(iter(charts))]())

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        result, report, records = self._result, self._report, self._result.main
        if result.plan.kind == TUNE:
            influences = report.recommendation.influences if report.recommendation else []
            return {
                "settings": lambda: tuning.tuning_chart(result, report.best),
                "influence": lambda: tuning.influence_chart(influences),
            } | {name: partial(tuning.slice_chart, records, name) for name in tuning.slices(result)}
        return {
            "curves": lambda: comparison.convergence_chart(
                records, "hellinger", result.plan.axis, result.setting_names
            ),
            "ratios": lambda: comparison.standings_chart(report, records),
            "spread": lambda: comparison.box_chart(records, "hellinger", result.setting_names),
            "evidence": lambda: comparison.evidence_chart(records, "hellinger", result.setting_names),
        }


def compare(
    network: Network,
    algorithms: Sequence[SettingLike] | Mapping[str, SettingLike],
    *,
    baseline: SettingLike | None = None,
    evidence: EvidenceLike | None = None,
    cases: PathLike | Iterable[EvidenceLike] | None = None,
    reference: PathLike | None = None,
    count: int = 20,
    observations: int | None = None,
    any_node: bool = False,
    typical: bool = False,
    hardest: bool = False,
    samples: int | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: Seed = 1,
    threads: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    **parameters: Value,
) -> StudyReport:
    """Run several algorithms on the same cases and seeds, and say which has the least error.

    Args:
        network: A network from `load`, or a Bayesian network of pgmpy or pyAgrum.
        algorithms: Names, with or without parameters, such as "epis", "asrepis:alpha_r=0.5" or
            ("epis", {"epsilon": 0.01}). A map gives each of these a name for the tables and figures.
        baseline: The one among them, or its name, whose error the others' are divided by. The default is the best.
        evidence: One set of evidence, which is run under `count` seeds.
        cases: A file, a data frame or a list of evidence. Without this or `evidence`, the cases are generated.
        reference: A UAI .MAR file with the exact answer to `evidence`.
        count: The number of generated cases, or of seeds.
        observations: The number of observed nodes in each generated case.
        any_node: Let generated cases observe any node. By default the leaves come first.
        typical: Draw the observed states by their probabilities. By default rare states are as likely as common ones.
        hardest: Generate ten times `count` cases, and keep those on which EPIS-BN has the largest cv².
        samples: The budget of each run, as for `infer`.
        seconds: A budget of time, in place of `samples`.
        work: A budget of work, in place of `samples`. It is fair to samplers that reject or learn.
        seed: The seed of the cases and the runs.
        threads: The default is the number of cores.
        out: A CSV file that gets a row for each run. The same call again resumes from it.
        overwrite: Start again where `out` holds another study.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        **parameters: Parameters for every algorithm on which they have an effect.

    Returns:
        The verdict, with its tables and figures.

    Example:
        >>> import bnviz
        >>> bnviz.compare(bnviz.load("alarm"), ["lw", "epis"], count=10, work=20_000).best
        'epis'
    """
    refuse_foreign_arguments(parameters)
    named = {str(name): given for name, given in algorithms.items()} if isinstance(algorithms, Mapping) else {}
    settings = [*named.values()] or _listed("algorithms", algorithms)
    options = planning.CaseOptions(count, checked_seed(seed), observations, any_node, typical, hardest)
    budget = Budget.checked(samples, seconds, None, work)
    design, chosen = _design(network, evidence, cases, reference, options, budget)
    plan = planning.comparison(design, settings, parameters)
    names = {planning.among(plan, given, parameters): name for name, given in named.items()}
    given = named.get(baseline, baseline) if isinstance(baseline, str) else baseline
    divisor = "" if given is None else planning.among(plan, given, parameters)
    result = _run(plan, chosen, threads, out, overwrite, scheduler)
    return StudyReport(replace(result, setting_names=names, baseline=divisor), chosen.notices)


def tune(
    network: Network,
    algorithm: SettingLike = "asrepis",
    *,
    grid: Mapping[str, Iterable[Value]] | None = None,
    search: float | None = None,
    trials: int | None = None,
    vary: Mapping[str, object] | Sequence[str] | None = None,
    evidence: EvidenceLike | None = None,
    cases: PathLike | Iterable[EvidenceLike] | None = None,
    reference: PathLike | None = None,
    count: int = 20,
    observations: int | None = None,
    any_node: bool = False,
    typical: bool = False,
    hardest: bool = False,
    samples: int | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: Seed = 1,
    threads: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    **parameters: Value,
) -> StudyReport:
    """Look for an algorithm's best parameters, and confirm them on fresh cases.

    The cases, the budget and the output are given as for `compare`: `evidence`, `cases`, `reference`, `count`,
    `observations`, `any_node`, `typical`, `hardest`, `samples`, `seconds`, `work`, `seed`, `threads`, `out`,
    `overwrite` and `scheduler`.

    Args:
        network: A network from `load`, or a Bayesian network of pgmpy or pyAgrum.
        algorithm: The algorithm to tune. With "any", a search chooses that too, and must beat "asrepis".
        grid: The values to try for each parameter. The default is a sweep of the algorithm's main parameters.
        search: In place of a grid, search with Optuna for this many seconds.
        trials: In place of a grid, search with Optuna for this many trials.
        vary: The parameters to search, for 40 trials unless told otherwise. A map gives each a range as a pair, a list
            of values, or None for its usual ones. By default a search varies all that are not fixed.
        **parameters: The values from which the tuning starts. Those that it does not vary stay fixed.

    Returns:
        The recommendation, with its tables and figures.

    Example:
        >>> import bnviz
        >>> alarm = bnviz.load("alarm")
        >>> bnviz.tune(alarm, "epis", grid={"lbp_steps": [0, 5]}, count=6, work=5_000, lbp_steps=0).best
        'epis:lbp_steps=5'
    """
    refuse_foreign_arguments(parameters)
    if sum(method is not None for method in (grid, search, trials)) > 1:
        raise ParameterError("Give only one of grid, search and trials.")
    if not isinstance(grid, Mapping | None):
        raise ParameterError("grid must map parameters to values, as in {'alpha_r': [0.5, 0.8]}.")
    base, is_any = planning.tuned_setting(algorithm, parameters)
    ranges = vary if isinstance(vary, Mapping | None) else dict.fromkeys(map(str, _listed("vary", vary)))
    if grid is not None and (is_any or ranges):
        raise ParameterError('vary and the algorithm "any" belong to a search, and go without grid.')
    options = planning.CaseOptions(count, checked_seed(seed), observations, any_node, typical, hardest)
    budget = Budget.checked(samples, seconds, None, work)
    design, chosen = _design(network, evidence, cases, reference, options, budget)
    if search is not None or trials is not None or ranges or is_any:
        plan = planning.searching(design, base, search, trials, ranges, is_any)
    else:
        plan = planning.sweep(design, base, {name: _listed(name, values) for name, values in (grid or {}).items()})
    return StudyReport(_run(plan, chosen, threads, out, overwrite, scheduler), chosen.notices)


def _listed(name: str, values: object) -> list[object]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise ParameterError(f"{name} needs a list, not {quoted(values)}.")
    return list(values)


def _design(
    network: Network,
    evidence: EvidenceLike | None,
    cases: Any,
    reference: PathLike | None,
    options: planning.CaseOptions,
    budget: Budget,
) -> tuple[Plan, CaseSet]:
    query, seed = query_from(network, evidence), options.seed
    network = query.network
    options.check(query, cases, reference)
    if reference is not None:
        if cases is not None or not isinstance(reference, str | os.PathLike):
            raise ParameterError("reference is the path of a .MAR file for the evidence, and goes without cases.")
        marginals = load_marginals(reference, query)
        recipe, chosen = answered_cases(query, marginals, os.fspath(reference), options.number, seed)
    elif cases is None:
        recipe = options.recipe(query)
        chosen = recipe.make(network)
    elif query.observed:
        raise ParameterError("Give either cases or evidence, not both.")
    elif isinstance(cases, str | os.PathLike):
        chosen = read_cases(read_bytes(cases, StorageError), network, seed)
        recipe = recipe_of(chosen, os.fspath(cases), seed)
    else:
        if hasattr(cases, "columns") or hasattr(cases, "read"):
            rows = load_cases(cases, network)
        else:
            rows = [query_from(network, row).evidence for row in _listed("cases", cases)]
        chosen = listed_cases(rows, network, seed)
        recipe = recipe_of(chosen, "", seed)
    return Plan("", _command_name(network), network.fingerprint, recipe, budget), chosen


def _command_name(network: Network) -> str:
    """A network does not know its file, so the command names the one that `save` would write."""
    is_sample = network.name in catalogue() and sample_network(network.name).fingerprint == network.fingerprint
    return network.name if is_sample else f"{network.name}.bif"


def _run(
    plan: Plan, cases: CaseSet, threads: int | None, out: PathLike | None, overwrite: bool, scheduler: str | None
) -> StudyResult:
    if not isinstance(out, str | os.PathLike | None):
        raise StorageError(f"out must be a path, not {quoted(out)}.")
    if not isinstance(scheduler, str | None):
        raise ParameterError(f"scheduler must be the address of a Dask scheduler, not {quoted(scheduler)}.")
    with open_runner(checked_threads(threads), scheduler, _log.warning) as runner:
        return run_plan(plan, cases, runner, None if out is None else Path(out), overwrite, _log.warning)
