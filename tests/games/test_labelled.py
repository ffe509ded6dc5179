"""A pandas series or frame is read by its labels, in whatever order they come."""

import pandas as pd
import pytest

import rbr_agents as rbr

ACTIONS = [["up", "down"], ["left", "right"]]
TABLE = pd.DataFrame([[3, 0], [5, 1]], *ACTIONS)
SHUFFLED = TABLE.iloc[::-1, ::-1]


def games_paying(payoffs, agents):
    def pay(*_):
        return payoffs

    yield rbr.Game.from_function(pay, {agent: ["x"] for agent in agents})
    yield rbr.empirical_game(pay, ["x"], agents=agents, bounds=(0, 1))


@pytest.mark.parametrize(
    ("payoffs", "agents"),
    [
        (pd.Series({"b": 1, "a": 0}), ["a", "b"]),
        (pd.Series({2: 1, 1: 0}), ["1", "2"]),
        (pd.Series([0, 1]), ["1", "0"]),
    ],
)
def test_a_functions_payoffs_go_to_the_agents_that_they_name(payoffs, agents):
    assert [game.payoffs(0).item() for game in games_paying(payoffs, agents)] == [0, 0]


@pytest.mark.parametrize("labels", [["b", "c"], ["a", "b", "b"]])
def test_payoffs_that_name_other_agents_are_refused(labels):
    with pytest.raises(rbr.RBRError, match="its payoffs are for"):
        rbr.empirical_game(lambda *_: pd.Series(0, labels), ["x"], agents=["a", "b"])


@pytest.mark.parametrize(("first", "actions"), [(TABLE, None), (SHUFFLED, ACTIONS)])
def test_tables_are_lined_up_with_the_actions_or_each_other(first, actions):
    game = rbr.Game.from_utilities([first, SHUFFLED], actions=actions)
    assert game.payoffs(0).tolist() == game.payoffs(1).tolist() == TABLE.to_numpy().tolist()


def test_cells_are_lined_up_with_the_actions():
    game = rbr.Game.from_cells(SHUFFLED.map(lambda payoff: (payoff, 0)), actions=ACTIONS)
    assert game.payoffs(0).tolist() == TABLE.to_numpy().tolist()


def test_labels_that_only_partly_fit_are_named():
    with pytest.warns(rbr.RBRWarning, match="down, Up were read by position, as up, down"):
        rbr.Game.from_utilities([SHUFFLED.rename({"up": "Up"}), TABLE], actions=ACTIONS)


def test_a_mixed_strategy_and_a_round_are_read_by_label():
    game = rbr.Game.from_utilities([TABLE, TABLE], agents=["a", "b"], actions=ACTIONS)
    assert game.expected_payoffs("a", [None, pd.Series({"right": 1, "left": 0})]).tolist() == [0, 1]
    agent = rbr.RBRAgent(game, "a", "common")
    assert not agent.observe(pd.Series({"b": "left", "a": "down"}))
    assert agent.observe(pd.Series({"b": "right", "a": "down"}))


def test_a_trait_goes_to_the_node_that_it_names():
    cost = {"cost": pd.Series({"b": 2, "a": -1})}
    game = rbr.network_game(
        [("a", "b")], actions=[0, 1], payoff=lambda own, others, cost: -own * cost, traits=cost
    )
    assert rbr.solve(game, "common").rationalisable == {"a": ("1",), "b": ("0",)}
