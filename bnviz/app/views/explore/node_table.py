"""The selected node's table: P, which can be edited, the sampler's q, and the ideal q, with the worst rows first."""

from collections.abc import Mapping
from html import escape

import numpy as np

from bnviz.app.live.content import Act, Content
from bnviz.app.state.session import Session
from bnviz.app.tasks.task import Task
from bnviz.app.views.build.actions import perform
from bnviz.app.views.build.build_state import show_blank
from bnviz.app.views.build.grid import probability_field
from bnviz.app.views.components.markup import form
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact, counted
from bnviz.editing.tables import rows_of
from bnviz.figures.cards import percent
from bnviz.model.factor import Scope
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.proposals.blame import Blame, TableBlame

_MOST_LINES = 240
_FEW_STATES = 4
_P_HEADING = '<span title="Click a number to change it. The rest of its row adjusts.">P ✎</span>'


def node_table(session: Session, node: int, judging: Task[Blame | None]) -> Content:
    blame, query = judging.result, session.query
    if blame and (table := blame.tables.get(node)):
        markup = judged_markup(query, node, table, blame)
        if not _holds_parents(query, node, table):
            markup += own_markup(
                query.network, node, "q is drawn given other nodes than the parents, so P stands apart."
            )
    else:
        markup = own_markup(query.network, node, _why_no_q(query, node, judging))

    def edit(act: Act) -> None:
        before = session.network
        show_blank(session, False)
        perform(session, act)
        if session.network is not before:
            session.run_again()

    return form("table", f'<div class="bnviz-table bnviz-rows" tabindex="0" data-key="{node}">{markup}</div>', edit)


def _why_no_q(query: Query, node: int, judging: Task[Blame | None]) -> str:
    if node in query.known:
        return "Its state is known, so it is not drawn."
    if node not in query.relevant:
        return "No evidence lies below it, so P is its own ideal."
    if judging.error:
        return str(judging.error)
    if not judging.done:
        return "Working out q and its ideal…"
    return "Its table of q is too large to show." if judging.result else "This algorithm shows no importance table."


def own_markup(network: Network, node: int, remark: str) -> str:
    """P alone, with its rows in order."""
    about = network.nodes[node]
    count, states = about.table.size // len(about.states), list(range(len(about.states)))
    rows = [
        _row(network, node, _states_of(network, about.parents, row), row, [], states)
        for row in range(min(count, _most_rows(len(states))))
    ]
    likelihoods = sum(node in factor.scope for factor in network.likelihoods)
    remark += f" It also stands in {counted(likelihoods, 'likelihood')}." if likelihoods else ""
    return _table(["State", _P_HEADING], rows, count, remark)


def judged_markup(query: Query, node: int, table: TableBlame, blame: Blame) -> str:
    network, ideal, chances = query.network, table.ideal, table.joint.sum(axis=1)
    rows: list[str] = []
    about, has_p = network.nodes[node], _holds_parents(query, node, table)
    for row in np.lexsort((-chances, -table.costs))[: _most_rows(len(about.states))].tolist():
        given = _states_of(network, table.given, row)
        own_row = _row_number(network, about.parents, {**query.known, **given}) if has_p else None
        own = [] if own_row is None else [rows_of(about)[own_row]]
        columns = [table.q[row], ideal[row] if chances[row] else np.full(len(about.states), np.nan)]
        # The state that q starves most, or else floods most, is the one to look at.
        harm = np.abs(np.sqrt(ideal[row]) - np.sqrt(table.q[row]))
        states = list(range(len(harm)))
        if len(states) > _FEW_STATES:
            by_harm = np.argsort(-harm, kind="stable").tolist()
            states = [state for state in by_harm if any(column[state] > 0 for column in (*own, *columns))]
        share = percent(blame.share(float(table.costs[row])))
        note = f"{share} of the blame" if chances[row] else "never drawn" if blame.estimated else "ruled out"
        note = f"Worst row, {note}" if not rows and len(chances) > 1 and table.costs[row] else note
        worst = int(harm.argmax()) if table.costs[row] else None
        rows.append(_row(network, node, given, own_row, columns, states, note, worst))
    ideal_heading = "Est. ideal" if blame.estimated else "Ideal"
    headings = ["State", *[_P_HEADING] * has_p, "q", ideal_heading]
    remark = f"The rows of all nodes cost {'an estimated ' * blame.estimated}{compact(blame.total)} nats."
    remark += f" A further {compact(blame.floor)} needs more arcs: see Refractor." if blame.floor else ""
    return _table(headings, rows, len(chances), remark)


def _holds_parents(query: Query, node: int, table: TableBlame) -> bool:
    return set(query.families[node].scope[:-1]) <= set(table.given)


def _most_rows(states: int) -> int:
    return max(_MOST_LINES // states, 3)


def _states_of(network: Network, given: Scope, row: int) -> dict[int, int]:
    states = np.unravel_index(row, [network.cards[member] for member in given])
    return dict(zip(given, map(int, states), strict=True))


def _row_number(network: Network, parents: Scope, states: Mapping[int, int]) -> int:
    return int(np.ravel_multi_index([states[parent] for parent in parents], [network.cards[p] for p in parents]))


def _row(
    network: Network,
    node: int,
    given: Mapping[int, int],
    own_row: int | None,
    columns: list[Floats],
    states: list[int],
    note: str = "",
    marked: int | None = None,
) -> str:
    """A line for each state, so that the numbers stay in view however many parents there are.

    `own_row` is the row of P that stands before the other columns.
    """
    nodes = network.nodes
    words = ", ".join(f"{nodes[member].title} = {nodes[member].states[state]}" for member, state in given.items())
    condition = escape(f"given {words}" if words else "(no parents)")
    span = 1 + len(columns) + (own_row is not None)
    lines = [f'<tr><td colspan="{span}" class="given"><b>{note}</b> {condition}</td></tr>']
    for state in states:
        cells = "".join(f'<td class="number">{"–" if np.isnan(c[state]) else f"{c[state]:.3g}"}</td>' for c in columns)
        if own_row is not None:
            cells = f'<td class="number">{probability_field(network, nodes[node], own_row, state)}</td>{cells}'
        name = f'<td class="state">{escape(nodes[node].states[state])}</td>'
        lines.append(f'<tr class="{"marked" * (state == marked)}">{name}{cells}</tr>')
    return f"<tbody>{''.join(lines)}</tbody>"


def _table(headings: list[str], rows: list[str], count: int, remark: str) -> str:
    head = "".join(f'<th class="{"number" * (column > 0)}">{text}</th>' for column, text in enumerate(headings))
    remark += f" The first {len(rows)} of {count:,} rows are shown; Build has all of P." if count > len(rows) else ""
    return f"<table><thead><tr>{head}</tr></thead>{''.join(rows)}</table><p>{escape(remark)}</p>"
