"""Weak dominance in normal form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import KINDS, generators, numbers, random_game, random_graph

pytestmark = pytest.mark.filterwarnings("ignore:weak dominance may drop an action")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:weak dominance may drop")
@pytest.mark.parametrize("kind", KINDS)
@given(generators, st.integers(1, 3))
def test_every_weak_round_agrees_with_the_transcription(path, kind, rng, agents):
    game, naive_game = random_game(rng, agents, kind)
    graph, naive_graph = random_graph(rng, agents)
    history = paper.weak_rationalisations(naive_game, naive_graph)
    expected = [paper.real_sets(naive_game, naive_graph, sets) for sets in history]
    solution = rbr.solve(game, graph, dominance="weak")
    assert list(map(numbers, solution.rounds)) == expected[1 : len(solution.rounds) + 1]
    assert numbers(solution.rationalisable) == expected[-1]
    smallest = rbr.solve(game, graph.minimised(), dominance="weak")
    assert smallest.rationalisable == solution.rationalisable


@given(generators, st.integers(2, 3))
def test_weak_depth_k_is_round_k(rng, agents):
    game = random_game(rng, agents)[0]
    for depth, left in enumerate(rbr.solve(game, dominance="weak").rounds, start=1):
        assert rbr.solve(game, f"depth:{depth}", dominance="weak").rationalisable == left


@pytest.mark.parametrize(
    ("game", "counts", "last"),
    [
        ("travellers", [(n, n) for n in range(98, 0, -1)], "2"),
        ("bertrand(homogeneous=true)", [(n, n) for n in range(10, 0, -1)], "1"),
        (
            "openspiel:first_sealed_auction(max_value=5)",
            [(6, 6), (2, 2), (1, 1)],
            "val 1: bid 0, val 2: bid 1, val 3: bid 2, val 4: bid 2, val 5: bid 2",
        ),
        ("openspiel:kuhn_poker", [(36, 8), (18, 4)], None),
    ],
)
def test_the_known_weak_answers_come_out(game, counts, last):
    solution = rbr.solve(game, dominance="weak")
    assert [tuple(map(len, left.values())) for left in solution.rounds] == counts
    assert last is None or solution.rationalisable["player_0"] == (last,)


def test_ties_within_the_tolerance_make_no_cycle(path):
    """Each row gains 1.8 on the next in one column, and loses a forgivable 0.9 in the others."""
    rows = np.array([np.roll([1.8, 0.9, 0.0], shift) for shift in range(3)])
    game = rbr.Game.from_utilities([rows, np.zeros((3, 3))], tolerance=1.0)
    assert len(rbr.solve(game, dominance="weak").rationalisable["player_0"]) == 3
