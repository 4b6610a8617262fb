"""`auto`: short pilots choose the proposal and the weight control."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.auto import constants
from bnviz.algorithms.auto.pilots import PilotResult, run_pilot
from bnviz.algorithms.auto.proposal_search import ProposalSearch
from bnviz.algorithms.auto.setup_budget import SetupBudget
from bnviz.algorithms.importance import ESTIMATOR, Prepared
from bnviz.algorithms.parameters import PARAMETERS, Options
from bnviz.model.query import Query
from bnviz.proposals.original_states import can_restore, restored
from bnviz.sampling.budget import Context
from bnviz.sampling.run import run_rounds
from bnviz.sampling.snapshot import Remarks, Snapshot


def _with_control(plain: Prepared, pilot: int, context: Context) -> tuple[Prepared, str]:
    """The window did better than quantiles on hard cases, so those are for a user who has set one."""
    options = plain.options
    by_quantiles = any(options[name] != PARAMETERS[name].default for name in ("alpha_r", "alpha_s"))
    control, name = ("split-reject", "Split-rejection control") if by_quantiles else ("window", "The weight window")
    window = {edge: PARAMETERS[edge].default for edge in ("window_low", "window_width")}
    with_rules = {**options, **window, "control": control, "lookahead": True, "cv_c": 0.0, "pilot": pilot}
    controlled = Prepared.of(plain.proposal, with_rules, plain.estimator).with_control(context)
    context.work_counter.spend_entries(controlled.entries / 3)
    return controlled, name


def _choose_control(plain: Prepared, found: PilotResult | None, setup_budget: SetupBudget) -> tuple[Prepared, str]:
    options, context, steps = plain.options, setup_budget.context, len(plain.proposal.steps)
    even_enough = plain, f"No weight control: cv² is below cv_c = {options['cv_c']:g}."
    if not steps or (found and found.cv2 < options["cv_c"]):
        return even_enough
    sample_cost = found.draws / found.started if found else context.unit
    # Laying the tables out again counts as no work, but it takes time.
    room = constants.SPECULATIVE_SHARE * setup_budget.left - constants.PROGRAM_COST * steps * bool(
        context.budget.seconds
    )
    pilot = int(min(options["pilot"], room / sample_cost))
    if pilot < min(options["pilot"], constants.FEWEST_PILOT_SAMPLES):
        return plain, "No weight control: the budget had no room to try it."
    controlled, name = _with_control(plain, pilot, context)
    if found is None and controlled.pilot and (cv2 := controlled.pilot.cv2) is not None and cv2 < options["cv_c"]:
        return even_enough
    if found is None or constants.PILOTS_FOR_TRIAL * pilot * sample_cost > setup_budget.left:
        return controlled, f"{name} is on: cv² reaches cv_c = {options['cv_c']:g}."
    if found.is_degenerate:
        return controlled, f"{name} is on: without it, a few samples took all the weight."

    def error_per_budget(result: PilotResult) -> float:
        """The squared error that one unit of the budget leaves."""
        error = result.estimate.estimated_hellinger
        cost = result.estimate.samples if context.budget.samples else result.draws
        return inf if error is None else error**2 * cost

    least = min(constants.CONTROL_PILOT_SHARE * setup_budget.sampling, constants.CONTROL_PILOT_MULTIPLE * found.draws)
    tried = run_pilot("control", controlled, context, least)
    if error_per_budget(tried) <= error_per_budget(found):
        return controlled, f"{name} is on: its pilot had less error for the budget."
    return plain, "No weight control: its pilot had more error for the budget."


def _on_proposal(search: ProposalSearch) -> str:
    if search.best is None:
        return "auto chose epis. The budget had no room for another proposal."
    if others := "; ".join(str(result) for result in search.pilot_results if result is not search.best):
        return f"auto chose {search.best}. It also tried: {others}."
    why = "No other proposal could do better." if search.has_exact_tables else "A costlier one was not worth its cost."
    return f"auto chose {search.best}. {why}"


def _remarks(prepared: Prepared, notes: list[str], seed: int) -> Remarks:
    remarks, simplified = replace(prepared.remarks(seed), notes=tuple(notes)), prepared.estimator.simplified
    if simplified is None:
        return remarks
    shown = can_restore(prepared.proposal, simplified)
    return replace(
        remarks,
        proposal=(lambda: restored(prepared.proposal, simplified)) if shown else None,
        checkpoints=None if len(prepared.checkpoints.after) else remarks.checkpoints,
    )


def _draws_ahead(setup_budget: SetupBudget, sample_cost: float) -> float:
    budget = setup_budget.context.budget
    if budget.target_error:
        return 0.0  # such a run may end at any moment
    return budget.samples * sample_cost if budget.samples else setup_budget.left


def _run(query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
    setup_budget = SetupBudget(context)
    search = ProposalSearch(query, options, setup_budget)
    prepared, weight_bound = search.run()
    prepared, on_control = _choose_control(prepared, search.best, setup_budget)
    notes = [f"{_on_proposal(search)} {on_control}"]
    if options["rao_blackwell"] and not prepared.estimator.rao_blackwell:
        notes.append("Rao-Blackwellised counts would not pay within this budget, so the counts are plain.")
    sampler = prepared.sampler(context.seed)
    if search.exact_cost() < context.work_counter.draws + _draws_ahead(setup_budget, sampler.cost):
        notes.append("The algorithm exact would be quicker than this run, and has no error.")
    remarks = replace(_remarks(prepared, notes, context.seed), weight_bound=weight_bound)
    del search
    yield from run_rounds(query, sampler, context, lambda: remarks)


AUTO = Algorithm(
    "auto",
    "Auto",
    "Automatic",
    "Builds as good a proposal as the budget pays for, then adds Rao-Blackwellised counts and Sobol points.",
    "New in bnviz",
    _run,
    ("max_table", "matching", "lbp_steps", "epsilon", "alpha_s", "alpha_r", "cv_c", "pilot", *ESTIMATOR),
    {
        "max_table": 2**24,
        "matching": 4,
        "lbp_steps": 10,
        "epsilon": None,
        "rao_blackwell": True,
        "points": "sobol",
        "cv_c": 1.5,
    },
)
