"""The set-up as URL parameters. A link can name a sample or a recipe, and never a file."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, fields, replace
from functools import lru_cache
from urllib.parse import quote_plus

from bnviz.algorithms.parameters import PARAMETERS, show
from bnviz.algorithms.registry import Setting
from bnviz.api.arguments import checked_seed
from bnviz.app.state.origin import Origin
from bnviz.app.state.session import Session
from bnviz.app.state.workspace import Workspace, first_scenario
from bnviz.app.storage.link_edits import edits_text, with_edits
from bnviz.app.storage.link_evidence import packed, unpacked
from bnviz.errors import BnvizError, StorageError, quoted
from bnviz.formats.evidence.files import read_evidence
from bnviz.model.synthetic import Recipe
from bnviz.sampling.budget import Budget

Link = Mapping[str, str]

_VERSIONS = ("1", "2", "3")
_SINCE_VERSION_2 = {"work", "edits"}  # an older bnviz would pass over these, and show other numbers
_BUDGET_KEYS = [field.name for field in fields(Budget)]
_SET_UP_KEYS = {"v", "network", "synthetic", "evidence", "observed", "algorithm", "seed", *_BUDGET_KEYS, *PARAMETERS}
_UNNAMED_SAMPLE = "greenhouse"  # of a link that sets something up, and names no network
_OMITTED = "omitted"
_LONGEST_EVIDENCE = 2000  # characters; proxies refuse long addresses
_edits_text = lru_cache(maxsize=16)(edits_text)


def set_up_fields(workspace: Workspace) -> dict[str, str]:
    """The evidence and the sampler, without the network."""
    link = {"evidence": json.dumps(workspace.evidence, separators=(",", ":")), "algorithm": workspace.algorithm}
    link |= {name: show(value) for name, value in workspace.setting.parameters.items()}
    link |= {key: show(value) for key, value in asdict(workspace.budget).items() if value}
    return link | {"seed": str(workspace.seed)}


def to_link(workspace: Workspace) -> dict[str, str]:
    """Empty for a network that only the user has."""
    origin = workspace.origin
    if origin.is_own:
        return {}
    link = {"synthetic": origin.recipe_text} if origin.recipe else {"network": origin.sample or ""}
    if workspace.edition:
        edits = _edits_text(workspace.unedited, workspace.network)
        link |= {"edits": edits, "edit": workspace.edit} if edits else {"edits": _OMITTED}
    link |= set_up_fields(workspace)
    if len(quote_plus(link["evidence"])) > _LONGEST_EVIDENCE:
        del link["evidence"]
        observed = packed(workspace.network, workspace.evidence)
        # Packed evidence goes by position, which holds only for the structure that the link opens.
        fits = len(observed) <= _LONGEST_EVIDENCE and link.get("edits") != _OMITTED
        return {"v": "3"} | link | {"observed": observed if fits else _OMITTED}
    return {"v": "2" if _SINCE_VERSION_2 & link.keys() else "1"} | link


def what_a_link_lacks(workspace: Workspace) -> str:
    """A sentence for whoever is about to share the link, if it does not hold all of the set-up."""
    if workspace.origin.is_own:
        return "A link cannot carry a network of your own: share the workspace file."
    link, parts = to_link(workspace), {"edits": "your edits of this network", "observed": "this much evidence"}
    lacking = " or ".join(words for key, words in parts.items() if link.get(key) == _OMITTED)
    return f"The link does not carry {lacking}: share the workspace file." if lacking else ""


def names_a_set_up(link: Link) -> bool:
    return not _SET_UP_KEYS.isdisjoint(link)


def session_from_link(link: Link) -> Session:
    workspace, problems = from_link(link)
    session = Session(workspace)
    for problem in problems:
        session.say("warning", problem)
    show_as_linked(session, link)
    return session


def show_as_linked(session: Session, link: Link) -> None:
    session.present(link.get("present") == "1")
    if "lesson" in link:
        scene = _number(link.get("scene"))
        session.show_lesson(link["lesson"][:40], scene - 1 if isinstance(scene, int) and scene > 0 else 0)


def from_link(link: Link) -> tuple[Workspace, list[str]]:
    """The workspace, and a message for each part of the link that had to be ignored."""
    if not names_a_set_up(link):
        return Workspace.opening(), []
    try:
        workspace = _opened(link)
    except BnvizError as problem:
        return Workspace.opening(), [f"The link was ignored. {problem}"]
    problems = []
    for read in (_edits, _evidence, _algorithm, _parameters, _budget, _seed):
        try:
            workspace = read(workspace, link)
        except BnvizError as problem:
            if read is _evidence:
                workspace = replace(workspace, evidence={})
            problems.append(f"Part of the link was ignored. {problem}")
    return workspace, list(dict.fromkeys(problems))


def _edits(workspace: Workspace, link: Link) -> Workspace:
    if link.get("edits") == _OMITTED:
        raise StorageError("This network had been edited, and the link does not carry the edits.")
    if "edits" not in link:
        return workspace
    return workspace.with_network(with_edits(workspace.network, link["edits"]), link.get("edit", "edited")[:200])


def _evidence(workspace: Workspace, link: Link) -> Workspace:
    if link.get("observed") == _OMITTED:
        raise StorageError("There was more evidence than a link can carry.")
    if "observed" in link:
        return replace(workspace, evidence=unpacked(workspace.network, link["observed"]))
    if "evidence" not in link:
        return workspace
    text = (link["evidence"] or "{}").encode(errors="replace")
    return replace(workspace, evidence=read_evidence(text, workspace.network))


def _algorithm(workspace: Workspace, link: Link) -> Workspace:
    return workspace.with_setting(Setting.checked(link.get("algorithm", workspace.algorithm)))


def _parameters(workspace: Workspace, link: Link) -> Workspace:
    given = {name: value for name, value in link.items() if name in PARAMETERS or name in workspace.options}
    return workspace.with_setting(Setting.checked(link.get("algorithm", workspace.algorithm), given))


def _budget(workspace: Workspace, link: Link) -> Workspace:
    return replace(workspace, budget=Budget.checked(*(_number(link.get(key)) for key in _BUDGET_KEYS)))


def _seed(workspace: Workspace, link: Link) -> Workspace:
    return replace(workspace, seed=checked_seed(_number(link.get("seed", "1"))))


def _opened(link: Link) -> Workspace:
    if link.get("v", "1") not in _VERSIONS:
        raise StorageError("It is from a newer bnviz.")
    if "synthetic" not in link:
        sample = link.get("network", _UNNAMED_SAMPLE)
        origin = Origin(sample)
        return Workspace(origin, origin.rebuild(), first_scenario(sample))
    try:
        nodes, arcs, states, extremeness, seed = link["synthetic"].split("_")
        origin = Origin(recipe=Recipe(int(nodes), int(arcs), int(states), float(extremeness), int(seed)))
    except ValueError:
        raise StorageError(f"{quoted(link['synthetic'])} is no recipe for a synthetic network.") from None
    return Workspace(origin, origin.rebuild())


def _number(text: str | None) -> object:
    """Text that is no number is passed on, so that the error can quote it."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return text
