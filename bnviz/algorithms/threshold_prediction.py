"""The threshold map: a sampler's error at equal work for each α_r and α_s, predicted from one pilot."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnviz.algorithms.importance import ImportanceRunner, Prepared, window_edges
from bnviz.algorithms.parameters import Options
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.arrays import Floats
from bnviz.common.notation import compact
from bnviz.errors import NoWeightError, ParameterError, listed
from bnviz.exact.solve import require_possible
from bnviz.model.query import Query
from bnviz.proposals.learning import effective_samples, scaled_weights
from bnviz.sampling.budget import Budget, Context
from bnviz.sampling.costs import stretch_costs
from bnviz.sampling.kernels.points import make_points
from bnviz.sampling.kernels.program import Program
from bnviz.sampling.pilot import CONTROLS, checkpoint_positions, partial_weights, quantile_thresholds, window_thresholds
from bnviz.sampling.replay import Replay, second_continuations

ALPHA_R = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
ALPHA_S = (0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1.0)

_FIRST_PILOT, _MOST_VALUES = 8192, 2**20  # the latter in partial weights
_WANTED_ESS, _LEAST_ESS = 150, 30
_WORTHWHILE = 0.95


class Cell(NamedTuple):
    alpha_r: float
    alpha_s: float
    lookahead: bool
    ratio: float
    ratio_at_equal_samples: float


@dataclass(frozen=True, eq=False)
class Prediction:
    """A ratio is an error over that without control, at equal work."""

    setting: Setting
    cells: tuple[Cell, ...]
    window_ratio: float
    samples: int
    ess: float

    @property
    def is_certain(self) -> bool:
        return self.ess >= _LEAST_ESS

    @property
    def best(self) -> Cell:
        return min(self.cells, key=lambda cell: cell.ratio)

    def parameters_at(self, cell: Cell) -> Options:
        """Those that make the sampler run as that cell supposes."""
        rules = (
            {"control": "none"} if (cell.alpha_r, cell.alpha_s) == (0, 1) else {"control": "split-reject", "cv_c": 0.0}
        )
        lookahead = {"lookahead": cell.lookahead} if _can_look_ahead(self.setting) else {}
        return {"alpha_r": cell.alpha_r, "alpha_s": cell.alpha_s, **lookahead, **rules}

    @property
    def advice(self) -> str:
        best = self.best
        if not self.is_certain:
            return (
                f"The map is too uncertain to tell: its pilot of {self.samples:,} samples is worth only "
                f"{compact(self.ess)} even ones. A better proposal would help more than any thresholds."
            )
        if min(best.ratio, self.window_ratio) > _WORTHWHILE:
            return "Weight control would not pay here: by this pilot, it costs more than it saves."
        if best.ratio > _WORTHWHILE:
            return (
                f"No α_r and α_s would pay here. The weight window would give {self.window_ratio:.2f} times the error."
            )
        where = f"α_r = {best.alpha_r:g} and α_s = {best.alpha_s:g}{', with lookahead' * best.lookahead}"
        return (
            f"Best at {where}: {best.ratio:.2f} times the error without control, at equal work. "
            f"The weight window would give {self.window_ratio:.2f}."
        )


def has_a_map(algorithm: str) -> bool:
    return isinstance(ALGORITHMS[algorithm].run, ImportanceRunner) and "control" in ALGORITHMS[algorithm].parameters


def predict(query: Query, setting: Setting, seed: int, memory: int, check_cancelled: Callable[[], None]) -> Prediction:
    algorithm = ALGORITHMS[setting.algorithm]
    if not (has_a_map(algorithm.name) and isinstance(algorithm.run, ImportanceRunner)):
        choices = listed(filter(has_a_map, ALGORITHMS), 20)
        raise ParameterError(f"{algorithm.name} has no fixed proposal with weight control. These have: {choices}.")
    options: Options = algorithm.resolve(setting.parameters) | {"control": "split-reject"}
    proposal = algorithm.run.proposal(query, options, Context.of(query, Budget(1), seed, 1, memory, check_cancelled))
    plain = Prepared.of(proposal, options | {"lookahead": False})
    positions = checkpoint_positions(
        plain.program, CONTROLS["split-reject"], options["checkpoint_every"], options["pilot"]
    )

    def charge(_: int) -> None:
        check_cancelled()

    def pilot(program: Program, samples: int) -> Floats:
        return partial_weights(query.network, program, positions, samples, seed, charge)

    samples = min(_FIRST_PILOT, max(_MOST_VALUES // len(positions), 512))
    while True:
        recorded = pilot(plain.program, samples)
        ess = effective_samples(scaled_weights(recorded[-1]))
        if ess >= _WANTED_ESS or 2 * samples * len(positions) > _MOST_VALUES:
            break
        samples *= 2
    if not ess:
        require_possible(query)
        raise NoWeightError(f"None of the pilot's {samples:,} samples had a positive weight, so there is no map.")
    continuations = second_continuations(query.network, plain.program, positions, samples, seed, charge)
    costs = stretch_costs(plain.program, plain.estimator, make_points("random", 0), positions, keep=False)
    nodes = np.diff([0, *positions, len(plain.program.nodes)]).tolist()
    replay = Replay(recorded, continuations, nodes, costs)
    cells = _cells(replay, False, options, check_cancelled)
    if _can_look_ahead(setting):
        program = Prepared.of(proposal, options | {"lookahead": True}, plain.estimator).program
        replay = Replay(pilot(program, samples), continuations, nodes, costs)
        cells += _cells(replay, True, options, check_cancelled)
    window, _ = replay.ratios(*window_thresholds(replay.log_weights, *window_edges(options)))
    return Prediction(setting, tuple(cells), window, samples, ess)


def _cells(replay: Replay, lookahead: bool, options: Options, check_cancelled: Callable[[], None]) -> list[Cell]:
    """The grid, with a row and a column for the sampler's own values."""
    in_order, cells = np.sort(replay.log_weights, axis=1), []
    for alpha_r in sorted({*ALPHA_R, options["alpha_r"]}):
        check_cancelled()
        for alpha_s in sorted(value for value in {*ALPHA_S, options["alpha_s"]} if value > alpha_r):
            is_off = (alpha_r, alpha_s) == (0, 1)
            ratios = (1.0, 1.0) if is_off else replay.ratios(*quantile_thresholds(in_order, alpha_r, alpha_s))
            cells.append(Cell(alpha_r, alpha_s, lookahead, *ratios))
    return cells


def _can_look_ahead(setting: Setting) -> bool:
    return "lookahead" in ALGORITHMS[setting.algorithm].parameters
