"""One browser tab on the server: its session, the live parts of its page, and what the user does in them."""

import secrets
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import Any

from bnviz.app.live.content import Act, Content, Download, Handler, joined
from bnviz.app.storage.browser.browser_storage import BrowserStorage
from bnviz.app.storage.links import Link, session_from_link
from bnviz.app.tasks.server_warm_up import server_warm_up
from bnviz.app.tasks.task import logged_fault
from bnviz.errors import BnvizError

_MOST_REMEMBERED = 50  # presses that wait for a script, and refused acts
_FRAME_FIRST_SECONDS = 0.2

_tabs: "weakref.WeakValueDictionary[str, Tab]" = weakref.WeakValueDictionary()


def find_tab(token: str) -> "Tab | None":
    return _tabs.get(token)


@dataclass(frozen=True)
class ActMessage:
    id: int  # rises with each act, so that one which is sent again after a lost connection counts once
    seen: int  # the last act whose outcome was on screen
    to: str  # the handler's name
    act: Act


class Tab:
    """The script, the acts and the frames each hold the session's lock, so none sees another half done."""

    def __init__(self, link: Link, origin: str) -> None:
        """`origin` is the Origin header that Streamlit accepted for this tab."""
        self.token, self.origin = secrets.token_urlsafe(32), origin
        self.session = session_from_link(link)
        self.storage = BrowserStorage(self.session, link)
        self.page = ""
        self.script_runs = 0
        self.parts: dict[str, Callable[[], Content | str]] = {}
        self.pressed: list[str] = []  # the keys of Streamlit's buttons, until a script has acted on them
        self._handlers: dict[str, Handler] = {}
        self._widgets_show: object = None  # None while a script runs
        self._framed = threading.Event()
        self._actions, self._last_act = 0, 0
        self._refused: list[int] = []
        _tabs[self.token] = self

    @contextmanager
    def running_script(self, page: str, take_input: Callable[[], None]) -> Iterator[None]:
        with self.session.lock:
            actions, self._widgets_show = self._actions, None
            take_input()
            self._framed.clear()
        # The outcome of the input goes to the browser first, since drawing the widgets takes both ends much longer.
        if self._actions > actions and self.page == page and not self.session.destination:
            self.session.on_change()
            self._framed.wait(_FRAME_FIRST_SECONDS)
        with self.session.lock:
            take_input()  # also where Streamlit ends this run if a newer one has overtaken it
            if self.page not in ("", page) and self.session.destination is None:
                self.session.messages, self.pressed = [], []
            self.page, self.parts, self.script_runs = page, {}, self.script_runs + 1
            try:
                yield
            finally:
                self._widgets_show = self.session.widget_values
                self.session.on_change()

    def perform(self, action: Callable[[], object], keep_messages: bool = False) -> object:
        """Do what the user asked for. Bad input becomes a message, and is also what this returns."""
        with self.session.lock:
            self.session.messages = self.session.messages if keep_messages else []
            self.storage.user_has_acted = True
            self._actions += 1
            try:
                return action()
            except Exception as problem:
                self.session.say("error", _explained(problem))
                return problem

    def receive_act(self, message: ActMessage, file: bytes = b"") -> Download | None:
        with self.session.lock:
            handler = self._handlers.get(message.to) or self.storage.handlers.get(message.to)
            if message.id <= self._last_act:
                return None
            self._last_act = message.id
            if message.to == "buttons":
                self.pressed = [*self.pressed, str(message.act.get("key"))][-_MOST_REMEMBERED:]
                self.session.redraw(self.session.destination)
                return None
            # A refusal stays on screen through the acts that were typed before it could be seen.
            unseen = bool(self._refused) and self._refused[-1] > message.seen
            keep = unseen or message.to == "drafts"
            outcome = handler and self.perform(lambda: handler(message.act | {"file": file}), keep_messages=keep)
            if isinstance(outcome, Exception):
                self._refused = [*self._refused, message.id][-_MOST_REMEMBERED:]
            return outcome if isinstance(outcome, Download) else None

    def frame(self) -> dict[str, Any]:
        """All that the browser shows of this tab, as plain data."""
        with self.session.lock:
            parts = {name: _drawn(draw) for name, draw in self.parts.items()}
            # Handlers stay, since a click can arrive after its control has left the frame.
            self._handlers |= joined(*parts.values()).handlers
            is_outdated = self._widgets_show not in (None, self.session.widget_values)
            self._framed.set()
            return {
                "parts": {name: {"markup": part.markup, "figures": part.figures} for name, part in parts.items()},
                # Acts that were made before a restart need the restored page's handlers.
                "takesActs": not self.storage.is_awaited and (self._last_act > 0 or not is_outdated),
                "lastAct": self._last_act,
                "refused": self._refused,
                "actions": self._actions,
                "outdatedRun": self.script_runs if is_outdated else 0,
                "address": self.storage.address(self.page),
            }

    def is_busy(self) -> bool:
        """Whether the next frame may differ although nobody announces it."""
        return self.session.is_busy() or not server_warm_up().first_run.done


def _drawn(draw: Callable[[], Content | str]) -> Content:
    try:
        return joined(draw())
    except Exception as problem:
        return Content(f'<div class="bnviz-notice error">{escape(_explained(problem))}</div>')


def _explained(problem: Exception) -> str:
    return str(problem) if isinstance(problem, BnvizError) else logged_fault("A page failed", problem)
