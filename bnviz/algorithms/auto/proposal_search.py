"""The search for a proposal: start with a cheap one, and build costlier ones while they are likely to pay."""

from math import inf

from bnviz.algorithms.auto import constants
from bnviz.algorithms.auto.pilots import PilotResult, is_better, run_pilot
from bnviz.algorithms.auto.setup_budget import SetupBudget
from bnviz.algorithms.importance import Prepared
from bnviz.algorithms.parameters import Options
from bnviz.exact.ordering import OrderSearch
from bnviz.exact.simplify import TABLE_COST, Simplified, simplify
from bnviz.exact.solve import exact_cost
from bnviz.model.query import Query
from bnviz.model.work import TABLE_ENTRY, WorkCounter
from bnviz.proposals.drawing_order import evidence_first
from bnviz.proposals.elimination import eliminate
from bnviz.proposals.epis import epis_proposal
from bnviz.proposals.mini_buckets import BYTES_PER_ENTRY, ENTRY_COST, Buckets, buckets_within
from bnviz.proposals.proposal import Proposal
from bnviz.proposals.tails import cut_off
from bnviz.sampling.diagnostics.checks import SMALL_ESS
from bnviz.sampling.diagnostics.weight_bound import WeightBound, annealed_search_cost
from bnviz.sampling.kernels.blankets import Estimator


class _OutOfTime(Exception):
    pass


class ProposalSearch:
    def __init__(self, query: Query, options: Options, setup_budget: SetupBudget) -> None:
        self._options, self._context, self._setup_budget = options, setup_budget.context, setup_budget
        self._given, self._query = options, query
        self._simplified: Simplified | None = None
        self._search: OrderSearch | None = None
        self._last_cost = 0.0
        self.pilot_results: list[PilotResult] = []
        self.best: PilotResult | None = None
        self._prepared: Prepared  # of the best
        self._weight_bound: WeightBound
        self._estimator: Estimator
        self.has_exact_tables = False

    def run(self) -> tuple[Prepared, WeightBound]:
        """The best sampler that the budget pays for, and the bound on its weights."""
        setup_budget = self._setup_budget
        setup_budget.unbilled += constants.SLICING_COST * len(self._query.network)
        nodes = len(self._query.relevant)
        fits = constants.NARROW_ELIMINATION_COST * nodes <= constants.NARROW_SHARE * setup_budget.left
        is_narrow = fits and self._order_search().entries <= constants.NARROW_ENTRIES * nodes
        cost = constants.WIDE_ELIMINATION_COST * nodes
        if not is_narrow and cost > constants.AMPLE_SHARE * setup_budget.left:
            self._make_estimator(most=0)
            if cost > setup_budget.to_improve(inf):
                prepared = self._prepare(self._epis())
                return prepared, self._weight_bound_of(prepared)
            if self._epis_will_do(cost):
                return self._prepared, self._weight_bound
        self._simplify_if_large()
        spare = (
            constants.NARROW_SHARE * setup_budget.left - constants.NARROW_ELIMINATION_COST * nodes if is_narrow else 0.0
        )
        self._make_estimator(max(spare, constants.SPECULATIVE_SHARE * setup_budget.left))
        tried_epis = bool(self.pilot_results)
        self._try_larger_tables()
        if (
            not (self.has_exact_tables or tried_epis)
            and self._cv2_to_beat() == inf
            and self._can_afford(constants.EPIS_COST * nodes)
        ):
            self._consider("epis", self._epis())
        return self._prepared, self._weight_bound

    def _epis_will_do(self, elimination_cost: float) -> bool:
        """On a wide network, small tables gain little and their samples are slow, so they are for when EPIS fails."""
        found, query = self._consider("epis", self._epis()), self._query
        if found.is_degenerate:
            return False
        may_hide_modes = self._cv2_to_beat() == inf and (query.has_zeros or bool(query.network.likelihoods))
        return elimination_cost > constants.TIGHT_SHARE * self._setup_budget.left or (
            found.cv2 < constants.POOR_CV2 and not may_hide_modes
        )

    def exact_cost(self) -> float:
        """What `exact` would cost, in draws, as far as the orders that were found tell."""
        if self._search is None:
            return inf
        return exact_cost(self._query, self._search, self._context.memory)

    def _can_afford(self, cost: float) -> bool:
        return cost <= constants.SPECULATIVE_SHARE * self._setup_budget.left

    def _order_search(self) -> OrderSearch:
        if self._search is None:
            scopes = [factor.scope for factor in self._query.log_factors]
            self._search = OrderSearch(scopes, self._query.network.cards, self._context.work_counter)
        return self._search

    def _simplify_if_large(self) -> None:
        query, nodes = self._query, len(self._query.network)
        if (
            self._can_afford(2 * TABLE_COST * nodes)
            and self._order_search().entries > constants.SIMPLIFY_ABOVE_ENTRIES * nodes
        ):
            self._simplified = simplify(query, self._context.work_counter)
            self._query, self._search = self._simplified.query, None

    def _make_estimator(self, most: float) -> None:
        nodes = len(self._query.relevant)
        cost = constants.BLANKET_COST * nodes
        self._options = self._given
        if self._options["rao_blackwell"] and cost > most:
            points = self._options["points"] if nodes <= constants.MOST_SOBOL_NODES else "random"
            self._options = {**self._options, "rao_blackwell": False, "points": points}
        rao_blackwell = self._options["rao_blackwell"]
        self._context.work_counter.spend(cost * rao_blackwell)
        self._estimator = Estimator(self._query, rao_blackwell, self._options["max_table"], self._simplified)

    def _epis(self) -> Proposal:
        proposal = epis_proposal(self._query, self._options["lbp_steps"], self._context.work_counter)
        self._setup_budget.unbilled += constants.EPIS_COST * len(proposal.steps)
        return cut_off(evidence_first(proposal), self._options["epsilon"])

    def _try_larger_tables(self) -> None:
        setup_budget, order = self._setup_budget, "min-fill"
        first_cost = min(
            2 * constants.SPECULATIVE_SHARE * setup_budget.left,
            constants.FIRST_COST_PER_NODE * len(self._query.relevant) + constants.FIRST_COST,
        )
        self._eliminate(order, constants.FIRST_MAX_TABLE, first_cost)
        first = self.pilot_results[-1]
        needed = constants.ROOM_FOR_REVERSE_ORDER * self._last_cost
        # Where tables must stay small in any case, following the arcs can matter more than a low fill.
        if not self.has_exact_tables and needed <= setup_budget.to_improve(self._cv2_to_beat()):
            self._eliminate("reverse", constants.FIRST_MAX_TABLE, first_cost)
            order = "reverse" if constants.CLEAR_WIN * self.pilot_results[-1].cv2 < first.cv2 else order
        while not self.has_exact_tables:
            affordable, before = setup_budget.to_improve(self._cv2_to_beat()), self._last_cost
            if affordable < constants.LEAST_COST_GROWTH * before:
                return
            planned = constants.COST_GROWTH * before
            cost = affordable if affordable < constants.LAST_CANDIDATE_STRETCH * planned else planned
            won = self._eliminate(order, self._options["max_table"], cost, affordable)
            if cost == affordable or self._last_cost < constants.STALLED_COST_GROWTH * before:
                return
            order = order if won else "min-fill"

    def _eliminate(self, order: str, max_table: int, cost: float, most_for_exact: float = constants.FIRST_COST) -> bool:
        """Try the largest tables that `cost` pays for. Returns whether they beat the best so far."""
        context, search, matching = self._context, self._order_search(), self._options["matching"]
        room = context.memory // BYTES_PER_ENTRY
        search.improve(search.tries * search.cost + constants.ORDER_SEARCH_SHARE * cost, TABLE_ENTRY)
        buckets = None
        # Unsplit tables take one pass and half the memory, and end the search.
        if search.entries <= min(
            min(most_for_exact, constants.EXACT_OVERRUN * cost) / constants.EXACT_ENTRY_COST, 2 * room
        ):
            buckets = self._buckets(search.order, self._options["max_table"], inf)
        if buckets and not buckets.splits:
            order = "min-fill"
        else:
            nodes = search.order if order == "min-fill" else self._query.relevant[::-1]
            most_entries = min(room, (1 - constants.ORDER_SEARCH_SHARE) * cost / ((2 + 2.5 * matching) * ENTRY_COST))
            buckets = self._buckets(nodes, min(max_table, self._options["max_table"]), most_entries)
        while matching > 1 and buckets.cost(matching) > cost:
            matching -= 1
        self._last_cost = buckets.cost(matching) + constants.PROGRAM_COST * len(buckets.parts)
        work_counter = WorkCounter(self._check_or_give_up)
        try:
            proposal = eliminate(buckets, matching, work_counter, hurry=lambda: context.has_used(constants.HURRY_AT))
        except _OutOfTime:
            return False
        finally:
            context.work_counter.draws += work_counter.draws
        self.has_exact_tables = not buckets.splits
        return self._consider(f"elimination in {order} order (tables up to {buckets.largest:,})", proposal) is self.best

    def _check_or_give_up(self) -> None:
        self._context.check_cancelled()
        if self.best and self._context.budget.seconds and self._context.has_used(constants.GIVE_UP_AT):
            raise _OutOfTime

    def _buckets(self, order: list[int], max_table: int, most_entries: float) -> Buckets:
        return buckets_within(self._query, order, max_table, most_entries, self._context.work_counter)

    def _prepare(self, proposal: Proposal) -> Prepared:
        prepared = Prepared.of(proposal, self._options, self._estimator)
        self._setup_budget.unbilled += constants.PROGRAM_COST * len(proposal.steps)
        self._context.work_counter.spend_entries(len(prepared.program.parts.values) / 2)
        return prepared

    def _consider(self, name: str, proposal: Proposal) -> PilotResult:
        prepared = self._prepare(proposal)
        most = 0.0 if self.has_exact_tables else constants.SPECULATIVE_SHARE * self._setup_budget.left
        result = run_pilot(name, prepared, self._context, constants.PILOT_SHARE * self._last_cost, most)
        self.pilot_results.append(result)
        weight_bound, at_equal_samples = self._weight_bound_of(prepared), self._context.budget.samples is not None
        wins = self.best is None or self.has_exact_tables or is_better(result, self.best, at_equal_samples)
        # A calm pilot proves nothing, so a proposal that is sure to have missed nothing comes first.
        if (
            self.best
            and not self.has_exact_tables
            and self._is_trusted(result, weight_bound) != (self._cv2_to_beat() < inf)
        ):
            wins = self._cv2_to_beat() == inf
        if wins:
            self.best, self._prepared, self._weight_bound = result, prepared, weight_bound
        return result

    def _weight_bound_of(self, prepared: Prepared) -> WeightBound:
        may_search = self._can_afford(annealed_search_cost(self._query) / 2)
        return WeightBound(prepared.proposal, self._context.seed, self._context.work_counter if may_search else None)

    def _is_trusted(self, result: PilotResult, weight_bound: WeightBound) -> bool:
        """Whether a run of this candidate is likely to end without a warning."""
        samples = self._context.budget.samples or self._setup_budget.left * result.started / result.draws
        log10 = result.log10_evidence_probability
        return not result.is_degenerate and weight_bound.assures(2 * SMALL_ESS, max(samples, 10 * SMALL_ESS), log10)

    def _cv2_to_beat(self) -> float:
        """The cv² of the best candidate so far, or inf if it cannot be trusted."""
        assert self.best is not None
        return self.best.cv2 if self._is_trusted(self.best, self._weight_bound) else inf
