"""Fitting the tables to a file of cases. The result is shown first, and changes the network only when it is taken."""

from html import escape
from typing import Any

import streamlit as st

from bnviz.app.state.editor import Editor
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session
from bnviz.app.tasks.limits import limits
from bnviz.app.tasks.task import Task
from bnviz.app.views.build.build_state import CaseFile, build_state
from bnviz.app.views.build.grid import case_count, grid
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import button, tag
from bnviz.app.views.components.text import notice_markup, table_markup
from bnviz.app.views.components.transfers import uploader
from bnviz.editing.fitting import Fit, fit_to_file
from bnviz.errors import BnvizError
from bnviz.model.network import Network

_MOST_LISTED = 300
_PRIORS = 0.001, 1000.0
_PRIOR_HELP = (
    "Imagined cases in each row of each table, spread evenly over the states. They keep a row without cases usable."
)


def _prior(session: Session) -> Binding:
    return session.remembered("fit_prior", 1.0, lambda prior: _PRIORS[0] <= prior <= _PRIORS[1])


def _case_file(session: Session) -> CaseFile | None:
    cases = build_state(session).cases
    return cases if cases and cases.origin == session.workspace.origin else None


def _fitting(session: Session, cases: CaseFile) -> Task[Fit]:
    """The file is read afresh for each structure, so that it follows new nodes and renamed states."""
    network, prior = session.network, _prior(session).value

    def work(task: Task[Any]) -> Fit:
        return fit_to_file(network, cases.data, prior, limits().memory, task.check_cancelled)

    structure = tuple((node.name, node.states, node.parents) for node in network.nodes)
    return session.task("fit", (cases, structure, prior), work)


def use_fit(session: Session) -> None:
    if not (cases := _case_file(session)) or not (fit := _fitting(session, cases).result):
        raise BnvizError("The tables are still being fitted.")
    Editor.of(session).apply(fit.edit(session.network, cases.name))


def cancel_fit(session: Session) -> None:
    if cases := _case_file(session):
        _fitting(session, cases).cancel()
    build_state(session).cases = None


def fit_controls(session: Session) -> None:
    def take(name: str, data: bytes) -> None:
        build_state(session).cases, session.selected = CaseFile(session.workspace.origin, name, data), None

    with st.container(horizontal=True, wrap=False, key="fit_controls"):
        live("case_file", lambda: uploader("Table of cases", take))
        widgets.number_input(
            "Prior", *_PRIORS, step=1.0, format="%g", help=_PRIOR_HELP, width=130, binding=_prior(session)
        )


def fit_markup(session: Session) -> str:
    if not (cases := _case_file(session)):
        return _invitation(session.network)
    task = _fitting(session, cases).wait_briefly()
    if task.error:
        return notice_markup("error", f"{cases.name} cannot be used, and nothing has changed. {task.error}")
    if not (fit := task.result):
        words = tag("span", escape(f"Fitting the tables to {cases.name}…"), class_="wide")
        return tag("div", words + button("Cancel", {"do": "cancel_fit"}), class_="row")
    network = session.network
    in_use = fit.edit(network, cases.name).network is network
    summary = tag("b", escape(f"{cases.name}: {case_count(fit.cases)} case{'s' * (fit.cases != 1)}"), class_="wide")
    use = button("In use" if in_use else "Use these tables", {"do": "use_fit"}, class_="primary", disabled=in_use)
    head = tag("div", summary + use, class_="row")
    if session.selected is None:
        notices = "".join(notice_markup("info", notice) for notice in (*fit.reading_notices, *fit.notices))
        return head + notices + _all_nodes(fit)
    node = network.nodes[session.selected]
    state = "" if node.name in fit.tables else ", not fitted"
    back = button("All nodes", {"do": "show", "node": None})
    title = tag("div", tag("span", escape(node.title + state), class_="wide") + back, class_="row")
    return head + title + grid(session, node, (fit.tables.get(node.name, node.table), fit.counts[node.name]))


def _invitation(network: Network) -> str:
    nodes = network.nodes[:3]
    rows = [[node.name for node in nodes], [node.states[0] for node in nodes], [node.states[-1] for node in nodes]]
    rows.append(["?", *(node.states[0] for node in nodes[1:])])
    return (
        tag("p", "Upload a table with a column for each node and a row for each case, such as this one:")
        + table_markup(rows, text_columns=len(nodes))
        + tag("p", "CSV, Excel, ARFF, .cas or .dat. An empty cell, ? or * is a missing value.", class_="hint")
        + tag("p", "You see the fitted tables and the cases behind each row before anything changes.", class_="hint")
    )


def _all_nodes(fit: Fit) -> str:
    def line(name: str) -> str:
        used, empty = float(fit.counts[name].sum()), int((fit.counts[name] == 0).sum())
        numbers = (
            case_count(used),
            case_count(max(fit.cases - used, 0)),
            f"{empty:,} of {len(fit.counts[name]):,}" if used else "not fitted",
        )
        link = button(name, {"do": "show", "node": name}, title="Show its rows")
        return tag("tr", tag("td", link) + "".join(tag("td", number, class_="number") for number in numbers))

    names = sorted(fit.counts, key=lambda name: name not in fit.tables)
    head = tag("th", "Node") + "".join(tag("th", text, class_="number") for text in ("Cases", "Left out", "Empty rows"))
    table = tag("table", tag("thead", tag("tr", head)) + "".join(map(line, names[:_MOST_LISTED])))
    more = f" The first {_MOST_LISTED} nodes are listed." * (len(names) > _MOST_LISTED)
    hint = tag("p", f"Click a node, here or on the graph, for the cases behind each row.{more}", class_="hint")
    return tag("div", table, class_="bnviz-table", data_key="nodes") + hint
