"""`bnviz.sampler`, and loading the files that use it."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import replace
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from traceback import extract_tb
from typing import Any, TypeVar

from bnviz.algorithms.own.definition import define
from bnviz.algorithms.parameters import PARAMETERS
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.api.arguments import refuse_foreign_arguments
from bnviz.api.inference import infer
from bnviz.api.studies import compare, tune
from bnviz.errors import ParameterError, quoted

Function = TypeVar("Function", bound=Callable[..., Any])

_IN_LINKS = ("v", "synthetic", "observed", "edits", "edit", "own", "present", "lesson", "scene")


def sampler(name: str, /, **defaults: bool | int | float | str) -> Callable[[Function], Function]:
    """Turn a function that returns the tables of a proposal into a sampler, which then works wherever a name does.

    The function is given the network, the evidence as a map, and its own parameters by name. It returns a map from
    unobserved nodes to pairs (parents, table), where the table has an axis for each parent and then the node's own.
    The parents may differ from the network's, and may be observed. The rows need not sum to 1, and a node that is left
    out keeps its own table. The first paragraph of the docstring is the description that the app shows.

    Args:
        name: A word in small letters. An earlier sampler of yours with that name is replaced.
        **defaults: The function's own parameters with their defaults: numbers, switches or words. A whole number
            makes a parameter that takes whole numbers alone. Sliders and searches go up to four times the default. A
            name that bnviz uses, such as `epsilon` or `seed`, is refused.

    Returns:
        A decorator, which gives the function back as it was.

    Raises:
        ParameterError: The name is built in, or the parameters do not fit the function.

    Example:
        >>> import bnviz
        >>> @bnviz.sampler("flat", power=0.5)
        ... def flat(net, evidence, power):
        ...     return {node: (net.parents[node], net.table(node) ** power) for node in net.states}
        >>> result = bnviz.infer(bnviz.load("asia"), {"xray": "yes", "smoke": "yes"}, "flat", power=0.3, seed=1)
        >>> round(result.marginals["lung"]["yes"], 1)
        0.6
    """
    if not isinstance(name, str):
        raise ParameterError('A sampler needs a name, as in @bnviz.sampler("flat").')
    arguments = (argument for function in (infer, compare, tune) for argument in inspect.signature(function).parameters)
    for taken in defaults.keys() & {*PARAMETERS, *arguments, *_IN_LINKS}:
        raise ParameterError(f"{quoted(taken)} already means something in bnviz. Give that parameter another name.")
    try:
        refuse_foreign_arguments(defaults)
    except ParameterError as problem:
        raise ParameterError(f"Give that parameter another name, since infer would answer: {problem}") from None

    def decorate(function: Function) -> Function:
        define(name, function, defaults)
        return function

    return decorate


def load_plugin(file_name: str) -> None:
    """Run a Python file that defines samplers. As for a script, modules beside it can be imported."""
    path, before = Path(file_name), dict(ALGORITHMS)
    if not path.is_file():
        raise ParameterError(f"The plugin {quoted(file_name, 200)} is no file.")
    loader = SourceFileLoader(f"bnviz_plugin_{path.stem}", str(path))
    spec = spec_from_loader(loader.name, loader)
    assert spec is not None
    sys.path.append(str(path.resolve().parent))
    sys.modules[loader.name] = module = module_from_spec(spec)
    try:
        # Not through the loader, whose cached bytecode can miss an edit within the same second.
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except Exception as problem:
        lines = [frame.lineno for frame in extract_tb(problem.__traceback__) if frame.filename == str(path)]
        place = f" in line {lines[-1]}" if lines else ""
        raise ParameterError(f"The plugin {file_name} failed{place}: {type(problem).__name__}: {problem}") from None
    defined = [algorithm for name, algorithm in ALGORITHMS.items() if algorithm is not before.get(name)]
    if not defined:
        raise ParameterError(f"The plugin {file_name} defines no sampler. Mark a function with @bnviz.sampler.")
    for algorithm in defined:
        assert algorithm.own_code is not None
        ALGORITHMS[algorithm.name] = replace(algorithm, own_code=algorithm.own_code._replace(plugin=file_name))
