"""Putting edits on the desk, and taking them back. Each network has its own history, until the page is reloaded."""

from dataclasses import replace

from bnviz.editing.edit import Edit, part_that_fits, renaming
from bnviz.editing.history import History, Step
from bnviz.editing.tables import set_probability
from bnviz.errors import listed
from bnviz.model.network import Network
from bnviz.model.query import Evidence
from bnviz.session.desk import Desk
from bnviz.session.origin import Origin


class Editor:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._histories: dict[tuple[Origin, str], History] = {}
        # The entries that were typed one after another in a row, and the network that they led to.
        self._typed: tuple[object, list[int]] = None, []

    @staticmethod
    def of(desk: Desk) -> "Editor":
        return desk.preferences.setdefault("editor", Editor(desk))

    def catch_up(self) -> History:
        """The open network's history. A change that came another way, such as Reset, becomes a step of it."""
        with self._desk.lock:
            workspace, shelf = self._desk.workspace, self._desk.shelf
            history = self._histories.get(self._key) or History(Step(workspace.network, workspace.edit))
            history = history.arrived_at(workspace.network, workspace.edit)
            history = replace(history, present=replace(history.present, evidence=workspace.evidence))
            self._histories = {key: other for key, other in self._histories.items() if key[0] in shelf}
            self._histories[self._key] = history
            return history

    def begin(self, network: Network) -> None:
        """Open a network that was made in the app. The one before stays among the tab's networks."""
        self._desk.open_network(Origin(built=network.name), network, {})
        for notice in network.notices:
            self._desk.say("info", notice)

    def apply(self, edit: Edit) -> None:
        desk = self._desk
        with desk.lock:
            if edit.network is not desk.network:
                history, evidence = self.catch_up(), desk.workspace.evidence
                carried = edit.translate(evidence)
                kept = part_that_fits(edit.network, carried)
                self._show(history.then(edit.network, edit.words, evidence), kept)
                self._tell_dropped([name for name in carried if name not in kept])
            if edit.focus is not None:
                desk.selected = desk.network.index[edit.focus]
            for notice in edit.notices:
                desk.say("info", notice)

    def type_probability(self, name: str, row: int, state: int, probability: float) -> None:
        """Numbers that were just typed into the same row stay, so that a row can be typed from left to right."""
        desk = self._desk
        with desk.lock:
            place, typed = self._typed
            held = [other for other in typed if other != state] if place == (desk.network, name, row) else []
            self.apply(set_probability(desk.network, name, row, state, probability, held))
            self._typed = (desk.network, name, row), [*held, state]

    def undo(self) -> None:
        with self._desk.lock:
            if (history := self.catch_up()).past:
                self._travel(history.undone(self._desk.workspace.evidence))

    def redo(self) -> None:
        with self._desk.lock:
            if (history := self.catch_up()).future:
                self._travel(history.redone(self._desk.workspace.evidence))

    @property
    def _key(self) -> tuple[Origin, str]:
        return self._desk.workspace.origin, self._desk.workspace.unedited.fingerprint

    def _travel(self, history: History) -> None:
        """Observations made since then stay, and those that the edit dropped come back."""
        step, left = history.present, self._desk.network
        there, back = renaming(left, step.network), renaming(step.network, left)
        present = there(self._desk.workspace.evidence)
        lost = {name: value for name, value in step.evidence.items() if not part_that_fits(left, back({name: value}))}
        evidence = part_that_fits(step.network, lost) | part_that_fits(step.network, present)
        self._show(history, evidence)
        if len(evidence) < len(present):
            self._tell_dropped([name for name in present if name not in evidence])

    def _show(self, history: History, evidence: Evidence) -> None:
        self._desk.edit_network(history.present.network, history.present.words, evidence)
        self._histories[self._key] = history

    def _tell_dropped(self, names: list[str]) -> None:
        if names:
            self._desk.say("warning", f"The evidence on {listed(names)} no longer fits the network, and was dropped.")
