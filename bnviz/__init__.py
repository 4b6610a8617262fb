"""See and tune importance sampling in discrete Bayesian networks.

    >>> import bnviz
    >>> result = bnviz.infer(bnviz.load("asia"), {"smoke": "yes"}, seed=1)
    >>> round(result.marginals["lung"]["yes"], 2)
    0.1

The names in `__all__` are the public interface, and the packages inside are internal. To read the source, start with
`model` for the data, `algorithms` for the samplers, or `app` for the screens. Each package's `__init__.py` says what
it is for, and `docs/contributing.md` shows how they fit together.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bnviz.errors import (
    BnvizError,
    EvidenceError,
    ImpossibleEvidenceError,
    NetworkError,
    NoWeightError,
    ParameterError,
    StorageError,
    TooCostlyError,
)

if TYPE_CHECKING:
    from bnviz.api.files import fit, load, load_cases, load_evidence, save
    from bnviz.api.inference import infer, sample
    from bnviz.api.own_sampler import sampler
    from bnviz.api.refractoring import RefractorResult, refractor
    from bnviz.api.results import Result
    from bnviz.api.studies import StudyReport, compare, tune
    from bnviz.api.thresholds import ThresholdMap, threshold_map
    from bnviz.formats.networks.pgmpy_models import from_pgmpy, to_pgmpy
    from bnviz.model.network import Network

__all__ = [
    "BnvizError",
    "EvidenceError",
    "ImpossibleEvidenceError",
    "Network",
    "NetworkError",
    "NoWeightError",
    "ParameterError",
    "RefractorResult",
    "Result",
    "StorageError",
    "StudyReport",
    "ThresholdMap",
    "TooCostlyError",
    "compare",
    "fit",
    "from_pgmpy",
    "infer",
    "load",
    "load_cases",
    "load_evidence",
    "refractor",
    "sample",
    "sampler",
    "save",
    "threshold_map",
    "to_pgmpy",
    "tune",
]

_HOMES = {
    "api.files": ("fit", "load", "load_cases", "load_evidence", "save"),
    "formats.networks.pgmpy_models": ("from_pgmpy", "to_pgmpy"),
    "api.inference": ("infer", "sample"),
    "api.own_sampler": ("sampler",),
    "model.network": ("Network",),
    "api.refractoring": ("RefractorResult", "refractor"),
    "api.results": ("Result",),
    "api.studies": ("StudyReport", "compare", "tune"),
    "api.thresholds": ("ThresholdMap", "threshold_map"),
}


def __getattr__(name: str) -> object:
    """The first use of a public name imports them all. Until then, importing a light submodule stays quick."""
    if name == "__version__":
        return import_module("importlib.metadata").version("bnviz")
    if name not in __all__:
        raise AttributeError(f"module 'bnviz' has no attribute {name!r}")
    for home, names in _HOMES.items():
        globals().update({public: getattr(import_module(f"bnviz.{home}"), public) for public in names})
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
