import numpy as np
import pyspiel
import pytest

import rbr_agents as rbr
from generators import random_game
from rbr_openspiel import RBRBot, to_openspiel

MATRIX_GAMES = [name for name in pyspiel.registered_names() if name.startswith("matrix_")]


@pytest.mark.parametrize(
    ("values", "counts"), [(3, [2, 1]), (4, [6, 3, 2]), (5, [20, 9, 7, 6]), (6, [52, 22, 20])]
)
def test_the_auctions_survivors_come_out_round_by_round(values, counts):
    solution = rbr.solve(f"openspiel:first_sealed_auction(max_value={values})")
    for agent in solution.agents:
        assert [len(left[agent]) for left in solution.rounds] == counts


def test_a_strategys_label_gives_the_bid_for_each_value():
    solution = rbr.solve("openspiel:first_sealed_auction(max_value=3)")
    assert solution.rationalisable["player_1"] == ("val 1: bid 0, val 2: bid 1, val 3: bid 1",)


def test_tiny_hanabi_shrinks_to_449_strategies():
    solution = rbr.solve("openspiel:tiny_hanabi")
    assert [len(labels) for labels in solution.actions.values()] == [9, 729]
    assert [len(labels) for labels in solution.rationalisable.values()] == [9, 449]


@pytest.mark.parametrize(
    "name",
    [*MATRIX_GAMES, "blotto(coins=4)", "blotto(coins=3,players=3)", "matching_pennies_3p"],
)
def test_a_one_shot_game_has_openspiels_own_returns(name):
    original = pyspiel.load_game(name)
    game = rbr.load_game(original)
    for outcome in np.ndindex(game.shape):
        state = original.new_initial_state()
        state.apply_actions(outcome)
        assert [game.payoffs(agent)[outcome] for agent in game.agents] == state.returns()


@pytest.mark.parametrize("name", ["kuhn_poker", "first_sealed_auction(max_value=4)"])
def test_a_normal_form_is_openspiels_own_up_to_the_order_of_strategies(name):
    original = pyspiel.load_game(name)
    theirs, ours = pyspiel.extensive_to_tensor_game(original), rbr.load_game(original)
    for seat in range(2):
        tables = theirs.player_utilities(seat).reshape(ours.shape), ours.payoffs(seat)
        for axis in range(2):
            first, second = (np.sort(np.sort(t, axis=axis), axis=1 - axis) for t in tables)
            assert first == pytest.approx(second)


@pytest.mark.parametrize("name", ["first_sealed_auction(max_value=4)", "matrix_pd", "kuhn_poker"])
def test_bots_earn_the_normal_forms_payoff_in_the_original_game(name):
    original = pyspiel.load_game(name)
    bots = [RBRBot(original, 0, "depth:2", seed=0), RBRBot(original, 1, "irrational", seed=0)]
    returns = [pyspiel.evaluate_bots(original.new_initial_state(), bots, n)[0] for n in range(4000)]
    agent = bots[0].agent
    expected = agent.game.payoffs(0)[agent.solution.indices(0)].mean()
    assert abs(np.mean(returns) - expected) < 4 * np.std(returns) / np.sqrt(len(returns))


@pytest.mark.parametrize("agents", [1, 2, 3])
def test_an_exported_game_comes_back_with_its_payoffs_and_labels(agents):
    game = random_game(np.random.default_rng(agents), agents, "utility")[0]
    again = rbr.load_game(to_openspiel(game))
    assert list(again.actions.values()) == list(game.actions.values())
    assert all(np.array_equal(again.payoffs(s), game.payoffs(s)) for s in range(agents))


def test_a_game_without_utilities_is_not_exported():
    with pytest.raises(rbr.RBRError, match="needs one number"):
        to_openspiel(random_game(np.random.default_rng(0), 2, "pareto")[0])
