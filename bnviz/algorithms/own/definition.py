"""From a user's function to a registered algorithm."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import inf, isfinite
from numbers import Integral, Real
from pathlib import Path
from traceback import walk_tb

from bnviz.algorithms.algorithm import Algorithm, OwnCode
from bnviz.algorithms.importance import COMMON, ImportanceRunner
from bnviz.algorithms.own.code_digest import code_digest
from bnviz.algorithms.own.support import with_support_checked
from bnviz.algorithms.own.tables import proposal_from_tables
from bnviz.algorithms.parameters import Options, Parameter
from bnviz.algorithms.registry import ALGORITHMS, ANY_ALGORITHM
from bnviz.errors import ParameterError, quoted
from bnviz.model.network import Network
from bnviz.model.query import Query
from bnviz.proposals.drawing_order import in_order
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.budget import Context

_NAME = re.compile(r"[a-z][a-z0-9_-]{0,39}")
_MULTIPLES = (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 4)  # of a default, for its slider and its sweep


@dataclass(frozen=True)
class OwnProposal:
    name: str
    function: Callable[..., object]
    parameters: tuple[str, ...]

    def __call__(self, query: Query, options: Options, context: Context) -> Proposal:
        try:
            tables = self.function(query.network, query.evidence, **{name: options[name] for name in self.parameters})
        except Exception as problem:
            raise ParameterError(
                f"The sampler {quoted(self.name)} failed{self._place(problem, query.network)}"
            ) from problem
        try:
            proposal = proposal_from_tables(query, tables)
        except ParameterError as problem:
            raise ParameterError(f"The sampler {quoted(self.name)} {problem}") from None
        return with_support_checked(in_order(proposal, options["drawing_order"]), self.name, context)

    def _place(self, problem: Exception, network: Network) -> str:
        """The node is the one whose name the user's code had in a variable at that moment."""
        frames = list(walk_tb(problem.__traceback__))[1:]
        own = [(frame, line) for frame, line in frames if frame.f_code.co_filename == frames[0][0].f_code.co_filename]
        held = [item for frame, _ in reversed(own) for item in frame.f_locals.items()]
        nodes = [(variable, value) for variable, value in held if isinstance(value, str) and value in network.index]
        node = f" at node {quoted(min(nodes, key=lambda item: item[0] != 'node')[1])}" if nodes else ""
        line = f", in line {own[-1][1]} of {Path(own[-1][0].f_code.co_filename).name}" if own else ""
        return f"{node}{line}: {type(problem).__name__}: {problem}"


def define(name: str, function: Callable[..., object], defaults: Mapping[str, object]) -> None:
    """It replaces an earlier definition of that name."""
    if not _NAME.fullmatch(name):
        raise ParameterError(f"A sampler's name is a word of small letters, digits, _ and -, not {quoted(name)}.")
    if name == ANY_ALGORITHM or (name in ALGORITHMS and ALGORITHMS[name].own_code is None):
        raise ParameterError(f"{quoted(name)} is a built-in name. Choose another for your sampler.")
    try:
        inspect.signature(function).bind(None, None, **defaults)
    except (TypeError, ValueError) as problem:
        arguments = ", ".join(["net", "evidence", *defaults])
        raise ParameterError(f"The sampler {quoted(name)} must be a function of ({arguments}): {problem}.") from None
    own = tuple(_parameter(name, key, default) for key, default in defaults.items())
    summary = " ".join((inspect.getdoc(function) or "A sampler of your own.").split("\n\n")[0].split())
    run, code = ImportanceRunner(OwnProposal(name, function, tuple(defaults))), OwnCode(code_digest(function, defaults))
    parameters = (*defaults, *COMMON, "drawing_order")
    ALGORITHMS[name] = Algorithm(
        name, name, "Your own", summary, "Your own code", run, parameters, own=own, own_code=code
    )


def _parameter(sampler: str, name: str, default: object) -> Parameter:
    plain = Parameter(name, name, f"A parameter of {sampler}.", bool, None, -inf, inf)
    if isinstance(default, bool):
        return replace(plain, default=default)
    if isinstance(default, str):
        word = replace(plain, kind=str)
        return replace(word, default=word.checked(default))
    if not isinstance(default, Real) or not isfinite(default):
        kinds = "a number, True, False or a word"
        raise ParameterError(f"The default of {name} in {quoted(sampler)} must be {kinds}, not {quoted(default)}.")
    kind = int if isinstance(default, Integral) else float
    stops = {kind(float(f"{multiple * (float(default) or 1):.6g}")) for multiple in _MULTIPLES} | {kind(float(default))}
    rising = tuple(sorted(stops))
    # Zero stays on the slider alone, since it would break many a formula in the middle of a search.
    grid = tuple(stop for stop in rising if stop or not default)
    return replace(plain, kind=kind, default=kind(float(default)), grid=grid, stops=rising)
