"""The papers' experiments, each as a study that sets the paper's figures beside ours."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.errors import ParameterError
from bnviz.formats.sample_networks import sample_network
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.model.synthetic import Recipe, synthetic_network
from bnviz.proposals.refractoring.divergence import own_floor
from bnviz.sampling.budget import Budget
from bnviz.sampling.random_evidence import random_evidence, random_nodes
from bnviz.studies.cases.case_set import Case, CaseSet, generated_cases
from bnviz.studies.cases.reference import Reference
from bnviz.studies.papers.claims import (
    BUDGETS,
    NO_FIGURE,
    SAMPLES,
    TIME,
    WORK,
    Claim,
    Finding,
    cuts_both_ways,
    has_less_error,
    is_lower,
    is_safer,
)
from bnviz.studies.papers.divergence_reached import CLAIMS as FLOOR_CLAIMS
from bnviz.studies.papers.divergence_reached import Reached, divergences_reached, findings_of
from bnviz.studies.running.measure import Job, Record
from bnviz.studies.running.runner import StudyRunner
from bnviz.studies.statistics.summary import by_setting, errors, log_ratios
from bnviz.studies.statistics.verdict import TIE, Ratio

QUICK_SAMPLES = 64_000
FLOORS = "floors"
_PAPERS_SAMPLES = 320_000
_SEED = 1
_EPIS = Setting("epis")
_THIN = Setting("epis", {"epsilon": 0.0})


@dataclass(frozen=True)
class Scale:
    """Full size follows the papers. A network or cases may stand in for an experiment's own."""

    quick: bool = False
    network: Network | None = None
    cases: CaseSet | None = None

    def budget(self, equal: str) -> Budget:
        amount = QUICK_SAMPLES if self.quick else _PAPERS_SAMPLES
        return Budget(work=float(amount)) if equal == WORK else Budget(amount)

    def cases_on(self, sample: str) -> Sequence[Case]:
        """The papers' design: 15 cases each of 15, 20, 25, 30 and 35 unlikely observations."""
        if self.cases:
            return self.cases.cases[:15] if self.quick else self.cases.cases
        network = self.network or sample_network(sample)
        observations = [min(count, len(network) // 2) for count in (15, 20, 25, 30, 35)]
        return generated_cases(network, 15 if self.quick else 75, observations, True, True, _SEED).cases


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    claims: Sequence[Claim]
    budgets: Sequence[str]
    run: Callable[[StudyRunner, Scale], Iterator[Finding | Reached]]
    sample: str | None  # the network that it runs on, where it has one that ships with bnviz
    needs_file: bool = False


class _Comparison(NamedTuple):
    """The claim that one setting has less error than another."""

    claim: Claim
    first: Setting
    second: Setting


def _run_comparisons(
    comparisons: Sequence[_Comparison], budgets: Sequence[str], sample: str, runner: StudyRunner, scale: Scale
) -> Iterator[Finding]:
    cases = scale.cases_on(sample)
    settings = list({str(s): s for comparison in comparisons for s in (comparison.second, comparison.first)}.values())
    for equal in budgets:
        if equal == TIME:
            # EPIS runs against the clock too, beside the others, so that a drift in speed favours none.
            pace = zip(cases, runner.cross(cases, [_EPIS], scale.budget(SAMPLES), SAMPLES), strict=True)
            jobs = [Job(case, s, Budget(seconds=run.seconds), TIME) for case, run in pace for s in settings]
        else:
            jobs = [Job(case, setting, scale.budget(equal), equal) for case in cases for setting in settings]
        runs = by_setting(runner.run(jobs))
        for claim, first, second in comparisons:
            if equal in claim.budgets:
                yield has_less_error(claim.text, equal, runs[str(first)], runs[str(second)])


def _of_comparisons(
    name: str, title: str, sample: str, comparisons: Sequence[_Comparison], budgets: Sequence[str]
) -> Experiment:
    run, ships = partial(_run_comparisons, comparisons, budgets, sample), sample != "cpcs"
    return Experiment(
        name,
        title,
        [comparison.claim for comparison in comparisons],
        budgets,
        run,
        sample if ships else None,
        not ships,
    )


def _control_comparisons(
    timed: Sequence[float], alpha_r: float, alpha_s: float, counted: Mapping[str, float] | None = None
) -> list[_Comparison]:
    """`timed` holds the paper's medians for EPIS, +S, +R and +SR at equal time. `counted` is about +SR."""
    split, reject, both = ({TIME: median / timed[0]} for median in timed[1:])
    return [
        _Comparison(Claim("+S beats EPIS", split), Setting("epis-s", {"alpha_s": alpha_s}), _EPIS),
        _Comparison(Claim("+R beats EPIS", reject), Setting("epis-r", {"alpha_r": alpha_r}), _EPIS),
        _Comparison(
            Claim("+SR beats EPIS", {**(counted or {}), **both}),
            Setting("asrepis", {"alpha_s": alpha_s, "alpha_r": alpha_r}),
            _EPIS,
        ),
        _Comparison(Claim("EPIS beats +RC", budgets=(WORK, TIME)), _EPIS, Setting("epis-rc", {"alpha_r": alpha_r})),
    ]


_RESAMPLING = Setting("epis", {"control": "resample"})
_ON_ANDES = _control_comparisons((0.0029, 0.0022, 0.0025, 0.0017), 0.8, 0.99, {SAMPLES: 0.0013 / 0.0032})
_ON_ANDES += [
    _Comparison(
        replace(_ON_ANDES[2].claim, text="+SR in the paper's set-up beats EPIS"),
        Setting("asrepis", {"drawing_order": "nodes", "checkpoint_every": 50}),
        _EPIS,
    ),
    _Comparison(Claim("Resampling beats EPIS"), _RESAMPLING, _EPIS),
    _Comparison(Claim("+SR beats resampling"), _ON_ANDES[2].first, _RESAMPLING),
]
_ON_PATHFINDER = _control_comparisons((0.00063, 0.00055, 0.00061, 0.00055), 0.2, 0.999)
_ON_CPCS = _control_comparisons((0.00076, 0.00072, 0.00069, 0.0006), 0.2, 0.999)

_RIVALS = [
    _Comparison(Claim(f"EPIS-BN beats {name}"), _EPIS, rival)
    for name, rival in {
        "AIS-BN as published": Setting("ais"),
        "AIS-BN with 40 stages at rate 0.1": Setting("ais", {"stages": 40, "rate_start": 0.1, "rate_end": 0.1}),
        "AIS-BN with tempered stages": Setting("ais", {"min_ess": 50}),
        "Gibbs sampling": Setting("gibbs"),
        "likelihood weighting": Setting("lw"),
    }.items()
]

_PROPAGATION = [
    *(
        _Comparison(
            Claim(f"Propagating for {steps} round{'s' * (steps != 1)} beats none"),
            Setting("epis", {"lbp_steps": steps}),
            Setting("epis", {"lbp_steps": 0}),
        )
        for steps in (1, 2, 5, 10)
    ),
    *(
        _Comparison(Claim(f"A cutoff of ε = {value:g} beats none"), Setting("epis", {"epsilon": value}), _THIN)
        for value in (0.001, 0.006, 0.05)
    ),
]

_THICKENED = {"ε-cutoff": _EPIS} | {
    f"Tempering at T = {value:g}": Setting("epis", {"epsilon": 0.0, "temperature": value}) for value in (1.1, 1.5)
}
_BOTH_WAYS, _SAFER = "{} helps on some cases, not all", "{} lowers the 90th percentile"
_CUTOFF_WINS = "ε-cutoff beats tempering at T = 1.1"
_TAIL_CLAIMS = [
    *(Claim(form.format(name)) for name in _THICKENED for form in (_BOTH_WAYS, _SAFER)),
    Claim(_CUTOFF_WINS),
]


def _reseeded(cases: Sequence[Case], number: int) -> list[Case]:
    return [replace(case, seed=case.seed + 1_000_003 * number) for case in cases]


def _tails(runner: StudyRunner, scale: Scale) -> Iterator[Finding]:
    cases, settings = scale.cases_on("andes"), [_THIN, *_THICKENED.values()]
    for equal in (SAMPLES, WORK):
        thin, *thick = by_setting(runner.cross(cases, settings, scale.budget(equal), equal)).values()
        again = runner.cross(_reseeded(cases, 1), settings, scale.budget(equal), f"{equal}, second seed")
        thin_again, *thick_again = by_setting(again).values()
        for name, runs, runs_again in zip(_THICKENED, thick, thick_again, strict=True):
            yield cuts_both_ways(_BOTH_WAYS.format(name), equal, (runs, thin), (runs_again, thin_again))
            yield is_safer(_SAFER.format(name), equal, runs, thin)
        yield has_less_error(_CUTOFF_WINS, equal, thick[0], thick[1])


def synthetic_cases(count: int) -> list[Case]:
    """One case of 10 typical observations, leaves first, on each of `count` synthetic networks.

    Only those whose KL floor is above 0.1 are kept, as in the paper.
    """
    cases = []
    for seed in range(1, count + 1):
        network, random = synthetic_network(Recipe(seed=seed)), np.random.default_rng([seed, 1])
        query = Query.of(network, random_evidence(network, random_nodes(network, 10, random, True), random, False))
        if (own_floor(query) or 0) > 0.1:
            cases.append(Case(seed, seed, Reference(query)))
    return cases


_SYNTHETIC, _REAL = "synthetic networks", "ALARM and HEPAR II"
_REFRACTOR_CLAIMS = {
    (suite, plain): Claim(f"Refractored {plain.upper()} has the lower RMSE on {suite}", figure=f"in {share} of runs")
    for suite, published in ((_SYNTHETIC, {"ais": "61%", "sis": "58%"}), (_REAL, {"ais": "57%", "sis": "60%"}))
    for plain, share in published.items()
}


def _refractoring(runner: StudyRunner, scale: Scale) -> Iterator[Finding]:
    count, sizes = (5, range(1000, 20_000, 6000)) if scale.quick else (20, range(1000, 20_000, 1000))
    # The paper's short runs leave AIS-BN's learning uncounted. A budget of work has to hold it too.
    budgets = {SAMPLES: [Budget(size) for size in sizes], WORK: [scale.budget(WORK)]}
    real = [generated_cases(sample_network(name), count, [10], False, True, _SEED) for name in ("alarm", "hepar2")]
    suites: dict[str, tuple[str, list[Sequence[Case]]]] = {
        _SYNTHETIC: ("ancestors", [synthetic_cases(20 if scale.quick else 100)]),
        _REAL: ("parents", [cases.cases for cases in real]),
    }
    for equal, amounts in budgets.items():
        for (suite, plain), claim in _REFRACTOR_CLAIMS.items():
            scope, case_sets = suites[suite]
            pair, by_case = [Setting(f"ris-{plain}", {"scope": scope}), Setting(plain)], []
            for number, cases in enumerate(case_sets):
                by_amount = []
                for budget in amounts:
                    size = budget.samples or 0
                    runs = runner.cross(_reseeded(cases, size), pair, budget, f"{suite} {number}, {equal} {size}")
                    by_amount.append(log_ratios(runs[::2], runs[1::2], "rmse"))
                by_case += list(np.array(by_amount).T)
            logs = np.array(by_case)
            detail = f"lower in {(logs < -TIE).mean():.0%} of {logs.size:,} runs"
            yield is_lower(claim.text, equal, Ratio.of(logs.mean(axis=1)), detail)


def _floors(runner: StudyRunner, scale: Scale) -> Iterator[Finding | Reached]:
    reached: list[Reached] = []
    runner.say("The learners are running on each network in turn.")
    for case in synthetic_cases(40 if scale.quick else 200)[:100]:
        found = list(divergences_reached(case.query, case.seed, runner.check_cancelled))
        reached += found
        yield from found
    yield from findings_of(reached)


_UNTIMED = (SAMPLES, WORK)
_LISTED = (
    _of_comparisons("andes", "Split and rejection control on ANDES", "andes", _ON_ANDES, BUDGETS),
    _of_comparisons("pathfinder", "Split and rejection control on PATHFINDER", "pathfinder", _ON_PATHFINDER, BUDGETS),
    _of_comparisons("cpcs", "Split and rejection control on CPCS", "cpcs", _ON_CPCS, BUDGETS),
    _of_comparisons(
        "rivals", "EPIS-BN against AIS-BN, Gibbs and likelihood weighting on ANDES", "andes", _RIVALS, _UNTIMED
    ),
    _of_comparisons("propagation", "Propagation length and ε on ANDES", "andes", _PROPAGATION, _UNTIMED),
    Experiment("tails", "ε-cutoff against tempering on ANDES", _TAIL_CLAIMS, _UNTIMED, _tails, "andes"),
    Experiment(
        "refractor", "Refractored against plain samplers", [*_REFRACTOR_CLAIMS.values()], _UNTIMED, _refractoring, None
    ),
    Experiment(FLOORS, "The divergence reached against the KL floor", FLOOR_CLAIMS, (SAMPLES,), _floors, None),
)
_CONTROL_PAPER = "Yuan and Druzdzel, Improving Importance Sampling by Adaptive Split-Rejection Control"
_EPIS_PAPER = "Yuan and Druzdzel, Importance Sampling Algorithms for Bayesian Networks"
PAPERS = {
    **dict.fromkeys(("andes", "pathfinder", "cpcs"), _CONTROL_PAPER),
    **dict.fromkeys(("rivals", "propagation"), _EPIS_PAPER),
    "tails": "Yuan and Druzdzel, Theoretical Analysis and Practical Insights on Importance Sampling",
    **dict.fromkeys(("refractor", FLOORS), "Yu and van Engelen, Refractor Importance Sampling"),
}
EXPERIMENTS = {experiment.name: experiment for experiment in _LISTED}


def check_scale(experiment: Experiment, scale: Scale) -> None:
    if experiment.needs_file and scale.network is None:
        raise ParameterError(f"The {experiment.name} network does not ship with bnviz. Give its file.")


def median_rows(records: Sequence[Record], budgets: Sequence[str]) -> list[list[str]]:
    """The papers report medians. Empty for an experiment whose runs have many sizes."""
    runs = {budget: by_setting([record for record in records if record.group == budget]) for budget in budgets}
    rows = [
        [
            Setting.parse(name).label,
            *(f"{np.median(errors(of[name])):.2g}" if name in of else NO_FIGURE for of in runs.values()),
        ]
        for name in runs[SAMPLES]
    ]
    return [["Median Hellinger error", *(budget.capitalize() for budget in budgets)], *rows] if rows else []
