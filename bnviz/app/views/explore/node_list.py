"""The live table of nodes, with the evidence above it."""

from html import escape

import numpy as np

from bnviz.app.live.content import Act, Content, Download, joined
from bnviz.app.state.session import Session
from bnviz.app.views.components.markup import button, field, panel, tag
from bnviz.app.views.controls.evidence import evidence_list
from bnviz.common.notation import compact
from bnviz.figures.cards import percent, percents
from bnviz.figures.node_summary import NodeSummary

_PAGE = 100
_COLUMNS = {
    "Node": "With the state that moved most",
    "Prior": "The belief without evidence",
    "Posterior": "The belief now",
    "±": "Half the width of the 95% interval, in percentage points",
    "Shift": "Posterior less prior, in percentage points",
    "Error": "The node's Hellinger error",
    "Blame": "The node's share of what the rows of q cost",
}


def listed_nodes(summary: NodeSummary, column: str, reverse: bool, wanted: str) -> list[int]:
    """The nodes whose name or shown state holds `wanted`: by name, or with the largest first and the blank last."""
    nodes, wanted = summary.query.network.nodes, wanted.strip().casefold()
    if column == "Node":
        # Shorter names first among numbers, so that 9 comes before 10.
        order = sorted(range(len(nodes)), key=lambda n: nodes[n].title.casefold().zfill(20 * nodes[n].title.isdigit()))
        order = order[:: -1 if reverse else 1]
    else:
        values = (summary.priors, summary.posteriors, summary.margins, summary.shifts, summary.errors, summary.blames)
        sizes = np.abs(values[list(_COLUMNS).index(column) - 1])
        order = np.argsort(sizes if reverse else -sizes, kind="stable").tolist()
    if not wanted:
        return order
    return [n for n in order if wanted in f"{nodes[n].name}\n{nodes[n].title}\n{summary.state_name(n)}".casefold()]


def node_list(session: Session, summary: NodeSummary) -> Content:
    column, reverse = (
        session.remembered("sorted_by", "Shift", _COLUMNS.__contains__),
        session.remembered("sorted_in_reverse", False),
    )
    wanted = session.remembered(f"node_filter_{session.workspace.origin.label}", "")
    length = session.remembered("listed_nodes", _PAGE)
    nodes = listed_nodes(summary, column.value, reverse.value, wanted.value)

    def clicked(click: Act) -> Download | None:
        if click.get("column") in _COLUMNS:
            reverse.store(click["column"] == column.value and not reverse.value)
            column.store(click["column"])
            length.store(_PAGE)
        elif "csv" in click:
            return Download("nodes.csv", summary.csv(nodes).decode())
        elif "text" in click:
            wanted.store(click["text"])
        elif "length" in click:
            length.store(click["length"])
        elif click.get("node", len(session.network)) < len(session.network):
            session.selected = click["node"]
        return None

    tools = field("Filter the nodes", wanted.value, {}, "filter", placeholder="Filter", data_live="")
    tools += button("CSV", {"csv": True})
    rest = len(nodes) - length.value
    more = button(f"Show {min(rest, 3 * _PAGE)} more of {rest:,}", {"length": length.value + 3 * _PAGE})
    foot = more * (rest > 0)
    markup = (
        f'<div class="bnviz-table bnviz-nodes" data-key="{column.value} {reverse.value}"><table>'
        f"<thead><tr>{_headings(summary, column.value, reverse.value)}</tr></thead>"
        f"<tbody>{_rows(summary, nodes[: length.value], session.selected)}</tbody></table>"
        f"<p>{foot if nodes else 'No node fits the filter.'}</p></div>"
    )
    return joined(
        evidence_list(session, "evidence"),
        panel("node_tools", tools, clicked, "buttons"),
        panel("nodes", markup, clicked),
    )


def _headings(summary: NodeSummary, sorted_by: str, reverse: bool) -> str:
    estimated = {
        "Prior": summary.prior_estimated,
        "Error": summary.errors_estimated and summary.beliefs.estimate is not None,
        "Blame": summary.blame and summary.blame.estimated,
    }
    cells = []
    for name, tip in _COLUMNS.items():
        order = "none" if name != sorted_by else "ascending" if reverse != (name == "Node") else "descending"
        control = button(f"Est. {name.lower()}" if estimated.get(name) else name, {"column": name})
        cells.append(
            f'<th class="{"number" * (name != "Node")}" aria-sort="{order}" title="{escape(tip)}">{control}</th>'
        )
    return "".join(cells)


def _rows(summary: NodeSummary, nodes: list[int], selected: int | None) -> str:
    query, priors, rows = summary.query, percents(np.nan_to_num(summary.priors[nodes])), []
    for node, prior in zip(nodes, priors, strict=True):
        margin, shift, error, blame = (
            float(values[node]) for values in (summary.margins, summary.shifts, summary.errors, summary.blames)
        )
        if summary.prior_estimated:
            prior = {"0%": "<0.1%", "100%": ">99.9%"}.get(prior, prior)
        cells = (
            "" if summary.prior is None else prior,
            summary.readings.labels[summary.states[node]],
            "" if np.isnan(margin) else f"{100 * margin:.{1 if margin > 0.00995 else 2}f}",
            "" if np.isnan(shift) else f"{100 * shift:+.1f}".replace("-", "−") if abs(shift) > 5e-4 else "0",
            "" if np.isnan(error) else compact(error) if error > 0.01 else f"{error:.4f}",
            "" if np.isnan(blame) else percent(blame),
        )
        title, state = escape(query.network.nodes[node].title), escape(summary.state_name(node))
        name = f'<button type="button" title="{title} = {state}">{title} <small>= {state}</small></button>'
        kind = "selected" if node == selected else "observed" if node in query.observed else ""
        numbers = "".join(f'<td class="number">{escape(cell) or "–"}</td>' for cell in cells)
        rows.append(tag("tr", f"<td>{name}</td>{numbers}", class_=kind, data_act={"node": node}))
    return "".join(rows)
