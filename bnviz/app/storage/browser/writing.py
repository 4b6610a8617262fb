"""What the browser must write so that its storage holds the tab's present work.

Nothing that is stored gives way to something that may not fit. Where a change has no room, the copy from before stays.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite

from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import Workspace
from bnviz.app.storage.browser.manifest import KEPT_VERSION, Digest, Manifest, Saves, WorkspaceEntry
from bnviz.app.storage.browser.reading import RestoredWork
from bnviz.app.storage.stored_network import StoredNetwork, least_bytes
from bnviz.app.storage.workspace_file import set_up_of, to_json
from bnviz.model.network import Network

MOST_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Write:
    """The browser does all of it, or none."""

    manifest: str
    needs: list[Digest]
    parts: dict[Digest, str]  # those of `needs` that the browser is not known to hold
    drop: Saves  # manifests that this one makes needless, unless they have been written again since
    unread: list[str]  # manifests that a reload must read too
    do: str = "write"


@dataclass(frozen=True)
class _EncodedPart:
    value: object  # held, so that no other object can get its id
    digest: Digest
    size: float


@dataclass(frozen=True)
class _StoredState:
    """What the browser holds for this tab."""

    entries: Mapping[Origin, WorkspaceEntry]
    sizes: Mapping[Digest, float]
    preferences: Digest | None = None
    manifest: str = ""
    left_out: Sequence[str] = ()


class Writer:
    def __init__(self, restored: RestoredWork, held: Mapping[Digest, str]) -> None:
        self._absorbed, self._drop, self._unread = restored.absorbed, restored.drop, restored.unread
        self._stored = self._planned = _StoredState(restored.entries, {key: len(text) for key, text in held.items()})
        self._most_new = inf  # bytes in one write; it is halved whenever the browser has no room
        self._wanted: object = None  # stands for the work of the last plan
        self._given_up: object = None  # and for work that could not be written
        self._preferences: dict[str, object] = {}
        # By id: work is immutable, so each piece is measured once.
        self._encoded = {
            id(value): _EncodedPart(value, key, len(held[key])) for key, value in restored.networks.items()
        }
        self._new: dict[Digest, _EncodedPart] = {}
        self._room = 0.0

    @property
    def left_out(self) -> Sequence[str]:
        """In words, what there was no room for."""
        return self._stored.left_out

    def plan(self, workspaces: Sequence[Workspace], preferences: dict[str, object]) -> Write | None:
        """None if there is nothing to write. Networks get room before results, and what was used last comes first."""
        plain = {name: value for name, value in preferences.copy().items() if _is_plain(value)}
        self._preferences = self._preferences if plain == self._preferences else plain
        values = [self._preferences, *(value for workspace in workspaces for value in _values_of(workspace))]
        texts: dict[Digest, bytes] = {}  # of the parts that this plan has measured, so that it encodes none twice
        self._encoded = {id(value): self._encoded.get(id(value)) or _measured(value, texts) for value in values}
        self._wanted = {part.digest for part in self._encoded.values()}, list(map(set_up_of, workspaces))
        if self._wanted == self._given_up:
            return None
        staying = sum(self._stored.sizes.get(digest, 0) for digest in {p.digest for p in self._encoded.values()})
        self._new, self._room = {}, min(MOST_BYTES - staying, self._most_new)
        left_out: list[str] = []
        if not (choices := self._pack(self._preferences)):
            left_out.append("your unapplied text and the pages' choices")
        networks = [(workspace, self._pack(*_networks_of(workspace))) for workspace in reversed(workspaces)]
        found = {workspace.origin: self._entry(workspace, packed, left_out) for workspace, packed in networks}
        entries = {origin: entry for origin, entry in reversed(found.items()) if entry}
        return self._write(entries, choices[0] if choices else self._stored.preferences, left_out, texts)

    def _write(
        self,
        entries: dict[Origin, WorkspaceEntry],
        preferences: Digest | None,
        left_out: list[str],
        texts: dict[Digest, bytes],
    ) -> Write | None:
        # What this tab could not keep of another's work must stay where it is.
        absorbed, drop = ({}, {}) if left_out else (self._absorbed, self._drop)
        manifest = to_json(Manifest(KEPT_VERSION, list(entries.values()), preferences, absorbed)).decode()
        known = {**self._stored.sizes, **{digest: part.size for digest, part in self._new.items()}}
        needs = [preferences, *(digest for entry in entries.values() for digest in entry.needs)]
        sizes = {digest: known[digest] for digest in needs if digest and digest in known}
        self._planned = _StoredState(entries, sizes, preferences, manifest, left_out)
        if manifest == self._stored.manifest:
            self._stored = self._planned
            return None
        parts = {digest: (texts.get(digest) or _encoded(part.value)).decode() for digest, part in self._new.items()}
        return Write(manifest, list(sizes), parts, drop, [*self._unread, *(self._absorbed.keys() - absorbed.keys())])

    def written(self) -> None:
        if sum(self._planned.sizes.values()) < 0.9 * sum(self._stored.sizes.values()):
            self._most_new = inf
        self._stored, self._given_up = self._planned, None

    def lacks(self, digests: Iterable[Digest]) -> None:
        """The browser has lost these parts, and wrote nothing."""
        lost = set(digests)
        sizes = {digest: size for digest, size in self._stored.sizes.items() if digest not in lost}
        self._stored = replace(self._stored, sizes=sizes, manifest="")

    def failed(self, is_full: bool) -> bool:
        """Whether a smaller write is worth trying. If not, the next change is tried again."""
        if is_full and self._new:
            self._most_new = sum(part.size for part in self._new.values()) / 2
            return True
        self._given_up, self._most_new = self._wanted, inf
        return False

    def _entry(self, workspace: Workspace, networks: list[Digest] | None, left_out: list[str]) -> WorkspaceEntry | None:
        entry = WorkspaceEntry(set_up_of(workspace))
        earlier = self._stored.entries.get(workspace.origin, entry)
        if networks is None:
            left_out.append(f"the latest changes to {workspace.label}" if earlier.network else workspace.label)
            return earlier if earlier.network else None
        entry.network, entry.original, *_ = *networks, None, None
        complete = True

        def packed(values: Sequence[object], before: Sequence[Digest | None]) -> list[Digest]:
            nonlocal complete
            digests = [digest for value in reversed(values) for digest in self._pack(value) or ()][::-1]
            if len(digests) == len(values):
                return digests
            complete = False
            return list(dict.fromkeys([*filter(None, before), *digests]))

        for slot, study in workspace.studies.items():
            for digest in packed([study], [earlier.studies.get(slot)]):
                entry.studies[slot] = digest
        entry.cases = next(iter(packed([workspace.cases] if workspace.cases else [], [earlier.cases])), None)
        entry.references = packed(workspace.references, earlier.references)
        entry.runs = packed(workspace.runs, earlier.runs)
        if not complete:
            left_out.append(f"some of the results on {workspace.label}")
        return entry

    def _pack(self, *values: object) -> list[Digest] | None:
        """None unless there is room for all of them."""
        parts = [self._encoded[id(value)] for value in values]
        new = {p.digest: p for p in parts if p.digest not in self._stored.sizes and p.digest not in self._new}
        size = sum(part.size for part in new.values())
        if new and size > self._room:
            return None
        self._new, self._room = self._new | new, self._room - size
        return [part.digest for part in parts]


def _networks_of(workspace: Workspace) -> list[Network]:
    """A sample or a recipe on which there is no work can be made again."""
    return [workspace.network, *[workspace.unedited] * workspace.edited] if workspace.holds_work else []


def _values_of(workspace: Workspace) -> list[object]:
    results = *workspace.runs, *workspace.studies.values(), *workspace.references, workspace.cases
    return [*_networks_of(workspace), *(result for result in results if result is not None)]


def _measured(value: object, texts: dict[Digest, bytes]) -> _EncodedPart:
    if isinstance(value, Network) and least_bytes(value) > MOST_BYTES:
        return _EncodedPart(value, "too large", inf)
    text = _encoded(value)
    digest = hashlib.sha256(text).hexdigest()[:32]
    texts[digest] = text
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
