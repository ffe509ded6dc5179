"""Other people's environments and loops around PettingZoo."""

import copy
import pickle

import gymnasium
import numpy as np
import pyspiel
import pytest
import supersuit
from gymnasium.utils.env_checker import check_env
from pettingzoo.classic import rps_v2
from pettingzoo.test import parallel_api_test
from pettingzoo.utils.conversions import parallel_to_aec
from shimmy import OpenSpielCompatibilityV0

import rbr_agents as rbr
import rbr_pettingzoo
from environments import Pricing
from rbr_pettingzoo import RBRPolicy, populate

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of episodes showed")

CROWD = [rbr.AgentType("naive", "depth:1"), rbr.AgentType("any", "irrational")]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["matrix_pd", "matrix_rps", "matrix_sh", "blotto(coins=4)"])
def test_shimmy_gives_the_direct_adapters_game(name, new_pettingzoo):
    game = pyspiel.load_game(name)
    # Shimmy loads the game again at each reset, with only the parameters in `config`.
    wrapped = rbr.load_game(OpenSpielCompatibilityV0(game, config=game.get_parameters() or None))
    direct = rbr.load_game(f"openspiel:{name}")
    assert np.array_equal(wrapped.payoffs(0), direct.payoffs(0))
    assert rbr.solve(wrapped).rationalisable == rbr.solve(direct).rationalisable


def test_a_policy_steps_dead_agents_in_the_aec_loop():
    env = parallel_to_aec(Pricing(rounds=4))
    policies = {agent: RBRPolicy(env, agent, seed=0) for agent in env.possible_agents}
    env.reset(seed=0)
    played = []
    for agent in env.agent_iter():
        observation, _, terminated, truncated, _ = env.last()
        played.append(policies[agent](observation, terminated or truncated))
        env.step(played[-1])
    assert played == [3] * 8 + [None] * 2


def test_random_rewards_are_estimated_when_samples_are_given():
    estimated = rbr.load_game(Pricing(noise=1.0), samples=200)
    assert rbr.solve(estimated).rationalisable == rbr.solve(Pricing()).rationalisable


def test_noise_invents_no_dominance():
    assert not rbr.solve(rbr.load_game(Pricing(noise=1e4), samples=20)).beliefs_matter


def test_rewards_that_drift_are_refused_even_with_samples():
    with pytest.raises(rbr.RBRError, match="earlier rounds"):
        rbr.load_game(Pricing(noise=0.1, drift=3), samples=50)


class Opaque(Pricing):
    """Vector rewards from an environment that is not our export."""

    def step(self, actions):
        shown, rewards, *rest = super().step(actions)
        return shown, {a: np.array([r, actions[a]]) for a, r in rewards.items()}, *rest


def test_vector_rewards_become_pareto_preferences_and_export_as_vectors():
    game = rbr.load_game(Opaque())
    assert isinstance(game.preferences["north"], rbr.Pareto)
    assert rbr.solve(game).rationalisable["north"] == ("3", "5", "6")
    env = rbr_pettingzoo.parallel_env(game)
    env.reset()
    assert env.step({"north": 0, "south": 1})[1]["north"].tolist() == [15, 3]
    assert env.reward_space("north").shape == (2,)


def test_momalands_beach_is_a_pareto_game():
    beach = pytest.importorskip("momaland.envs.beach.mobeach_v0", reason="kept out of our extras")
    env = beach.parallel_env(
        num_timesteps=1,
        num_agents=3,
        sections=3,
        capacity=1,
        type_distribution=[1],
        position_distribution=[0, 1, 0],
    )
    game = rbr.load_game(env)
    assert game.payoffs(0).shape == (3, 3, 3, 2)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(spec|render)")
@pytest.mark.parametrize(
    ("make", "seat"),
    [
        (Pricing, "south"),
        (lambda: parallel_to_aec(Pricing()), "north"),
        (lambda: rps_v2.env(max_cycles=3), "player_0"),
        (lambda: "cournot", "player_1"),
    ],
)
def test_one_seat_left_is_a_gymnasium_environment_that_copies(make, seat):
    env = populate(make(), CROWD, [seat], seed=0)
    check_env(env, skip_render_check=True)
    action = env.action_space.start

    def rewards(each):
        return [(each.reset(seed=seed), each.step(action))[1][1] for seed in range(20)]

    assert rewards(pickle.loads(pickle.dumps(env))) == rewards(copy.deepcopy(env)) == rewards(env)


def test_several_seats_left_are_a_parallel_environment():
    env = populate("guess(players=3)", CROWD, ["player_1"], seed=0)
    parallel_api_test(env)
    assert env.possible_agents == ["player_0", "player_2"]


@pytest.mark.parametrize(
    "vector", [gymnasium.vector.SyncVectorEnv, gymnasium.vector.AsyncVectorEnv]
)
@pytest.mark.skipif(gymnasium.__version__ < "1", reason="it resets within the last step")
def test_populated_environments_vectorise(vector):
    env = populate("cournot(high=12)", "common", ["player_1"])
    envs = vector([lambda: copy.deepcopy(env)] * 2)
    envs.reset(seed=0)
    observations, rewards, *_ = envs.step(np.array([4, 2]))
    envs.close()
    assert rewards.tolist() == [own * (12 - own - other) for own, other in observations]
    assert set(observations[:, 1]) <= set(rbr.solve("cournot(high=12)").indices(1))


def test_a_policy_revises_from_the_environments_own_actions():
    policy = RBRPolicy(Pricing(), "north", revision="truncate")
    assert not policy.observe({"north": 3, "south": 3})
    assert policy.observe({"north": 3, "south": 6})
    assert len(policy.agent.beliefs) == 1
    policy.reset()
    assert len(policy.agent.beliefs) == 2


def test_unseeded_copies_draw_for_themselves_until_they_get_a_seed():
    env = populate("guess(players=2,high=50)", CROWD, ["player_1"])
    copies = [pickle.loads(pickle.dumps(env)), pickle.loads(pickle.dumps(env)), copy.deepcopy(env)]

    def opponents(each, seed):
        each.reset(seed=seed)
        return tuple((each.step(0)[0][1], each.reset())[0] for _ in range(20))

    assert len({opponents(each, None) for each in [*copies, env]}) == 4
    assert len({opponents(each, 3) for each in [*copies, env]}) == 1


def test_supersuits_copies_meet_different_opponents():
    env = populate("guess(players=3,high=50)", CROWD, ["player_2"])
    envs = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(env), 8)
    envs.reset()
    infos = envs.step(np.zeros(16, dtype=int))[-1]
    assert len({info["terminal_observation"][2] for info in infos}) > 1


@pytest.mark.parametrize(
    "name", ["agent_indicator_v0", "frame_stack_v1", "flatten_v0", "black_death_v3"]
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: rbr_pettingzoo.parallel_env("guess", max_cycles=5, one_hot=True),
        lambda: populate("guess", CROWD, ["player_1"], one_hot=True),
    ],
)
def test_supersuits_wrappers_take_one_hot_observations(make, name):
    env = getattr(supersuit, name)(make())
    env.reset(seed=0)
    observation = env.step(dict.fromkeys(env.agents, 2))[0]["player_0"]
    assert env.observation_space("player_0").contains(observation)


def test_a_one_hot_observation_marks_each_seats_last_action():
    env = rbr_pettingzoo.parallel_env("guess(players=2,high=2)", one_hot=True)
    assert env.reset()[0]["player_0"].tolist() == [0, 0, 1, 0, 0, 1]
    assert env.step({"player_0": 1, "player_1": 0})[0]["player_0"].tolist() == [0, 1, 0, 1, 0, 0]
