"""Why a slider changes nothing, judged from a sampler's set-up without a run."""

from typing import Any

import numpy as np

from bnviz.algorithms.parameters import PARAMETERS, Options, show
from bnviz.algorithms.registry import Setting
from bnviz.common.notation import compact
from bnviz.proposals.proposal import Proposal
from bnviz.proposals.tails import default_epsilon
from bnviz.sampling.kernels.control import TIE
from bnviz.sampling.pilot import Pilot, quantile_thresholds
from bnviz.sampling.snapshot import Remarks

NO_EFFECT = "No effect"

_THRESHOLDS = ("alpha_r", "alpha_s", "window_low", "window_width")


def parameter_notes(setting: Setting, remarks: Remarks) -> dict[str, str]:
    """A sentence for each parameter that has no effect, or whose neighbouring values do the same."""
    options, pilot = setting.in_effect, remarks.pilot
    proposal = remarks.proposal() if remarks.proposal else None
    if proposal and not proposal.query.relevant:
        return dict.fromkeys(options, f"{NO_EFFECT}: no node lies above the evidence, so all weights are equal.")
    notes = _on_control(options, pilot) if pilot else {}
    if setting.algorithm == "auto":
        if not pilot:
            notes = dict.fromkeys(_THRESHOLDS, f"{NO_EFFECT}: auto runs without weight control here.")
        if not remarks.notes or not remarks.notes[0].startswith("auto chose epis"):
            return notes | {"epsilon": f"{NO_EFFECT}: auto chose a proposal that it does not thicken."}
    # A learner's q moves away from the tables that ε was applied to.
    if proposal and "stage_size" not in options:
        notes |= _on_epsilon(options.get("epsilon", 0), proposal)
    return notes


def _on_epsilon(epsilon: float | None, proposal: Proposal) -> dict[str, str]:
    tables = [part.values for step in proposal.steps for part in step.parts]
    smallest = [float(table[table > 0].min()) for table in tables]
    for least, table in zip(smallest, tables, strict=True):
        if least <= (default_epsilon(table.shape[-1]) if epsilon is None else epsilon) * (1 + TIE):
            usual = default_epsilon(table.shape[-1])
            return (
                {} if epsilon is not None else {"epsilon": f"Raise small entries of q to this. Here auto is {usual:g}."}
            )
    if epsilon == 0 and min(smallest) < default_epsilon(2):
        return {}
    return {"epsilon": f"{NO_EFFECT} up to {min(smallest):.2g}, which is the smallest entry of q."}


def _on_control(options: Options, pilot: Pilot) -> dict[str, str]:
    if not pilot.active:
        off = dict.fromkeys(_THRESHOLDS, f"{NO_EFFECT}: cv_c has switched weight control off.")
        return off | {"cv_c": f"Weight control is off: the pilot's cv², {compact(pilot.cv2)}, is below this."}
    if pilot.cv2 is None:
        return {"cv_c": f"{NO_EFFECT}: no sample of the pilot had a weight, so weight control is on."}
    notes = {"cv_c": f"Weight control is on: the pilot's cv², {compact(pilot.cv2)}, is above this."}
    if pilot.rules.by_mean or pilot.rules.resamples:
        return notes
    in_order = np.sort(pilot.recorded, axis=1)
    for side, name in enumerate(("alpha_r", "alpha_s")):
        if name in options:
            stops: Any = PARAMETERS[name].stops_with(options[name])
            levels = {stop: quantile_thresholds(in_order, stop, stop)[side] for stop in stops}
            same = [stop for stop in stops if np.allclose(levels[stop], levels[options[name]], rtol=0, atol=TIE)]
            if len(same) > 1:
                span = f"from {show(same[0])} to {show(same[-1])}"
                notes[name] = f"{NO_EFFECT} {span}: those weights of the pilot are equal."
    return notes
