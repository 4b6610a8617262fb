"""Backward sampling."""

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import COMMON, ImportanceRunner
from bnviz.proposals.backward import backward_proposal

BACKWARD = Algorithm(
    "backward",
    "Backward sampling",
    "Computed",
    "Starts at the evidence and draws causes that would explain it, up to the roots.",
    "Fung and del Favero, 1994",
    ImportanceRunner(lambda query, options, _: backward_proposal(query, options["priors"])),
    (*COMMON, "priors"),
)
