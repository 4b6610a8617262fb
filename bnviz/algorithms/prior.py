"""Samplers that draw from the network's own tables."""

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import COMMON, ImportanceRunner
from bnviz.proposals.drawing_order import in_order
from bnviz.proposals.proposal import prior_proposal

LOGIC = Algorithm(
    "logic",
    "Logic sampling",
    "Prior",
    "Draws every node from the prior and discards samples that disagree with the evidence.",
    "Henrion, 1988",
    ImportanceRunner(lambda query, o, _: in_order(prior_proposal(query.softened()), o["drawing_order"])),
    (*COMMON, "drawing_order"),
)

LW = Algorithm(
    "lw",
    "Likelihood weighting",
    "Prior",
    "Draws from the prior with the evidence fixed, and weights each sample by the evidence's likelihood.",
    "Fung and Chang, 1989; Shachter and Peot, 1990",
    ImportanceRunner(lambda query, o, _: in_order(prior_proposal(query), o["drawing_order"])),
    (*COMMON, "uniform_parents", "drawing_order"),
)
