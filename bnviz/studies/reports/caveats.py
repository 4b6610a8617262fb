"""What a reader must know beside a study's verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.errors import listed
from bnviz.studies.papers.claims import TIME
from bnviz.studies.result import COMPARE, REPRODUCE, StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import RESOLUTION, by_setting, failures, ranked, switched_off

_DRIFT = 1.3
_JITTER = 2.0
_PERIODS = 4
_OVERSPENT = 1.25
_MOSTLY = 0.5


def caveats(result: StudyResult) -> list[str]:
    records, plan = result.main, result.plan
    if plan.kind == REPRODUCE:
        return [*_on_reference(result.records), *_on_drift(result.group(TIME))]
    if not records:
        return []
    found = [*_on_reference(records), *_on_set_up(result), *_on_own_samplers(result)]
    if failed := failures(records):
        first = next(record for record in records if record.failure)
        found.append(
            f"{failed:,} of {len(records):,} runs failed. Each counts as an error of 1, the largest possible. "
            f"The first was of {Setting.parse(first.setting).label}: {first.failure}"
        )
    if plan.equal == "time":
        found += _on_drift(result.records)
    if plan.equal == "samples" and _rejects(records):
        found.append("Equal samples charges nothing for rejected samples, which flatters a high α_r. Equal work does.")
    if plan.kind == COMPARE:
        for name, runs in by_setting(records).items():
            if 2 * (off := switched_off(runs)) > len(runs):
                label = result.label(Setting.parse(name))
                found.append(
                    f"cv_c switched control off in {off} of {len(runs)} runs of {label}. cv_c = 0 keeps it on."
                )
    else:
        controlled = [run for run in records if run.control_active is not None]
        off = len({run.case for run in controlled} - {run.case for run in controlled if run.control_active})
        if 2 * switched_off(controlled) > len(controlled) and "cv_c" not in plan.values and not plan.is_search:
            found.append(
                f"cv_c switched control off in {off} of {plan.cases.count} cases, where its thresholds do nothing. "
                "cv_c = 0 keeps it on."
            )
    return found


def _rejects(records: Sequence[Record]) -> bool:
    controlled = {record.setting for record in records if record.control_active}
    return any(Setting.parse(name).in_effect.get(rule) for name in controlled for rule in ("alpha_r", "window_low"))


def _on_reference(records: Sequence[Record]) -> Iterator[str]:
    by_case = {record.case: record for record in records}
    own = [record.reference_hellinger for record in by_case.values() if record.reference_hellinger is not None]
    if own:
        which = "" if len(own) == len(by_case) else f" in {len(own)} of {len(by_case)} cases"
        size = f"about {own[0]:.2g}" if min(own) == max(own) else f"{min(own):.2g} to {max(own):.2g}"
        yield (
            f"The errors are estimated{which}: no exact answer fits in memory, so the reference is a long run of auto, "
            f"whose own Hellinger error is {size}. Errors below {RESOLUTION} times that count as ties."
        )
    if any(record.reference_doubted for record in records):
        yield "The reference run's own intervals cannot be trusted, so its error may be larger than stated."


def _on_set_up(result: StudyResult) -> Iterator[str]:
    budget = result.plan.budget
    measure, allowed = ("work", budget.work) if budget.work else ("seconds", budget.seconds)
    # A search is meant to try poor settings, so only its best is looked at.
    found, settings = [], list(ranked(result.main).items())[: 1 if result.plan.is_search else None]
    for name, runs in settings if allowed else ():
        label = result.label(Setting.parse(name))
        spent = np.median([getattr(run, measure) or 0 for run in runs]) / (allowed or 1)
        share, samples = np.median([(run.setup_share, run.samples) for run in runs], axis=0)
        if spent > _OVERSPENT:
            found.append((spent, f"{label} took {spent:,.1f} times the budget, since set-up is not cut short."))
        elif share > _MOSTLY:
            left = f"which left it {samples:,.0f} samples"
            found.append((share, f"{label} spent {min(share, 1):.0%} of its budget on set-up and learning, {left}."))
    # A sweep has many settings, of which the worst is enough to name.
    for _, sentence in sorted(found, reverse=True)[: len(found) if result.plan.kind == COMPARE else 1]:
        yield f"{sentence} A larger budget would be fairer."


def _on_own_samplers(result: StudyResult) -> Iterator[str]:
    if result.plan.own_code and result.plan.equal == "work":
        names = listed(result.plan.own_code)
        yield f"The set-up of {names}, your own code, cannot be counted as work, so it is free. Equal time counts it."
    biased = {run.setting.partition(":")[0]: run.bias for run in result.main if run.bias}
    yield from biased.values()


def _on_drift(records: Sequence[Record]) -> list[str]:
    """`records` are timed runs, in the order in which they were made. A run's speed is its work per second."""
    usable = [run for run in records if run.work and run.samples and run.seconds > 0]
    if len(usable) < 2 * _PERIODS:
        return []
    speeds = np.log([(run.work or 0) / run.seconds for run in usable])
    names = np.array([run.setting for run in usable])
    for name in set(names):
        speeds[names == name] -= np.median(speeds[names == name])
    drift = np.exp(np.ptp([np.median(period) for period in np.array_split(speeds, _PERIODS)]))
    jitter = np.exp(np.ptp(np.quantile(speeds, [0.1, 0.9])))
    if drift < _DRIFT and jitter < _JITTER:
        return []
    return [
        f"The machine's speed drifted by a factor of {max(drift, jitter):.1f} during the timed runs, so they may "
        "not repeat. Equal work does not depend on the load."
    ]
