"""A node's table as a grid, with a row for each combination of parent states."""

from html import escape

from bnviz.app.state.session import Session
from bnviz.app.views.build.build_state import build_state
from bnviz.app.views.components.markup import button, field, tag
from bnviz.common.arrays import Floats
from bnviz.editing.tables import entry_name, parent_states, rows_of
from bnviz.editing.typed import shown
from bnviz.model.network import Network, Node

MOST_STATES = 200

_MOST_CELLS = 512
_LINE_LETTERS, _NUMBER_LETTERS = 46, 8  # about what the panel and one column of numbers hold


def probability_field(network: Network, node: Node, row: int, state: int, **attributes: object) -> str:
    value, label = float(rows_of(node)[row, state]), entry_name(network, node, row, state)
    act = {"do": "set", "node": node.name, "row": row, "state": state, "shape": node.table.shape}
    attributes |= {"class_": "probability", "size": 6, "title": f"{label} = {value!r}"}
    return field(label, shown(value), act, f"{node.name} {row} {state}", **attributes)


def case_count(count: float) -> str:
    """A file may weigh its cases with fractions."""
    return f"{count:,.3f}".rstrip("0").rstrip(".")


def grid(session: Session, node: Node, fitted: tuple[Floats, Floats] | None = None) -> str:
    """With `fitted`, those numbers stand in it for reading only, beside the cases behind each row."""
    network = session.network
    values = rows_of(node) if fitted is None else fitted[0].reshape(-1, len(node.states))
    states = node.states[:MOST_STATES]
    per_page = max(_MOST_CELLS // len(states), 4)
    name, first = build_state(session).first_row
    first = first if name == node.name and first < len(values) else 0
    rows = range(first, min(first + per_page, len(values)))

    def cell(row: int, state: int) -> str:
        value = float(values[row, state])
        number = (
            tag("span", shown(value)) if fitted else probability_field(network, node, row, state, data_column=state)
        )
        return tag("td", number, class_="cell number", style=f"--share:{value:.1%}")

    def line(row: int) -> str:
        cells = [tag("td", escape(state), class_="given") for state in parent_states(network, node, row)]
        cells += [tag("td", case_count(fitted[1][row]), class_="number")] if fitted else []
        cells += [cell(row, state) for state in range(len(states))]
        return tag("tr", "".join(cells), class_="empty" if fitted and not fitted[1][row] else None)

    head = _heading([network.nodes[parent].title for parent in node.parents], ["Cases"] * bool(fitted) + list(states))
    table = tag("table", head + "".join(map(line, rows)))
    markup = tag("div", table, class_="bnviz-table bnviz-grid", data_key=f"{node.name} {first}")
    if len(states) < len(node.states):
        markup += tag("p", f"The first {len(states)} of {len(node.states):,} states are shown.", class_="hint")
    return markup + (_pager(node.name, rows, per_page, len(values)) if len(rows) < len(values) else "")


def _heading(parents: list[str], columns: list[str]) -> str:
    """Where the parents' names would push the numbers out of view, each gets a line of its own, as a staircase."""
    numbers = "".join(tag("th", escape(text), class_="number") for text in columns)
    if sum(map(len, parents)) + _NUMBER_LETTERS * len(columns) <= _LINE_LETTERS:
        return tag("thead", tag("tr", "".join(tag("th", escape(name), class_="given") for name in parents) + numbers))
    step, width = tag("th", "", class_="step"), len(parents) + len(columns)
    stairs = [step * k + tag("th", escape(name), class_="step", colspan=width - k) for k, name in enumerate(parents)]
    return tag("thead", "".join(tag("tr", line) for line in (*stairs, step * len(parents) + numbers)))


def _pager(name: str, rows: range, per_page: int, count: int) -> str:
    def turn(text: str, to: int, possible: bool) -> str:
        return button(text, {"do": "show", "node": name, "first_row": to}, disabled=not possible, data_key=text)

    where = tag("span", f"Rows {rows.start + 1:,} to {rows.stop:,} of {count:,}", class_="wide hint")
    earlier, later = (
        turn("Earlier", max(rows.start - per_page, 0), rows.start > 0),
        turn("Later", rows.stop, rows.stop < count),
    )
    return tag("div", where + earlier + later, class_="row")
