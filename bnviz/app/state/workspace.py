"""Everything that a user has set up and found on one network. A change makes a new workspace."""

from dataclasses import dataclass, field, replace
from itertools import count

from bnviz.algorithms.parameters import Value
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.app.state.origin import Origin
from bnviz.errors import EvidenceError
from bnviz.formats.sample_networks import catalogue, sample_network
from bnviz.model.network import Network
from bnviz.model.query import Evidence, Query
from bnviz.runs.record import RunSetup, RunView
from bnviz.sampling.budget import DEFAULT_SAMPLES, Budget
from bnviz.studies.result import COMPARE, TUNE, StudyResult

FIRST_SAMPLE = "sailboat"
KEPT_RUNS = 40
SLOTS = {COMPARE: "comparison", TUNE: "tuning"}  # the key of the study that each page shows


def first_scenario(sample: str) -> Evidence:
    return dict(next(iter(catalogue()[sample].scenarios.values())))


@dataclass(frozen=True)
class CaseTable:
    file_name: str
    rows: tuple[Evidence, ...]


@dataclass(frozen=True)
class GivenReference:
    """Exact marginals from a file. They stand for one set of evidence on one edition of the network."""

    file_name: str
    evidence: Evidence
    edition: str
    marginals: list[float]


@dataclass(frozen=True)
class SetAside:
    """Work of samplers that are not defined here. It is not shown, and is saved again as it was."""

    runs: tuple[RunView, ...] = ()
    studies: tuple[StudyResult, ...] = ()
    parameters: dict[str, dict[str, Value]] = field(default_factory=dict)


@dataclass(frozen=True)
class Workspace:
    origin: Origin
    network: Network  # with the user's edits
    evidence: Evidence = field(default_factory=dict)
    algorithm: str = "asrepis"
    parameters: dict[str, dict[str, Value]] = field(default_factory=dict)  # by algorithm; changed ones only
    budget: Budget = field(default_factory=lambda: Budget(DEFAULT_SAMPLES))
    seed: int = 1
    runs: tuple[RunView, ...] = ()
    studies: dict[str, StudyResult] = field(default_factory=dict)  # by slot, and earlier ones by slot and number
    original: Network | None = None  # the network as it was opened, once it has been edited
    edit: str = ""  # the last edit in words
    cases: CaseTable | None = None
    references: tuple[GivenReference, ...] = ()
    set_aside: SetAside = field(default_factory=SetAside)

    @classmethod
    def opening(cls, sample: str = FIRST_SAMPLE) -> "Workspace":
        return cls(
            Origin(sample), sample_network(sample), first_scenario(sample), budget=Budget(work=float(DEFAULT_SAMPLES))
        )

    @property
    def setting(self) -> Setting:
        algorithm = ALGORITHMS[self.algorithm]
        return Setting(self.algorithm, algorithm.changes(self.options))

    @property
    def options(self) -> dict[str, Value]:
        return ALGORITHMS[self.algorithm].defaults | self.parameters.get(self.algorithm, {})

    @property
    def setup(self) -> RunSetup:
        return RunSetup(dict(self.evidence), self.setting, self.budget, self.seed)

    @property
    def edited(self) -> bool:
        return self.original is not None

    @property
    def label(self) -> str:
        """A network that was begun in the app consists of edits, and goes by its present name."""
        if self.origin.built:
            return replace(self.origin, built=self.network.name).label
        return self.origin.label + " (edited)" * self.edited

    @property
    def unedited(self) -> Network:
        return self.network if self.original is None else self.original

    @property
    def edition(self) -> str:
        """Tells the edits of a network apart. It is empty while the numbers are those that were opened."""
        return "" if self.network.fingerprint == self.unedited.fingerprint else self.network.fingerprint

    @property
    def given_reference(self) -> GivenReference | None:
        return next((r for r in self.references if (r.evidence, r.edition) == (self.evidence, self.edition)), None)

    @property
    def holds_work(self) -> bool:
        """Whether there is more to lose than a set-up."""
        results = self.runs or self.studies or self.set_aside.runs or self.set_aside.studies
        return bool(self.origin.is_own or self.edited or results or self.cases or self.references)

    @property
    def without_results(self) -> "Workspace":
        return replace(self, runs=(), studies={}, cases=None, references=())

    def with_setting(self, setting: Setting) -> "Workspace":
        parameters = {**self.parameters, setting.algorithm: setting.simplified.parameters}
        return replace(self, algorithm=setting.algorithm, parameters=parameters)

    def with_parameter(self, name: str, value: object) -> "Workspace":
        algorithm = ALGORITHMS[self.algorithm]
        options = algorithm.resolve({**self.options, name: value})
        changed = {key: option for key, option in options.items() if option != algorithm.defaults[key]}
        return replace(self, parameters={**self.parameters, self.algorithm: changed})

    def with_sampler_of(self, other: "Workspace") -> "Workspace":
        parameters = self.parameters | other.parameters | {other.algorithm: other.parameters.get(other.algorithm, {})}
        return replace(self, algorithm=other.algorithm, parameters=parameters, budget=other.budget, seed=other.seed)

    def with_network(self, network: Network, edit: str) -> "Workspace":
        """Evidence that does not fit the edited network is dropped."""
        evidence = {name: value for name, value in self.evidence.items() if fits(network, {name: value})}
        edited = replace(self, network=network, evidence=Query.of(network, evidence).evidence)
        if _look_alike(network, self.unedited):
            return replace(edited, network=self.unedited, original=None, edit="")
        return replace(edited, original=self.unedited, edit=edit)

    def with_study(self, slot: str, result: StudyResult) -> "Workspace":
        return replace(self, studies={**self.studies, slot: result})

    def studies_in(self, slot: str) -> dict[str, StudyResult]:
        """The one on screen and the earlier ones, the newest first."""
        found = [(key, study) for key, study in self.studies.items() if key.partition(" ")[0] == slot]
        return dict(sorted(found, key=lambda item: -item[1].number))

    def with_slot_cleared(self, slot: str) -> "Workspace":
        """Its study joins the earlier ones, unless it has found nothing."""
        cleared = replace(self, studies={key: study for key, study in self.studies.items() if key != slot})
        shown = self.studies.get(slot)
        return cleared.with_earlier_study(slot, shown) if shown and (shown.records or shown.findings) else cleared

    def with_earlier_study(self, slot: str, study: StudyResult) -> "Workspace":
        return self.with_study(next(key for k in count(1) if (key := f"{slot} {k}") not in self.studies), study)

    def with_run(self, run: RunView) -> "Workspace":
        """A repeated run takes the place of its twin, unless that is pinned, named, or went further."""
        runs = [other for other in self.runs if not replaces(run, other)]
        while len(runs) >= KEPT_RUNS:
            # Each algorithm's last run on this evidence goes late, so that one slider does not push the others out.
            last = {r.setup.setting.algorithm: r.number for r in runs if r.setup.evidence == run.setup.evidence}
            runs.remove(min(runs, key=lambda other: (other.pinned, bool(other.name), other.number in last.values())))
        return replace(self, runs=(*runs, run))


def are_twins(run: RunView, other: RunView) -> bool:
    return (run.setup, run.edition) == (other.setup, other.edition)


def replaces(run: RunView, other: RunView) -> bool:
    went_further = other.status == "finished" and run.status != "finished"
    return are_twins(run, other) and not (other.pinned or other.name or went_further)


def fits(network: Network, evidence: Evidence) -> bool:
    try:
        Query.of(network, evidence)
    except EvidenceError:
        return False
    return True


def _look_alike(network: Network, other: Network) -> bool:
    def looks(of: Network) -> object:
        return of.name, of.fingerprint, [(node.label, node.position) for node in of.nodes]

    return looks(network) == looks(other)
