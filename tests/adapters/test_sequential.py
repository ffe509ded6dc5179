"""Trees and look-ahead in OpenSpiel and PettingZoo."""

import pickle

import numpy as np
import pettingzoo
import pyspiel
import pytest
from gymnasium.utils.env_checker import check_env
from open_spiel.python import rl_environment
from open_spiel.python.algorithms import expected_game_score, exploitability
from open_spiel.python.policy import Policy
from pettingzoo.test import api_test

import rbr_agents as rbr
import rbr_pettingzoo
from rbr_openspiel import RBRBot, RBRPolicy, RBRRLAgent, to_openspiel


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "moves", "pure", "weak"),
    [
        ("kuhn_poker", "12/12", "10/10", "10/9 10/8"),
        ("leduc_poker", "1092/1092", "1032/1032", "1002/972"),
        ("first_sealed_auction", "55/55", "38/38 34/34", "36/36 27/27 22/22"),
        ("tiny_hanabi", "6/18", "6/14 5/14 5/10 4/10", "6/9 5/9 5/8 3/8 3/6 2/6"),
        ("goofspiel(num_cards=3)", "117/117", "95/95 93/93", "87/87 85/85 83/83"),
    ],
)
def test_the_known_answers_on_trees_come_out(name, moves, pure, weak):
    tree = rbr.load_game(f"openspiel:{name}", tree=True)
    assert "/".join(str(own.size - 1) for own in tree.states) == moves
    for dominance, expected in (("pure", pure), ("weak", weak)):
        rounds = rbr.solve(tree, dominance=dominance).moves_kept
        assert " ".join("{}/{}".format(*kept.values()) for kept in rounds) == expected


@pytest.mark.slow
def test_in_tic_tac_toe_depth_1_can_lose_and_depth_2_cannot():
    tree = rbr.load_game("openspiel:tic_tac_toe")
    assert [list(kept.values()) for kept in rbr.solve(tree).moves_kept] == [
        [219137, 160896],
        [216133, 159368],
    ]
    for depth, worst in ((1, -1), (2, 0)):
        for seat in (0, 1):
            plan = tree.plan(seat, rbr.RBRAgent(tree, seat, f"depth:{depth}").probabilities)
            possible = plan[tree.leaf_sequences[seat]] > 0
            assert tree.parts.payoffs[seat].floats[possible].min() == worst


def test_on_the_tree_a_policy_never_folds_the_king_and_is_less_exploitable():
    game = pyspiel.load_game("kuhn_poker")
    policy, state = RBRPolicy(game, "depth:1", tree=True), game.new_initial_state()
    for action in (0, 2, 1):
        state.apply_action(action)
    assert policy.action_probabilities(state) == {0: 0, 1: 1}
    blind = RBRPolicy(game, "irrational", tree=True)
    assert exploitability.nash_conv(game, policy) < exploitability.nash_conv(game, blind) / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["leduc_poker", "goofspiel(num_cards=3)"])
def test_bots_copies_and_rl_agents_earn_what_the_policy_does(name):
    game = pyspiel.load_game(name)
    crowd = [rbr.AgentType("a", "depth:2", rule="best_response"), rbr.AgentType("b", "irrational")]
    players = [("common", 0), (crowd, 1)]
    bots = [RBRBot(game, seat, beliefs, tree=True, seed=0) for beliefs, seat in players]
    bots = [bots[0].clone(), pickle.loads(pickle.dumps(bots[1]))]
    played = [pyspiel.evaluate_bots(game.new_initial_state(), bots, n)[0] for n in range(1500)]
    env = rl_environment.Environment(
        game, chance_event_sampler=rl_environment.ChanceEventSampler(0)
    )
    agents = [RBRRLAgent(env, seat, beliefs, tree=True, seed=1) for beliefs, seat in players]
    stepped = []
    for _ in range(1500):
        step = env.reset()
        while not step.last():
            step = env.step([out.action for agent in agents if (out := agent.step(step))])
        stepped.append(step.rewards[0])
    policies = [RBRPolicy(game, beliefs, tree=True) for beliefs, _ in players]

    class Both(Policy):
        def action_probabilities(self, state, player_id=None):
            seat = state.current_player() if player_id is None else player_id
            return policies[seat].action_probabilities(state, seat)

    both = Both(game, [0, 1]) if "goofspiel" in name else policies
    exact = expected_game_score.policy_value(game.new_initial_state(), both)[0]
    for sample in (played, stepped):
        assert np.mean(sample) == pytest.approx(exact, abs=4 * np.std(sample) / 1500**0.5)


def test_a_bot_on_the_tree_is_surprised_by_a_folded_king():
    game = pyspiel.load_game("kuhn_poker")
    bot, state = RBRBot(game, 0, "common", tree=True, revision="truncate"), game.new_initial_state()
    for action in (0, 2, 1, 0):
        state.apply_action(action)
    assert bot.observe(state)
    assert len(bot.agent.beliefs) == 1


def test_an_exported_tree_is_the_same_game_in_openspiel():
    game = to_openspiel("signalling(high=3)")
    pyspiel.random_sim_test(game, 5, serialize=False, verbose=False)
    again = rbr.load_game(pickle.loads(pickle.dumps(game)), tree=True)
    expected = rbr.solve("signalling(high=3)").rationalisable.values()
    assert list(rbr.solve(again).rationalisable.values()) == list(expected)


def test_in_connect_four_only_depth_2_must_block():
    game = pyspiel.load_game("connect_four")
    state = game.new_initial_state()
    for column in (0, 6, 1, 6, 2):
        state.apply_action(column)
    for depth, columns in ((1, list(range(7))), (2, [3])):
        policy = RBRBot(game, 1, f"depth:{depth}", horizon=2).get_policy(state)
        assert [column for column, chance in policy if chance] == columns
    assert state.history() == [0, 6, 1, 6, 2]


def test_look_ahead_counts_chance_as_no_move():
    game = pyspiel.load_game("pig(winscore=8,horizon=30)")
    state = game.new_initial_state()
    for action in (0, 5, 0, 5):  # Two rolls of six, which are enough to stop on.
        state.apply_action(action)
    assert dict(RBRBot(game, 0, "depth:1", horizon=1).get_policy(state))[1] == 1


def test_a_pettingzoo_policy_looks_ahead_and_leaves_the_environment_alone(new_pettingzoo):
    env = pettingzoo.make("aec", "classic/connect_four-v3")
    env.reset(seed=0)
    policy = rbr_pettingzoo.RBRPolicy(env, "player_1", "depth:2", horizon=2)
    for column in (0, 6, 1, 6, 2):
        env.step(column)
    before = env.last()[0]["observation"].copy()
    assert policy(env.last()[0]) == 3
    assert np.array_equal(env.last()[0]["observation"], before)


@pytest.mark.slow
def test_pettingzoos_chess_finds_the_mate_in_one(new_pettingzoo):
    import chess

    env = pettingzoo.make("aec", "classic/chess-v6")
    env.reset(seed=0)
    policy = rbr_pettingzoo.RBRPolicy(env, "player_0", "depth:1", horizon=1)
    env.unwrapped.board = chess.Board("6k1/5ppp/8/8/8/8/8/R3K3 w - - 0 1")
    env.step(policy(env.last()[0]))
    assert env.rewards["player_0"] == 1


@pytest.mark.filterwarnings("ignore:.*a sample of games showed")
def test_an_environment_of_your_own_needs_bounds_that_hold(new_pettingzoo):
    raw = type(pettingzoo.make("aec", "classic/tictactoe-v3").unwrapped)
    env = type("Mine", (raw,), {"__module__": __name__})()
    env.reset()
    with pytest.raises(rbr.RBRError, match=r"give bounds=\(low, high\)"):
        rbr_pettingzoo.RBRPolicy(env, "player_1", horizon=1)
    sound, narrow = (rbr_pettingzoo.RBRPolicy(env, 0, horizon=1, bounds=(-b, b)) for b in (1, 0.5))
    for cell in (0, 3, 1, 4):
        env.step(cell)
    assert sound() == 2
    with pytest.raises(rbr.RBRError, match="outside its bounds"):
        narrow()


def test_look_ahead_refuses_an_environment_that_hides_a_move():
    with pytest.raises(rbr.RBRError, match="needs perfect information"):
        rbr_pettingzoo.RBRPolicy(rbr_pettingzoo.env("guess(players=2)"), "player_1", horizon=2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("one_hot", [False, True])
@pytest.mark.parametrize("game", ["signalling", "centipede", "tree:openspiel:kuhn_poker"])
def test_an_exported_tree_passes_the_api_test_and_can_be_populated(game, one_hot):
    env = rbr_pettingzoo.env(game, one_hot=one_hot)
    api_test(env, 100)
    tree, crowd = rbr.load_game(env), [rbr.AgentType("a", "depth:1")]
    solo = rbr_pettingzoo.populate(tree, crowd, tree.agents[:1], one_hot=one_hot)
    check_env(solo, skip_render_check=True)


@pytest.mark.parametrize("options", [{}, {"horizon": 6}])
def test_policies_play_an_exported_tree(options):
    env = rbr_pettingzoo.env("centipede")
    env.reset()
    policy = rbr_pettingzoo.RBRPolicy(env, "player_0", "common", **options)
    env.step(policy(env.last()[0]))
    assert env.rewards == {"player_0": 2, "player_1": 0}


def test_looking_ahead_a_seat_does_not_see_a_move_made_at_the_same_time():
    """Rock, paper, scissors has no dominated move, unless the second seat peeks."""
    game = pyspiel.load_game("repeated_game(stage_game=matrix_rps(),num_repetitions=1)")
    bot = RBRBot(game, 1, "depth:2", horizon=1)
    assert [chance for _, chance in bot.get_policy(game.new_initial_state())] == [1 / 3] * 3
    types = [
        rbr.AgentType("a", "depth:2", seats=["player_1"]),
        rbr.AgentType("b", "irrational", seats=["player_0"]),
    ]
    low, high = rbr.run(rbr.Scenario(game, types, horizon=1, episodes=200)).types["a"].ci95
    assert low < 0 < high
