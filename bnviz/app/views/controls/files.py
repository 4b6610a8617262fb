"""Opening and saving files."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import streamlit as st

from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.storage import exports
from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.links import what_a_link_lacks
from bnviz.app.storage.workspace_file import dump_workspace, fits_a_file, is_workspace, read_workspace
from bnviz.app.views.components import widgets
from bnviz.app.views.components.text import caption
from bnviz.app.views.components.widgets import action
from bnviz.errors import BnvizError
from bnviz.formats.evidence.files import evidence_csv, evidence_json, read_cases
from bnviz.formats.evidence.uai import is_marginals_file, read_marginals
from bnviz.formats.networks.export import write_bif, write_xmlbif
from bnviz.formats.networks.reading import FORMAT_NAMES, read_network
from bnviz.formats.text.shell_words import POSIX, POWERSHELL, SHELLS, command_text


def uploader(label: str, name: str, take: Callable[[str, bytes], None], help: str | None = None) -> None:
    def open_file(file: Any) -> None:
        widgets.close_menu("open_menu")
        try:
            take(file.name, file.getvalue())
        except BnvizError as problem:
            raise BnvizError(f"{file.name} was not opened, and nothing has changed. {problem}") from None

    widgets.file_uploader(label, name, open_file, help=help)


def open_menu(session: Session) -> None:
    origin = session.workspace.origin

    def take_network(name: str, data: bytes) -> None:
        problems: list[str] = []
        if is_workspace(data):
            workspace, problems = read_workspace(data)
            session.open(workspace)
        else:
            session.open_network(Origin(file_name=name), read_network(data, name), {})
        for notice in (*problems, *session.network.notices):
            session.say("warning", notice)

    def take_evidence(name: str, data: bytes) -> None:
        if is_marginals_file(data):
            session.use_reference(name, read_marginals(data, session.query))
            session.say("success", f"{name} is now the exact reference for this evidence.")
            return
        rows, notices = read_cases(data, session.network)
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
        widgets.close_menu("open_menu")
        session.remove_network(origin)

    with widgets.menu("Open", "open_menu", icon=":material/folder_open:"):
        uploader("Network or saved workspace", "network_file", take_network)
        caption(f"{FORMAT_NAMES}, plain or gzipped.")
        uploader("Evidence for this network", "evidence_file", take_evidence)
        caption("JSON, CSV, UAI .evid, a table of cases (.csv, .cas, .dat), or a UAI .MAR file with the exact answer.")
        if session.workspace.holds_work:
            with st.expander("Remove this network from this tab"):
                caption(
                    f"This removes {session.workspace.label} with its edits, runs and studies. It cannot be undone."
                )
                st.button("Remove", icon=":material/delete:", on_click=action(remove), key="remove_network")


def download(label: str, file_name: str, content: Callable[[], bytes | str], disabled: bool = False) -> None:
    """The content is made when the button is pressed."""
    st.download_button(label, content, file_name, on_click="ignore", disabled=disabled, key=f"download_{file_name}")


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
    workspace, network, runs, reference = (
        session.workspaces[session.workspace.origin],
        session.network,
        session.runs(),
        session.reference(),
    )
    named = partial(exports.network_file, workspace)

    def marginals() -> bytes:
        return exports.marginals_csv(network, session.current_run, reference.result)

    with menu:
        fits = fits_a_file(workspace)
        if not fits:
            caption("This workspace is too large for one file. Save the evidence and the results separately.")
        with st.container(horizontal=True):
            download("Workspace", named("bnviz.json"), lambda: dump_workspace(workspace), not fits)
            download("Network as BIF", named("bif"), lambda: write_bif(network))
            download("Network as XMLBIF", named("xmlbif"), lambda: write_xmlbif(network))
        with st.container(horizontal=True):
            download("Evidence as JSON", exports.EVIDENCE_FILE, lambda: evidence_json(workspace.evidence))
            download("Evidence as CSV", "evidence.csv", lambda: evidence_csv(workspace.evidence))
            download("Marginals", "marginals.csv", marginals, not runs and reference.result is None)
            download("Curves", "curves.csv", lambda: exports.curves_csv(session.runs()), not runs)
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


def _forget_control(storage: BrowserStorage) -> None:
    def forget() -> None:
        widgets.close_menu("save_menu")
        storage.forget()

    caption(storage.trouble or "Your networks, runs and studies are kept in this browser, and nowhere on the server.")
    with st.expander("On a shared computer"), st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption("Removes every network, run and study from this browser, in all its tabs. It cannot be undone.")
        st.button("Forget everything", icon=":material/delete_forever:", on_click=action(forget), key="forget")
