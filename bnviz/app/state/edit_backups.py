"""Copies of edited networks, so that no reload after Back or Reset can lose the edits."""

from collections.abc import Collection

from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import Workspace
from bnviz.app.state.workspace_set import WorkspaceSet, in_free_place
from bnviz.app.storage.link_edits import edits_text
from bnviz.model.network import Network


class EditBackups:
    def __init__(self) -> None:
        self._made: list[Workspace] = []
        self._superseded: set[str] = set()  # the fingerprints of networks of which a backup is a later state

    def make(
        self, workspaces: WorkspaceSet, left: Workspace, reached: Network, busy: Collection[Origin]
    ) -> Workspace | None:
        """A few changed numbers are not worth one. Nor is each step of a long way back."""
        if not left.edited or left.network.fingerprint == reached.fingerprint:
            return None
        has_backup = left.network.fingerprint in self._superseded
        if not (has_backup or left.origin.built or edits_text(left.unedited, left.network) is None):
            return None
        self._superseded.add(reached.fingerprint)
        if has_backup:
            return None
        self._made.append(in_free_place(workspaces, left.without_results, {left.origin, *busy}))
        return self._made[-1]

    def needless(self, workspaces: WorkspaceSet, shown: Workspace) -> list[Origin]:
        """The untouched backups whose network is back in its own place."""
        self._made = [backup for backup in self._made if workspaces.get(backup.origin) is backup]
        found = [
            backup.origin
            for backup in self._made
            if (backup.origin.source, backup.edition) == (shown.origin.source, shown.edition)
            and backup.origin != shown.origin
        ]
        if found:
            self._superseded.clear()
        return found
