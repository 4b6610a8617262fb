"""The numbers of the run on screen."""

from math import isnan, log

from bnviz.app.views.components.text import Tile
from bnviz.common.notation import compact, power_of_ten
from bnviz.exact.solve import Posterior
from bnviz.figures.cards import percent
from bnviz.runs.record import RunView
from bnviz.sampling.estimate import INTERVAL_FACTOR

_ESS_HELP = "The effective sample size. A split sample counts as one with all its copies, here and in cv²."


def run_tiles(run: RunView, exact: Posterior | None, weighed: bool) -> list[Tile]:
    """A network that is `weighed` by likelihoods of its own has a total Z in the place of P(e)."""
    timed = run.samples and run.seconds and not run.learning
    rate = f"{compact(run.samples / run.seconds)}/s" if timed else ""
    share = percent(run.ess / run.samples) if run.ess and run.samples else ""
    label = "Learning" if run.learning else "Samples"
    return [
        (label, compact(run.samples or None), rate, "Finished samples, and samples a second of working time."),
        _error_tile(run, exact),
        ("ESS", compact(run.ess), share, _ESS_HELP),
        _spread_tile(run),
        _evidence_tile(run, exact, weighed),
    ]


def _error_tile(run: RunView, exact: Posterior | None) -> Tile:
    error, estimated = (run.curve[-1].hellinger, run.curve[-1].estimated_hellinger) if run.curve else (None, None)
    if error is None and estimated is not None:
        return "Est. error", compact(estimated), "", "The Hellinger error that the standard errors imply."
    below = f"est. {compact(estimated)}" if estimated and exact else ""
    return "Error", compact(error), below, "The Hellinger error, and its estimate from the standard errors."


def _spread_tile(run: RunView) -> Tile:
    if rhat := run.diagnostics.rhat:
        return "R-hat", compact(rhat) if rhat > 2 else f"{rhat:.3f}", "worst state", "Near 1 when the chains agree."
    shape = run.diagnostics.pareto_k
    tail = "" if run.cv2 is None else "no k̂" if shape is None else f"k̂ {shape:.2f}"
    tip = (
        "The weights' variance over their squared mean. Pareto k̂ above 0.7 marks a heavy tail; ties leave it undefined."
    )
    return "cv²", compact(run.cv2), tail, tip


def _evidence_tile(run: RunView, exact: Posterior | None, weighed: bool) -> Tile:
    estimate, stderr = run.log10_evidence_probability, run.log10_evidence_stderr
    # A file of exact marginals holds no P(e).
    known = None if exact is None or isnan(exact.log10_evidence_probability) else exact.log10_evidence_probability
    name = "Z" if weighed else "P(e)"
    margin = INTERVAL_FACTOR * log(10) * (stderr or 0)
    return (
        f"{name} ± {margin:.{int(margin < 0.1)}%}" if margin else name,
        "–" if estimate is None else power_of_ten(estimate, typeset=True),
        "" if known is None else f"exact {power_of_ten(known, typeset=True)}",
        f"The {'total weight' if weighed else 'probability'} of the evidence, with its 95% interval.",
    )
