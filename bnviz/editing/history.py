"""The networks before and after the present one, for undo and redo."""

from dataclasses import dataclass, field, replace

from bnviz.model.network import Network
from bnviz.model.query import Evidence

MOST_STEPS = 200
_MOST_BYTES = 128 << 20


@dataclass(frozen=True)
class Revision:
    network: Network
    words: str  # the edit that led to it
    evidence: Evidence = field(default_factory=dict)  # as it stood when this step was left
    own_bytes: int = 0  # of the tables that the next step does not share


@dataclass(frozen=True)
class History:
    present: Revision
    past: tuple[Revision, ...] = ()  # the nearest comes last, here and in `future`
    future: tuple[Revision, ...] = ()

    def then(self, network: Network, words: str, evidence: Evidence) -> "History":
        """`evidence` is that on the network which is being left, here and below."""
        shared = {id(node.table) for node in network.nodes}
        own_bytes = sum(node.table.nbytes for node in self.present.network.nodes if id(node.table) not in shared)
        past = (*self.past, replace(self.present, evidence=evidence, own_bytes=own_bytes))[-MOST_STEPS:]
        while len(past) > 1 and sum(step.own_bytes for step in past) > _MOST_BYTES:
            past = past[1:]
        return History(Revision(network, words), past)

    def arrived_at(self, network: Network, words: str) -> "History":
        """After a change that came another way. The browser's Back is an undo, and its Forward a redo."""

        def holds(step: Revision) -> bool:
            return (step.network.fingerprint, step.network.name) == (network.fingerprint, network.name)

        evidence = self.present.evidence
        if holds(self.present):
            return self
        is_reset = not (words or self.future)
        if self.past and holds(self.past[-1]) and not is_reset:
            return self.undone(evidence)
        if self.future and holds(self.future[-1]):
            return self.redone(evidence)
        return self.then(network, words or "reset", evidence)

    def undone(self, evidence: Evidence) -> "History":
        return History(self.past[-1], self.past[:-1], (*self.future, replace(self.present, evidence=evidence)))

    def redone(self, evidence: Evidence) -> "History":
        return History(self.future[-1], (*self.past, replace(self.present, evidence=evidence)), self.future[:-1])
