"""Importance sampling from approximate elimination."""

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import COMMON, ImportanceRunner
from bnviz.algorithms.parameters import Options
from bnviz.model.query import Query
from bnviz.proposals.elimination import elimination_proposal
from bnviz.proposals.proposal import Proposal
from bnviz.sampling.budget import Context


def _proposal(query: Query, options: Options, context: Context) -> Proposal:
    order, max_table, matching = options["order"], options["max_table"], options["matching"]
    return elimination_proposal(query, order, max_table, matching, context.work_counter, context.memory)


ELIMINATION = Algorithm(
    "elimination",
    "Elimination",
    "Computed",
    "Eliminates the evidence's ancestors in tables of bounded size, then samples back through them.",
    "Hernández, Moral and Salmerón, 1998",
    ImportanceRunner(_proposal),
    (*COMMON, "max_table", "order", "matching", "lookahead"),
    {"lookahead": True},
)
