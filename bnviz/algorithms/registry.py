"""Every algorithm by name, and the one way to start a run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from bnviz.algorithms import adaptive, backward, deterministic, elimination, epis, mcmc, prior
from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.auto.sampler import AUTO
from bnviz.algorithms.parameters import Options, Parameter, Value, show, symbol_of
from bnviz.errors import ParameterError, quoted, unknown
from bnviz.exact.solve import DEFAULT_MEMORY
from bnviz.model.query import Query
from bnviz.model.work import never_cancelled
from bnviz.sampling.budget import Budget, Context
from bnviz.sampling.sampler import Collect
from bnviz.sampling.snapshot import Snapshot

_LISTED = (
    prior.LOGIC,
    prior.LW,
    epis.EPIS,
    *epis.VARIANTS,
    adaptive.SIS,
    adaptive.AIS,
    adaptive.GRADIENT,
    adaptive.RIS_SIS,
    adaptive.RIS_AIS,
    adaptive.RIS_EPIS,
    backward.BACKWARD,
    elimination.ELIMINATION,
    AUTO,
    mcmc.GIBBS,
    mcmc.ANNEALED,
    deterministic.LBP,
    deterministic.EXACT,
)
ALGORITHMS = {algorithm.name: algorithm for algorithm in _LISTED}  # `own/definition.py` adds the user's
ANY_ALGORITHM = "any"  # for a search

# What other libraries call them.
_OTHER_NAMES = {
    **dict.fromkeys(("rejection", "forward", "prior"), "logic"),
    **dict.fromkeys(("likelihood_weighting", "weighted"), "lw"),
    **dict.fromkeys(("variable_elimination", "ve", "junction_tree", "lazy_propagation"), "exact"),
    "importance": "epis",
    "mcmc": "gibbs",
    "loopy": "lbp",
}


def find_algorithm(name: object) -> Algorithm:
    if str(name).lower() not in ALGORITHMS:
        raise ParameterError(unknown("algorithm", name, ALGORITHMS, synonyms=_OTHER_NAMES))
    return ALGORITHMS[str(name).lower()]


@dataclass(frozen=True)
class Setting:
    """An algorithm with the parameters that were given to it."""

    algorithm: str
    parameters: dict[str, Value] = field(default_factory=dict)

    @classmethod
    def of(cls, given: object, more: Mapping[str, object] | None = None) -> "Setting":
        """From text as `parse` reads it, or from a pair of that and a map of parameters. `more` has the last word."""
        if isinstance(given, tuple | list):
            if len(given) != 2 or not isinstance(given[1], Mapping):
                raise ParameterError(
                    f"A setting is a name, or a pair like ('epis', {{'epsilon': 0.01}}), not {quoted(given)}."
                )
            return cls.of(given[0], {**given[1], **(more or {})})
        name, _, assignments = str(given).partition(":")
        return cls.checked(name.strip(), {**parse_assignments(assignments.split(",")), **(more or {})})

    @classmethod
    def checked(cls, algorithm: object, parameters: Mapping[str, object] | None = None) -> "Setting":
        found = find_algorithm(algorithm)
        options = found.resolve(parameters or {})
        return cls(found.name, {name: options[name] for name in parameters or {}})

    @classmethod
    def parse(cls, text: str) -> "Setting":
        """Read `NAME` or `NAME:PARAMETER=VALUE,PARAMETER=VALUE`."""
        return cls.of(text)

    @classmethod
    def for_app(cls, algorithm: str) -> "Setting":
        """What picking an algorithm in the app starts from. It names what differs, so links and exports carry it."""
        return cls(algorithm, {"priors": True} if algorithm == backward.BACKWARD.name else {})

    def __str__(self) -> str:
        assignments = ",".join(f"{name}={show(value)}" for name, value in self.parameters.items())
        return f"{self.algorithm}:{assignments}" if assignments else self.algorithm

    @property
    def in_effect(self) -> Options:
        """Every parameter that matters to this run, defaults included."""
        algorithm = ALGORITHMS[self.algorithm]
        options = algorithm.resolve(self.parameters)
        return {name: options[name] for name in algorithm.in_effect(options)}

    def parameter(self, name: str) -> Parameter:
        return ALGORITHMS[self.algorithm].parameter(name)

    @property
    def simplified(self) -> "Setting":
        """The same run, without the parameters that have their defaults or no effect."""
        algorithm = ALGORITHMS[self.algorithm]
        return Setting(self.algorithm, algorithm.changes(algorithm.resolve(self.parameters)))

    @property
    def label(self) -> str:
        """For people: the title, and the parameters by their symbols."""
        given = (f"{symbol_of(name)} = {show(value)}" for name, value in self.parameters.items())
        return ", ".join([ALGORITHMS[self.algorithm].title, *given])

    def start(
        self,
        query: Query,
        budget: Budget,
        seed: int,
        threads: int,
        memory: int = DEFAULT_MEMORY,
        check_cancelled: Callable[[], None] = never_cancelled,
        collect: Collect | None = None,
    ) -> Iterator[Snapshot]:
        """The clock starts when the first snapshot is asked for, and stands still between snapshots.

        `check_cancelled` is called during long set-up and after every round. It may wait, or raise to stop the run.
        """
        algorithm = find_algorithm(self.algorithm)
        options = algorithm.resolve(self.parameters)
        # A fresh query has none of its tables cut yet, so every run pays for its whole set-up.
        fresh = Query(query.network, query.hard, query.soft)
        context = Context.of(fresh, budget, seed, threads, memory, check_cancelled)
        yield from algorithm.run(fresh, options, replace(context, collect=collect))


def plugin_words(algorithms: Iterable[str]) -> list[str]:
    """The flags that a command needs to know these algorithms."""
    files = (code.plugin for name in algorithms if (code := ALGORITHMS[name].own_code) and code.plugin)
    return [f"--plugin={file}" for file in dict.fromkeys(files)]


def parse_assignments(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts if text.strip()]
    if broken := [name for name, sign, _ in pairs if not sign]:
        raise ParameterError(f"Expected NAME=VALUE but found '{broken[0].strip()}'.")
    return {name.strip(): value.strip() for name, _, value in pairs}
