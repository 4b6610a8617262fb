"""The shared path of every importance sampler: proposal, tail thickening, weight control, estimator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from bnviz.algorithms.parameters import Options
from bnviz.model.query import Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.proposal import Proposal
from bnviz.proposals.tails import cut_off, tempered, with_uniform_parents
from bnviz.sampling.budget import Context
from bnviz.sampling.costs import step_costs
from bnviz.sampling.diagnostics.reference_samples import MOST_NODES, ReferenceSamples, from_elimination
from bnviz.sampling.diagnostics.weight_bound import WeightBound
from bnviz.sampling.importance import ImportanceSampler
from bnviz.sampling.kernels.blankets import MERGED_ENTRIES, Estimator
from bnviz.sampling.kernels.control import NO_CHECKPOINTS, Checkpoints
from bnviz.sampling.kernels.points import make_points, stream
from bnviz.sampling.kernels.program import Program, compile_program
from bnviz.sampling.pilot import CONTROLS, Pilot, checkpoint_positions, partial_weights
from bnviz.sampling.run import run_rounds
from bnviz.sampling.snapshot import Remarks, Snapshot
from bnviz.sampling.weight_paths import record_paths

CONTROL = ("control", "alpha_s", "alpha_r", "window_low", "window_width", "cv_c", "pilot", "checkpoint_every")
ESTIMATOR = ("rao_blackwell", "points")
COMMON = ("epsilon", "temperature", *CONTROL, *ESTIMATOR)

_SHOWN_PILOT = 512  # resampling has no thresholds to set, so its pilot only shows the partial weights


def thickened(proposal: Proposal, options: Options) -> Proposal:
    if options.get("uniform_parents"):
        proposal = with_uniform_parents(proposal)
    return cut_off(tempered(proposal, options.get("temperature", 1)), options.get("epsilon", 0))


def window_edges(options: Options) -> tuple[float, float]:
    return options["window_low"], options["window_low"] * options["window_width"]


@dataclass(frozen=True, eq=False)
class Prepared:
    """A proposal that is ready to be sampled."""

    proposal: Proposal
    program: Program
    estimator: Estimator
    options: Options
    pilot: Pilot | None = None

    @classmethod
    def of(cls, proposal: Proposal, options: Options, estimator: Estimator | None = None) -> "Prepared":
        estimator = estimator or make_estimator(proposal.query, options)
        controlled = CONTROLS[options.get("control", "none")] != CONTROLS["none"]
        program = compile_program(proposal, estimator.barren_to_draw, controlled and options.get("lookahead", False))
        return cls(proposal, program, estimator, options)

    @property
    def entries(self) -> int:
        """Of all tables that were laid out for the kernel."""
        return sum(len(t.values) for t in (self.program.parts, self.program.scores, self.estimator.counting.tables))

    @property
    def checkpoints(self) -> Checkpoints:
        return self.pilot.checkpoints if self.pilot else NO_CHECKPOINTS

    def with_control(self, context: Context) -> "Prepared":
        options, query, rules = self.options, self.proposal.query, CONTROLS[self.options["control"]]
        if rules == CONTROLS["none"]:
            return self
        size = _SHOWN_PILOT if rules.resamples else options["pilot"]
        positions = checkpoint_positions(self.program, rules, options.get("checkpoint_every"), size)
        cost = step_costs(self.program, query)[: positions[-1]].sum()
        recorded = partial_weights(
            query.network,
            self.program,
            positions,
            size,
            context.seed,
            lambda count: context.work_counter.spend(count * cost),
        )
        low, high = window_edges(options) if rules.by_mean else (options["alpha_r"], options["alpha_s"])
        return replace(self, pilot=Pilot(recorded, positions, rules, low, high, options["cv_c"]))

    def sampler(self, seed: int, purpose: str = "run", keep: bool = False) -> ImportanceSampler:
        points = make_points(self.options["points"], len(self.program.nodes))
        return ImportanceSampler(self.program, self.estimator, points, stream(seed, purpose), self.checkpoints, keep)

    @property
    def _needs_weight_bound(self) -> bool:
        """The annealed search would double a quick sampler's cost, so only Markov networks, with many modes, get it."""
        query = self.proposal.query
        return self.proposal.log_bound < inf or (bool(query.network.likelihoods) and not query.has_zeros)

    def _reference_samples(self, seed: int, learned: Proposal | None) -> Iterator[Callable[[], ReferenceSamples]]:
        query, pilot = self.proposal.query, self.pilot
        if pilot and pilot.active and pilot.rules.rejects and not pilot.rules.by_halves:
            yield lambda: pilot.reference_samples
        unwatched = bool(query.network.likelihoods) and not self._needs_weight_bound
        if (learned or unwatched) and len(query.relevant) <= MOST_NODES:
            yield cache(lambda: from_elimination(learned or self.proposal, seed))

    def remarks(self, seed: int, learned: Proposal | None = None) -> Remarks:
        """`learned` is what the program draws from, where learning has changed that."""
        warnings, pilot = self.proposal.warnings, self.pilot
        if pilot and not pilot.active:
            idle = "the window has" if pilot.rules.by_mean else "α_r and α_s have"
            warnings += (
                f"Weight control is switched off: the pilot's cv² of {pilot.cv2:.3g} is below "
                f"cv_c = {self.options['cv_c']:g}, so {idle} no effect.",
            )
        return Remarks(
            lambda: self.proposal,
            warnings=warnings,
            paths=lambda: record_paths(self.proposal.query.network, self.program, self.checkpoints, seed),
            weight_bound=WeightBound(learned or self.proposal, seed, WorkCounter())
            if self._needs_weight_bound
            else None,
            reference_samples=tuple(self._reference_samples(seed, learned)),
            pilot=pilot,
            checkpoints=self.checkpoints,
            lookahead=self.options.get("lookahead", False),
        )


def make_estimator(query: Query, options: Options) -> Estimator:
    return Estimator(query, options["rao_blackwell"], options.get("max_table", MERGED_ENTRIES))


@dataclass(frozen=True)
class ImportanceRunner:
    """All that a sampler with a fixed proposal has to supply is that proposal. A slow one reports to the context."""

    make_proposal: Callable[[Query, Options, Context], Proposal]

    def proposal(self, query: Query, options: Options, context: Context) -> Proposal:
        return thickened(self.make_proposal(query, options, context), options)

    def __call__(self, query: Query, options: Options, context: Context) -> Iterator[Snapshot]:
        prepared = Prepared.of(self.proposal(query, options, context), options)
        context.work_counter.spend_entries(prepared.entries)
        prepared = prepared.with_control(context)
        remarks = prepared.remarks(context.seed)
        yield from run_rounds(query, prepared.sampler(context.seed), context, lambda: remarks)
