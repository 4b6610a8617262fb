"""A topological order that reaches the observations early.

Every topological order draws from the same distribution. In this one the partial weights take in
evidence from the start, so weight control rejects poor samples sooner and with better reason.
"""

from dataclasses import replace

from bnviz.proposals.proposal import Proposal

# The search for the nearest observation is quadratic, so larger problems take them in node order.
_MOST_SEARCHED = 300_000

DRAWING_ORDERS = ("evidence-first", "nodes")


def in_order(proposal: Proposal, order: str) -> Proposal:
    """For a proposal whose steps are in node order."""
    return proposal if order == "nodes" else evidence_first(proposal)


def evidence_first(proposal: Proposal) -> Proposal:
    """Draw, again and again, whatever the observation with the fewest undrawn ancestors still needs."""
    steps = {step.node: step for step in proposal.steps}
    given = {node: step.given for node, step in steps.items()}
    scopes = sorted((factor.scope for factor in proposal.query.log_likelihoods if factor.scope), key=max)
    if len(scopes) * max(len(scopes), len(steps)) <= _MOST_SEARCHED:
        scopes = _nearest_first(scopes, given)
    order: dict[int, None] = {}
    pending = [*reversed(steps), *(node for scope in reversed(scopes) for node in reversed(scope))]
    while pending:
        missing = [node for node in given[pending[-1]] if node not in order]
        if missing:
            pending += reversed(missing)
        else:
            order[pending.pop()] = None
    return replace(proposal, steps=tuple(steps[node] for node in order))


def _nearest_first(scopes: list[tuple[int, ...]], given: dict[int, list[int]]) -> list[tuple[int, ...]]:
    def union(nodes: list[int] | tuple[int, ...]) -> int:
        bits = 0
        for node in nodes:
            bits |= needs[node]
        return bits

    needs: dict[int, int] = {}  # a bit for the node and for each of its ancestors
    for position, (node, earlier) in enumerate(given.items()):
        needs[node] = union(earlier) | 1 << position
    waiting = [(union(scope), scope) for scope in scopes]
    ordered, undrawn = [], -1
    while waiting:
        costs = [(bits & undrawn).bit_count() for bits, _ in waiting]
        bits, scope = waiting.pop(costs.index(min(costs)))
        undrawn &= ~bits
        ordered.append(scope)
    return ordered
