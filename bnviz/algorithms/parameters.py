"""Every parameter, declared once. Widgets, `--set`, validation, sweeps and the reference come from here."""

import re
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite
from typing import Any

from bnviz.errors import ParameterError, quoted, unknown
from bnviz.proposals.drawing_order import DRAWING_ORDERS
from bnviz.proposals.elimination import ORDERS
from bnviz.proposals.refractoring.added_arcs import SCOPES
from bnviz.sampling.kernels.points import KINDS
from bnviz.sampling.pilot import CONTROLS

Value = bool | int | float | str | None
Options = dict[str, Any]

_SWITCH_WORDS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(("false", "off", "no", "0"), False)


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    help: str
    kind: type
    default: Value  # None means that it is chosen automatically
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    grid: tuple[Value, ...] = ()  # the values of a default sweep
    stops: tuple[Value, ...] = ()  # a slider's positions; these parameters stand in the foreground
    automatic: bool = False

    @property
    def range_text(self) -> str:
        if self.kind is bool:
            return "true or false"
        if self.choices:
            return ", ".join(self.choices)
        if self.kind is str:
            return "a word"
        if not isfinite(self.high):
            return "any whole number" if self.kind is int else "any number"
        return f"{self.low:,.10g} to {self.high:,.10g}" + (", or auto" if self.automatic else "")

    @property
    def sweep(self) -> tuple[Value, ...]:
        return (False, True) if self.kind is bool else self.choices or self.grid

    def stops_with(self, value: Value) -> list[Value]:
        """A slider's positions, among which a typed value gets one of its own."""
        return sorted({*self.stops, value}, key=lambda stop: -1 if stop is None else float(stop))

    def checked(self, value: object) -> Value:
        """The value in its proper type. Text is accepted too, as it comes from a command line or a link."""
        text = str(value).strip().lower()
        if self.automatic and text in ("none", "auto"):
            return None
        if self.choices:
            if text not in self.choices:
                raise ParameterError(unknown("value", value, self.choices, self.name))
            return text
        if self.kind is str and re.fullmatch(r"[\w.+-]{1,40}", str(value).strip()):
            return str(value).strip()
        if self.kind is bool and text in _SWITCH_WORDS:
            return _SWITCH_WORDS[text]
        if self.kind in (int, float):
            with suppress(ValueError):
                number = float(text)
                if isfinite(number) and self.low <= number <= self.high and number == self.kind(number):
                    return self.kind(number)
        is_bounded = self.kind in (int, float) and isfinite(self.high)
        kind = ("a whole number from " if self.kind is int else "a number from ") if is_bounded else ""
        raise ParameterError(f"{self.name} must be {kind}{self.range_text}, not {quoted(value)}.")


def show(value: object) -> str:
    """The text that `checked` reads back."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return "auto" if value is None else value if isinstance(value, str) else str(value).lower()


_DECLARED = (
    Parameter(
        "alpha_s",
        "α_s",
        "Split weights above this quantile.",
        float,
        0.99,
        0.5,
        1,
        grid=(0.96, 0.98, 0.99, 0.999, 1.0),
        stops=(0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999, 1.0),
    ),
    Parameter(
        "alpha_r",
        "α_r",
        "Reject weights below this quantile.",
        float,
        0.8,
        0,
        0.99,
        grid=(0.0, 0.2, 0.5, 0.8, 0.95),
        stops=(0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99),
    ),
    Parameter(
        "window_low",
        "Window",
        "Reject weights below this multiple of their mean.",
        float,
        0.7,
        0.001,
        100,
        grid=(0.25, 0.5, 1.0, 2.0),
        stops=(0.05, 0.1, 0.25, 0.5, 0.7, 1.0, 1.5, 2.0, 4.0),
    ),
    Parameter(
        "window_width",
        "Width",
        "Split weights above this multiple of the window's lower edge.",
        float,
        3.0,
        1,
        1000,
        grid=(2.0, 3.0, 5.0, 10.0),
        stops=(1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 20.0, 50.0),
    ),
    Parameter(
        "epsilon",
        "ε",
        "Raise small entries of q to this.",
        float,
        0.0,
        0,
        0.5,
        grid=(0.0, 0.001, 0.006, 0.02, 0.06),
        stops=(None, 0.0, 0.0001, 0.0005, 0.001, 0.002, 0.006, 0.01, 0.02, 0.04, 0.1, 0.2, 0.5),
        automatic=True,
    ),
    Parameter(
        "cv_c",
        "cv_c",
        "Control is off below this pilot cv².",
        float,
        3.0,
        0,
        1e9,
        grid=(0.0, 1.0, 3.0, 10.0, 100.0),
        stops=(0.0, 0.1, 0.3, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1000.0),
    ),
    Parameter("control", "Weight control", "What happens at checkpoints.", str, "none", choices=tuple(CONTROLS)),
    Parameter(
        "pilot",
        "Pilot samples",
        "Uncontrolled samples that set the thresholds.",
        int,
        4000,
        10,
        1_000_000,
        grid=(500, 1000, 4000, 16000),
    ),
    Parameter(
        "checkpoint_every",
        "Checkpoint spacing",
        "Nodes between checkpoints; auto is 12 to 50, and gives at least three.",
        int,
        None,
        1,
        100_000,
        grid=(2, 5, 10, 25, 50),
        automatic=True,
    ),
    Parameter(
        "drawing_order",
        "Drawing order",
        "The ancestors of the nearest observation first, or node order as in the papers.",
        str,
        DRAWING_ORDERS[0],
        choices=DRAWING_ORDERS,
    ),
    Parameter("lookahead", "Look ahead", "Judge partial weights with the evidence still to come.", bool, False),
    Parameter(
        "lbp_steps",
        "Propagation length",
        "Rounds of loopy belief propagation.",
        int,
        5,
        0,
        1000,
        grid=(0, 1, 2, 3, 5, 10),
    ),
    Parameter(
        "temperature",
        "Temperature T",
        "Flatten the proposal's rows to the power 1/T.",
        float,
        1.0,
        1,
        100,
        grid=(1.0, 1.1, 1.25, 1.5, 2.0),
    ),
    Parameter("priors", "Use priors", "Lean each draw of causes toward their prior probabilities.", bool, False),
    Parameter("uniform_parents", "Uniform parents", "Flatten the parents of unlikely observations.", bool, False),
    Parameter(
        "stages", "Learning stages", "Stages of learning before the estimate.", int, 10, 0, 100, grid=(0, 2, 5, 10, 20)
    ),
    Parameter(
        "stage_size",
        "Stage size",
        "Samples between updates of the proposal.",
        int,
        2500,
        100,
        100_000,
        grid=(500, 1000, 2500, 10_000),
    ),
    Parameter(
        "rate_start",
        "First rate η",
        "The learning rate at the start.",
        float,
        0.4,
        0.01,
        0.9,
        grid=(0.2, 0.4, 0.6, 0.8),
    ),
    Parameter(
        "rate_end", "Last rate η", "The learning rate at the end.", float, 0.14, 0.01, 0.9, grid=(0.05, 0.14, 0.3, 0.5)
    ),
    Parameter(
        "min_ess",
        "Temper to ESS",
        "Flatten a stage's weights until it has this many effective samples; 0 is off.",
        int,
        0,
        0,
        100_000,
        grid=(0, 20, 50, 200, 1000),
    ),
    Parameter(
        "keep_start",
        "Share of the start",
        "How much of the starting proposal is mixed into what is learned.",
        float,
        0.1,
        0,
        1,
        grid=(0.0, 0.03, 0.1, 0.3),
    ),
    Parameter("scope", "Scope", "Which arcs are added.", str, "ancestors", choices=SCOPES),
    Parameter(
        "max_arcs",
        "Most arcs",
        "How many arcs the informative scope may add.",
        int,
        20,
        0,
        100_000,
        grid=(5, 10, 20, 40, 160),
    ),
    Parameter(
        "shrinkage",
        "Shrinkage",
        "Effective samples that pull a new row toward the old one.",
        float,
        10.0,
        0,
        1e6,
        grid=(0.0, 3.0, 10.0, 30.0, 100.0),
    ),
    Parameter(
        "max_table",
        "Largest table",
        "The most entries of a table that is built.",
        int,
        4096,
        1,
        2**24,
        grid=(16, 256, 4096, 65_536),
    ),
    Parameter(
        "order", "Elimination order", "Min-fill, or the reverse of the node order.", str, "min-fill", choices=ORDERS
    ),
    Parameter(
        "matching",
        "Matching rounds",
        "Rounds that bring a split bucket's parts to agree.",
        int,
        0,
        0,
        20,
        grid=(0, 1, 2, 4, 8),
    ),
    Parameter(
        "burn_in", "Burn-in", "Sweeps of each chain that are not counted.", int, 200, 0, 10_000, grid=(0, 50, 200, 1000)
    ),
    Parameter("levels", "Levels", "Steps from the prior to the posterior.", int, 12, 1, 200, grid=(2, 6, 12, 24)),
    Parameter("rao_blackwell", "Rao-Blackwellise", "Count each node's distribution given its blanket.", bool, False),
    Parameter("points", "Points", "Random numbers, Sobol points or a Latin hypercube.", str, "random", choices=KINDS),
)

PARAMETERS = {parameter.name: parameter for parameter in _DECLARED}


def symbol_of(name: str) -> str:
    """A parameter of a user's own sampler goes by its name."""
    return PARAMETERS[name].symbol if name in PARAMETERS else name
