"""What a reader must know beside a study's verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.studies.papers.claims import TIME
from bnviz.studies.result import COMPARE, REPRODUCE, StudyResult
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.summary import RESOLUTION, by_setting, failures, switched_off

_DRIFT = 1.3
_JITTER = 2.0
_PERIODS = 4
_OVERSPENT = 1.25


def caveats(result: StudyResult) -> list[str]:
    records, plan = result.main, result.plan
    if plan.kind == REPRODUCE:
        return [*_on_reference(result.records), *_on_drift(result.group(TIME))]
    if not records:
        return []
    found = [*_on_reference(records), *_on_overspending(result)]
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
                label = Setting.parse(name).label
                found.append(
                    f"cv_c switched control off in {off} of {len(runs)} runs of {label}. cv_c = 0 keeps it on."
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


def _on_overspending(result: StudyResult) -> Iterator[str]:
    budget = result.plan.budget
    measure, allowed = ("work", budget.work) if budget.work else ("seconds", budget.seconds)
    if allowed:
        groups = by_setting(result.main).items()
        spent = {name: np.median([getattr(run, measure) or 0 for run in runs]) / allowed for name, runs in groups}
        worst = max(spent, key=spent.__getitem__)
        if spent[worst] > _OVERSPENT:
            yield (
                f"{Setting.parse(worst).label} took {spent[worst]:,.1f} times the budget, since set-up is not cut "
                "short. A larger budget would be fairer."
            )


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
