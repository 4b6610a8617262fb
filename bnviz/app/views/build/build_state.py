"""What the Build page has open, apart from the network itself."""

from dataclasses import dataclass

from bnviz.app.state.origin import Origin
from bnviz.app.state.read_only_session import Binding
from bnviz.app.state.session import Session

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


def build_state(session: Session) -> BuildState:
    return session.preferences.setdefault("build", BuildState())


def is_blank(session: Session) -> bool:
    return session.preferences.get(_BLANK_OVER) == session.workspace.origin.label


def show_blank(session: Session, blank: bool) -> None:
    """A network has at least one node, so the empty page only covers the open network until there is one."""
    if blank:
        session.preferences[_BLANK_OVER] = session.workspace.origin.label
    else:
        session.preferences.pop(_BLANK_OVER, None)
    session.redraw()


def side(session: Session) -> Binding:
    return session.choice("build_side", NODE, SIDES)


def show_side(session: Session, name: str) -> None:
    side(session).store(name)
    session.redraw()
