"""An algorithm: a name, the parameters that it takes, and a function that runs it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bnviz.algorithms.parameters import PARAMETERS, Options, Parameter, Value
from bnviz.errors import ParameterError, listed, unknown
from bnviz.model.query import Query
from bnviz.sampling.budget import Context
from bnviz.sampling.pilot import CONTROLS
from bnviz.sampling.snapshot import Snapshot

Runner = Callable[[Query, Options, Context], Iterator[Snapshot]]


class OwnCode(NamedTuple):
    digest: str
    plugin: str = ""  # the file that defined it, if --plugin loaded one


@dataclass(frozen=True)
class Algorithm:
    name: str
    title: str
    family: str
    summary: str
    source: str
    run: Runner
    parameters: tuple[str, ...] = ()
    presets: Mapping[str, Value] = field(default_factory=dict)  # where its defaults differ from the usual
    draws_samples: bool = True
    own: tuple[Parameter, ...] = ()  # those of its parameters that a user has declared
    own_code: OwnCode | None = None  # None for a built-in algorithm

    @property
    def defaults(self) -> Options:
        usual = {name: self.presets.get(name, p.default) for name, p in PARAMETERS.items() if name in self.parameters}
        return {parameter.name: parameter.default for parameter in self.own} | usual

    def parameter(self, name: str) -> Parameter:
        return next((parameter for parameter in self.own if parameter.name == name), None) or PARAMETERS[name]

    def variant(self, name: str, title: str, summary: str, source: str, **presets: Value) -> "Algorithm":
        return replace(
            self, name=name, title=title, summary=summary, source=source, presets={**self.presets, **presets}
        )

    def checked(self, name: str, value: object) -> Value:
        if name not in PARAMETERS and name not in self.parameters:
            raise ParameterError(unknown("parameter", name, self.parameters or PARAMETERS, self.name))
        if name not in self.parameters:
            taken = listed(self.parameters, 30) or "none"
            raise ParameterError(f"{self.name} has no parameter {name}. It takes {taken}.")
        return self.parameter(name).checked(value)

    def resolve(self, given: Mapping[str, object]) -> Options:
        """All parameters, checked. Giving a rule's parameter to a preset without control turns that rule on."""
        options: Options = self.defaults | {name: self.checked(name, value) for name, value in given.items()}
        if options.get("control") == "none" and "control" not in given:
            rules = [rule for rule, name in (("split", "alpha_s"), ("reject", "alpha_r")) if name in given]
            window = "window" if given.keys() & {"window_low", "window_width"} else "none"
            options["control"] = "-".join(rules) or window
        if "max_arcs" in given and "scope" not in given:
            options["scope"] = "informative"
        if {"alpha_r", "alpha_s"} <= set(self.in_effect(options)) and options["alpha_r"] >= options["alpha_s"]:
            raise ParameterError(f"alpha_r ({options['alpha_r']:g}) must be below alpha_s ({options['alpha_s']:g}).")
        return options

    def in_effect(self, options: Options) -> list[str]:
        """The parameters that matter under the chosen weight control."""
        rules = CONTROLS[options.get("control", "split-reject")]
        controlled = rules.rejects or rules.splits
        on_the_way = rules.resamples or (controlled and not rules.finished_only)
        matters = {
            "alpha_r": rules.rejects and not rules.by_mean,
            "alpha_s": rules.splits and not rules.by_mean,
            "window_low": rules.by_mean,
            "window_width": rules.by_mean,
            "cv_c": controlled,
            "pilot": controlled,
            "checkpoint_every": on_the_way,
            "lookahead": on_the_way,
            "max_arcs": options.get("scope") == "informative",
        }
        return [name for name in options if matters.get(name, True)]

    def changes(self, options: Options) -> Options:
        """The fewest settings that `resolve` turns back into the same run."""
        defaults = self.defaults
        return {name: options[name] for name in self.in_effect(options) if options[name] != defaults[name]}
