"""What the browser must write so that its storage holds the tab's present work."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.browser.manifest import KEPT_VERSION, Digest, Manifest, Saves, WorkspaceEntry
from bnviz.app.storage.stored_network import StoredNetwork, least_bytes
from bnviz.app.storage.workspace_file import set_up_of, to_json
from bnviz.model.network import Network

MOST_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Write:
    manifest: str
    needs: list[Digest]
    parts: dict[Digest, str]  # those of `needs` that the browser is not known to hold
    drop: Saves  # manifests that this one makes needless, unless they have been written again since


@dataclass(frozen=True)
class _EncodedPart:
    value: object  # held, so that no other object can get its id
    digest: Digest
    size: int


class Writer:
    def __init__(self, held: Iterable[Digest] = (), absorbed: Saves | None = None, drop: Saves | None = None) -> None:
        self.left_out: list[str] = []  # in words, what the last write had no room for
        self._most_bytes = MOST_BYTES
        self._held, self._absorbed, self._drop = set(held), absorbed or {}, drop or {}
        self._preferences: dict[str, object] = {}
        self._known: dict[int, _EncodedPart] = {}  # by id: work is immutable, so each piece is encoded once
        self._seen: dict[int, _EncodedPart] = {}
        self._packed: dict[Digest, _EncodedPart] = {}
        self._texts: dict[Digest, bytes] = {}
        self._room = 0

    def write(self, workspaces: list[Workspace], preferences: dict[str, object]) -> Write:
        """Where room is short, networks come before results, and what was used last comes first."""
        self._known, self._seen, self._packed, self._room, self.left_out = self._seen, {}, {}, self._most_bytes, []
        newest_first = [(workspace, self._entry(workspace)) for workspace in reversed(workspaces)]
        for workspace, entry in newest_first:
            if entry is None:
                self.left_out.append(workspace.label)
            elif not self._add_results(entry, workspace):
                self.left_out.append(f"some of the results on {workspace.label}")
        plain = {name: value for name, value in preferences.copy().items() if _is_plain(value)}
        self._preferences = self._preferences if plain == self._preferences else plain
        entries = [entry for _, entry in reversed(newest_first) if entry]
        # What this tab could not keep of another's work must stay where it is.
        absorbed, drop = ({}, {}) if self.left_out else (self._absorbed, self._drop)
        manifest = Manifest(KEPT_VERSION, entries, self._pack(self._preferences), absorbed)
        parts = {
            digest: (self._texts.get(digest) or _encoded(part.value)).decode()
            for digest, part in self._packed.items()
            if digest not in self._held
        }
        self._held, self._texts = set(self._packed), {}
        return Write(to_json(manifest).decode(), list(self._packed), parts, drop)

    def resend(self, digests: Iterable[Digest]) -> None:
        self._held -= set(digests)

    def shrink(self) -> bool:
        """The browser had no room for the last write. False once there is nothing left to leave out."""
        used = self._most_bytes - self._room
        self._most_bytes, self._held = used // 2, set()
        return used > 0

    def _entry(self, workspace: Workspace) -> WorkspaceEntry | None:
        entry = WorkspaceEntry(set_up_of(workspace))
        if not workspace.holds_work:
            return entry
        entry.network = self._pack(workspace.network)
        if entry.network and workspace.original is not None:
            entry.original = self._pack(workspace.original)
        return entry if entry.network and (entry.original or not workspace.edited) else None

    def _add_results(self, entry: WorkspaceEntry, workspace: Workspace) -> bool:
        """Whether all of them fit."""
        studies = {slot: self._pack(study) for slot, study in workspace.studies.items()}
        cases = [self._pack(workspace.cases)] if workspace.cases else []
        references = [self._pack(reference) for reference in workspace.references]
        runs = [self._pack(run) for run in reversed(workspace.runs)][::-1]
        entry.studies = {slot: digest for slot, digest in studies.items() if digest}
        entry.cases = cases[0] if cases else None
        entry.references, entry.runs = list(filter(None, references)), list(filter(None, runs))
        return None not in (*studies.values(), *cases, *references, *runs)

    def _pack(self, value: object) -> Digest | None:
        """None if there is no room for it."""
        if isinstance(value, Network) and least_bytes(value) > self._most_bytes:
            return None
        part = self._seen[id(value)] = self._seen.get(id(value)) or self._known.get(id(value)) or self._measured(value)
        if part.digest not in self._packed:
            if part.size > self._room:
                return None
            self._packed[part.digest], self._room = part, self._room - part.size
        return part.digest

    def _measured(self, value: object) -> _EncodedPart:
        text = _encoded(value)
        digest = hashlib.sha256(text).hexdigest()[:32]
        self._texts[digest] = text
        return _EncodedPart(value, digest, len(text))


def _encoded(value: object) -> bytes:
    return to_json(StoredNetwork.of(value) if isinstance(value, Network) else value)


def _is_plain(value: object) -> bool:
    """Whether JSON gives it back as it was."""
    if isinstance(value, list):
        return all(map(_is_plain, value))
    if isinstance(value, dict):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    return value is None or type(value) in (bool, int, str) or (isinstance(value, float) and isfinite(value))
