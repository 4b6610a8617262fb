"""The public functions that run one algorithm."""

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from bnviz.algorithms.parameters import Value
from bnviz.algorithms.registry import Setting
from bnviz.algorithms.weighted_samples import weighted_samples
from bnviz.api.arguments import Seed, SettingLike, checked_seed, checked_threads, query_from, refuse_foreign_arguments
from bnviz.api.joint import Row, exact_joint, joint_nodes, joint_rows
from bnviz.api.results import Recording, Result
from bnviz.errors import ParameterError, listed
from bnviz.model.query import Query
from bnviz.runs.record import RunSetup
from bnviz.runs.recorder import Recorder
from bnviz.sampling.budget import Budget
from bnviz.sampling.joint import JointTally
from bnviz.sampling.snapshot import Snapshot

if TYPE_CHECKING:
    import pandas as pd

_WEIGHT_COLUMN = "log_weight"
_MOST_CELLS = 500_000_000
_CURVE_STEP = 1.25  # each point of the error curve costs a summary, so there are fewer than in the app


def infer(
    network: object,
    evidence: object = None,
    algorithm: SettingLike = "auto",
    *,
    samples: int | None = None,
    seconds: float | None = None,
    work: float | None = None,
    target_error: float | None = None,
    seed: Seed = None,
    threads: int | None = None,
    joint: Sequence[str] | None = None,
    **parameters: Value,
) -> Result:
    """Estimate the posterior of every node, and the probability of the evidence, P(e).

    A node's value in the evidence is a state's name, a number that equals a state, or a measurement in a state's
    range. With a model of pyAgrum, an integer is still a value and not a position, and a warning says where that
    differs. For soft evidence, give a map from the states to their likelihoods, a list in their order, or a
    `TabularCPD` of pgmpy.

    None and NaN leave a node unobserved, unless a map gives them to a node with a state that is spelled just so.
    A row's other columns are ignored, unless one looks like a misspelt node. Notices come as Python warnings.

    Args:
        network: A network from `load`, or a Bayesian network of pgmpy or pyAgrum.
        evidence: A map from nodes to values, a row of a data frame, or a list of pgmpy's virtual evidence.
        algorithm: For example "auto", "lw", "epis", "asrepis", "gibbs" or "exact". It may bring its parameters, as
            "epis:epsilon=0.01" or ("epis", {"epsilon": 0.01}).
        samples: The number of samples to finish. The default is 100,000. Under weight control a few more may finish.
        seconds: A budget of time, in place of `samples`. Set-up and learning count, and compilation does not.
        work: A budget in place of `samples`: the cost of that many plain samples, counted without a clock.
        target_error: Stop as soon as the estimated Hellinger error is this small and can be trusted. The budget then
            caps the run, by default at 20 million samples.
        seed: With `samples` or `work`, a seed gives the same numbers for any `threads`. It is random by default,
            and may be a NumPy generator. Another processor or release may give other numbers.
        threads: The default is the number of cores. At most 16 are used.
        joint: The names of a few nodes, whose joint posterior is then in the result's `joint`. They may have up to
            100,000 combinations of states. Every algorithm but `lbp` gives it.
        **parameters: Parameters of the algorithm, such as `alpha_r=0.5` or `epsilon=0.01`.

    Returns:
        The estimates, with their standard errors and diagnostics. Read its `warnings` before you rely on them.

    Raises:
        BnvizError: An argument is wrong, the evidence is impossible, or no sample had a positive weight.

    Example:
        >>> import bnviz
        >>> result = bnviz.infer(bnviz.load("asia"), {"xray": "yes", "smoke": "yes"}, "epis", seed=1)
        >>> round(result.marginals["lung"]["yes"], 1)
        0.6
    """
    query = query_from(network, evidence)
    refuse_foreign_arguments(parameters)
    setting, budget = Setting.of(algorithm, parameters), Budget.checked(samples, seconds, target_error, work)
    request = Request(query, setting, budget, checked_seed(seed), checked_threads(threads), joint)
    recorder = Recorder(query, RunSetup(query.evidence, setting, budget, request.seed))
    recorded = 0
    for last in request.start():
        if last.learning or last.samples >= _CURVE_STEP * recorded:
            recorder.add(last)
            recorded = 0 if last.learning else last.samples
    recorder.add(last, final=True)
    return request.result(last).with_recording(Recording(recorder, last, request.joint_rows(last)))


def sample(
    network: object,
    evidence: object = None,
    algorithm: SettingLike = "auto",
    *,
    samples: int = 1000,
    seed: Seed = None,
    **parameters: Value,
) -> "pd.DataFrame":
    """Draw weighted samples. They follow the posterior only when each is counted with its weight.

    Args:
        network: A network from `load`, or a Bayesian network of pgmpy or pyAgrum.
        evidence: As for `infer`.
        algorithm: Any algorithm that draws samples, such as "auto", "lw" or "epis".
        samples: The number of samples. Under weight control a few more may finish.
        seed: It is random by default.
        **parameters: Parameters of the algorithm.

    Returns:
        A data frame with a row for each sample, a column of state names for each node, and the column `log_weight`,
        which is the natural logarithm of the sample's weight. The mean of the weights, exp(log_weight), estimates
        P(e). Gibbs sampling is the exception: all its weights are 1.

    Example:
        >>> import bnviz, numpy
        >>> frame = bnviz.sample(bnviz.load("asia"), {"xray": "yes"}, "lw", samples=100_000, seed=1)
        >>> weights = numpy.exp(frame["log_weight"])
        >>> print(f"P(e) = {weights.mean():.2f}")
        P(e) = 0.11
        >>> print(f"P(smoke | e) = {numpy.average(frame['smoke'] == 'yes', weights=weights):.1f}")
        P(smoke | e) = 0.7
    """
    import pandas as pd

    query = query_from(network, evidence)
    refuse_foreign_arguments(parameters)
    setting, budget = Setting.of(algorithm, parameters), Budget.checked(samples, None, None, None)
    nodes = query.network.nodes
    if _WEIGHT_COLUMN in query.network.index:
        raise ParameterError(f"A node is named {_WEIGHT_COLUMN}, as the column of weights is. Rename the node.")
    if (budget.samples or 0) * len(nodes) > _MOST_CELLS:
        raise ParameterError(f"samples must be at most {_MOST_CELLS // len(nodes):,} for a frame of this network.")
    states, log_weights, last = weighted_samples(query, setting, budget, checked_seed(seed))
    for doubt in last.warnings:
        warnings.warn(doubt, stacklevel=2)
    columns = {node.name: pd.Categorical.from_codes(row, node.states) for node, row in zip(nodes, states, strict=True)}
    return pd.DataFrame({**columns, _WEIGHT_COLUMN: log_weights})


class Request:
    """A checked call of `infer`, for callers that watch it run."""

    def __init__(
        self, query: Query, setting: Setting, budget: Budget, seed: int, threads: int, joint: object = None
    ) -> None:
        self.query, self.setting, self.budget, self.seed, self.threads = query, setting, budget, seed, threads
        self._joint = joint_nodes(query, joint, setting.algorithm)
        self._joint_tally = JointTally(query, self._joint, seed) if self._joint else None

    def start(self) -> Iterator[Snapshot]:
        collect = self._joint_tally.add if self._joint_tally else None
        return self.setting.start(self.query, self.budget, self.seed, self.threads, collect=collect)

    def joint_rows(self, last: Snapshot) -> list[Row] | None:
        if self._joint_tally is None:
            return None
        if last.samples:
            return joint_rows(self.query, self._joint, *self._joint_tally.estimate(last.estimate.ess or last.samples))
        table = exact_joint(self.query, self._joint)
        return joint_rows(self.query, self._joint, table, 0 * table)

    def result(self, last: Snapshot) -> Result:
        estimate, network = last.estimate, self.query.network
        assert estimate.marginals is not None  # a run without weight raises
        options, doubts = self.setting.in_effect, list(last.warnings)
        idle = [name for name in self.setting.parameters if name not in options]
        for switch in ("control", "scope"):
            if names := [name for name in idle if (name == "max_arcs") == (switch == "scope")]:
                doubts.append(f"{listed(names)} had no effect with {switch}={options[switch]}.")
        if last.missed_target(self.budget.target_error):
            doubts.append(f"The budget ran out before the target error of {self.budget.target_error:g} was met.")
        return Result(
            algorithm=self.setting.algorithm,
            parameters=options,
            seed=self.seed,
            marginals=network.by_name(estimate.marginals),
            stderr=None if estimate.stderr is None else network.by_name(estimate.stderr),
            log10_evidence_probability=estimate.log10_evidence_probability,
            log10_evidence_stderr=estimate.log10_evidence_stderr,
            samples=estimate.samples,
            seconds=last.seconds,
            cv2=estimate.cv2,
            ess=estimate.ess,
            estimated_hellinger=last.estimated_hellinger,
            pareto_k=last.diagnostics.pareto_k,
            rhat=last.diagnostics.rhat,
            warnings=doubts,
            notes=list(last.remarks.notes),
            work=last.work or None,
        )
