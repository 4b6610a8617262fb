"""Taking a study home: its tables as CSV, Markdown and LaTeX, and the command that repeats it."""

import json
import re
from collections.abc import Sequence

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import ANY_ALGORITHM, Setting, plugin_words
from bnviz.errors import ParameterError, unknown
from bnviz.formats.text.spreadsheet import to_csv
from bnviz.studies.cases.case_set import EVIDENCE, FILE, CaseRecipe
from bnviz.studies.papers.claims import finding_rows
from bnviz.studies.papers.experiments import EXPERIMENTS, median_rows
from bnviz.studies.reports.caveats import caveats
from bnviz.studies.reports.report import Report
from bnviz.studies.result import COMPARE, REPRODUCE, Plan, StudyResult
from bnviz.studies.statistics.curves import MedianCurve, median_curve
from bnviz.studies.statistics.summary import Standing, by_setting, failures, switched_off, typical_error
from bnviz.studies.statistics.verdict import FEWEST_CASES, Ratio
from bnviz.studies.tuning.recommendation import CONFIRMATION

Table = Sequence[Sequence[str]]  # the first row is the heading

FORMATS = {"csv": ".csv", "markdown": ".md", "latex": ".tex"}
EVIDENCE_FILE = "evidence.json"
CASES_FILE = "cases.csv"
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": "$<$",
    ">": "$>$",
    "[": "{[}",
    "–": "--",
    "²": "$^2$",
    "ε": r"$\varepsilon$",
    "η": r"$\eta$",
    "α_r": r"$\alpha_r$",
    "α_s": r"$\alpha_s$",
    "cv_c": "$cv_c$",
}
_LATEX_SIGNS = re.compile("|".join(map(re.escape, sorted(_LATEX, key=len, reverse=True))))


def _is_numeric(table: Table, column: int) -> bool:
    return all(re.match(r"[\d–<]", row[column]) for row in table[1:])


def _markdown(tables: Sequence[Table], notes: Sequence[str]) -> str:
    def text(cell: str) -> str:
        # An underscore inside a word is no emphasis.
        return re.sub(r"[\\`*|<>\[\]&$~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(cell.split()))

    blocks = []
    for table in tables:
        rule = ["---:" if _is_numeric(table, column) else "---" for column in range(len(table[0]))]
        heading, *rows = ([text(cell) for cell in row] for row in table)
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in (heading, rule, *rows)))
    return "\n\n".join([*blocks, *map(text, notes)]) + "\n"


def _latex(tables: Sequence[Table], notes: Sequence[str]) -> str:
    def text(cell: str) -> str:
        return _LATEX_SIGNS.sub(lambda sign: _LATEX[sign[0]], " ".join(cell.split()))

    lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}", r"\centering\small"]
    for table in tables:
        columns = "".join("r" if _is_numeric(table, column) else "l" for column in range(len(table[0])))
        heading, *rows = (" & ".join(map(text, row)) + r" \\" for row in table)
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", heading, r"\midrule", *rows, r"\bottomrule"]
        lines.append(r"\end{tabular}\par\medskip")
    return "\n".join([*lines, rf"\caption{{{text(' '.join(notes))}}}", r"\end{table}", ""])


def _figures(ratio: Ratio) -> dict[str, object]:
    low, high = (ratio.low, ratio.high) if ratio.cases >= FEWEST_CASES else (None, None)
    return {"ratio": ratio.value, "low": low, "high": high, "cases": ratio.cases, "ties": ratio.ties}


def summary_rows(result: StudyResult, metric: str = "hellinger") -> list[dict[str, object]]:
    """Unrounded, for a program: a row for each ratio that the study reports."""
    if result.plan.kind == REPRODUCE:
        papers = {claim.text: claim.ratios for claim in EXPERIMENTS[result.plan.experiment].claims}
        return [
            {"claim": f.claim, "budget": f.budget, "paper": papers.get(f.claim, {}).get(f.budget)}
            | _figures(f.ratio)
            | {"verdict": f.verdict, "detail": f.detail}
            for f in result.findings
        ]
    report = Report.of(result, metric)

    def row(stage: str, standing: Standing, against: Setting) -> dict[str, object]:
        runs = standing.runs
        judged = standing.setting != against and (stage == CONFIRMATION or not report.is_tuning)
        own = [error for run in runs if (error := getattr(run, f"reference_{metric}")) is not None]
        return {
            "stage": stage,
            "setting": str(standing.setting),
            metric: typical_error(runs, metric),
            "against": str(against),
            **_figures(standing.ratio),
            "verdict": standing.ratio.outcome.value if judged else "",
            **{measure: standing.median(measure) for measure in ("samples", "work", "seconds")},
            "control_off": switched_off(runs),
            "failed": failures(runs),
            f"reference_{metric}": max(own, default=None),
        }

    rows = [row("ranking", standing, report.divisor) for standing in report.standings]
    if advice := report.recommendation:
        runs = by_setting(result.group(CONFIRMATION))
        gains = [(advice.winner, advice.gain, advice.base)] if advice.gain else []
        for setting, ratio, against in [*gains, *((i.setting, i.ratio, advice.winner) for i in advice.influences)]:
            if str(setting) in runs:
                rows.append(row(CONFIRMATION, Standing(setting, runs[str(setting)], ratio), against))
    return rows


def summary_text(result: StudyResult, form: str, metric: str = "hellinger") -> str:
    if not isinstance(form, str) or form not in FORMATS:
        raise ParameterError(unknown("format", form, FORMATS))
    if form == "csv":
        rows = summary_rows(result, metric)
        return to_csv([rows[0].keys(), *(row.values() for row in rows)] if rows else [])
    notes = [f"{result.plan.description}." + " The study was not finished." * (not result.finished)]
    if result.plan.kind == REPRODUCE:
        experiment = EXPERIMENTS[result.plan.experiment]
        findings = finding_rows(experiment.claims, experiment.budgets, result.findings)
        tables = [findings, median_rows(result.records, experiment.budgets)]
        notes += caveats(result)
    else:
        report = Report.of(result, metric)
        tables = [report.table(), report.influence_table()]
        notes += ["Errors and ratios are geometric means over the cases.", *report.sentences]
    write = _markdown if form == "markdown" else _latex
    return write([table for table in tables if table], notes)


def summary_file(result: StudyResult, form: str, metric: str = "hellinger") -> bytes:
    """Excel needs a byte-order mark to read Greek letters."""
    text = summary_text(result, form, metric)
    return text.encode("utf-8-sig" if form == "csv" and not text.isascii() else "utf-8")


def curve_rows(result: StudyResult, metric: str = "hellinger", against: str | None = None) -> list[list[object]]:
    """The median curves of a comparison, as they are plotted. The first row is the heading."""
    against = against or result.plan.axis
    rows: list[list[object]] = [["setting", "name", against, *MedianCurve._fields[1:]]]
    for setting, runs in by_setting(result.main).items() if result.plan.kind == COMPARE else ():
        curve = median_curve(runs, metric, against) or ()
        rows += [[setting, result.label(Setting.parse(setting)), *point] for point in zip(*curve, strict=True)]
    return rows


def cases_text(result: StudyResult) -> str:
    """As a case file, which a study can be given again."""
    return "".join(json.dumps({"evidence": evidence}, ensure_ascii=False) + "\n" for evidence in result.case_evidence)


def repeat_command(plan: Plan) -> list[str]:
    """The words of the command that makes the same runs."""
    network = f"./{plan.network}" if plan.network.startswith("-") else plan.network
    if plan.kind == REPRODUCE:
        return [
            "bnviz",
            "reproduce",
            plan.experiment,
            *["--quick"] * plan.quick,
            *["--network", network] * bool(network),
        ]
    words = ["bnviz", plan.kind, network, *_case_words(plan.cases)]
    words += plugin_words(plan.named_algorithms)
    for setting in [ANY_ALGORITHM] if plan.algorithms else plan.settings:
        words += ["-a", setting]
    for name, value in plan.base.parameters.items() if plan.algorithms else ():
        words += ["--set", f"{name}={show(value)}"]
    if plan.kind != COMPARE:
        for name, values in plan.values.items():
            words += ["--grid", f"{name}={','.join(values)}"]
        for name, values in plan.vary.items():
            words += ["--vary", f"{name}={','.join(values)}"]
        words += ["--trials", str(plan.trials)] if plan.trials else []
        words += ["--search", show(plan.search_seconds)] if plan.search_seconds else []
    for name in ("samples", "seconds", "work"):
        words += [f"--{name}", show(amount)] if (amount := getattr(plan.budget, name)) else []
    return [*words, "--seed", str(plan.cases.seed), "--out", f"{plan.kind}.csv"]


def _case_words(cases: CaseRecipe) -> list[str]:
    if cases.source == FILE:
        return [f"--cases={cases.file_name or CASES_FILE}", "--first", str(cases.count)]
    words = ["--count", str(cases.count)]
    if cases.file_name:
        words.append(f"--reference={cases.file_name}")
    elif cases.source != EVIDENCE or not cases.evidence:
        flags = {"--any-node": not cases.leaves_first, "--typical": not cases.unlikely, "--hardest": cases.hardest}
        return [*words, "--observations", str(cases.observations), *(flag for flag, on in flags.items() if on)]
    # Soft evidence has no flag, and a long list would not fit a line.
    if needs_evidence_file(cases):
        return [*words, "--evidence-file", EVIDENCE_FILE]
    return [*words, *(f"--evidence={node}={state}" for node, state in cases.evidence.items())]


def needs_evidence_file(cases: CaseRecipe) -> bool:
    return len(cases.evidence) > 40 or not all(isinstance(state, str) for state in cases.evidence.values())
