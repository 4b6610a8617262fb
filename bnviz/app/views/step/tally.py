"""The finished samples: the tally of one node, the latest few, and their weights."""

from math import inf

import numpy as np

from bnviz.app.views.components.text import table_markup
from bnviz.common.arrays import Floats
from bnviz.common.notation import from_log
from bnviz.figures.cards import percents
from bnviz.figures.style import BLUE, Figure
from bnviz.figures.weight_rows import WeightRow, weight_rows_chart
from bnviz.runs.stepping.stepper import Ended, Stepper
from bnviz.sampling.diagnostics.checks import histogram_of

_MOST_STATES = 40


def estimates(stepper: Stepper, node: int) -> Floats | None:
    return np.exp(stepper.log_sums(node) - stepper.log_total) if stepper.log_total > -inf else None


def tally_table(stepper: Stepper, node: int, exact: Floats | None) -> str:
    """`exact` is a flat state vector."""
    network, found = stepper.query.network, estimates(stepper, node)
    about = network.nodes[node]
    unknown = ["–"] * len(about.states)

    def total(log_sum: float) -> str:
        return from_log(log_sum) if stepper.weighs else f"{np.exp(log_sum):,.0f}"

    columns = (
        about.states,
        map(total, stepper.log_sums(node).tolist()),
        unknown if found is None else percents(found),
        unknown if exact is None else percents(exact[network.span(node)]),
    )
    heading = [
        about.title,
        "Σw·1[state]" if stepper.weighs else "Count",
        "÷ Σw" if stepper.weighs else "Share",
        "Exact",
    ]
    rows = [heading, *list(zip(*columns, strict=True))[:_MOST_STATES]]
    return table_markup([*rows, ["Σw" if stepper.weighs else "All", total(stepper.log_total), "", ""]])


def latest_table(stepper: Stepper, node: int) -> str:
    about = stepper.query.network.nodes[node]

    def row(ended: Ended) -> list[str]:
        state = (stepper.query.known | ended.sample.states).get(node)
        counted = from_log(ended.sample.log_weight) if stepper.weighs else "counted"
        outcome = {"finished": counted, "zero": "discarded"}.get(ended.fate, ended.fate)
        return [f"{ended.number:,}", "–" if state is None else about.states[state], outcome]

    heading = ["No.", about.title, "Weight w" if stepper.weighs else "Outcome"]
    return table_markup([heading, *map(row, stepper.latest)], text_columns=2)


def weights_figure(stepper: Stepper) -> Figure:
    logs, ess, largest = np.array(stepper.log_weights), None, None
    if stepper.log_total > -inf:
        shares = np.exp(logs - stepper.log_total)
        ess, largest = 1 / float(shares @ shares), float(shares.max())
    return weight_rows_chart([WeightRow("The samples so far", BLUE, histogram_of(logs), ess, largest, stepper.ended)])
