"""The public function `refractor`. It stands above the figures, since its result can draw itself."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypedDict

from bnviz.algorithms.refractoring.kl_floor import FloorAnalysis, analyse_floor, describe_cause, scope_mark
from bnviz.algorithms.registry import ALGORITHMS
from bnviz.api.arguments import query_from
from bnviz.common.arrays import Floats
from bnviz.errors import ParameterError, TooCostlyError, unknown
from bnviz.exact.solve import REFERENCE_MEMORY, solve
from bnviz.model.network import Network
from bnviz.model.query import EvidenceLike, Query
from bnviz.model.work import WorkCounter
from bnviz.proposals.refractoring.added_arcs import GRAPH_SCOPES, INFORMATIVE

if TYPE_CHECKING:
    import plotly.graph_objects


class RankedArc(TypedDict):
    parent: str
    child: str
    information: float
    causes: list[str]


@dataclass(frozen=True)
class RefractorResult:
    """What `refractor` found.

    The KL floor is the least divergence from the posterior that any proposal with a given set of arcs can reach.
    Floors and information are in nats, and a floor is None where it is too costly to compute.

    Attributes:
        scope: The rule that chose the arcs.
        added_arcs: The new arcs, as pairs of parent and child.
        left_out_arcs: The arcs that the scope called for, but that would make a table larger than `max_table`.
        absorbed_arcs: The arcs out of observed nodes, which the evidence makes needless.
        table_entries_before: The size of the proposal's tables without the new arcs.
        table_entries_after: Their size with the new arcs.
        kl_floor_before: The KL floor without the new arcs.
        kl_floor_after: The KL floor with them.
        ranked_arcs: The new arcs, best first. Each has its `parent`, `child` and `information`, and as `causes`
            the observations behind it.
        information_estimated: Whether the information comes from samples, and so is not exact.

    Example:
        >>> import bnviz
        >>> found = bnviz.refractor(bnviz.load("asia"), {"either": "yes"})
        >>> found.ranked_arcs[0]["causes"]
        ['either=yes']
    """

    scope: str
    added_arcs: list[tuple[str, str]] = field(repr=False)
    left_out_arcs: list[tuple[str, str]] = field(repr=False)
    absorbed_arcs: list[tuple[str, str]] = field(repr=False)
    table_entries_before: int
    table_entries_after: int
    kl_floor_before: float | None
    kl_floor_after: float | None
    ranked_arcs: list[RankedArc] = field(repr=False)
    information_estimated: bool
    _analysis: FloorAnalysis = field(repr=False, compare=False)
    _max_table: int = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data.

        Returns:
            The dictionary that `bnviz refractor --json` prints.

        Example:
            >>> import bnviz
            >>> bnviz.refractor(bnviz.load("asia"), {"either": "yes"}).to_dict()["scope"]
            'ancestors'
        """
        return {each.name: getattr(self, each.name) for each in fields(self) if not each.name.startswith("_")}

    def figure(self, kind: str = "graph") -> "plotly.graph_objects.Figure":
        """Draw the result as the app does.

        Args:
            kind: "graph" for the network with the arcs that make up most of the gain, or "floor" for the KL floor
                against the number of added arcs.

        Returns:
            A Plotly figure.

        Example:
            >>> import bnviz
            >>> figure = bnviz.refractor(bnviz.load("asia"), {"either": "yes"}).figure("floor")
            >>> figure.write_html("floor.html")
        """
        # Plotly takes longer to import than all of bnviz.
        from plotly.graph_objects import Figure

        from bnviz.figures.cards import Beliefs
        from bnviz.figures.floors import floor_chart
        from bnviz.figures.refractoring import MOST_DRAWN, AddedArcs, opening_count, refractored_figure
        from bnviz.figures.standalone import standalone

        analysis, query = self._analysis, self._analysis.refractoring.query
        added = len(analysis.arc_scores)
        if kind == "floor":
            marks = {s: scope_mark(analysis, s, self._max_table, REFERENCE_MEMORY, WorkCounter()) for s in GRAPH_SCOPES}
            return Figure(floor_chart(analysis, added, marks))
        if kind != "graph":
            raise ParameterError(unknown("figure", kind, ("graph", "floor")))
        count = min(added, MOST_DRAWN) if self.scope == INFORMATIVE else opening_count(analysis)
        beliefs = Beliefs(exact=_exact_marginals(query))
        drawn = Figure(standalone(refractored_figure(analysis, AddedArcs.of_analysis(analysis), beliefs, count)))
        if count < added:
            title = {"text": f"The best {count:,} of {added:,} added arcs", "font": {"size": 14}}
            drawn.update_layout(title=title, margin={"t": 36}, height=drawn.layout.height + 36)
        return drawn


def refractor(
    network: Network,
    evidence: EvidenceLike | None = None,
    *,
    scope: str | None = None,
    max_arcs: int | None = None,
    max_table: int | None = None,
) -> RefractorResult:
    """Find the arcs that a proposal needs in order to follow the dependences that the evidence creates.

    Args:
        network: A network from `load`, or a Bayesian network of pgmpy or pyAgrum.
        evidence: As for `infer`.
        scope: Which arcs to add: "parents", "ancestors", "exact" or "informative". The default is "ancestors", or
            "informative" where `max_arcs` is given.
        max_arcs: The most arcs that the scope "informative" adds, best first.
        max_table: The most entries that one table may have. The default is that of the algorithm `ris-ais`.

    Returns:
        The arcs, and how far each brings the best possible proposal toward the posterior.

    Example:
        >>> import bnviz
        >>> found = bnviz.refractor(bnviz.load("asia"), {"either": "yes"}, max_arcs=1)
        >>> found.added_arcs
        [('tub', 'lung')]
        >>> found.kl_floor_after < found.kl_floor_before
        True
    """
    return refractor_query(query_from(network, evidence), scope, max_arcs, max_table)


def refractor_query(query: Query, scope: object, max_arcs: object, max_table: object) -> RefractorResult:
    """None stands for the default."""
    given = {"scope": scope, "max_arcs": max_arcs, "max_table": max_table}
    options = ALGORITHMS["ris-ais"].resolve({name: value for name, value in given.items() if value is not None})
    if max_arcs is not None and options["scope"] != INFORMATIVE:
        raise ParameterError(f"max_arcs needs scope=informative. The scope {options['scope']} adds all of its arcs.")
    analysis = analyse_floor(
        query, options["scope"], options["max_table"], options["max_arcs"], REFERENCE_MEMORY, WorkCounter()
    )
    changed, names = analysis.refractoring, [node.name for node in query.network.nodes]

    def named(arcs: list[tuple[int, int]]) -> list[tuple[str, str]]:
        return [(names[parent], names[child]) for parent, child in arcs]

    ranked = [
        RankedArc(
            parent=names[score.parent],
            child=names[score.node],
            information=score.information,
            causes=[describe_cause(query, cause) for cause in analysis.causes(score)],
        )
        for score in analysis.arc_scores
    ]
    return RefractorResult(
        analysis.scope,
        named(changed.added_arcs),
        named(changed.left_out_arcs),
        named(changed.absorbed_arcs),
        *changed.entries(),
        analysis.floor_before,
        analysis.floor_after,
        ranked,
        analysis.estimated,
        analysis,
        options["max_table"],
    )


def _exact_marginals(query: Query) -> Floats | None:
    try:
        return solve(query, REFERENCE_MEMORY).marginals
    except TooCostlyError:
        return None
