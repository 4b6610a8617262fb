"""A comparison or a tuning in words and tables. Pages, commands and Python all show these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from bnviz.algorithms.parameters import show, symbol_of
from bnviz.algorithms.registry import Setting
from bnviz.common.notation import counted
from bnviz.errors import listed
from bnviz.studies.reports.caveats import caveats
from bnviz.studies.result import TUNE, StudyResult
from bnviz.studies.statistics.summary import (
    Standing,
    failures,
    paired_ratio,
    shown_error,
    standings,
    switched_off,
    unresolved,
)
from bnviz.studies.statistics.verdict import FEWEST_CASES, Outcome, Ratio, times
from bnviz.studies.tuning.no_effect import no_effect_sentences
from bnviz.studies.tuning.recommendation import Edge, Influence, Recommendation, edges

METRICS = {"hellinger": "Hellinger error", "rmse": "RMSE"}
Rows = list[list[str]]  # the first is the heading


@dataclass(frozen=True)
class Report:
    standings: list[Standing]
    metric: str
    verdict: str
    best: Setting | None  # None where nothing can be ranked first
    decided: bool  # a winner, or a confirmed gain
    caveats: list[str]
    is_tuning: bool = False
    recommendation: Recommendation | None = None
    edges: list[Edge] = field(default_factory=list)
    leads: list[Influence] = field(default_factory=list)  # gains in parameters that were not swept
    predicted: dict[str, float] = field(default_factory=dict)  # errors by the threshold map
    names: dict[str, str] = field(default_factory=dict)  # that the user gave to settings
    baseline: Setting | None = None  # that the ratios are to, in place of the first-ranked

    @classmethod
    def of(cls, result: StudyResult, metric: str = "hellinger") -> "Report":
        rows = standings(result.main, metric)
        if result.plan.kind != TUNE:
            verdict, decided = comparison_verdict(rows, metric, result.label)
            best = rows[0].setting if decided else None
            base = next((row for row in rows if str(row.setting) == result.baseline), None)
            rows = [replace(row, ratio=paired_ratio(row.runs, base.runs, metric)) for row in rows] if base else rows
            baseline = base.setting if base else None
            return cls(
                rows, metric, verdict, best, decided, caveats(result), names=result.setting_names, baseline=baseline
            )
        notes = [*no_effect_sentences(result.no_effect), *caveats(result)]
        advice = Recommendation.of(result)
        if why_not := _why_no_best(result, rows):
            return cls(rows, metric, why_not if advice else "", None, False, notes, True, advice)
        if advice is None:
            return cls(rows, metric, "", rows[0].setting, False, notes, True, predicted=result.predicted_errors)
        better = (i for i in advice.influences if i.ratio.outcome is Outcome.BETTER)
        leads = {i.parameter: i for i in better if i.parameter not in result.plan.values}
        # One next step is enough: the largest gain that was measured, or else an edge of the grid.
        lead = sorted(leads.values(), key=lambda influence: influence.ratio.value)[:1]
        verdict = _tuning_verdict(result, advice, lead)
        next_steps = [] if lead else edges(result)[:1], lead
        return cls(
            rows,
            metric,
            verdict,
            advice.winner,
            advice.is_gain,
            notes,
            True,
            advice,
            *next_steps,
            result.predicted_errors,
        )

    @property
    def what_mattered(self) -> str:
        return self.recommendation.what_mattered if self.recommendation else ""

    @property
    def warnings(self) -> list[str]:
        return [*(edge.sentence for edge in self.edges), *self.caveats]

    @property
    def sentences(self) -> list[str]:
        return [sentence for sentence in (self.verdict, self.what_mattered, *self.warnings) if sentence]

    @property
    def estimated(self) -> bool:
        return any(run.reference_hellinger is not None for row in self.standings[:1] for run in row.runs)

    @property
    def divisor(self) -> Setting:
        """The setting that the ratios are to."""
        return self.baseline or self.standings[0].setting

    def label(self, setting: Setting) -> str:
        return self.names.get(str(setting)) or setting.label

    def table(self, name: Callable[[Setting], str] | None = None) -> Rows:
        """Best first. Columns that would say nothing are left out."""

        def median(measure: str, form: str) -> Callable[[Standing], str]:
            return lambda row: "–" if (value := row.median(measure)) is None else format(value, form)

        def unless_first(cell: Callable[[Ratio], object]) -> Callable[[Standing], str]:
            # Where even the first has only failures, every ratio is 1 and says nothing.
            first = [row for row in self.standings if row.setting == self.divisor]
            silent = self.standings if first and failures(first[0].runs) == len(first[0].runs) else first
            return lambda row: "–" if any(row is other for other in silent) else str(cell(row.ratio))

        runs = [run for row in self.standings for run in row.runs]
        columns: dict[str, Callable[[Standing], str]] = {
            "Setting": lambda row: (name or self.label)(row.setting),
            error_name(self.metric, self.estimated): lambda row: shown_error(row.runs, self.metric),
            "Predicted": lambda row: (
                f"{self.predicted[key]:.3g}" if (key := str(row.setting)) in self.predicted else "–"
            ),
            f"Ratio to {'baseline' if self.baseline else 'first'} (95%)": unless_first(str),
            "Ties": unless_first(lambda ratio: f"{ratio.ties} of {ratio.cases}"),
            "Verdict": unless_first(lambda ratio: ratio.outcome.value),
            "Samples": median("samples", ",.0f"),
            "Work": median("work", ",.0f"),
            "Seconds": median("seconds", ".3g"),
        }
        if not self.predicted or self.metric != "hellinger":
            del columns["Predicted"]
        if self.is_tuning:
            # Luck helps to rank one of many first, so a tuning is judged on fresh cases alone.
            del columns["Verdict"]
        if switched_off(runs):
            columns["Control off"] = lambda row: (
                f"{switched_off(row.runs)} of {len(row.runs)}" if "cv_c" in row.setting.in_effect else "–"
            )
        if failures(runs):
            columns["Failed"] = lambda row: f"{failures(row.runs)} of {len(row.runs)}"
        return [list(columns), *([cell(row) for cell in columns.values()] for row in self.standings)]

    def influence_table(self) -> Rows:
        influences = self.recommendation.influences if self.recommendation else []
        rows = [
            [i.label, str(i.ratio), f"{i.ratio.ties} of {i.ratio.cases}", i.ratio.outcome.value] for i in influences
        ]
        return [["Best setting, but", "Ratio to best (95%)", "Ties", "Verdict"], *rows] if rows else []


def error_name(metric: str, estimated: bool) -> str:
    return f"Estimated {METRICS[metric]}" if estimated else METRICS[metric]


def assignments(setting: Setting) -> str:
    return ", ".join(f"{symbol_of(name)} = {show(value)}" for name, value in setting.parameters.items())


def comparison_verdict(
    rows: Sequence[Standing], metric: str = "hellinger", label: Callable[[Setting], str] = lambda s: s.label
) -> tuple[str, bool]:
    """The sentence, and whether it names a winner: a setting that is better than every other."""
    if not rows:
        return "No run has finished yet.", False
    first, name = rows[0], label(rows[0].setting)
    if 2 * failures(first.runs) >= len(first.runs):
        return "There is no winner: even the first-ranked setting failed on half of its cases or more.", False
    if len(rows) == 1:
        return (
            f"{name} has an error of {shown_error(first.runs, metric, 2)} on {counted(len(first.runs), 'case')}.",
            False,
        )
    close = [row for row in rows[1:] if row.ratio.outcome is not Outcome.WORSE]
    rival = (close or rows[1:])[0]
    ratio, other = rival.ratio.inverse, label(rival.setting)
    if not close:
        return f"{name} wins, with {ratio.against(other + ', the runner-up' * (len(rows) > 2))}.", True
    opening = {
        Outcome.TOO_FEW: f"Too few cases to judge, which takes {FEWEST_CASES} that are not ties",
        Outcome.NEGLIGIBLE: "No practical difference",
        Outcome.NOISE: "The difference is within noise",
        Outcome.UNRESOLVED: "The reference cannot resolve the difference",
    }[rival.ratio.outcome]
    beaten = [label(row.setting) for row in rows if row.ratio.outcome is Outcome.WORSE]
    return f"{opening}: {name} has {ratio.against(other)}." + f" It beats {listed(beaten, 4)}." * bool(beaten), False


def _why_no_best(result: StudyResult, rows: Sequence[Standing]) -> str:
    if not rows:
        return "No run has finished yet."
    first, count = rows[0].runs, len(rows)
    if 2 * failures(first) >= len(first):
        return "There is no best setting: even the first-ranked one failed on half of its cases or more."
    if count > 1 and 2 * unresolved(rows[1].runs) > len(first):
        tied = sum(2 * unresolved(row.runs) > len(first) for row in rows)
        which = f"all {count}" if tied == count else f"the first {tied} of the {count}"
        return (
            f"There is no best setting: {which} settings have errors too small for the reference to resolve. "
            "Keep the defaults, or tune with a case file that has exact answers."
        )
    swept = [name for name, values in result.plan.grid.items() if len(values) > 1]
    # Against the clock, equal settings differ by noise alone, so there the pilots must decide.
    idle = result.plan.equal == "time" and len(result.no_effect) == len(swept) > 0
    if count > 1 and (idle or all(row.ratio.ties == row.ratio.cases for row in rows)):
        return f"There is no best setting: all {count} settings draw the same samples."
    return ""


def _tuning_verdict(result: StudyResult, advice: Recommendation, leads: Sequence[Influence]) -> str:
    kept = "the fixed setting" if advice.base.parameters else "the defaults"
    kept = advice.base.label if result.plan.algorithms else kept
    equal = f"at equal {result.plan.equal}"
    # To keep the defaults would be poor advice where a gain has been seen.
    keep = " from the settings tried" if leads else f": keep {kept}"
    then = "".join(
        f" But {lead.label} has {times(lead.ratio.value)} times the best setting's error, so sweep "
        f"{symbol_of(lead.parameter)} next."
        for lead in leads
    )
    if advice.gain is None:
        return f"No gain{keep}, since no setting did better {equal}.{then}"
    chosen = advice.winner.label if result.plan.algorithms else assignments(advice.winner)
    basis = f"on fresh {'cases' if result.fresh_evidence else 'seeds'} {equal}"
    measured = advice.gain.against(kept)
    if advice.is_gain:
        return f"A real gain: use {chosen}, which {basis} has {measured}.{then}"
    opening = {
        Outcome.WORSE: "A loss",
        Outcome.NEGLIGIBLE: "No gain of practical size",
        Outcome.UNRESOLVED: "No gain that the reference can resolve",
        Outcome.TOO_FEW: "No gain can be judged from so few cases that are not ties",
    }.get(advice.gain.outcome, "No gain beyond noise")
    return f"{opening}{keep}. The best setting tried, {chosen}, {basis} has {measured}.{then}"
