"""What `infer` returns: numbers, a data frame, figures, and a display for notebooks."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from bnviz.algorithms.parameters import Value
from bnviz.api.joint import Row
from bnviz.common.notation import power_of_ten
from bnviz.errors import ParameterError, TooCostlyError, unknown
from bnviz.exact.solve import REFERENCE_MEMORY, solve
from bnviz.figures.result_figures import error_figure, graph_figure
from bnviz.figures.weights import weight_chart
from bnviz.model.display import SHOWN_NODES, html_report
from bnviz.model.query import Query
from bnviz.runs.recorder import Recorder
from bnviz.sampling.estimate import INTERVAL_FACTOR
from bnviz.sampling.snapshot import Snapshot

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

_FIGURES = ("graph", "weights", "error")
_SHOWN_STATES = 8


class Recording:
    """What the figures need of a run. The sampler's tables are let go, since people keep many results."""

    def __init__(self, recorder: Recorder, last: Snapshot, joint: list[Row] | None) -> None:
        self.joint = joint
        query = Query(last.query.network, last.query.hard, last.query.soft)
        self.last = Snapshot(query, last.estimate, last.seconds)
        self.recorder, self.view = recorder, recorder.view(last, None)


class _Recorded:
    """A recording stands in a slot, so that `dataclasses.asdict` and `vars` give plain data."""

    __slots__ = ("_recording",)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_recording": getattr(self, "_recording", None)}

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Result(_Recorded):
    """What `infer` found. A field is None where the algorithm does not give it.

    Attributes:
        algorithm: The algorithm that was run.
        parameters: Its parameters, with the defaults filled in.
        seed: The seed that repeats the run.
        marginals: The posterior, as a map from node to state to probability.
        stderr: The standard errors, in the same shape. A 95% interval reaches 2.131 of them to each side.
        log10_evidence_probability: log₁₀ P(e).
        log10_evidence_stderr: The standard error of log₁₀ P(e).
        samples: The number of finished samples.
        seconds: The time that the run took, without compilation.
        cv2: The variance of the weights over their squared mean. A perfect proposal has 0.
        ess: The effective sample size: how many draws from the posterior the run is worth.
        estimated_hellinger: The Hellinger error that the standard errors imply.
        pareto_k: The shape of the weights' tail. Above 0.7, the tail may be too heavy to trust the intervals.
        rhat: For Markov chains, how far they disagree. It should be below 1.01.
        warnings: Sentences that say when the intervals cannot be trusted, or a parameter had no effect.
        notes: Sentences that say what `auto` chose, and why.
        work: What the run cost, in plain samples.

    Example:
        >>> import bnviz
        >>> result = bnviz.infer(bnviz.load("asia"), {"smoke": "yes"}, "exact")
        >>> round(result.marginals["lung"]["yes"], 3), result.warnings
        (0.1, [])
    """

    algorithm: str
    parameters: dict[str, Value] = field(repr=False)
    seed: int
    marginals: dict[str, dict[str, float]] = field(repr=False)
    stderr: dict[str, dict[str, float]] | None = field(repr=False)
    log10_evidence_probability: float | None
    log10_evidence_stderr: float | None
    samples: int
    seconds: float
    cv2: float | None
    ess: float | None
    estimated_hellinger: float | None
    pareto_k: float | None
    rhat: float | None
    warnings: list[str]
    notes: list[str]
    work: float | None = None

    @property
    def joint(self) -> "pd.DataFrame | None":
        """With `joint=[...]`: a column of state names for each of those nodes, then probability and stderr."""
        import pandas as pd

        recording: Recording | None = getattr(self, "_recording", None)
        return pd.DataFrame(recording.joint) if recording and recording.joint else None

    def to_frame(self) -> "pd.DataFrame":
        """The posterior as a table.

        Returns:
            A data frame with a row for each state, and the columns node, state, probability and stderr.

        Example:
            >>> import bnviz
            >>> bnviz.infer(bnviz.load("asia"), seed=1).to_frame().shape
            (16, 4)
        """
        import pandas as pd

        rows = [
            (node, state, probability, self.stderr[node][state] if self.stderr else None)
            for node, states in self.marginals.items()
            for state, probability in states.items()
        ]
        return pd.DataFrame(rows, columns=["node", "state", "probability", "stderr"]).astype({"stderr": float})

    def figure(self, kind: str = "graph") -> "go.Figure":
        """Draw the result as the app does.

        Args:
            kind: "graph" for the network with its beliefs, "weights" for their histogram, or "error" for the error
                against the number of samples.

        Returns:
            A Plotly figure.

        Example:
            >>> import bnviz
            >>> result = bnviz.infer(bnviz.load("asia"), {"xray": "yes"}, "lw", seed=1)
            >>> result.figure("weights").data[0].type
            'bar'
        """
        import plotly.graph_objects as go

        if not isinstance(kind, str) or kind not in _FIGURES:
            raise ParameterError(unknown("figure", kind, _FIGURES))
        recording: Recording | None = getattr(self, "_recording", None)
        if recording is None:
            raise ParameterError("Only a result that bnviz.infer returned has figures.")
        last, view = recording.last, recording.view
        if kind == "graph":
            return go.Figure(graph_figure(last))
        if not self.samples or (kind == "weights" and self.cv2 is None):
            raise ParameterError(f"{self.algorithm} has no {kind} figure. Use an importance sampler, such as epis.")
        if kind == "weights":
            return go.Figure(weight_chart(view.diagnostics.histogram, view.zeros))
        with suppress(TooCostlyError):
            view = replace(view, curve=recording.recorder.curve(solve(last.query, REFERENCE_MEMORY)))
        return go.Figure(error_figure(last, view))

    def with_recording(self, recording: Recording) -> "Result":
        object.__setattr__(self, "_recording", recording)
        return self

    def _repr_html_(self) -> str:
        recording: Recording | None = getattr(self, "_recording", None)
        evidence = recording.view.setup.evidence if recording else {}
        rows = [["Node", "State", "Probability", "95% interval" if self.samples and self.stderr else ""]]
        for node in list(self.marginals)[:SHOWN_NODES]:
            observed = evidence.get(node)
            rows += [[node, observed, "observed", ""]] if isinstance(observed, str) else self._state_rows(node)
        log10 = self.log10_evidence_probability
        facts = [
            f"{self.samples:,} samples" if self.samples else "",
            f"{self.seconds:.3g} s",
            "" if log10 is None else f"P(e) = {power_of_ten(log10)}",
            "" if self.ess is None else f"ESS {self.ess:,.0f}",
            f"estimated Hellinger error {self.estimated_hellinger:.2g}" if self.estimated_hellinger else "",
        ]
        title = f"{self.algorithm}: {', '.join(filter(None, facts))}"
        remarks = [*(f"Warning: {warning}" for warning in self.warnings), *self.notes]
        return html_report(title, remarks, rows, len(self.marginals) - SHOWN_NODES)

    def _state_rows(self, node: str) -> list[list[str]]:
        """The likeliest states, in the node's order."""
        marginal = self.marginals[node]
        shown = set(sorted(marginal, key=marginal.__getitem__, reverse=True)[:_SHOWN_STATES])
        rows: list[list[str]] = []
        for state in filter(shown.__contains__, marginal):
            margin = f"± {INTERVAL_FACTOR * self.stderr[node][state]:.2g}" if self.samples and self.stderr else ""
            rows.append(["" if rows else node, state, f"{marginal[state]:.4g}", margin])
        hidden = len(marginal) - len(shown)
        return [*rows, ["", f"… and {hidden:,} more", "", ""]] if hidden else rows
