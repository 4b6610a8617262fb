"""The workspaces of one tab, by origin. The one used last comes last."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count

from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import Workspace
from bnviz.model.network import Network

WorkspaceSet = Mapping[Origin, Workspace]


def with_on_top(workspaces: WorkspaceSet, workspace: Workspace) -> WorkspaceSet:
    """Each change of the generator's settings makes a network. Of those without work, only the last is kept."""

    def stays(other: Workspace) -> bool:
        idle_draft = workspace.origin.recipe and other.origin.recipe and not other.holds_work
        return other.origin != workspace.origin and not idle_draft

    return {origin: other for origin, other in workspaces.items() if stays(other)} | {workspace.origin: workspace}


def with_at_bottom(workspaces: WorkspaceSet, workspace: Workspace) -> WorkspaceSet:
    return {workspace.origin: workspace, **workspaces} | {workspace.origin: workspace}


def holding(workspaces: WorkspaceSet, origin: Origin, network: Network) -> Workspace | None:
    """The workspace, used last, in which this very network is open."""
    same_source = (other for other in reversed(list(workspaces.values())) if other.origin.source == origin.source)
    return next((other for other in same_source if other.network.fingerprint == network.fingerprint), None)


def in_free_place(workspaces: WorkspaceSet, workspace: Workspace, busy: Collection[Origin]) -> Workspace:
    """The workspace under an origin at which it covers nobody's work."""
    copies = (replace(workspace.origin, copy=number) for number in count(1))
    copies = (origin for origin in copies if origin not in busy)
    free = next(origin for origin in copies if origin not in workspaces or _is_within(workspaces[origin], workspace))
    return replace(workspace, origin=free)


def adds_nothing(workspaces: WorkspaceSet, workspace: Workspace) -> bool:
    return any(
        other.origin.source == workspace.origin.source and _is_within(workspace, other) for other in workspaces.values()
    )


def _is_within(workspace: Workspace, other: Workspace) -> bool:
    """Whether `other` holds all the work of `workspace`."""
    if not workspace.holds_work:
        return True
    return (
        workspace.unedited.fingerprint == other.unedited.fingerprint
        and workspace.edition in ("", other.edition)
        and (not workspace.edited or _positions(workspace) == _positions(other))
        and all(run in other.runs for run in workspace.runs)
        and all(study in other.studies.values() for study in workspace.studies.values())
        and workspace.cases in (None, other.cases)
        and all(reference in other.references for reference in workspace.references)
    )


def _positions(workspace: Workspace) -> list[object]:
    return [node.position for node in workspace.network.nodes]
