import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators, random_game, random_graph

pytestmark = pytest.mark.filterwarnings("ignore:these beliefs are the view of")

GUESS = rbr.load_game("guess(players=3,high=10)")
RULES = ["uniform", "maximin", "optimistic", "best_response"]


@given(generators, st.sampled_from(RULES))
def test_every_rule_stays_inside_the_rationalisable_set(rng, rule):
    game, graph = random_game(rng, 3, "utility")[0], random_graph(rng, 3)[0]
    agent = rbr.RBRAgent(game, "b", graph, rule=rule, seed=0)
    assert {str(agent.act()) for _ in range(20)} <= set(rbr.solve(game, graph).rationalisable["b"])


@pytest.mark.parametrize(
    ("rule", "played"),
    [("uniform", {0, 1, 2}), ("maximin", {0}), ("optimistic", {1}), ("best_response", {2})],
)
def test_each_rule_has_its_own_favourite(rule, played):
    game = rbr.Game.from_utilities([[[2, 2], [9, -9], [1, 5], [0, 0]], np.zeros((4, 2))])
    agent = rbr.RBRAgent(game, 0, rule=rule, seed=0)
    assert {agent.act() for _ in range(100)} == played


def test_an_agent_holds_the_minimised_part_that_its_seat_reaches():
    assert [len(rbr.RBRAgent(GUESS, seat, "figure-2").beliefs) for seat in range(3)] == [2, 2, 3]


def test_agents_with_the_same_game_and_beliefs_share_one_solution():
    first, second = rbr.RBRAgent(GUESS, 0, "figure-2"), rbr.RBRAgent(GUESS, 2, "figure-1c")
    assert first.solution is second.solution


def test_seed_0_repeats_and_seats_draw_apart():
    def plays(seat):
        agent = rbr.RBRAgent(GUESS, seat, "irrational", seed=0)
        return [agent.act() for _ in range(20)]

    assert plays(0) == plays(0) != plays(1)


def test_a_users_rule_sees_its_options_and_is_held_to_them():
    assert rbr.RBRAgent(GUESS, 0, "depth:1", rule=lambda choice: choice.options[-1]).act() == 6
    assert rbr.RBRAgent(GUESS, 0, "depth:1", rule=lambda choice: "3").act() == 2
    with pytest.raises(rbr.RBRError, match="not rationalisable"):
        rbr.RBRAgent(GUESS, 0, "depth:1", rule=lambda choice: 9).act()


def test_a_rule_that_needs_numbers_says_so():
    game = rbr.Game(["a"], [["x", "y"]], [rbr.Pareto([[0, 1], [1, 0]])])
    with pytest.raises(rbr.RBRError, match='"maximin" needs one number'):
        rbr.RBRAgent(game, "a", rule="maximin")
