"""What all learning samplers share: a program whose q changes between stages, and the record of those stages."""

from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from bnviz.algorithms.importance import Prepared, thickened
from bnviz.algorithms.parameters import Options
from bnviz.algorithms.refractoring.arc_selection import structure
from bnviz.common.arrays import Array, Floats
from bnviz.model.factor import TINY
from bnviz.proposals.learning import Entries, effective_samples, scaled_weights
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.budget import Context
from bnviz.sampling.estimate import squared_variation
from bnviz.sampling.kernels.program import refresh
from bnviz.sampling.kernels.tables import pack
from bnviz.sampling.kernels.visits import visits
from bnviz.sampling.snapshot import Remarks, Stage

# With fewer effective samples than this in its median stage, a learner copies noise.
FEWEST_EFFECTIVE = 25
REMEDY_ESS = 50
STARVED = "Learning had too few effective samples"

# Costs in draws: counting one sample into one table, and updating one entry of q.
_VISIT, _UPDATE = 3.0, 30.0


class Learner:
    def __init__(self, start: Proposal, options: Options, context: Context) -> None:
        proposal = thickened(start, options)
        if "scope" in options:
            limits = options["max_table"], options["max_arcs"]
            proposal = structure(start.query, options["scope"], *limits, context.work_counter).widen(proposal)
        # ris-epis keeps its tables small on purpose, so the arcs that it leaves out are no cause for a warning.
        self._from_epis = "lbp_steps" in options
        self._notes = proposal.warnings if self._from_epis else ()
        proposal = replace(proposal, warnings=()) if self._from_epis else proposal
        # Node order suits both structures, so a plain and a refractored run share their random numbers.
        self.prepared = Prepared.of(proposal, options)
        context.work_counter.spend_entries(2 * self.prepared.entries)
        self.options, self.entries, self._work_counter = options, Entries(proposal), context.work_counter
        self._tables = pack([step.parts[0] for step in proposal.steps], by_row=False)
        self.start: Floats = self._tables.values
        self.q = self.start
        self._seed, self._stage_count = context.seed, 0
        self._stages: tuple[Stage, ...] = ()
        self._stage_ess: list[float] = []

    def counts(self, states: Array, weights: Floats) -> Floats:
        """The weight that fell on each entry of q."""
        self._work_counter.spend(_VISIT * len(weights) * len(self.prepared.proposal.steps))
        return visits(self._tables, states, weights)

    def frequencies(self, counts: Floats, sample_weight: float, unvisited: Floats) -> Floats:
        """`sample_weight` is the weight of one effective sample."""
        return self.entries.frequencies(counts, self.options.get("shrinkage", 0) * sample_weight, unvisited)

    def end_stage(self, q: Floats, samples: int, log_weights: Floats) -> None:
        """Go on with this q, after `samples` in all and these weights in the stage."""
        self.q = np.maximum(q, TINY * (self.start > 0))
        program = self.prepared.program
        program.parts.values[: len(q)] = self.q
        refresh(program, program.proposal_steps)
        self._work_counter.spend(_UPDATE * len(q))
        self._stage_count += 1
        # Ever fewer of the later stages are recorded, so that memory stays flat.
        if self._stage_count % (1 << max(self._stage_count.bit_length() - 5, 0)) == 0:
            weights = scaled_weights(log_weights)
            cv2 = squared_variation(len(weights), weights.sum(), np.square(weights).sum())
            self._stages += (Stage(self._stage_count, samples, cv2),)
            self._stage_ess.append(effective_samples(weights))

    def remarks(self, finished: bool = False) -> Remarks:
        proposal = partial(self.entries.proposal_with, self.q)
        remarks = self.prepared.remarks(self._seed, proposal() if finished else None)
        warnings = remarks.warnings + self._starvation()
        return replace(remarks, proposal=proposal, stages=self._stages, notes=self._notes, warnings=warnings)

    def _starvation(self) -> tuple[str, ...]:
        if len(self._stage_ess) < 3 or (typical := median(self._stage_ess)) >= FEWEST_EFFECTIVE:
            return ()
        found = f"{STARVED}: about {typical:.0f} in a stage of {self.options['stage_size']:,}"
        elsewhere = "" if self._from_epis else " or start from a better proposal with ris-epis"
        if typical == 0 or self.options["min_ess"] >= FEWEST_EFFECTIVE:
            return (f"{found}. Raise stage_size{elsewhere or ' or use auto'}.",)
        return (f"{found}, so it copies noise. Temper the weights with min_ess={REMEDY_ESS}{elsewhere}.",)
