"""One line about the run whose beliefs are on the graph."""

from math import isnan, log

from bnviz.common.notation import compact, power_of_ten
from bnviz.exact.solve import Posterior
from bnviz.figures.cards import percent
from bnviz.runs.record import RunView
from bnviz.sampling.diagnostics.checks import HEAVY_TAIL
from bnviz.sampling.estimate import INTERVAL_FACTOR


def run_facts(run: RunView, exact: Posterior | None, weighed: bool) -> list[str]:
    """A network that is `weighed` by likelihoods of its own has a total Z in the place of P(e)."""
    facts = [f"{compact(run.samples)} samples{' for learning' * run.learning}"] if run.samples else []
    if rhat := run.diagnostics.rhat:
        facts.append(f"R-hat {compact(rhat) if rhat > 2 else f'{rhat:.3f}'}")
    if run.cv2 is not None:
        facts.append(f"cv² {compact(run.cv2)}")
    if (estimate := run.log10_evidence_probability) is not None:
        margin = INTERVAL_FACTOR * log(10) * (run.log10_evidence_stderr or 0)
        words = f"{'Z' if weighed else 'P(e)'} {power_of_ten(estimate, typeset=True)}"
        words += f" ± {margin:.{int(margin < 0.1)}%}" if margin else ""
        # A file of exact marginals holds no P(e).
        known = exact is not None and not isnan(exact.log10_evidence_probability)
        facts.append(
            words + (f", exact {power_of_ten(exact.log10_evidence_probability, True)}" if exact and known else "")
        )
    return facts + _on_the_tail(run)


def _on_the_tail(run: RunView) -> list[str]:
    shape, largest = run.diagnostics.pareto_k, run.diagnostics.largest_share or 0
    if shape is None:
        return []
    if shape <= HEAVY_TAIL:
        return [f"k̂ {shape:.2f}"]
    if any("heavy tail" in doubt for doubt in run.diagnostics.doubts):
        return [f"k̂ {shape:.2f}, a heavy tail"]
    return [f"k̂ {shape:.2f}, high but harmless: the heaviest sample has only {percent(largest)} of the weight"]
