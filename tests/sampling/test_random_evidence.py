import numpy as np
import pytest

import bnviz
from bnviz.sampling.random_evidence import random_evidence, random_nodes

ASIA = bnviz.load("asia")


@pytest.mark.parametrize(("unlikely", "share"), [(True, 0.5), (False, 0.01)])
def test_unlikely_evidence_takes_rare_states_as_often_as_common_ones(unlikely, share):
    random = np.random.default_rng(1)
    drawn = [random_evidence(ASIA, [ASIA.index["asia"]], random, unlikely)["asia"] for _ in range(300)]
    assert drawn.count("yes") / 300 == pytest.approx(share, abs=0.1)


@pytest.mark.parametrize("leaves_first", [True, False])
def test_leaves_come_first_only_when_asked(leaves_first):
    random = np.random.default_rng(1)
    names = {ASIA.nodes[node].name for _ in range(20) for node in random_nodes(ASIA, 2, random, leaves_first)}
    assert (names == {"xray", "dysp"}) == leaves_first
