"""The set-ups that a tab has been through, so that the browser's Back and Forward can return to them."""

import hashlib

from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.links import (
    Link,
    from_link,
    names_a_set_up,
    set_up_fields,
    show_as_linked,
    to_link,
    what_a_link_lacks,
)

_MOST_STEPS = 100
_MARK = 10  # characters of a fingerprint
_ABOUT_THE_PAGE = ("present", "lesson", "scene")
_NOT_HELD = (
    "This link is to a network that this browser does not hold, or to an earlier state of one. "
    "Open its workspace file, if you have that."
)


class NavigationHistory:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._steps: dict[frozenset[tuple[str, str]], Workspace] = {}

    def address(self, page: str) -> dict[str, str]:
        """What the address bar is to hold on that page."""
        session = self._session
        link = _with_mark(session.workspace) | ({"present": "1"} if session.presenting else {})
        if page == "Learn" and session.lesson:
            link |= {"lesson": session.lesson} | ({"scene": str(session.scene + 1)} if session.scene else {})
        return link

    def note_step(self) -> None:
        with self._session.lock:
            workspace = self._session.workspace
            key = _key(_with_mark(workspace))
            earlier = [step for step in self._steps.items() if step[0] != key][-_MOST_STEPS:]
            self._steps = dict([*earlier, (key, workspace.without_results)])

    def follow(self, link: Link) -> None:
        """Make the session show what the link stands for. No run or study is lost by it."""
        session = self._session
        with session.lock:
            show_as_linked(session, link)
            if _key(link) == _key(_with_mark(session.workspace)):
                return
            marked = [
                w for w in session.workspaces.values() if w.network.fingerprint[:_MARK] == link.get("own", "")[:_MARK]
            ]
            if (step := self._steps.get(_key(link))) and step.origin in session.workspaces:
                session.go_back_to(step)
            elif marked:
                session.return_to(marked[-1].origin)
            elif "own" in link and not names_a_set_up(link):
                session.say("warning", _NOT_HELD)
            else:
                workspace, problems = from_link(link)
                session.open_set_up(workspace)
                for problem in problems:
                    session.say("warning", problem)


def _with_mark(workspace: Workspace) -> dict[str, str]:
    """Where a link cannot hold the network, a mark that gives nothing away tells the steps apart."""
    if not what_a_link_lacks(workspace):
        return to_link(workspace)
    set_up = hashlib.sha256(repr((workspace.origin, set_up_fields(workspace))).encode()).hexdigest()[:6]
    return to_link(workspace) | {"own": workspace.network.fingerprint[:_MARK] + set_up}


def _key(link: Link) -> frozenset[tuple[str, str]]:
    return frozenset((name, value) for name, value in link.items() if name not in _ABOUT_THE_PAGE)
