"""Results as CSV, and the code that reproduces a run."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pprint import pformat

from bnviz.algorithms.parameters import show
from bnviz.algorithms.registry import ALGORITHMS, plugin_words
from bnviz.app.state.workspace import Workspace
from bnviz.exact.solve import Posterior
from bnviz.formats.text.spreadsheet import to_csv_file
from bnviz.model.network import Network
from bnviz.runs.record import RunSetup, RunView, run_titles

EVIDENCE_FILE = "evidence.json"


def marginals_csv(network: Network, run: RunView | None, reference: Posterior | None) -> bytes:
    names = [(node.name, state) for node in network.nodes for state in node.states]
    missing = [None] * len(names)
    columns = (
        run.marginals if run and run.marginals else missing,
        run.stderr if run and run.stderr else missing,
        reference.marginals.tolist() if reference else missing,
    )
    rows = ((*name, *values) for name, *values in zip(names, *columns, strict=True))
    return to_csv_file([("node", "state", "estimate", "stderr", "exact"), *rows])


def curves_csv(runs: Sequence[RunView]) -> bytes:
    columns = ("samples", "seconds", "hellinger", "estimated_hellinger", "learning", "work")
    rows: list[tuple[object, ...]] = [("run", *columns)]
    for title, run in zip(run_titles(runs), runs, strict=True):
        rows += [(title, *(getattr(point, column) for column in columns)) for point in run.curve]
    return to_csv_file(rows)


def network_file(workspace: Workspace, ending: str) -> str:
    stem = re.sub(r"[^\w-]+", "_", workspace.network.name)[:60]
    return f"{stem}{'_edited' * bool(workspace.edition and not workspace.origin.built)}.{ending}"


def network_source(workspace: Workspace) -> str:
    """An edited network is read from the file that the app exports."""
    origin = workspace.origin
    if workspace.edition:
        return network_file(workspace, "bif")
    return origin.sample or origin.file_name or network_file(workspace, "bif")


def _limits(setup: RunSetup) -> dict[str, object]:
    if not ALGORITHMS[setup.setting.algorithm].draws_samples:
        return {}
    return {name: value for name, value in asdict(setup.budget).items() if value} | {"seed": setup.seed}


def python_code(workspace: Workspace, setup: RunSetup) -> str:
    given = {"algorithm": setup.setting.algorithm, **_limits(setup), **setup.setting.parameters}
    arguments = ", ".join(f"{name}={value!r}" for name, value in given.items())
    code = ALGORITHMS[setup.setting.algorithm].own_code
    plugin = f"exec(open({code.plugin!r}).read())  # defines the sampler\n" if code else ""
    return (
        f"import bnviz\n\n{plugin}net = bnviz.load({network_source(workspace)!r})\n"
        f"evidence = {pformat(setup.evidence, sort_dicts=False)}\n"
        f"result = bnviz.infer(net, evidence, {arguments})\nprint(result.marginals)\n"
    )


def command_words(workspace: Workspace, setup: RunSetup) -> list[str]:
    """Soft evidence has no flag, so it is read from the file that the app exports."""
    source = network_source(workspace)
    words = ["bnviz", "run", f"./{source}" if source.startswith("-") else source]
    if all(isinstance(state, str) for state in setup.evidence.values()):
        for node, state in setup.evidence.items():
            words += [f"--evidence={node}={state}"] if node.startswith("-") else ["-e", f"{node}={state}"]
    else:
        words += ["--evidence-file", EVIDENCE_FILE]
    words += [*plugin_words([setup.setting.algorithm]), "-a", setup.setting.algorithm]
    for name, value in _limits(setup).items():
        words += ["--" + name.replace("_", "-"), show(value)]
    for name, value in setup.setting.parameters.items():
        words += ["--set", f"{name}={show(value)}"]
    return words
