"""Applying edits to a session, and undoing them. Each network has its own history, until the page is reloaded."""

from dataclasses import replace

from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.editing.edit import Edit, part_that_fits, renaming
from bnviz.editing.history import History, Revision
from bnviz.editing.tables import set_probability
from bnviz.errors import listed
from bnviz.figures.positions import keep_places
from bnviz.model.network import Network
from bnviz.model.query import Evidence


class Editor:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._histories: dict[tuple[Origin, str], History] = {}
        # The entries that were typed one after another in a row, and the network that they led to.
        self._typed: tuple[object, list[int]] = None, []

    @staticmethod
    def of(session: Session) -> "Editor":
        return session.preferences.setdefault("editor", Editor(session))

    def catch_up(self) -> History:
        """The open network's history. A change that came another way, such as Reset, becomes a step of it."""
        with self._session.lock:
            workspace, workspaces = self._session.workspace, self._session.workspaces
            history = self._histories.get(self._key) or History(Revision(workspace.network, workspace.edit))
            history = history.arrived_at(workspace.network, workspace.edit)
            history = replace(history, present=replace(history.present, evidence=workspace.evidence))
            self._histories = {key: other for key, other in self._histories.items() if key[0] in workspaces}
            self._histories[self._key] = history
            return history

    def begin(self, network: Network) -> None:
        """Open a network that was made in the app. The one before stays among the tab's networks."""
        self._session.open_network(Origin(built=network.name), network, {})
        for notice in network.notices:
            self._session.say("info", notice)

    def apply(self, edit: Edit) -> None:
        session = self._session
        with session.lock:
            if edit.network is not session.network:
                history, evidence = self.catch_up(), session.workspace.evidence
                carried = edit.translate(evidence)
                kept = part_that_fits(edit.network, carried)
                self._show(history.then(keep_places(session.network, edit.network), edit.words, evidence), kept)
                self._tell_dropped([name for name in carried if name not in kept])
            if edit.focus is not None:
                session.selected = session.network.index[edit.focus]
            for notice in edit.notices:
                session.say("info", notice)

    def type_probability(self, name: str, row: int, state: int, probability: float) -> None:
        """Numbers that were just typed into the same row stay, so that a row can be typed from left to right."""
        session = self._session
        with session.lock:
            place, typed = self._typed
            held = [other for other in typed if other != state] if place == (session.network, name, row) else []
            self.apply(set_probability(session.network, name, row, state, probability, held))
            self._typed = (session.network, name, row), [*held, state]

    def undo(self) -> None:
        with self._session.lock:
            if (history := self.catch_up()).past:
                self._travel(history.undone(self._session.workspace.evidence))

    def redo(self) -> None:
        with self._session.lock:
            if (history := self.catch_up()).future:
                self._travel(history.redone(self._session.workspace.evidence))

    @property
    def _key(self) -> tuple[Origin, str]:
        return self._session.workspace.origin, self._session.workspace.unedited.fingerprint

    def _travel(self, history: History) -> None:
        """Observations made since then stay, and those that the edit dropped come back."""
        step, left = history.present, self._session.network
        there, back = renaming(left, step.network), renaming(step.network, left)
        present = there(self._session.workspace.evidence)
        lost = {name: value for name, value in step.evidence.items() if not part_that_fits(left, back({name: value}))}
        evidence = part_that_fits(step.network, lost) | part_that_fits(step.network, present)
        self._show(history, evidence)
        if len(evidence) < len(present):
            self._tell_dropped([name for name in present if name not in evidence])

    def _show(self, history: History, evidence: Evidence) -> None:
        self._session.edit_network(history.present.network, history.present.words, evidence)
        self._histories[self._key] = history

    def _tell_dropped(self, names: list[str]) -> None:
        if names:
            self._session.say(
                "warning", f"The evidence on {listed(names)} no longer fits the network, and was dropped."
            )
