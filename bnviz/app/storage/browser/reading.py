"""Turning what a tab finds in the browser's storage back into work.

Whatever can be read is opened. A manifest that could not be read whole is left as it is, and is tried again next time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import msgspec

from bnviz.app.state import drafts
from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import CaseTable, GivenReference, Workspace
from bnviz.app.storage.browser.manifest import (
    KEPT_VERSION,
    Digest,
    Manifest,
    Marker,
    Saved,
    Saves,
    StorageContents,
    WorkspaceEntry,
)
from bnviz.app.storage.stored_network import StoredNetwork
from bnviz.app.storage.workspace_file import DAMAGE, StoredSetUp, StoredWork, checked_workspace, skipping
from bnviz.errors import StorageError
from bnviz.model.network import Network
from bnviz.runs.record import RunView
from bnviz.sampling.budget import DEFAULT_SAMPLES
from bnviz.studies.result import StudyResult

Part = TypeVar("Part")

_MOST_MANIFESTS = 10  # of other tabs, which may still be open
_PLAIN_SET_UP = {
    "origin": {"file_name": "Restored network"},
    "evidence": {},
    "algorithm": Workspace.algorithm,
    "parameters": {},
    "budget": {"samples": DEFAULT_SAMPLES},
    "seed": 1,
}


@dataclass
class RestoredWork:
    own: list[Workspace] = field(default_factory=list)  # of this tab, or else of the tab used last; the open one last
    of_others: list[Workspace] = field(default_factory=list)
    entries: dict[Origin, WorkspaceEntry] = field(default_factory=dict)  # as `own` is stored
    networks: dict[Digest, Network] = field(default_factory=dict)  # reading can change last digits, and so the digest
    preferences: dict[str, Any] = field(default_factory=dict)
    absorbed: Saves = field(default_factory=dict)
    drop: Saves = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)  # the tabs whose manifests could not be read whole
    problems: list[str] = field(default_factory=list)


def read_storage(storage: StorageContents) -> RestoredWork:
    """The browser hands a reloaded tab its own work, and a new tab that of every tab, so that none is stranded."""
    kept = RestoredWork()
    newest_first = sorted(storage.saved, key=lambda saved: -saved.time)
    times = {saved.tab: saved.time for saved in newest_first}
    for saved in sorted(newest_first, key=lambda saved: saved.tab != storage.previous):
        if saved.manifest is None or kept.absorbed.get(saved.tab) == saved.time:
            continue
        problems: list[str] = []
        absorbed = _take_in(saved, storage, kept, problems)
        kept.problems += problems
        if problems:
            kept.unread.append(saved.tab)
            continue
        kept.absorbed |= {tab: time for tab, time in absorbed.items() if times.get(tab) == time}
        kept.absorbed[saved.tab] = saved.time
        if saved.tab == storage.previous and storage.previous_has_ended:
            kept.drop[saved.tab] = saved.time
    kept.drop |= {saved.tab: saved.time for saved in newest_first[_MOST_MANIFESTS:] if saved.tab in kept.absorbed}
    return kept


def _take_in(saved: Saved, storage: StorageContents, kept: RestoredWork, problems: list[str]) -> Saves:
    """Returns what that manifest had absorbed."""
    try:
        given = msgspec.json.decode(saved.manifest or "", type=dict[str, Any])
        if msgspec.convert(given, Marker).bnviz_kept > KEPT_VERSION:
            problems.append("This browser holds work from a newer bnviz. It was left as it is: upgrade to open it.")
            return {}
        entries = msgspec.convert(given.pop("entries", None), list[dict[str, Any]])
    except DAMAGE as problem:
        problems.append(f"Some of the work kept in this browser is damaged, and was not restored: {problem}")
        return {}
    is_first = not kept.own
    for fields in entries:
        found: list[str] = []
        set_up = _readable(fields.pop("set_up", None), StoredSetUp, _PLAIN_SET_UP, found)
        entry = _readable(fields, WorkspaceEntry, {"set_up": msgspec.to_builtins(set_up)}, found)
        with skipping("its network", found):
            workspace = _workspace(entry, storage, kept, found)
            (kept.own if is_first else kept.of_others).append(workspace)
            kept.entries |= {workspace.origin: entry} if is_first else {}
        problems += [f"In the work kept on {set_up.origin.label}, {problem}" for problem in found]
    found = []
    manifest = _readable(given, Manifest, {"bnviz_kept": 1, "entries": [], "preferences": None, "absorbed": {}}, found)
    for preferences in _parts(storage, [manifest.preferences], dict[str, Any], "the pages' choices", found):
        kept.preferences = drafts.merged(kept.preferences, preferences)
    problems += [f"In this browser's storage, {problem}" for problem in found]
    return manifest.absorbed


def _readable(given: object, kind: type[Part], plain: dict[str, Any], problems: list[str]) -> Part:
    """The fields that have the right type, and `plain` values for the others."""
    fields = dict(plain)
    with skipping("its settings", problems):
        for name, value in msgspec.convert(given, dict[str, Any]).items():
            with skipping(f"the field {name}", problems):
                msgspec.convert(fields | {name: value}, kind)
                fields[name] = value
    return msgspec.convert(fields, kind)


def _workspace(entry: WorkspaceEntry, storage: StorageContents, kept: RestoredWork, problems: list[str]) -> Workspace:
    networks: list[Network] = []  # as it is now, and as it was opened
    for digest in filter(None, (entry.network, entry.original)):
        for stored in _parts(storage, [digest], StoredNetwork, "its network", problems):
            with skipping("its network", problems):
                networks.append(kept.networks.setdefault(digest, stored.build()))
    if not networks and entry.set_up.origin.is_own:
        raise StorageError("nothing of it is left.")
    network, original, *_ = *(networks or [entry.set_up.origin.rebuild()]), None
    work = StoredWork(
        runs=list(_parts(storage, entry.runs, RunView, "a run", problems)),
        studies={
            slot: study
            for slot, digest in entry.studies.items()
            for study in _parts(storage, [digest], StudyResult, "a study", problems)
        },
        cases=next(_parts(storage, [entry.cases], CaseTable, "the case table", problems), None),
        references=list(_parts(storage, entry.references, GivenReference, "an exact reference", problems)),
    )
    assert network is not None
    return checked_workspace(entry.set_up, network, original, work, problems)


def _parts(
    storage: StorageContents, digests: Sequence[Digest | None], kind: type[Part], what: str, problems: list[str]
) -> Iterator[Part]:
    found = []
    for digest in filter(None, digests):
        with skipping(what, problems):
            if digest not in storage.parts:
                raise StorageError("it is missing, or was too much for one tab to load.")
            found.append(msgspec.json.decode(storage.parts[digest], type=kind))
    return iter(found)
