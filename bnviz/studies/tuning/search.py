"""A search with Optuna's TPE sampler. It is seeded, so a resumed search retraces its finished trials."""

import time
from collections.abc import Callable, Iterator
from math import inf, log
from typing import Any

from bnviz.algorithms.parameters import Value
from bnviz.algorithms.registry import ALGORITHMS, Setting
from bnviz.common.clock import one_time_cost
from bnviz.studies.tuning.grid import is_number, setting_at
from bnviz.studies.tuning.search_space import Space

MOST_TRIALS = 2000
USUAL_TRIALS = 40

_LEADERS = 3
_MOST_REPEATS = 60  # in a row; by then the space holds hardly anything new
_REPEATS_BEFORE_CHANCE = 5

Choice = dict[str, Any]  # Optuna's parameters: the algorithm, and the position of each value that is set


def search(
    base: Setting,
    space: Space,
    error_of: Callable[[Setting], float],
    seed: int,
    trials: int | None,
    seconds: float | None,
) -> None:
    """Every trial is another setting: a proposal that repeats one, or is not allowed, does not count."""
    with one_time_cost():
        import optuna
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    guided = optuna.samplers.TPESampler(seed=seed % 2**32, n_startup_trials=4)
    by_chance, study = optuna.samplers.RandomSampler(seed % 2**32), optuna.create_study(sampler=guided)
    scores: dict[str, float] = {}
    wanted, deadline, repeats = trials or MOST_TRIALS, time.monotonic() + (seconds or inf), 0
    opening = _opening(base, space, study, trials or USUAL_TRIALS)
    while len(scores) < wanted and repeats < _MOST_REPEATS and time.monotonic() < deadline:
        if choice := next(opening, None):
            study.enqueue_trial(choice)
        study.sampler = guided if repeats < _REPEATS_BEFORE_CHANCE else by_chance
        setting = _suggested(trial := study.ask(), base, space)
        repeats = repeats + 1 if setting is None or str(setting) in scores else 0
        if setting and not repeats:
            scores[str(setting)] = log(error_of(setting))
        # A combination that is not allowed scores as a failure does.
        study.tell(trial, scores.get(str(setting), 0.0))


def _suggested(trial: Any, base: Setting, space: Space) -> Setting | None:
    algorithm = ALGORITHMS[trial.suggest_categorical("algorithm", list(space))]
    fixed = {name: value for name, value in base.parameters.items() if name in algorithm.parameters}
    chosen: dict[str, Value] = {}
    # The switches come first, since they decide which numbers matter.
    for name, values in sorted(space[algorithm.name].items(), key=lambda item: is_number(item[1][0])):
        key = f"{algorithm.name} {name}"
        if not is_number(values[0]):
            chosen[name] = values[trial.suggest_categorical(key, range(len(values)))]
        elif "control" not in chosen or name in algorithm.in_effect(algorithm.defaults | fixed | chosen):
            chosen[name] = values[trial.suggest_int(key, 0, len(values) - 1)]
    setting = setting_at(Setting(algorithm.name, fixed), chosen)
    return setting and setting.simplified


def _start(algorithm: str, base: Setting, space: Space) -> Choice:
    """The defaults, as far as the space holds them."""
    options = ALGORITHMS[algorithm].defaults | base.parameters
    places = {
        f"{algorithm} {name}": values.index(options[name]) if options[name] in values else len(values) // 2
        for name, values in space[algorithm].items()
    }
    return {"algorithm": algorithm, **places}


def _opening(base: Setting, space: Space, study: Any, trials: int) -> Iterator[Choice]:
    """Each algorithm as it is, and then the switches and choices of the best few.

    TPE alone varies everything at once, and within a few dozen trials can miss the one switch that matters.
    """
    scores = {}
    for algorithm in list(space)[: max(trials // 2, 1)]:
        yield _start(algorithm, base, space)
        scores[algorithm] = study.trials[-1].value
    leaders = sorted(scores, key=scores.__getitem__)[:_LEADERS]
    for algorithm in leaders:
        start = _start(algorithm, base, space)
        yield from _one_change_at_a_time(start, space, study, scores[algorithm], max(trials // 2 // len(leaders), 1))


def _one_change_at_a_time(start: Choice, space: Space, study: Any, to_beat: float, most: int) -> Iterator[Choice]:
    """Switches before choices, and at last all changes that helped."""
    algorithm = start["algorithm"]
    choices = [(name, values) for name, values in space[algorithm].items() if not is_number(values[0])]
    changes = [
        (f"{algorithm} {name}", place)
        for name, values in sorted(choices, key=lambda item: (not isinstance(item[1][0], bool), len(item[1])))
        for place in range(len(values))
        if place != start[f"{algorithm} {name}"]
    ]
    scores = {}
    for key, place in changes[:most]:
        yield start | {key: place}
        scores[key, place] = study.trials[-1].value
    worst_first = sorted(scores, key=scores.__getitem__, reverse=True)
    yield start | dict(change for change in worst_first if scores[change] < to_beat)
