from itertools import product

import numpy as np
import pytest

import bnviz
from bnviz.algorithms.registry import Setting
from bnviz.app.state.workspace import first_scenario
from bnviz.figures.cards import Beliefs
from bnviz.figures.node_summary import NodeSummary
from bnviz.model.factor import Factor
from bnviz.model.query import Query
from bnviz.proposals.blame import estimated_blame, exact_blame
from bnviz.proposals.proposal import Proposal, prior_proposal
from bnviz.sampling.budget import Budget

MEMORY = 2**28
EVIDENCE = {"greenhouse": first_scenario("greenhouse"), "asia": {"dysp": "yes", "xray": {"yes": 0.9, "no": 0.2}}}


def enumerated(query):
    """Every assignment by [node, assignment], and its posterior probability."""
    nodes = query.network.nodes
    choices = ([query.hard[n]] if n in query.hard else range(card) for n, card in enumerate(query.network.cards))
    states = np.array(list(product(*choices))).T
    factors = [node.table[tuple(states[[*node.parents, n]])] for n, node in enumerate(nodes)]
    joint = np.prod([*factors, *(values[states[n]] for n, values in query.soft.items())], axis=0)
    return states[:, joint > 0], joint[joint > 0] / joint.sum()


def divergence(proposal, states, posterior):
    """KL(posterior ‖ q) by its definition."""
    log_q = 0
    for step in proposal.steps:
        rows = np.prod(
            [np.broadcast_to(p.values[tuple(states[list(p.scope[:-1])])], (len(posterior), 2)) for p in step.parts],
            axis=0,
        )
        log_q += np.log(rows[np.arange(len(rows)), states[step.node]] / rows.sum(axis=1))
    drawn = np.unique(states[proposal.query.relevant], axis=1, return_inverse=True)[1].ravel()
    return posterior @ (np.log(np.bincount(drawn, posterior))[drawn] - log_q)


@pytest.mark.parametrize("name", EVIDENCE)
@pytest.mark.parametrize("setting", ["lw", "epis", "ris-ais:stages=1", "elimination:max_table=4"])
def test_the_rows_and_the_floor_add_up_to_the_divergence(name, setting):
    query = Query.of(bnviz.load(name), EVIDENCE[name])
    *_, last = Setting.parse(setting).start(query, Budget(100), 1, 1)
    proposal = last.remarks.proposal()
    blame = exact_blame(proposal, MEMORY)
    assert blame.total + blame.floor == pytest.approx(divergence(proposal, *enumerated(query)), abs=1e-8)


def test_setting_a_row_to_its_ideal_saves_exactly_its_cost():
    query = Query.of(bnviz.load("greenhouse"), EVIDENCE["greenhouse"])
    proposal, truth = prior_proposal(query), enumerated(query)
    blame, before = exact_blame(proposal, MEMORY), divergence(proposal, *truth)
    assert blame.total > 1
    for number, step in enumerate(proposal.steps):
        table, (part,) = blame.tables[step.node], step.parts
        for row, cost in enumerate(table.costs):
            values = table.q.copy()
            values[row] = table.ideal[row]
            mended = step._replace(parts=(Factor(part.scope, values.reshape(part.values.shape)),))
            steps = (*proposal.steps[:number], mended, *proposal.steps[number + 1 :])
            assert before - divergence(Proposal(query, steps), *truth) == pytest.approx(cost, abs=1e-9)


def test_weighted_samples_estimate_the_blame_and_blame_no_noise():
    query = Query.of(bnviz.load("greenhouse"), EVIDENCE["greenhouse"])
    proposal, (states, posterior), random = prior_proposal(query), enumerated(query), np.random.default_rng(1)
    exact, flattened = exact_blame(proposal, MEMORY), np.sqrt(posterior) / np.sqrt(posterior).sum()

    def estimate(proposal, size):
        drawn = random.choice(len(posterior), size, p=flattened)
        return estimated_blame(proposal, states[:, drawn], np.log(posterior / flattened)[drawn])

    estimated = estimate(proposal, 50_000)
    assert (estimated.estimated, estimated.floor) == (True, None)
    for node, table in exact.tables.items():
        np.testing.assert_allclose(estimated.tables[node].costs, table.costs, atol=0.04)
    parts = [
        Factor(s.parts[0].scope, exact.tables[s.node].ideal.reshape(s.parts[0].values.shape)) for s in proposal.steps
    ]
    ideal = Proposal(
        query, tuple(step._replace(parts=(part,)) for step, part in zip(proposal.steps, parts, strict=True))
    )
    assert exact_blame(ideal, MEMORY).total == 0
    # Left uncorrected, each row would be blamed 1 / 2n, with n below the number of samples.
    rows = sum(len(table.costs) for table in exact.tables.values())
    assert np.mean([estimate(ideal, 500).total for _ in range(40)]) < 0.9 * rows / (2 * 500)


def test_exact_blame_can_be_stopped():
    def stop():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        exact_blame(prior_proposal(Query.of(bnviz.load("asia"), {"xray": "yes"})), MEMORY, stop)


def test_blame_has_one_scale_across_samplers():
    query = Query.of(bnviz.load("greenhouse"), first_scenario("greenhouse"))

    def darkest(algorithm):
        proposal = next(Setting(algorithm).start(query, Budget(1), 1, 1)).remarks.proposal()
        colouring = NodeSummary(query, Beliefs(), blame=exact_blame(proposal, 2**27, lambda: None)).colouring("Blame")
        return colouring.strengths.max(), colouring.ends

    (plain, ends), (leaning, same_ends) = darkest("lw"), darkest("epis")
    assert (plain > 0.7, leaning < 0.1, ends) == (True, True, same_ends)
