import numpy as np
import pytest
from hypothesis import given

import rbr_agents as rbr
from generators import KINDS, generators, random_game

XYZ = [["x", "y", "z"]]


def survivors(preference):
    return rbr.solve(rbr.Game(["a"], XYZ, [preference])).rationalisable["a"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_keeps_the_contract(kind, here):
    game = random_game(np.random.default_rng(3), 2, kind)[0]
    left = rbr.solve(game, "depth:2").rationalisable
    agent = rbr.RBRAgent(game, "a", "depth:2", seed=0)
    assert {str(agent.act()) for _ in range(200)} == set(left["a"])
    gone = {reason.action for reason in rbr.explain(game, "depth:2")["a"]}
    assert gone == set(game.actions["a"]) - set(left["a"])
    scenario = rbr.Scenario(
        game, [rbr.AgentType(s, "depth:2", seats=[s]) for s in "ab"], episodes=200
    )
    results = [rbr.run(scenario, engine=engine) for engine in ("table", "pettingzoo")]
    for result in results:
        assert set(result.types["a"].actions["a"]) == set(left["a"])
        assert len(result.types["a"].objectives) == len(game.preferences["a"].objectives)
    assert results[0].types == results[1].types
    assert results[0].plot("run.svg").axes


def test_incomparable_is_neither_equal_nor_worse():
    assert survivors(rbr.PartialOrder(XYZ, better=[[["x"], ["y"]]])) == ("x", "z")
    assert survivors(rbr.PartialOrder(XYZ, [[["x"], ["y"]]], equal=[[["z"], ["y"]]])) == ("x",)
    assert survivors(rbr.Comparison(XYZ, lambda x, y: None)) == ("x", "y", "z")


def test_a_cycle_of_pairs_is_shown():
    with pytest.raises(rbr.RBRError, match=r"\(x\) > \(y\) = \(z\) > \(x\)"):
        rbr.PartialOrder(XYZ, [[["x"], ["y"]], [["z"], ["x"]]], [[["z"], ["y"]]])


@pytest.mark.parametrize("others", [1, 200])
def test_a_cycle_in_a_comparison_function_is_shown(others):
    actions = [["0", "1", "2"], [f"b{n}" for n in range(others)]]

    def compare(x, y):
        return [0, 1, -1][(int(x[0]) - int(y[0])) % 3]

    with pytest.raises(rbr.RBRError, match=r"cycle: \(0, b0\) > \(2, b0\) > \(1, b0\) > \(0, b0\)"):
        rbr.solve(rbr.Game(["a", "b"], actions, [rbr.Comparison(actions, compare)] * 2))


def test_a_comparison_function_solves_a_game_too_large_to_ask_about_fully():
    game = rbr.load_game("guess(players=2,high=25)")

    def nearness(seat):
        def distance(outcome):
            return abs(3 * int(outcome[seat]) - 2 * int(outcome[1 - seat]))

        return rbr.Comparison(game.actions, lambda x, y: distance(y) - distance(x))

    asked = rbr.Game(game.agents, game.actions, [nearness(0), nearness(1)])
    assert rbr.solve(asked).rounds == rbr.solve(game).rounds


def test_a_comparison_that_answers_true_or_false_is_refused():
    with pytest.raises(rbr.RBRError, match="returned False"):
        rbr.Comparison(XYZ, lambda x, y: x > y)


def test_rounding_noise_leaves_a_lexicographic_tie_to_the_next_objective():
    assert survivors(rbr.Lexicographic([[0.1 + 0.2, 0], [0.3, 1], [0.2, 9]])) == ("y",)


@given(generators)
def test_a_tolerance_never_makes_a_lexicographic_order_cyclic(rng):
    table = rng.uniform(0, 6, (12, 3))
    better = rbr.Lexicographic(table, tolerance=1).prefers(table.T[:, :, None], table.T[:, None, :])
    assert not np.linalg.matrix_power(better.astype(np.int64), 12).any()


def test_an_equal_pair_may_be_written_both_ways():
    pair = [["x"], ["y"]]
    order = rbr.PartialOrder([["x", "y", "z"]], [[["y"], ["z"]]], [pair, pair[::-1]])
    assert rbr.solve(rbr.Game(["a"], [["x", "y", "z"]], [order])).rationalisable["a"] == ("x", "y")
