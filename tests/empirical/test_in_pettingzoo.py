"""Strategies in PettingZoo's environments, and belief agents that choose among them."""

import copy

import numpy as np
import pytest
from gymnasium.spaces import Discrete
from gymnasium.utils.env_checker import check_env
from pettingzoo import ParallelEnv
from pettingzoo.utils import parallel_to_aec

import rbr_agents as rbr
from rbr_pettingzoo import RBRPolicy, populate, populate_vector

pytestmark = pytest.mark.filterwarnings("ignore:no bounds are known")


class Mine(ParallelEnv):
    """Digging pays 1 a step, and leaving ends an agent's part. Its luck ignores the seed."""

    metadata = {"name": "mine", "render_modes": []}  # noqa: RUF012
    render_mode = None

    def __init__(self, steps=3):
        self.possible_agents = ["ann", "bo"]
        self.steps = steps
        self.luck = np.random.default_rng(0)
        self.spaces = {agent: Discrete(2) for agent in self.possible_agents}

    def action_space(self, agent):
        return self.spaces[agent]

    def observation_space(self, agent):
        return Discrete(1)

    def reset(self, seed=None, options=None):
        self.agents = self.possible_agents[:]
        self.time = 0
        return dict.fromkeys(self.agents, 0), {agent: {} for agent in self.agents}

    def step(self, actions):
        assert list(actions) == self.agents
        self.time += 1
        rewards = {agent: dig - self.luck.random() / 100 for agent, dig in actions.items()}
        left = {agent: not dig for agent, dig in actions.items()}
        is_late = dict.fromkeys(actions, self.time == self.steps)
        self.agents = [agent for agent in actions if not (left[agent] or is_late[agent])]
        return dict.fromkeys(actions, 0), rewards, left, is_late, {agent: {} for agent in actions}


def always(action):
    return lambda env, agent: lambda observation: action


def sampler(env, agent):
    return lambda observation: env.action_space(agent).sample()


MINERS = {"dig": always(1), "leave": always(0), "sample": sampler}


@pytest.fixture(params=["parallel", "aec"])
def mine(request):
    return Mine() if request.param == "parallel" else parallel_to_aec(Mine())


def test_agents_may_drop_out_and_all_chance_follows_the_seed(mine):
    game = rbr.empirical_game(mine, MINERS, bounds=(-0.1, 3), episodes=400)
    assert np.allclose(game.payoffs("ann")[:2], [[3] * 3, [0] * 3], atol=0.03)
    assert game.verdicts().rationalisable == {"ann": ("dig",), "bo": ("dig",)}
    assert game == rbr.empirical_game(mine, MINERS, bounds=(-0.1, 3), episodes=400)
    other = rbr.empirical_game(mine, MINERS, bounds=(-0.1, 3), episodes=400, seed=1)
    assert other.payoffs("ann")[0, 0] != game.payoffs("ann")[0, 0]
    assert not hasattr(mine.unwrapped, "time")


def test_an_episode_that_never_ends_is_named():
    with pytest.raises(rbr.RBRError, match=r'ann = "leave", bo = "dig".*not ended after 500 moves'):
        rbr.empirical_game(Mine(steps=-1), {"leave": always(0), "dig": always(1)}, max_moves=500)


def test_a_strategy_that_crashes_or_makes_an_illegal_move_is_named(mine):
    for player, message in ((always(2), "legal actions are 0, 1"), (lambda: 0, "TypeError")):
        with pytest.raises(rbr.RBRError, match=f'the strategy "bad" of bo.*{message}'):
            rbr.empirical_game(mine, {"dig": always(1), "bad": player})


def test_populate_and_a_policy_play_the_chosen_strategy(mine):
    game = rbr.empirical_game(mine, MINERS, bounds=(-0.1, 3), episodes=400)
    env = copy.deepcopy(populate(game, "common", ["bo"], seed=0))
    env.reset(seed=0)
    assert [env.step(1)[3] for _ in range(3)] == [False, False, True]
    assert env.populated.env.unwrapped.time == 3

    deep, wild = (RBRPolicy(game, "bo", beliefs, seed=0) for beliefs in ("common", "irrational"))
    plays = {deep: set(), wild: set()}
    for policy in list(plays) * 20:
        plays[policy].add(sum(policy(0) for _ in range(20)))
        policy(0, done=True)
    assert plays[deep] == {20}
    assert {0, 20} < plays[wild]


def test_a_strategy_that_reads_the_environment_needs_the_running_one():
    def timed(env, agent):
        return lambda observation: int(env.time < 1)

    policy = RBRPolicy(rbr.empirical_game(Mine(), {"timed": timed}), "ann", "common")
    with pytest.raises(rbr.RBRError, match=r"reads env.time.*next_episode\(env\)"):
        policy(0)
    env = Mine()
    env.reset()
    policy.next_episode(env)
    assert policy(0) == 1


def preferring(*order):
    def make(env, agent):
        return lambda observation: next(a for a in order if observation["action_mask"][a])

    return make


@pytest.mark.slow
@pytest.mark.usefixtures("new_pettingzoo", "new_gymnasium")
def test_a_card_game_is_played():
    pytest.importorskip("rlcard")
    call, raise_, fold, check = range(4)
    strategies = {"fold": preferring(fold), "raise": preferring(raise_, call, check)}
    name = "pettingzoo:classic/texas_holdem-v4"
    game = rbr.empirical_game(name, strategies, episodes=48)
    assert game.payoffs(0)[1, 0] > 0 > game.payoffs(0)[0, 1]
    assert np.array_equal(game.payoffs(0), -game.payoffs(1))
    envs = populate_vector(game, "common", ["player_1"], num_envs=2, seed=0)
    observations, _ = envs.reset(seed=0)
    assert observations["observation"].shape == (2, 72)


def seeker(env, agent):
    """Accelerates towards the landmark with its own number."""
    start = 4 + 2 * env.possible_agents.index(agent)

    def act(observation):
        x, y = observation[start : start + 2] - 0.3 * observation[:2]
        return np.clip([0, -x, x, -y, y], 0, 1).astype(np.float32)

    return act


@pytest.mark.slow
@pytest.mark.parametrize("api", ["parallel_env", "env"])
@pytest.mark.filterwarnings("ignore:.*A Box observation space")
def test_an_mpe_game_with_continuous_actions_is_played(api):
    spread = pytest.importorskip("mpe2.simple_spread.simple_spread")
    env = getattr(spread, api)(N=2, continuous_actions=True, max_cycles=12)
    game = rbr.empirical_game(env, {"seek": seeker, "random": "random"}, episodes=32)
    assert game.payoffs(0)[0, 0] > game.payoffs(0)[1, 1]
    solo = populate(game, "common", ["agent_1"], seed=0)
    check_env(solo, skip_render_check=True)
    assert solo.action_space.shape == (5,)
