import numpy as np
import pettingzoo
import pytest
from pettingzoo.test import api_test, parallel_api_test, parallel_seed_test, seed_test
from pettingzoo.utils.conversions import parallel_to_aec

import rbr_agents as rbr
import rbr_pettingzoo
from environments import Pricing
from rbr_pettingzoo import RBRPolicy

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of episodes showed")

RPS = [[0, -1, 1], [1, 0, -1], [-1, 1, 0]]


@pytest.mark.slow
@pytest.mark.parametrize("api", ["parallel", "aec"])
def test_rock_paper_scissors_converts_under_both_apis(api, new_pettingzoo):
    game = rbr.load_game(pettingzoo.make(api, "classic/rps-v2"))
    assert game.payoffs(0).tolist() == (-game.payoffs(1)).tolist() == RPS


@pytest.mark.slow
def test_parameters_reach_a_registered_environment_and_a_module():
    assert rbr.load_game("pettingzoo:classic/rps-v2(num_actions=5)").shape == (5, 5)
    assert rbr.load_game("pettingzoo:environments(rounds=1)").agents == ("north", "south")


def test_converting_leaves_a_running_environment_as_it_was(new_pettingzoo):
    env = pettingzoo.make("aec", "classic/rps-v2", max_cycles=4)
    env.reset(seed=0)
    env.step(1)
    rbr.load_game(env)
    assert env.agent_selection == "player_1"
    env.step(0)
    assert (env.rewards["player_0"], env.unwrapped.num_moves) == (1, 1)


def test_a_policy_plays_the_parallel_loop_with_masks_and_an_offset():
    env = Pricing()
    policies = {agent: RBRPolicy(env, agent, "depth:1", seed=0) for agent in env.possible_agents}
    assert policies["north"].agent.game.actions["north"] == ("3", "5", "6")
    observations, _ = env.reset()
    while env.agents:
        observations, rewards, *_ = env.step({a: policies[a](observations[a]) for a in env.agents})
        assert rewards == {"north": 9, "south": 9}
    assert env.steps == 3


def test_a_policy_plays_the_aec_loop():
    env = parallel_to_aec(Pricing())
    policies = {agent: RBRPolicy(env, agent, seed=0) for agent in env.possible_agents}
    env.reset()
    total = 0
    for agent in env.agent_iter():
        observation, reward, terminated, truncated, _ = env.last()
        total += reward
        env.step(None if terminated or truncated else policies[agent](observation))
    assert total == 54


def test_the_engine_really_steps_the_environment():
    game = rbr.load_game(Pricing())
    before = game.origin.env.steps
    rbr.run(rbr.Scenario(game, [rbr.AgentType("any", "irrational")], episodes=40))
    assert game.origin.env.steps == before + 40


@pytest.mark.parametrize(
    ("options", "message"), [({"noise": 1.0}, "random"), ({"drift": 1}, "earlier rounds")]
)
def test_rewards_that_are_no_function_of_the_actions_are_refused(options, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_game(Pricing(**options))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cycles", [1, 4])
def test_exports_pass_pettingzoos_own_tests(cycles):
    game = rbr.load_game("guess(players=3,high=5)")
    api_test(rbr_pettingzoo.env(game, max_cycles=cycles))
    seed_test(lambda: rbr_pettingzoo.env(game, max_cycles=cycles))
    parallel_api_test(rbr_pettingzoo.parallel_env(game, max_cycles=cycles))
    parallel_seed_test(lambda: rbr_pettingzoo.parallel_env(game, max_cycles=cycles))


def test_an_export_pays_the_games_payoffs():
    env = rbr_pettingzoo.parallel_env(rbr.Game.from_utilities([RPS, -np.array(RPS)]))
    env.reset()
    assert env.step({"player_0": 1, "player_1": 0})[1] == {"player_0": 1, "player_1": -1}


def test_a_misspelt_name_gets_the_nearest_registered_one(new_pettingzoo):
    with pytest.raises(rbr.RBRError, match='did you mean "classic/rps-v2"'):
        rbr.load_game("pettingzoo:classic/rsp-v2")
