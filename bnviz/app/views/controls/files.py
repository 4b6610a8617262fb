"""Opening and saving files."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import streamlit as st

from bnviz.app.live.content import Content, joined
from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.storage import exports
from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.links import what_a_link_lacks
from bnviz.app.storage.workspace_file import dump_workspace, fits_a_file, is_workspace, read_workspace
from bnviz.app.views.components import widgets
from bnviz.app.views.components.live_parts import live
from bnviz.app.views.components.markup import column, toolbar
from bnviz.app.views.components.text import caption
from bnviz.app.views.components.transfers import download, uploader
from bnviz.editing.text import read_file_or_text
from bnviz.formats.evidence.files import evidence_csv, evidence_json, read_cases
from bnviz.formats.evidence.uai import is_marginals_file, read_marginals
from bnviz.formats.networks.export import write_bif, write_xmlbif
from bnviz.formats.networks.reading import FORMAT_NAMES
from bnviz.formats.text.shell_words import POSIX, POWERSHELL, SHELLS, command_text

_MENU_WIDTH = 440
_EVIDENCE_FILES = (
    "JSON, CSV, UAI .evid, a table of cases (CSV, Excel, ARFF, .cas, .dat), or a UAI .MAR file with the exact answer."
)


def open_menu(session: Session) -> None:
    origin = session.workspace.origin

    def take_network(name: str, data: bytes) -> None:
        session.close_menus()
        problems: list[str] = []
        if is_workspace(data):
            workspace, problems = read_workspace(data)
            session.open(workspace)
        else:
            session.open_network(Origin(file_name=name), read_file_or_text(data, name), {})
        for notice in (*problems, *session.network.notices):
            session.say("warning", notice)

    def take_evidence(name: str, data: bytes) -> None:
        session.close_menus()
        if is_marginals_file(data):
            session.use_reference(name, read_marginals(data, session.query))
            session.say("success", f"{name} is now the exact reference for this evidence.")
            return
        rows, notices, _ = read_cases(data, session.network)
        if len(rows) == 1:
            session.set_evidence(rows[0])
            if not rows[0]:
                session.say("info", f"{name} holds no observation, so nothing is observed.")
        else:
            session.open_cases(name, rows)
            session.say("success", f"{name} holds {len(rows):,} cases. Step through them in the sidebar.")
        for notice in notices:
            session.say("warning", notice)

    def remove() -> None:
        session.close_menus()
        session.remove_network(origin)

    with widgets.menu("Open", "open_menu", icon=":material/folder_open:"):
        with st.container(width=_MENU_WIDTH):
            network = uploader("Network or saved workspace", take_network, f"{FORMAT_NAMES}, plain or gzipped.")
            live("open", lambda: joined(network, uploader("Evidence for this network", take_evidence, _EVIDENCE_FILES)))
        if session.workspace.holds_work:
            with st.expander("Remove this network from this tab"):
                caption(
                    f"This removes {session.workspace.label} with its edits, runs and studies. It cannot be undone."
                )
                widgets.button("Remove", remove, icon=":material/delete:")


def command_box(
    session: Session, words: Sequence[str], name: str, height: int | Literal["content"] = "content"
) -> None:
    """A command, quoted for the shell that the user picks. The first guess follows the browser's system."""
    usual = POWERSHELL if "Windows" in st.context.headers.get("User-Agent", "") else POSIX
    choice = session.remembered("shell", usual, SHELLS.__contains__)._replace(name=f"shell_{name}")
    shell = widgets.segmented_control("Shell", SHELLS, label_visibility="collapsed", binding=choice)
    st.code(command_text(words, shell), "bash" if shell == POSIX else None, wrap_lines=True, height=height)


def save_menu(session: Session, storage: BrowserStorage) -> None:
    menu = widgets.menu("Save and share", "save_menu", icon=":material/download:")
    if not menu.open:
        return
    workspace, fits = session.workspace, fits_a_file(session.workspaces[session.workspace.origin])
    with menu:
        if not fits:
            caption("This workspace is too large for one file. Save the evidence and the results separately.")
        live("save", lambda: _downloads(session, fits))
        caption(what_a_link_lacks(workspace) or "The address bar holds this set-up: copy it to share it.")
        run = session.current_run
        setup = run.setup if run else workspace.setup
        python, shell = st.tabs(["Python", "Command line"])
        python.code(exports.python_code(workspace, setup), "python", wrap_lines=True, height=170)
        with shell:
            command_box(session, exports.command_words(workspace, setup), "run", height=125)
        caption(
            f"This reproduces {'the run on screen' if run else 'the present set-up'}, given the files that it names."
        )
        _forget_control(storage)


def _downloads(session: Session, fits: bool) -> Content:
    workspace, network, runs, reference = session.workspace, session.network, session.runs(), session.reference()
    named = partial(exports.network_file, workspace)

    def marginals() -> bytes:
        return exports.marginals_csv(network, session.current_run, reference.result)

    whole = toolbar(
        download(
            "Workspace", named("bnviz.json"), lambda: dump_workspace(session.workspaces[workspace.origin]), not fits
        ),
        download("Network as BIF", named("bif"), lambda: write_bif(network)),
        download("Network as XMLBIF", named("xmlbif"), lambda: write_xmlbif(network)),
    )
    parts = toolbar(
        download("Evidence as JSON", exports.EVIDENCE_FILE, lambda: evidence_json(workspace.evidence)),
        download("Evidence as CSV", "evidence.csv", lambda: evidence_csv(workspace.evidence)),
        download("Marginals", "marginals.csv", marginals, not runs and reference.result is None),
        download("Curves", "curves.csv", lambda: exports.curves_csv(session.runs()), not runs),
    )
    return column(whole, parts)


def _forget_control(storage: BrowserStorage) -> None:
    def forget() -> None:
        storage.session.close_menus()
        storage.forget()

    caption(storage.trouble or "Your networks, runs and studies are kept in this browser, and nowhere on the server.")
    with st.expander("On a shared computer"), st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption("Removes every network, run and study from this browser, in all its tabs. It cannot be undone.")
        widgets.button("Forget everything", forget, icon=":material/delete_forever:")
