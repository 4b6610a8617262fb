"""Draws the figures of docs/reproduction.md from the files that `bnviz reproduce NAME --summary NAME.csv` wrote.

python -m benchmarks.claim_figures andes.csv rivals.csv ...
"""

import csv
import sys
from pathlib import Path

from plotly import io as plotly_io

from bnviz.figures.error_ratios import claims_chart
from bnviz.studies.papers.claims import Finding
from bnviz.studies.papers.experiments import EXPERIMENTS
from bnviz.studies.statistics.verdict import Ratio
from tests.browser.driver import ROOT, chromium


def _findings(path: Path) -> list[Finding]:
    def ratio(row: dict[str, str]) -> Ratio:
        return Ratio(float(row["ratio"]), float(row["low"]), float(row["high"]), int(row["cases"]), int(row["ties"]))

    rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    return [Finding(row["claim"].removeprefix("'"), row["budget"], ratio(row), row["verdict"]) for row in rows]


def main(paths: list[Path]) -> None:
    with chromium() as browser:
        page = browser.new_page()
        for path in paths:
            experiment = EXPERIMENTS[path.stem]
            figure = claims_chart(experiment.claims, experiment.budgets, _findings(path))
            figure["layout"] |= {"width": 820, "height": 90 + 42 * len(experiment.claims), "template": "none"}
            page.set_content(plotly_io.to_html(figure, {"staticPlot": True}))
            page.locator(".main-svg").first.screenshot(path=ROOT / f"docs/images/reproduce_{path.stem}.png")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
