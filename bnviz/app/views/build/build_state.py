"""What the Build page has open, apart from the network itself."""

from dataclasses import dataclass

import streamlit as st

from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.views.components.widgets import Binding, remembered

NODE, TEXT, CASES = SIDES = ("Node", "Text", "Fit to cases")
_BLANK_OVER = "build_blank_over"  # a preference, so that a reload comes back to the text that was being typed


@dataclass(eq=False)
class CaseFile:
    origin: Origin
    name: str
    data: bytes


@dataclass
class BuildState:
    gate_of: str | None = None  # the node whose noisy-OR form is open
    first_row: tuple[str, int] = ("", 0)  # of the grid's page, with the node that it is for
    renamed: tuple[str, str] = ("", "")  # the last rename, for acts that were typed before the page showed it
    cases: CaseFile | None = None


def build_state() -> BuildState:
    return st.session_state.session.preferences.setdefault("bench", BuildState())


def is_blank(session: Session) -> bool:
    return st.session_state.page == "Build" and session.preferences.get(_BLANK_OVER) == session.workspace.origin.label


def show_blank(session: Session, blank: bool) -> None:
    """A network has at least one node, so the empty page only covers the open network until there is one."""
    if blank:
        session.preferences[_BLANK_OVER] = session.workspace.origin.label
    else:
        session.preferences.pop(_BLANK_OVER, None)


def side() -> Binding:
    return remembered("build_side", NODE, SIDES.__contains__)
