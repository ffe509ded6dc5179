"""Players with preferences in the original environments, which pay what they always paid."""

import pickle

import numpy as np
import pyspiel
import pytest
from open_spiel.python import rl_environment

import rbr_agents as rbr
import rbr_openspiel
import rbr_pettingzoo
from environments import Dilemma
from rbr_openspiel import RBRBot, RBRRLAgent, to_openspiel
from rbr_pettingzoo import populate, populate_vector

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of episodes showed")

KIND = "weighted(own=1, others=2)"
FAIR = "weighted(own=1, equality=1)"


def test_kind_bots_cooperate_in_openspiels_own_dilemma():
    game = pyspiel.load_game("matrix_pd")
    kind = pickle.loads(pickle.dumps(RBRBot(game, 0, preferences=KIND)))
    assert pyspiel.evaluate_bots(game.new_initial_state(), [kind, RBRBot(game, 1)], 0) == [0, 10]
    policy = rbr_openspiel.RBRPolicy(game, preferences="pareto(own, equality)")
    assert policy.action_probabilities(game.new_initial_state(), 0) == {0: 0.5, 1: 0.5}
    env = rl_environment.Environment(game)
    assert RBRRLAgent(env, 0, preferences=KIND).step(env.reset()).action == 0


@pytest.mark.parametrize(("preferences", "wins"), [("lead", 1), ("others", 0)])
def test_a_bot_that_looks_ahead_takes_a_win_only_if_it_wants_to(preferences, wins):
    game = pyspiel.load_game("tic_tac_toe")
    state = game.new_initial_state()
    for square in (0, 3, 1, 4):
        state.apply_action(square)
    assert dict(RBRBot(game, 0, horizon=2, preferences=preferences).get_policy(state))[2] == wins


def test_look_ahead_refuses_what_has_no_bounds():
    game = pyspiel.load_game("tic_tac_toe")
    with pytest.raises(rbr.RBRError, match="one number"):
        RBRBot(game, 0, horizon=2, preferences="pareto(own, lead)")
    with pytest.raises(rbr.RBRError, match="bounds"):
        RBRBot(game, 0, horizon=2, preferences=lambda tables, seat: rbr.Utility(tables[seat]))


def test_a_table_of_our_own_gives_a_bot_whatever_its_preferences():
    game = pyspiel.load_game("matrix_pd")
    paid = rbr.load_game(game)
    generous = rbr.Pareto(np.stack([paid.payoffs(1), paid.payoffs(0) + paid.payoffs(1)], -1))
    ours = rbr.Game(paid.agents, paid.actions, [generous, rbr.Utility(paid.payoffs(1))])
    bots = [RBRBot(ours, seat) for seat in range(2)]
    assert pyspiel.evaluate_bots(game.new_initial_state(), bots, 0) == [0, 10]
    with pytest.raises(rbr.RBRError, match="give its bots preferences"):
        to_openspiel(ours)


def test_exports_pay_the_material_payoffs():
    table = rbr.load_game("prisoners_dilemma", preferences="pareto(own, equality)")
    assert to_openspiel(table).row_utilities().tolist() == [[3, 0], [5, 1]]
    env = rbr_pettingzoo.parallel_env(table)
    env.reset()
    assert env.step({"player_0": 1, "player_1": 0})[1] == {"player_0": 5, "player_1": 0}
    state = to_openspiel(rbr.load_game("ultimatum", preferences=FAIR)).new_initial_state()
    assert state.child(3).child(0).returns() == [7, 3]


def test_kind_opponents_fill_a_users_environment():
    env = Dilemma()
    first, second = env.possible_agents
    assert rbr_pettingzoo.RBRPolicy(env, second, preferences=KIND)() == 0
    solo = populate(env, "common", [second], preferences={second: KIND, first: "own"})
    solo.reset(seed=0)
    assert solo.step(1)[1] == 5


@pytest.mark.parametrize(("preferences", "reward"), [(None, 10), ("own", 1)])
def test_a_scenario_brings_its_preferences_unless_others_are_given(preferences, reward):
    scenario = rbr.Scenario("prisoners_dilemma", [rbr.AgentType("all", "common")], preferences=KIND)
    env = populate("openspiel:matrix_pd", scenario, ["player_1"], preferences=preferences)
    env.reset(seed=0)
    assert env.step(1)[1] == reward


@pytest.mark.usefixtures("new_gymnasium")
@pytest.mark.parametrize(
    ("game", "seat", "preferences", "actions", "rewards"),
    [
        ("prisoners_dilemma", "player_1", KIND, [0, 1], [3, 5]),
        ("prisoners_dilemma", "player_1", "pareto(others, total)", [0, 1], [3, 5]),
        ("ultimatum", "responder", FAIR, [3, 4], [0, 6]),
    ],
)
def test_a_vector_of_environments_pays_material_rewards(game, seat, preferences, actions, rewards):
    envs = populate_vector(game, "common", [seat], 2, preferences=preferences)
    envs.reset(seed=0)
    assert envs.step(actions)[1].tolist() == rewards


def test_native_observations_go_with_a_function():
    def others(tables, seat):
        return rbr.Utility(tables[1 - seat])

    env = populate("openspiel:kuhn_poker", "common", ["player_1"], native=True, preferences=others)
    rewards = set()
    for seed in range(30):
        env.reset(seed=seed)
        rewards.add(env.step(1)[1])
    assert -2 not in rewards  # The opponent never calls a bet with the king.
    assert 2 in rewards
