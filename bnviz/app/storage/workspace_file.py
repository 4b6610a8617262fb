"""The workspace file: one versioned JSON document that needs nothing else to open."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field, replace

import msgspec

from bnviz.algorithms.parameters import Value
from bnviz.algorithms.registry import ALGORITHMS, Setting, find_algorithm
from bnviz.api.arguments import checked_seed
from bnviz.app.state.origin import Origin
from bnviz.app.state.workspace import KEPT_RUNS, SLOTS, CaseTable, GivenReference, SetAside, Workspace
from bnviz.app.storage.stored_network import StoredNetwork, least_bytes
from bnviz.errors import BnvizError, StorageError, listed, quoted
from bnviz.formats.sample_networks import catalogue
from bnviz.formats.text.decoding import MAX_FILE_BYTES, decode
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query
from bnviz.runs.record import RunView
from bnviz.sampling.budget import Budget
from bnviz.studies.result import StudyResult

WORKSPACE_VERSION = 2
DAMAGE = (msgspec.MsgspecError, BnvizError, RecursionError)


@dataclass(kw_only=True)
class _VersionField:
    bnviz_workspace: int


@dataclass(kw_only=True)
class StoredSetUp:
    """The small part of a workspace."""

    origin: Origin
    evidence: Evidence
    algorithm: str
    parameters: dict[str, dict[str, Value]]
    budget: Budget
    seed: int
    edit: str = ""
    edition: str = ""


def set_up_of(workspace: Workspace) -> StoredSetUp:
    return StoredSetUp(**{name: getattr(workspace, name) for name in StoredSetUp.__dataclass_fields__})


@dataclass(kw_only=True)
class StoredWork:
    runs: list[RunView] = field(default_factory=list)
    studies: dict[str, StudyResult] = field(default_factory=dict)
    cases: CaseTable | None = None
    references: list[GivenReference] = field(default_factory=list)


@dataclass(kw_only=True)
class _Document(StoredWork, StoredNetwork, StoredSetUp, _VersionField):
    original: StoredNetwork | None = None


def to_json(value: object) -> bytes:
    """NumPy's numbers are written as plain ones."""
    return msgspec.json.encode(value, enc_hook=lambda number: number.tolist())


def dump_workspace(workspace: Workspace) -> bytes:
    aside = workspace.set_aside
    for study in aside.studies:
        workspace = workspace.with_earlier_study(SLOTS[study.plan.kind], study)
    workspace = replace(
        workspace, runs=(*aside.runs, *workspace.runs), parameters=aside.parameters | workspace.parameters
    )
    document = _Document(
        bnviz_workspace=_version_needed(workspace),
        **vars(set_up_of(workspace)),
        **vars(StoredNetwork.of(workspace.network)),
        original=None if workspace.original is None else StoredNetwork.of(workspace.original),
        runs=list(workspace.runs),
        studies=workspace.studies,
        cases=workspace.cases,
        references=list(workspace.references),
    )
    return to_json(document)


def _version_needed(workspace: Workspace) -> int:
    """Version 2 marks what an older bnviz would pass over, and so show other numbers than were saved."""
    budgets = [workspace.budget, *(run.setup.budget for run in workspace.runs)]
    edited = workspace.edited or any(run.edition for run in workspace.runs)
    return 2 if workspace.network.likelihoods or edited or any(budget.work for budget in budgets) else 1


def fits_a_file(workspace: Workspace) -> bool:
    """Whether the file stays within the size that can be opened again."""
    least = sum(least_bytes(network) for network in {workspace.network, workspace.unedited})
    return least < MAX_FILE_BYTES and len(dump_workspace(workspace)) < MAX_FILE_BYTES


def is_workspace(data: bytes) -> bool:
    try:
        text = decode(data, StorageError).content
    except StorageError:
        return False
    return text.lstrip().startswith("{") and '"bnviz_workspace"' in text


def read_workspace(data: bytes) -> tuple[Workspace, list[str]]:
    """The workspace, and a sentence about each part of it that had to be left out."""
    text = decode(data, StorageError).content
    problems: list[str] = []
    try:
        version = msgspec.json.decode(text, type=_VersionField).bnviz_workspace
        if version > WORKSPACE_VERSION:
            raise StorageError(f"it has version {version}, which is from a newer bnviz. Upgrade to open it.")
        document = msgspec.json.decode(text, type=_Document)
        original = document.original.build() if document.original else None
        workspace = checked_workspace(document, document.build(), original, document, problems)
    except DAMAGE as problem:
        raise StorageError(f"The workspace cannot be opened: {problem}") from None
    return workspace, [f"In this workspace, {problem}" for problem in problems]


@contextmanager
def skipping(what: str, problems: list[str]) -> Iterator[None]:
    """Damage inside the block costs that part alone."""
    try:
        yield
    except DAMAGE as problem:
        problems.append(f"{what} could not be read: {problem}")


def checked_workspace(
    set_up: StoredSetUp, network: Network, original: Network | None, work: StoredWork, problems: list[str]
) -> Workspace:
    origin, unedited = _true_origin(set_up.origin, network if original is None else original)
    workspace = Workspace(origin, unedited)
    if original is not None:
        workspace = replace(workspace, network=network, original=unedited)
    set_up, work, aside = _without_absent_samplers(set_up, work, problems)
    workspace = _with_set_up(replace(workspace, edit=set_up.edit, set_aside=aside), set_up, problems)
    # Reading rescales the rows of a table, which can change its last digits and with them the edition.
    renamed = {set_up.edition: workspace.edition, "": ""}
    editions = {workspace.edition: workspace.network, "": unedited}
    runs, references, studies = [], [], {}
    for run in work.runs[-KEPT_RUNS:]:
        with skipping("a run", problems):
            edition = renamed.get(run.edition, run.edition)
            runs.append(_checked_run(replace(run, edition=edition), editions.get(edition)))
    if len({run.number for run in runs} - {0}) < len(runs):
        runs = [replace(run, number=number) for number, run in enumerate(runs, 1)]
    for given in work.references:
        with skipping("an exact reference", problems):
            edition = renamed.get(given.edition, given.edition)
            if not _fits(given.marginals, editions.get(edition)):
                raise StorageError("it does not fit the network.")
            references.append(replace(given, edition=edition))
    for slot, study in work.studies.items():
        with skipping("a study", problems):
            studies[slot] = study.checked()
    cases = work.cases if work.cases and work.cases.rows else None
    # Where the study on screen was set aside, an earlier one takes its place.
    for key in list(studies):
        if (slot := key.partition(" ")[0]) not in studies:
            studies[slot] = studies.pop(key)
    return replace(workspace, runs=tuple(runs), studies=studies, cases=cases, references=tuple(references))


def _without_absent_samplers(
    set_up: StoredSetUp, work: StoredWork, problems: list[str]
) -> tuple[StoredSetUp, StoredWork, SetAside]:
    named = {set_up.algorithm, *set_up.parameters, *(run.setup.setting.algorithm for run in work.runs)}
    named.update(name for study in work.studies.values() for name in study.plan.named_algorithms)
    if not (absent := {name for name in named if name.lower() not in ALGORITHMS}):
        return set_up, work, SetAside()
    aside = SetAside(
        tuple(run for run in work.runs if run.setup.setting.algorithm in absent),
        tuple(
            s for s in work.studies.values() if s.plan.kind in SLOTS and absent.intersection(s.plan.named_algorithms)
        ),
        {name: given for name, given in set_up.parameters.items() if name in absent},
    )
    problems.append(
        f"the sampler {listed(map(quoted, sorted(absent)))} is not defined here, so its work is kept but not shown. "
        "To see it, start the app with --plugin and the file that defines it."
    )
    parameters = {name: given for name, given in set_up.parameters.items() if name not in absent}
    algorithm = Workspace.algorithm if set_up.algorithm in absent else set_up.algorithm
    runs = [run for run in work.runs if run not in aside.runs]
    studies = {key: study for key, study in work.studies.items() if study not in aside.studies}
    shown = StoredWork(runs=runs, studies=studies, cases=work.cases, references=work.references)
    plain = StoredSetUp(**{name: getattr(set_up, name) for name in StoredSetUp.__dataclass_fields__})
    return replace(plain, algorithm=algorithm, parameters=parameters), shown, aside


def _with_set_up(workspace: Workspace, set_up: StoredSetUp, problems: list[str]) -> Workspace:
    parameters = {}
    for name, given in set_up.parameters.items():
        with skipping("a sampler's parameters", problems):
            algorithm = find_algorithm(name)
            known = {key: value for key, value in given.items() if key in algorithm.defaults}
            options = algorithm.resolve(algorithm.defaults | known)
            parameters[algorithm.name] = {key: options[key] for key in known}
            algorithm.resolve(algorithm.defaults | given)  # names the unknown ones
    workspace = replace(workspace, parameters=parameters)
    with skipping("the evidence", problems):
        workspace = replace(workspace, evidence=Query.of(workspace.network, set_up.evidence).evidence)
    with skipping("the algorithm", problems):
        workspace = replace(workspace, algorithm=find_algorithm(set_up.algorithm).name)
    with skipping("the budget", problems):
        workspace = replace(workspace, budget=_checked_budget(set_up.budget))
    with skipping("the seed", problems):
        return replace(workspace, seed=checked_seed(set_up.seed))
    return workspace


def _true_origin(origin: Origin, network: Network) -> tuple[Origin, Network]:
    """A link may stand for the network only if it would rebuild the very same one."""
    if origin.recipe or origin.sample in catalogue():
        named = Origin(recipe=origin.recipe) if origin.recipe else Origin(origin.sample)
        if (rebuilt := named.rebuild()).fingerprint == network.fingerprint:
            return replace(named, copy=origin.copy), rebuilt
    if origin.built:
        return Origin(built=origin.built, copy=origin.copy), network
    return Origin(file_name=origin.file_name or f"{network.name}.bif", copy=origin.copy), network


def _checked_budget(budget: Budget) -> Budget:
    return Budget.checked(*astuple(budget))


def _fits(vector: list[float] | None, network: Network | None) -> bool:
    """An edition that has been edited again is not at hand, and its vectors are not shown."""
    if vector is None:
        return True
    return (network is None or len(vector) == network.offsets[-1]) and all(0 <= value <= 2 for value in vector)


def _checked_run(run: RunView, network: Network | None) -> RunView:
    setup = run.setup
    if network is not None:
        Query.of(network, setup.evidence)
    setting = Setting.checked(setup.setting.algorithm, setup.setting.parameters)
    histograms = [run.diagnostics.histogram, *(c.histogram for c in (run.control.checkpoints if run.control else ()))]
    sound = (
        _fits(run.marginals, network)
        and _fits(run.stderr, network)
        and (network is None or all(0 <= state < network.offsets[-1] for state in run.chain_states))
        and (network is None or all(sample.fits(network) for sample in run.heaviest))
        and all(len(h.counts) == len(h.shares) for h in histograms if h)
    )
    if not sound or run.status == "running":
        raise StorageError("it does not fit the network.")
    return replace(run, setup=replace(setup, setting=setting, budget=_checked_budget(setup.budget)))
