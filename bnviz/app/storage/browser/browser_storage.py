"""One tab's side of the exchange with the browser's storage: it reads once, and then writes each change."""

import secrets
from dataclasses import asdict
from typing import Any, Literal

from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.browser.manifest import Digest, StorageContents
from bnviz.app.storage.browser.reading import RestoredWork, read_storage
from bnviz.app.storage.browser.writing import Writer
from bnviz.app.storage.links import Link, names_a_set_up, show_as_linked
from bnviz.app.storage.navigation import NavigationHistory
from bnviz.common.notation import counted
from bnviz.errors import listed

_ADVICE = "Use Save and share, then Workspace, before you leave or reload."


class BrowserStorage:
    def __init__(self, session: Session, link: Link) -> None:
        """`link` is the address at which the page was opened."""
        self.session, self.navigation = session, NavigationHistory(session)
        self.state: Literal["reading", "keeping", "unavailable"] = "reading"
        self._link, self._token = link, secrets.token_hex(8)
        self._writer = Writer()
        self._forgettings = 0
        self._unavailable_because = ""
        self._warned_of: object = None
        self._has_work = False
        self._opening = session.workspace.setup

    @property
    def trouble(self) -> str:
        """Why some of the work is not being kept, if that is so."""
        if self.state == "unavailable":
            return f"This browser does not let bnviz keep your work ({self._unavailable_because}). {_ADVICE}"
        left_out = self._writer.left_out
        return f"Too large to keep in this browser: {listed(left_out)}. {_ADVICE}" if left_out else ""

    def orders(self) -> dict[str, Any]:
        """What the browser is to do now. Giving it the same orders twice does no harm."""
        with self.session.lock:
            orders = {"session": self._token, "read": self.state == "reading", "forgettings": self._forgettings}
            workspaces = list(self.session.workspaces.values())
            untouched = len(workspaces) == 1 and not workspaces[0].holds_work and workspaces[0].setup == self._opening
            self._has_work |= not untouched or bool(self.session.preferences)
            if self.state == "keeping" and self._has_work:
                orders["write"] = asdict(self._writer.write(workspaces, self.session.preferences))
            # Said again with each new network or study, since a message lasts until the next action only.
            at_stake = self.trouble, {(w.origin, *w.studies) for w in workspaces if w.holds_work}
            if self.trouble and at_stake != self._warned_of:
                self.session.say("warning", self.trouble)
            self._warned_of = at_stake
            return orders

    def found(self, storage: StorageContents, user_has_acted: bool) -> None:
        kept = read_storage(storage)
        with self.session.lock:
            if self.state != "reading":
                return
            if user_has_acted:
                self.session.preferences = kept.preferences | self.session.preferences
                self.session.add_workspaces([*kept.own, *kept.of_others])
            elif kept.own or "own" in self._link:
                self._restore(kept)
            for problem in kept.problems:
                self.session.say("warning", problem)
            self._writer, self._has_work = Writer(storage.parts, kept.absorbed, kept.drop), bool(kept.own)
            self.state = "keeping"

    def lacks(self, digests: list[Digest]) -> None:
        with self.session.lock:
            self._writer.resend(digests)

    def failed(self, reason: str, is_full: bool) -> None:
        with self.session.lock:
            if not (is_full and self._writer.shrink()):
                self.state, self._unavailable_because = "unavailable", "its storage is full" if is_full else reason

    def forget(self, in_browser_too: bool = True) -> None:
        """Without `in_browser_too`, another tab has emptied the storage already."""
        with self.session.lock:
            self.session.start_over([Workspace.opening()], {})
            self.session.say("success", "Everything that bnviz kept in this browser has been forgotten.")
            self.navigation, self._writer, self._has_work = NavigationHistory(self.session), Writer(), False
            self._opening, self.state = self.session.workspace.setup, "keeping"
            self._forgettings += in_browser_too

    def _restore(self, kept: RestoredWork) -> None:
        session = self.session
        if kept.own:
            session.start_over(kept.own, kept.preferences)
            session.add_workspaces(kept.of_others)
        if names_a_set_up(self._link) or "own" in self._link:
            self.navigation.follow(self._link)
        show_as_linked(session, self._link)
        workspace = session.workspace
        if kept.own and (workspace.holds_work or not names_a_set_up(self._link)):
            studies = len(workspace.studies)
            held = [counted(len(workspace.evidence), "observation")] * bool(workspace.evidence)
            held += [counted(len(workspace.runs), "run")] * bool(workspace.runs)
            held += ["1 study" if studies == 1 else f"{studies} studies"] * bool(studies)
            session.say("info", f"Restored from this browser: {', '.join([workspace.label, *held])}.")
