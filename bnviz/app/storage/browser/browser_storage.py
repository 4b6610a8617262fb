"""One tab's side of the exchange with the browser's storage: it reads once, and then writes each change.

The browser gets one order at a time, and answers it. An order whose answer was lost with the connection is given again.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import parse_qsl

import msgspec

from bnviz.app.state import drafts
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.browser.manifest import Digest, StorageContents
from bnviz.app.storage.browser.reading import RestoredWork, read_storage
from bnviz.app.storage.browser.writing import Write, Writer
from bnviz.app.storage.links import Link, names_a_set_up, show_as_linked
from bnviz.app.storage.navigation import NavigationHistory
from bnviz.common.notation import counted
from bnviz.errors import listed

MOST_READ = 160 * 2**20  # characters, for the work of all tabs together

_ADVICE = "Use Save and share, then Workspace, before you leave or reload."
_NOT_RESTORED = "The work kept in this browser could not be restored. It was left as it is: reload to try again."
_CHECKPOINT_SECONDS = 4.0  # between writes of a run or a study that goes on
_MOST_READINGS = 3


@dataclass(frozen=True)
class Order:
    do: Literal["read", "forget", "wait"]


@dataclass(frozen=True)
class StorageMessage:
    """A reading is `found`, then each `part`, then `done`. Any order can end in `failed`."""

    kind: Literal["found", "part", "done", "failed", "forgotten"]
    storage: StorageContents = field(default_factory=StorageContents)
    digest: Digest = ""
    lacking: list[Digest] = field(default_factory=list)
    reason: str = ""
    full: bool = False


class BrowserStorage:
    def __init__(self, session: Session, link: Link) -> None:
        """`link` is the address at which the page was opened."""
        self.session, self.navigation = session, NavigationHistory(session)
        self.state: Literal["reading", "keeping", "unavailable"] = "reading"
        self.user_has_acted = False
        self.handlers: dict[str, Callable[[dict[str, Any]], object]] = {
            "history": lambda act: self.navigation.follow(_link_in(act["address"])),
            "drafts": lambda act: drafts.keep_typed(session, act["of"], act["text"], act["network"]),
        }
        self._link, self._opening = link, session.workspace.setup
        self._writer = Writer(RestoredWork(), {})
        self._found, self._characters, self._readings = StorageContents(), 0, 0
        self._awaited: Order | Write | None = None
        self._must_forget = self._has_work = False
        self._failure = ""
        self._checkpoint: tuple[float, object] = 0.0, None

    @property
    def trouble(self) -> str:
        """Why some of the work is not being kept, for as long as that is so."""
        if self._failure:
            return f"This browser does not let bnviz keep your work ({self._failure}). {_ADVICE}"
        left_out = self._writer.left_out
        return f"Too large to keep in this browser: {listed(left_out)}. {_ADVICE}" if left_out else ""

    @property
    def is_awaited(self) -> bool:
        """Whether the work in the browser may still replace what is on screen."""
        return self.state == "reading" and not self.user_has_acted

    def address(self, page: str) -> Link | None:
        """Until the storage has answered, the address bar holds the link that was opened, where a reload finds it."""
        if self.is_awaited:
            return None
        self.navigation.note_step()
        return self.navigation.address(page)

    def next_order(self) -> Order | Write | None:
        """None when the browser holds all that it can."""
        with self.session.lock:
            if self._awaited:
                return Order("wait")
            if self._must_forget:
                self._awaited = Order("forget")
            elif self.state == "reading":
                self._awaited, self._readings = Order("read"), self._readings + 1
            elif self.state == "keeping":
                self._awaited = self._write()
            return self._awaited

    def reconnect(self) -> None:
        with self.session.lock:
            self._awaited = None
            # It may be the reading itself that breaks the connection.
            if self.state == "reading" and self._readings >= _MOST_READINGS:
                self._begin_keeping(self._nothing_restored())

    def receive(self, fields: dict[str, Any], body: str = "") -> None:
        message = msgspec.convert(fields, StorageMessage)
        with self.session.lock:
            if message.kind == "forgotten":
                self.forget(in_browser_too=False)
            elif message.kind in ("done", "failed"):
                self._answered(message)
            elif self.state == "reading" and message.kind == "found":
                self._found, self._characters = message.storage, 0
            elif self.state == "reading" and self._characters + len(body) <= MOST_READ:
                self._found.parts[message.digest] = body
                self._characters += len(body) + len(message.digest)

    def forget(self, in_browser_too: bool = True) -> None:
        """Without `in_browser_too`, another tab has emptied the storage already."""
        with self.session.lock:
            self.session.start_over([Workspace.opening()], {})
            self.session.say("success", "Everything that bnviz kept in this browser has been forgotten.")
            self.navigation, self._writer = NavigationHistory(self.session), Writer(RestoredWork(), {})
            self._opening, self.state, self._found = self.session.workspace.setup, "keeping", StorageContents()
            self._must_forget, self._has_work, self._failure = in_browser_too, False, ""
            # The answer to an order from before then says nothing about the storage as it is now.
            self._awaited = self._awaited and Order("wait")

    def _write(self) -> Write | None:
        session, (due, set_up) = self.session, self._checkpoint
        is_working = session.run_state == "running" or session.is_studying
        present = session.widget_values, session.preferences.copy()
        if is_working and time.monotonic() < due and set_up == present:
            return None
        workspaces = list(session.workspaces.values())
        untouched = len(workspaces) == 1 and not workspaces[0].holds_work and workspaces[0].setup == self._opening
        self._has_work |= not untouched or bool(session.preferences)
        self._checkpoint = time.monotonic() + _CHECKPOINT_SECONDS, present
        return self._writer.plan(workspaces, session.preferences) if self._has_work else None

    def _answered(self, message: StorageMessage) -> None:
        order, self._awaited, failed = self._awaited, None, message.kind == "failed"
        if order == Order("forget"):
            self._must_forget, self._failure = False, message.reason
        elif isinstance(order, Write) and failed:
            if not self._writer.failed(message.full):
                self._failure = "its storage is full" if message.full else message.reason
        elif isinstance(order, Write) and message.lacking:
            self._writer.lacks(message.lacking)
        elif isinstance(order, Write):
            self._writer.written()
            self._failure = ""
        elif order == Order("read") and failed:
            self.state, self._failure = "unavailable", message.reason
            self.session.redraw()
        elif order == Order("read"):
            self._begin_keeping(self._restored())

    def _restored(self) -> RestoredWork:
        try:
            kept = read_storage(self._found)
            self._show(kept)
        except Exception:
            logging.getLogger("bnviz").exception("The browser's storage could not be read")
            return self._nothing_restored()
        return kept

    def _nothing_restored(self) -> RestoredWork:
        return RestoredWork(
            unread=[saved.tab for saved in self._found.saved if saved.manifest], problems=[_NOT_RESTORED]
        )

    def _begin_keeping(self, kept: RestoredWork) -> None:
        for problem in kept.problems:
            self.session.say("warning", problem)
        if self._found.saved or self._found.was_expected:
            self.session.redraw()
        self._writer, self._has_work = Writer(kept, self._found.parts), bool(kept.own)
        self.state, self._found = "keeping", StorageContents()

    def _show(self, kept: RestoredWork) -> None:
        session, link = self.session, self._link if self._found.address is None else _link_in(self._found.address)
        if self.user_has_acted or not kept.own:
            session.preferences = drafts.merged(session.preferences, kept.preferences)
            session.add_workspaces([*kept.own, *kept.of_others])
        else:
            session.start_over(kept.own, kept.preferences)
            session.add_workspaces(kept.of_others)
        if not self.user_has_acted and (kept.own or "own" in link or link != self._link):
            if names_a_set_up(link) or "own" in link:
                self.navigation.follow(link)
            show_as_linked(session, link)
            if kept.own and (session.workspace.holds_work or not names_a_set_up(link)):
                session.say("info", f"Restored from this browser: {_summary(session.workspace)}.")


def _summary(workspace: Workspace) -> str:
    studies = len(workspace.studies)
    held = [counted(len(workspace.evidence), "observation")] * bool(workspace.evidence)
    held += [counted(len(workspace.runs), "run")] * bool(workspace.runs)
    held += ["1 study" if studies == 1 else f"{studies} studies"] * bool(studies)
    return ", ".join([workspace.label, *held])


def _link_in(address: str) -> Link:
    return dict(parse_qsl(address.lstrip("?"), keep_blank_values=True))
