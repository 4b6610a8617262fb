"""One line about each node: how far the evidence moved it, how wrong the sampler has it, and whose fault that is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bnviz.common.arrays import Floats, Ints
from bnviz.common.glossary import DEFINITIONS
from bnviz.common.notation import compact
from bnviz.figures.cards import Beliefs, Readings
from bnviz.figures.network import Colouring
from bnviz.formats.text.spreadsheet import to_csv_file
from bnviz.model.metrics import implied_squares
from bnviz.model.query import Query
from bnviz.proposals.blame import Blame

COLOURINGS = ("Shift", "Error", "Blame")

_LEADERS = 3
_ERROR_SCALE, _BLAME_SCALE = (0.001, 0.1), (0.001, 10.0)
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class NodeSummary:
    """The arrays have an entry for each node, and NaN where there is no value."""

    query: Query
    beliefs: Beliefs
    prior: Floats | None = None  # a flat state vector
    prior_estimated: bool = False
    blame: Blame | None = None

    @cached_property
    def readings(self) -> Readings:
        return Readings.of(self.query, self.beliefs)

    @cached_property
    def states(self) -> Ints:
        """The flat position of the state that speaks for each node: the one that moved most, or else the likeliest."""
        network, posterior = self.query.network, self.readings.beliefs
        change = np.where(posterior < 0, 0, posterior - (posterior if self.prior is None else self.prior))
        # Of a rise and an equal fall, the rise.
        keys = (-posterior, -np.round(np.abs(change) + 1e-6 * np.sign(change) * (np.abs(change) > _ROUNDING), 8))
        return np.lexsort((*keys, np.repeat(np.arange(len(network)), network.cards)))[network.offsets[:-1]]

    def _of_states(self, flat: Floats | None) -> Floats:
        return np.full(len(self.states), np.nan) if flat is None else flat[self.states]

    def _unobserved(self, by_node: Floats) -> Floats:
        return np.where(self.query.unobserved_states[self.states], by_node, np.nan)

    @cached_property
    def priors(self) -> Floats:
        return self._of_states(self.prior)

    @cached_property
    def posteriors(self) -> Floats:
        found = self._of_states(self.readings.beliefs)
        return np.where(found < 0, np.nan, found)

    @cached_property
    def margins(self) -> Floats:
        return self._unobserved(self._of_states(self.readings.margins))

    @cached_property
    def shifts(self) -> Floats:
        """Posterior less prior."""
        return self._unobserved(self.posteriors - self.priors)

    @property
    def _real_shifts(self) -> Floats:
        """Their sizes, or 0 where sampling noise explains them."""
        if self.beliefs.exact is not None:
            return np.abs(self.shifts) * (np.abs(self._of_states(self.beliefs.exact) - self.priors) > _ROUNDING)
        return np.abs(self.shifts) * (np.abs(self.shifts) > 2 * np.nan_to_num(self.margins))

    @property
    def errors_estimated(self) -> bool:
        return self.beliefs.exact is None

    @cached_property
    def errors(self) -> Floats:
        """Hellinger errors, or what the standard errors imply where there is no exact answer."""
        network, (estimate, stderr) = self.query.network, (self.beliefs.estimate, self.beliefs.stderr)
        if estimate is not None and self.beliefs.exact is not None:
            squares = (np.sqrt(estimate) - np.sqrt(self.beliefs.exact)) ** 2
        elif estimate is not None and stderr is not None:
            squares = implied_squares(estimate, stderr)
        else:
            return self._of_states(None)
        return self._unobserved(np.sqrt(np.add.reduceat(squares, network.offsets[:-1]) / network.cards))

    @cached_property
    def blames(self) -> Floats:
        """Shares of the cost of all rows."""
        shares = self._of_states(None)
        for node, table in self.blame.tables.items() if self.blame else ():
            shares[node] = table.costs.sum()
        return shares / (self.blame.total or 1) if self.blame else shares

    def colouring(self, kind: str) -> Colouring:
        """`kind` is one of COLOURINGS. Errors and blame have fixed scales, so that runs can be compared."""
        if kind == "Shift":
            return self._shift_colouring()
        if kind == "Error":
            title = "Estimated error" if self.errors_estimated else "Error"
            colouring = _logarithmic(title, self.errors, _ERROR_SCALE, "")
            return replace(colouring, leaders_title="Most wrong", definition=DEFINITIONS["Hellinger error"])
        title = "Estimated blame" if self.blame and self.blame.estimated else "Blame"
        colouring = _logarithmic(title, self.blames * (self.blame.total if self.blame else 0), _BLAME_SCALE, " nats")
        definition = f"{DEFINITIONS['Blame']} {DEFINITIONS['KL divergence']}"
        return replace(colouring, leaders_title="Worst tables", definition=definition)

    def _shift_colouring(self) -> Colouring:
        """The scale ends at the next tenth above the largest shift, so that it holds still during a run."""
        shifts = np.abs(self.shifts)
        top = max(np.ceil(10 * np.nan_to_num(shifts).max()), 1) / 10
        return Colouring(
            "Shift from an estimated prior" if self.prior_estimated else "Shift from the prior",
            np.nan_to_num(shifts) / top,
            ["" if np.isnan(shift) else f"{100 * shift:.1f} points" for shift in shifts.tolist()],
            ("", "") if np.isnan(shifts).all() else ("0", f"{100 * top:.0f} points"),
            _largest(self._real_shifts),
            "Moved most",
            DEFINITIONS["Shift"],
        )

    def csv(self, nodes: list[int]) -> bytes:
        network, estimated = self.query.network, "estimated_"
        heading = (
            *("node", "state", estimated * self.prior_estimated + "prior", "posterior", "margin_95", "shift"),
            estimated * self.errors_estimated + "hellinger",
            estimated * bool(self.blame and self.blame.estimated) + "blame",
        )
        numbers = np.column_stack([self.priors, self.posteriors, self.margins, self.shifts, self.errors, self.blames])
        cells = np.where(np.isnan(numbers), None, numbers.astype(object)).tolist()  # type: ignore[call-overload]
        return to_csv_file([heading, *((network.nodes[n].name, self.state_name(n), *cells[n]) for n in nodes)])

    def state_name(self, node: int) -> str:
        network = self.query.network
        return network.nodes[node].states[self.states[node] - network.offsets[node]]


def _largest(values: Floats) -> list[int]:
    return [node for node in np.argsort(-values, kind="stable")[:_LEADERS].tolist() if values[node] > _ROUNDING]


def _logarithmic(title: str, values: Floats, scale: tuple[float, float], unit: str) -> Colouring:
    low, high = scale
    strengths = np.minimum(np.log(np.fmax(values, low) / low) / np.log(high / low), 1)
    words = ["" if np.isnan(value) else compact(value) + unit for value in values.tolist()]
    ends = ("", "") if np.isnan(values).all() else (f"{low:g}", f"{high:g}{unit}")
    return Colouring(title, strengths, words, ends, _largest(values))
