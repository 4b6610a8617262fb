"""The format of the browser's storage.

Each tab has one small manifest. It names its larger parts (networks, runs, studies) by the digest of
their JSON, so a part travels once, and tabs that hold the same part share it.
"""

from dataclasses import dataclass, field

from bnviz.app.storage.workspace_file import StoredSetUp

KEPT_VERSION = 1

Digest = str
Saves = dict[str, float]  # by tab, the time at which its manifest was written


@dataclass
class Marker:
    bnviz_kept: int


@dataclass
class WorkspaceEntry:
    """One workspace."""

    set_up: StoredSetUp
    network: Digest | None = None  # None for a sample or a recipe on which there is no work
    original: Digest | None = None
    runs: list[Digest] = field(default_factory=list)
    studies: dict[str, Digest] = field(default_factory=dict)
    cases: Digest | None = None
    references: list[Digest] = field(default_factory=list)

    @property
    def needs(self) -> list[Digest]:
        digests = self.network, self.original, *self.runs, *self.studies.values(), self.cases, *self.references
        return [digest for digest in digests if digest]


@dataclass
class Manifest(Marker):
    entries: list[WorkspaceEntry]  # the open workspace is the last
    preferences: Digest | None
    absorbed: Saves  # the manifests of other tabs whose work this one has taken in


@dataclass
class Saved:
    """A manifest as the browser hands it back. The text is left out where this tab has no use for it."""

    tab: str
    time: float
    manifest: str | None = None


@dataclass
class StorageContents:
    """What a tab finds when its page loads."""

    saved: list[Saved] = field(default_factory=list)
    parts: dict[Digest, str] = field(default_factory=dict)
    previous: str | None = None  # the tab that this one was before a reload, or of which it is a duplicate
    previous_has_ended: bool = False
    was_expected: bool = False  # the cookie was set, so the page has waited for this
    address: str | None = None  # the query in the address bar
