"""Where a network came from."""

from dataclasses import astuple, dataclass, replace

from bnviz.formats.sample_networks import sample_network
from bnviz.model.network import Network
from bnviz.model.synthetic import Recipe, synthetic_network

MOST_SYNTHETIC_NODES = 2000


@dataclass(frozen=True)
class Origin:
    """Exactly one of the first four fields is set."""

    sample: str | None = None
    recipe: Recipe | None = None
    file_name: str | None = None
    built: str | None = None  # the name of a network that was begun in the app
    copy: int = 1  # tells apart the workspaces of one tab that came from the same place

    @property
    def source(self) -> "Origin":
        return replace(self, copy=1)

    @property
    def is_own(self) -> bool:
        """Whether only the user has this network, so that no link can name it."""
        return not (self.sample or self.recipe)

    @property
    def recipe_text(self) -> str:
        return "_".join(map(str, astuple(self.recipe))) if self.recipe else ""

    @property
    def label(self) -> str:
        name = self.sample or self.file_name or self.built
        if self.recipe:
            name = f"Synthetic: {self.recipe.nodes} nodes, {self.recipe.arcs} arcs, seed {self.recipe.seed}"
        return f"{name}" if self.copy == 1 else f"{name} ({self.copy})"

    def rebuild(self) -> Network:
        if self.recipe:
            self.recipe.check(MOST_SYNTHETIC_NODES)
            return synthetic_network(self.recipe)
        return sample_network(self.sample or "")
