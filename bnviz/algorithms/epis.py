"""EPIS-BN and its controlled variants."""

from bnviz.algorithms.algorithm import Algorithm
from bnviz.algorithms.importance import COMMON, ImportanceRunner
from bnviz.proposals.drawing_order import in_order
from bnviz.proposals.epis import epis_proposal

_CONTROL_PAPER = "Yuan and Druzdzel, Adaptive Split-Rejection Control"

EPIS = Algorithm(
    "epis",
    "EPIS-BN",
    "EPIS",
    "Propagates the evidence first, and leans each table toward it.",
    "Yuan and Druzdzel, Importance Sampling Algorithms for Bayesian Networks",
    ImportanceRunner(
        lambda query, o, context: in_order(
            epis_proposal(query, o["lbp_steps"], context.work_counter), o["drawing_order"]
        )
    ),
    (*COMMON, "lbp_steps", "uniform_parents", "lookahead", "drawing_order"),
    {"epsilon": None},
)

VARIANTS = (
    EPIS.variant(
        "asrepis",
        "ASREPIS-BN",
        "EPIS-BN that rejects light samples and splits heavy ones on the way.",
        _CONTROL_PAPER,
        control="split-reject",
    ),
    EPIS.variant(
        "epis-window",
        "EPIS + weight window",
        "EPIS-BN that keeps each sample's weight, judged with the evidence still to come, close to the mean.",
        "The weight window of particle transport",
        control="window",
        lookahead=True,
        cv_c=1.5,
    ),
    EPIS.variant(
        "epis-s",
        "EPIS + split",
        "EPIS-BN that splits heavy samples into lighter copies.",
        _CONTROL_PAPER,
        control="split",
    ),
    EPIS.variant(
        "epis-r",
        "EPIS + reject",
        "EPIS-BN that rejects light samples early, by chance.",
        _CONTROL_PAPER,
        control="reject",
    ),
    EPIS.variant(
        "epis-rc",
        "EPIS + rejection control",
        "EPIS-BN that rejects light samples only when they are finished.",
        "Liu, Chen and Wong, 1998",
        control="reject-finished",
    ),
    EPIS.variant(
        "epis-perm",
        "EPIS + PERM",
        "EPIS-BN that keeps half of the light samples and cuts heavy ones in two.",
        "Grassberger, 1997",
        control="perm",
    ),
)
