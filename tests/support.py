"""Small random networks, answers by enumeration, and the optional reference folder."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import bnviz
from bnviz.model.draft import Draft, NodeDraft
from bnviz.model.table_draft import TableDraft

ROOT = Path(__file__).parents[1]
DATA = Path(__file__).parent / "data"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference folder ../shared is absent")

seeds = st.integers(0, 2**31)


def build(**nodes):
    """Each node is (states, parents, table); a number of states names them 0, 1, ..."""
    draft = Draft("test")
    for name, (states, parents, table) in nodes.items():
        draft.add_node(NodeDraft(name, [str(k) for k in range(states)] if isinstance(states, int) else states))
        draft.add_table(TableDraft(name, list(parents), values=np.ravel(table)))
    return draft.build()


def random_network(seed, size=7, zeros=0.2, fewest_states=2):
    random = np.random.default_rng(seed)
    cards, nodes = random.integers(fewest_states, 4, size), {}
    for node in range(size):
        parents = random.permutation(node)[: random.integers(1, 4)]
        table = random.uniform(0.1, 1, (cards[parents].prod(), cards[node])) ** 2
        table[(random.random(table.shape) < zeros) & (table < table.max(axis=1, keepdims=True))] = 0
        nodes[f"n{node}"] = (int(cards[node]), [f"n{p}" for p in parents], table / table.sum(axis=1, keepdims=True))
    return build(**nodes)


def joint(network, evidence):
    """P(x, e) with one axis per node, straight from the definition."""
    table = np.ones(network.cards)
    for states in product(*map(range, network.cards)):
        for node, state in zip(network.nodes, states, strict=True):
            table[states] *= node.table[(*(states[parent] for parent in node.parents), state)]
            finding = evidence.get(node.name)
            if finding is not None:
                name = node.states[state]
                table[states] *= finding[name] if isinstance(finding, dict) else finding == name
    return table


def enumerated(network, evidence):
    """The marginals as a flat vector, and P(e)."""
    table = joint(network, evidence)
    others = [tuple(k for k in range(table.ndim) if k != axis) for axis in range(table.ndim)]
    return np.concatenate([table.sum(axis=axes) for axes in others]) / table.sum(), table.sum()


def possible_evidence(network, seed, hard=2, soft=1):
    """Hard evidence on late nodes and soft evidence on any other."""
    random = np.random.default_rng([seed, 1])
    prior = joint(network, {})
    states = np.unravel_index(random.choice(np.flatnonzero(prior)), prior.shape)
    observed = len(network) - 1 - random.permutation(hard + 2)[:hard]
    evidence = {network.nodes[k].name: network.nodes[k].states[states[k]] for k in observed}
    for k in random.permutation(np.setdiff1d(range(len(network)), observed))[:soft]:
        evidence[network.nodes[k].name] = {state: random.uniform(0.1, 2) for state in network.nodes[k].states}
    return evidence


def flat(by_name):
    return np.array([value for states in by_name.values() for value in states.values()])


def shared_cases(name):
    network = bnviz.load(SHARED / "networks" / f"{name}.bif.gz")
    return network, [json.loads(line) for line in (SHARED / "cases" / f"{name}.jsonl").read_text().splitlines()]


def largest_difference(marginals, expected):
    return max(abs(marginals[node][state] - p) for node, states in expected.items() for state, p in states.items())


def assert_same_network(first, second):
    assert first.states == second.states
    for a, b in zip(first.nodes, second.nodes, strict=True):
        assert (a.name, a.parents, a.label, a.position) == (b.name, b.parents, b.label, b.position)
        np.testing.assert_array_equal(a.table, b.table)


def assert_sound(network):
    for node in network.nodes:
        np.testing.assert_allclose(node.table.sum(axis=-1), 1)
    for values in [node.table for node in network.nodes] + [factor.values for factor in network.likelihoods]:
        assert ((values >= 0) & np.isfinite(values)).all()


_PIECES = [*'(){}[],;|="<>/*%#\\\n-0 ', "", "1e999", "nan", "table", "node", "default", "Rain", "&x;", "\0", "²"]


@st.composite
def damaged(draw, text):
    """The text with a few stretches replaced, and perhaps cut off."""
    edits = st.tuples(st.integers(0, len(text)), st.integers(0, 12), st.sampled_from(_PIECES))
    for at, removed, piece in draw(st.lists(edits, max_size=3)):
        text = text[:at] + piece + text[at + removed :]
    return text[: draw(st.none() | st.integers(0, len(text)))]


_ODD_NAMES = ["1.0", "<5", "None", "table", "a b", "é/ü", "雨", "x,y", 'q"q', "=1+1", "a;b", "(0,5]", "//", "default"]
names = st.sampled_from(_ODD_NAMES) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=6).filter(str.strip)


@st.composite
def oddly_named_networks(draw):
    plain = random_network(draw(seeds), size=draw(st.integers(1, 5)), fewest_states=1)
    titles = draw(st.lists(names, min_size=len(plain), max_size=len(plain), unique=True))
    draft = Draft(draw(names))
    for title, node in zip(titles, plain.nodes, strict=True):
        states = draw(st.lists(names, min_size=len(node.states), max_size=len(node.states), unique=True))
        position = draw(st.none() | st.tuples(st.floats(-999, 999), st.floats(-999, 999)))
        draft.add_node(NodeDraft(title, states, label=draw(st.just("") | names), position=position))
        draft.add_table(TableDraft(title, [titles[parent] for parent in node.parents], values=node.table.ravel()))
    return draft.build()


def awaited(coroutine):
    """In a thread of its own, since the browser tests leave an event loop running in this one."""
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, coroutine).result()
