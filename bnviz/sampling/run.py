"""A run: an iterator of immutable snapshots, in rounds whose sizes depend on nothing but the seed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil, inf, isfinite

from bnviz.errors import NoWeightError
from bnviz.exact.solve import require_possible
from bnviz.model.query import Query
from bnviz.sampling.budget import Context
from bnviz.sampling.kernels.tally import GROUPS
from bnviz.sampling.sampler import Sampler
from bnviz.sampling.snapshot import Remarks, Snapshot, Sums

NO_WEIGHT = "had a positive weight"

_FIRST_ROUND = 8 * GROUPS
_ROUND_WORK = 2**26  # node draws; some tens of milliseconds, so that a pause or a deadline is heeded soon
_DOUBT_EVIDENCE_AFTER = 100_000
_MOST_STARTS_PER_SAMPLE = 1000


def round_size(sampler: Sampler) -> int:
    """About a tenth of the samples so far: even steps on a log axis, which land on every power of two."""
    # Control thins a batch out, and small batches are slow.
    smallest = _FIRST_ROUND * (16 if sampler.checkpoints else 1)
    wanted = min(sampler.started // 8, max(int(_ROUND_WORK / sampler.cost), 512 * GROUPS))
    return max(smallest, 1 << max(wanted.bit_length() - 1, 0))


def run_rounds(
    query: Query,
    sampler: Sampler,
    context: Context,
    remarks: Callable[[], Remarks],
    limit: Callable[[], int] | None = None,
) -> Iterator[Snapshot]:
    """Draw until the budget is spent. `limit` gives the most samples that the next round may start."""
    budget, stopwatch = context.budget, context.stopwatch
    began, evidence_checked = stopwatch.seconds, False
    sampler.collect = context.collect
    setup_share, overspent = context.used, _on_overspending(context)
    while True:
        size = min(round_size(sampler), limit() if limit else inf, _affordable(sampler, context, began))
        context.draw(sampler, int(size))
        progress = sampler.finished / budget.samples if budget.samples else context.used
        starved = sampler.started >= _MOST_STARTS_PER_SAMPLE * (budget.samples or inf)
        said = remarks()
        said = replace(said, warnings=said.warnings + overspent) if overspent else said
        snapshot = Snapshot(
            query,
            Sums.of(sampler),
            stopwatch.seconds,
            said,
            1.0 if starved else min(progress, 1.0),
            work=context.work,
            setup_share=setup_share,
        )
        if budget.target_error and not snapshot.missed_target(budget.target_error):
            snapshot = replace(snapshot, progress=1.0)
        done = snapshot.progress == 1
        if not evidence_checked and (done or sampler.started >= _DOUBT_EVIDENCE_AFTER) and not sampler.has_weight:
            require_possible(query)
            evidence_checked = True
        with stopwatch.paused():
            yield snapshot
        if done:
            break
    if not sampler.has_weight:
        rejected = sampler.tally.events.rejected.any()
        raise NoWeightError(
            f"None of the {max(sampler.started, sampler.finished):,} samples {NO_WEIGHT}, so there is no estimate. "
            "Raise the budget, or choose a proposal that heeds the evidence better: auto builds the best that its "
            "budget pays for." + (" Rejection may be discarding the good samples: lower alpha_r." if rejected else "")
        )


def _on_overspending(context: Context) -> tuple[str, ...]:
    """Set-up is not cut short, so it can make a comparison at equal work unequal."""
    if not context.budget.work or context.used < 1:
        return ()
    return (f"Set-up alone took {context.used:.1f} times the budget of work. Raise the budget to compare fairly.",)


def _affordable(sampler: Sampler, context: Context, began: float) -> float:
    """How many more samples should be started to end on the budget."""
    budget = context.budget
    if budget.samples is not None:
        remaining = budget.samples - sampler.finished
        if not sampler.checkpoints:
            return remaining
        # Under control the yield is random. Aiming short of the goal keeps the overshoot small.
        per_start = max(sampler.finished, 1) / sampler.started if sampler.started else 1.0
        return ceil((remaining if remaining < 200 else 0.9 * remaining) / per_start)
    if budget.work is not None:
        cost = sampler.draws / sampler.started if sampler.started else sampler.cost
        return max(ceil((budget.work - context.work) * context.unit / cost), 1 if sampler.started else _FIRST_ROUND)
    now = context.stopwatch.seconds
    remaining_time = (budget.seconds or 0) - now
    rate = sampler.started / (now - began) if now > began else inf
    return max(_FIRST_ROUND, rate * remaining_time) if isfinite(rate) else inf
