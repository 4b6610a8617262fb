"""Paired statistics over records. A failed run counts as the largest possible error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnviz.algorithms.registry import Setting
from bnviz.common.arrays import Floats
from bnviz.studies.running.measure import Record
from bnviz.studies.statistics.verdict import Ratio

FAILED = 1.0
ROUNDING = 1e-12
# An estimated reference adds its own error to a run's in quadrature. At three times its size that is 5%.
RESOLUTION = 3


def by_setting(records: Sequence[Record]) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    for record in records:
        grouped.setdefault(record.setting, []).append(record)
    return grouped


def errors(records: Sequence[Record], metric: str = "hellinger") -> Floats:
    return np.array([FAILED if r.failure else max(getattr(r, metric), ROUNDING) for r in records])


def resolutions(records: Sequence[Record], metric: str = "hellinger") -> Floats:
    """The smallest error that each run's reference can measure: 0 where it is exact."""
    return np.array([min(RESOLUTION * (getattr(r, f"reference_{metric}") or 0.0), FAILED) for r in records])


def _judged_errors(records: Sequence[Record], metric: str) -> Floats:
    """Errors that the reference cannot resolve are all alike."""
    return np.maximum(errors(records, metric), resolutions(records, metric))


def typical_error(records: Sequence[Record], metric: str = "hellinger") -> float:
    """The geometric mean. The quotient of two is their paired ratio, so ranks and verdicts agree."""
    return float(np.exp(np.log(_judged_errors(records, metric)).mean()))


def unresolved(records: Sequence[Record], metric: str = "hellinger") -> int:
    return int((errors(records, metric) < resolutions(records, metric)).sum())


def shown_error(records: Sequence[Record], metric: str = "hellinger", digits: int = 3) -> str:
    """With "<" where the figure is only an upper limit."""
    if 2 * failures(records) >= len(records):
        return "failed"
    error = typical_error(records, metric)
    if error < 2 * ROUNDING:
        return "0"
    return f"{'< ' * (4 * unresolved(records, metric) > len(records))}{error:.{digits}g}"


def failures(records: Sequence[Record]) -> int:
    return sum(bool(record.failure) for record in records)


def switched_off(records: Sequence[Record]) -> int:
    """The number of runs in which cv_c switched weight control off."""
    return sum(record.control_active is False for record in records)


def _pairs(first: Sequence[Record], second: Sequence[Record]) -> tuple[list[Record], list[Record]]:
    others = {record.case: record for record in second}
    shared = sorted((record for record in first if record.case in others), key=lambda record: record.case)
    return shared, [others[record.case] for record in shared]


def log_ratios(first: Sequence[Record], second: Sequence[Record], metric: str = "hellinger") -> Floats:
    """log(first's error / second's), over the cases that both have run."""
    ours, theirs = _pairs(first, second)
    return np.log(_judged_errors(ours, metric) / _judged_errors(theirs, metric))


def paired_ratio(first: Sequence[Record], second: Sequence[Record], metric: str = "hellinger") -> Ratio:
    ours, theirs = _pairs(first, second)
    beyond = np.minimum(errors(ours, metric), errors(theirs, metric)) < resolutions(ours, metric)
    return Ratio.of(log_ratios(ours, theirs, metric), int(beyond.sum()))


def on_common_cases(records: Sequence[Record]) -> dict[str, list[Record]]:
    """Each setting's runs on the cases that all have run, in the order of the cases."""
    grouped = by_setting(records)
    common = set.intersection(*({run.case for run in runs} for runs in grouped.values())) if grouped else set()
    kept = sorted((record for record in records if record.case in common), key=lambda record: record.case)
    in_order = by_setting(kept)
    return {setting: in_order[setting] for setting in grouped if setting in in_order}


def ranked(records: Sequence[Record], metric: str = "hellinger") -> dict[str, list[Record]]:
    """Best first. Of equals, the one nearest to its defaults leads, in whatever order they were given."""

    def place(entry: tuple[str, list[Record]]) -> tuple[float, int, str]:
        setting, runs = entry
        changes = len(Setting.parse(setting).simplified.parameters)
        return round(float(np.log(typical_error(runs, metric))), 9), changes, setting

    return dict(sorted(on_common_cases(records).items(), key=place))


@dataclass(frozen=True)
class Standing:
    setting: Setting
    runs: list[Record]
    ratio: Ratio  # its error over the first-ranked setting's

    def median(self, measure: str) -> float | None:
        values = [value for run in self.runs if (value := getattr(run, measure)) is not None]
        return float(np.median(values)) if values else None


def standings(records: Sequence[Record], metric: str = "hellinger") -> list[Standing]:
    order = ranked(records, metric)
    best = next(iter(order.values()), [])
    return [Standing(Setting.parse(name), runs, paired_ratio(runs, best, metric)) for name, runs in order.items()]
