"""Turning what a tab finds in the browser's storage back into work."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import msgspec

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
from bnviz.app.storage.workspace_file import StoredWork, checked_workspace
from bnviz.errors import BnvizError, StorageError
from bnviz.runs.record import RunView
from bnviz.studies.result import StudyResult

Part = TypeVar("Part")

_MOST_MANIFESTS = 10  # of other tabs, which may still be open
_DAMAGE = (msgspec.MsgspecError, BnvizError, RecursionError)


@dataclass
class RestoredWork:
    own: list[Workspace] = field(default_factory=list)  # of this tab, or else of the tab used last; the open one last
    of_others: list[Workspace] = field(default_factory=list)
    preferences: dict[str, Any] = field(default_factory=dict)
    absorbed: Saves = field(default_factory=dict)
    drop: Saves = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def read_storage(storage: StorageContents) -> RestoredWork:
    """A reloaded tab gets its own work back. A new one gets that of every tab, so that none is stranded."""
    kept = RestoredWork()
    newest_first = sorted(storage.saved, key=lambda saved: -saved.time)
    times = {saved.tab: saved.time for saved in newest_first}
    for saved in [saved for saved in newest_first if saved.tab == storage.previous] or newest_first:
        if kept.absorbed.get(saved.tab) != saved.time and (manifest := _manifest(saved, kept)):
            whole = _take_in(manifest, storage, kept)
            kept.absorbed |= {tab: time for tab, time in manifest.absorbed.items() if times.get(tab) == time}
            kept.absorbed[saved.tab] = saved.time
            if whole and saved.tab == storage.previous and storage.previous_has_ended:
                kept.drop[saved.tab] = saved.time
    kept.drop |= {saved.tab: saved.time for saved in newest_first[_MOST_MANIFESTS:] if saved.tab in kept.absorbed}
    return kept


def _manifest(saved: Saved, kept: RestoredWork) -> Manifest | None:
    if saved.manifest is None:
        return None
    try:
        if msgspec.json.decode(saved.manifest, type=Marker).bnviz_kept <= KEPT_VERSION:
            return msgspec.json.decode(saved.manifest, type=Manifest)
        kept.problems.append("This browser holds work from a newer bnviz. It was left as it is: upgrade to open it.")
    except _DAMAGE as problem:
        kept.problems.append(f"Some of the work kept in this browser is damaged, and was not restored: {problem}")
        kept.absorbed[saved.tab] = saved.time
    return None


def _take_in(manifest: Manifest, storage: StorageContents, kept: RestoredWork) -> bool:
    """Whether all of it could be read."""
    is_first, problems = not kept.own, len(kept.problems)
    for entry in manifest.entries:
        try:
            (kept.own if is_first else kept.of_others).append(_workspace(entry, storage, kept.problems))
        except _DAMAGE as problem:
            kept.problems.append(f"The work kept on {entry.set_up.origin.label} could not be restored: {problem}")
    try:
        if is_first and manifest.preferences:
            kept.preferences = _part(storage, manifest.preferences, dict[str, Any])
    except _DAMAGE as problem:
        kept.problems.append(f"The kept choices of the pages could not be restored: {problem}")
    return len(kept.problems) == problems


def _workspace(entry: WorkspaceEntry, storage: StorageContents, problems: list[str]) -> Workspace:
    """A damaged result costs neither the network nor, as a rule, the other results."""

    def give_up(problem: Exception) -> None:
        problems.append(f"Some results on {entry.set_up.origin.label} could not be restored: {problem}")

    def sound(digests: Sequence[Digest | None], kind: type[Part]) -> Iterator[Part]:
        for digest in filter(None, digests):
            try:
                yield _part(storage, digest, kind)
            except _DAMAGE as problem:
                give_up(problem)

    network = _part(storage, entry.network, StoredNetwork).build() if entry.network else entry.set_up.origin.rebuild()
    original = _part(storage, entry.original, StoredNetwork).build() if entry.original else None
    work = StoredWork(
        runs=list(sound(entry.runs, RunView)),
        studies={slot: study for slot, digest in entry.studies.items() for study in sound([digest], StudyResult)},
        cases=next(sound([entry.cases], CaseTable), None),
        references=list(sound(entry.references, GivenReference)),
    )
    try:
        return checked_workspace(entry.set_up, network, original, work)
    except _DAMAGE as problem:
        bare = checked_workspace(entry.set_up, network, original, StoredWork())
        give_up(problem)
        return bare


def _part(storage: StorageContents, digest: Digest, kind: type[Part]) -> Part:
    if digest not in storage.parts:
        raise StorageError("a part of it is missing.")
    return msgspec.json.decode(storage.parts[digest], type=kind)
