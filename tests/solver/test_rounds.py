import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import KINDS, generators, numbers, random_game, random_graph


def largest(solution, agent):
    """The largest guess after each round that changes it."""
    assert all(left[agent][0] == "1" for left in solution.rounds)
    return list(dict.fromkeys(int(left[agent][-1]) for left in solution.rounds))


@pytest.mark.parametrize(
    ("figure", "adults", "child"),
    [
        ("1a", [7, 5, 3, 2, 1], [7, 5, 3, 2, 1]),
        ("1b", [7, 6, 5], [10]),
        ("1c", [7, 6, 5], [7, 5, 4, 3]),
        ("1d", [7, 6, 5], [7, 5, 3, 2, 1]),
    ],
)
def test_table_1_comes_out_round_by_round(figure, adults, child):
    solution = rbr.solve("guess(players=3,high=10)", f"figure-{figure}")
    assert [largest(solution, agent) for agent in solution.agents] == [adults, adults, child]


def test_guessing_to_100_unravels_to_1():
    solution = rbr.solve("guess(players=3,high=100)")
    assert largest(solution, "player_2") == [67, 45, 30, 20, 13, 9, 6, 4, 3, 2, 1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*KINDS, None])
@settings(max_examples=60)
@given(generators, st.integers(1, 4))
def test_every_round_agrees_with_the_paper(kind, rng, agents):
    game, naive_game = random_game(rng, agents, kind)
    graph, naive_graph = random_graph(rng, agents)
    history = paper.rationalisations(naive_game, naive_graph)
    expected = [paper.real_sets(naive_game, naive_graph, sets) for sets in history]
    while len(expected) > 1 and expected[-1] == expected[-2]:
        expected.pop()
    solution = rbr.solve(game, graph)
    assert [numbers(left) for left in solution.rounds] == expected[1:]
    assert numbers(solution.rationalisable) == expected[-1]


@given(generators, st.integers(2, 4))
def test_the_minimised_graph_solves_alike(rng, agents):
    game, graph = random_game(rng, agents)[0], random_graph(rng, agents, 14)[0]
    assert rbr.solve(game, graph.minimised()).rounds == rbr.solve(game, graph).rounds


@pytest.mark.filterwarnings("ignore:this was read as one table an agent")
def test_a_missing_edge_lets_the_opponent_play_anything():
    game = rbr.Game.from_utilities([[[1, 0], [0, 1]], [[1, 0], [1, 0]]])
    assert rbr.solve(game, "depth:1").rationalisable["player_0"] == ("0", "1")
    assert rbr.solve(game, "depth:2").rationalisable["player_0"] == ("0",)


def test_a_cyclic_preference_of_the_users_own_is_an_error():
    class Cyclic(rbr.Preference):
        shape = (2,)

        def dominated(self, seat, scene):
            return np.ones(2, dtype=bool)

    with pytest.raises(rbr.RBRError, match="cyclic"):
        rbr.solve(rbr.Game(["a"], [["x", "y"]], [Cyclic()]))
