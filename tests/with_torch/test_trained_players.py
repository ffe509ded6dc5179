"""Players that need PyTorch earn what they earn at home. `make test-torch` runs these."""

from functools import cache

import numpy as np
import pyspiel
import pytest
import torch
from open_spiel.python import rl_environment
from open_spiel.python.pytorch import boltzmann_dqn, dqn, nfsp, policy_gradient, ppo
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import own_loops
import rbr_agents as rbr
from own_loops import ENTRY_POINTS, Echo
from rbr_pettingzoo import populate

pytestmark = pytest.mark.filterwarnings(
    "ignore:(episodes is not used|episodes is raised|.*a sample of episodes)"
)
torch.set_num_threads(1)

EPISODES = 400
# A return is 1 or -1, so this is about three standard errors of a difference.
TOLERANCE = 0.2
ROWS = [[-1, -1], [1, 1], [-1, -1]]
MATRIX = pyspiel.create_matrix_game(ROWS, (-np.array(ROWS)).tolist())
IN_TURNS = pyspiel.convert_to_turn_based(MATRIX)
SIZE = IN_TURNS.information_state_tensor_size()
NIM = pyspiel.load_game("nim(pile_sizes=1;3,is_misere=False)")
QUICK = {"batch_size": 16, "min_buffer_size_to_learn": 16, "learn_every": 5, "learning_rate": 0.05}


def at_home(agent, act):
    env = rl_environment.Environment(IN_TURNS)
    return MATRIX, agent, own_loops.in_rl_environment(env, act, EPISODES)


def learner(agent):
    own_loops.trained(agent, IN_TURNS, 500)
    return at_home(agent, lambda step: agent.step(step, is_evaluation=True).action)


def left_in_its_other_mode():
    """NFSP's average policy is made to differ from its best response, in which training ends."""
    agent = nfsp.NFSP(0, SIZE, 3, [8], 100, anticipatory_param=1.0)
    with torch.no_grad():
        [*agent._avg_network.parameters()][-1][:] = torch.tensor([0.0, 9.0, 0.0])
        [*agent._rl_agent._q_network.parameters()][-1][:] = torch.tensor([9.0, 0.0, 0.0])

    def act(step):
        with agent.temp_mode_as(nfsp.MODE.AVERAGE_POLICY):
            return agent.step(step, is_evaluation=True).action

    return at_home(agent, act)


def soft_learner():
    agent = boltzmann_dqn.BoltzmannDQN(0, SIZE, 3, [8], eta=1)
    with torch.no_grad():
        for network in (agent._q_network, agent._prev_q_network):
            [*network.parameters()][-1][:] = torch.tensor([0.0, 3.0, 0.0])
    return at_home(agent, lambda step: agent.step(step, is_evaluation=True).action)


def openspiels_ppo():
    agent = ppo.PPO((SIZE,), 3, 2, player_id=0, agent_fn=ppo.PPOAgent)
    with torch.no_grad():
        [*agent.network.actor.parameters()][-1][:] = torch.tensor([0.0, 3.0, 0.0])
    return at_home(agent, lambda step: agent.step([step], is_evaluation=True)[0].action)


def training_env(game):
    if isinstance(game, Echo):
        league = rbr.empirical_game(game, {"random": "random"}, bounds=(-1, 1), episodes=16)
        return populate(league, "common", ["b"], seed=0)
    return populate(game, "irrational", ["player_1"], native=True, seed=0)


def model(kind, policy, game, steps, normalised=False, **settings):
    env = DummyVecEnv([lambda: training_env(game)])
    if normalised:
        env = VecNormalize(env, norm_reward=False)
    if kind is not DQN:
        settings = {"n_steps": 64, "batch_size": 64, "learning_rate": 3e-3} | settings
    trained = kind(policy, env, seed=0, **settings).learn(steps)
    env.training = False
    if kind is MaskablePPO:
        from sb3_contrib.common.maskable.evaluation import evaluate_policy as evaluate
    else:
        evaluate = evaluate_policy
    return game, trained, evaluate(trained, env, 100, warn=False)[0]


PLAYERS = {
    "DQN": lambda: learner(dqn.DQN(0, SIZE, 3, [8], **QUICK)),
    "BoltzmannDQN": soft_learner,
    "PolicyGradient": lambda: learner(
        policy_gradient.PolicyGradient(
            0,
            SIZE,
            3,
            hidden_layers_sizes=[8],
            batch_size=4,
            pi_learning_rate=1,
            critic_learning_rate=0.1,
            num_critic_before_pi=1,
        )
    ),
    "NFSP": left_in_its_other_mode,
    "OpenSpiel's PPO": openspiels_ppo,
    "normalised": lambda: model(PPO, "MlpPolicy", Echo(low=50, high=100), 512, normalised=True),
    "normalised DQN": lambda: model(
        DQN, "MlpPolicy", Echo(low=50, high=100), 600, normalised=True, learning_rate=0.01
    ),
    "recurrent": lambda: model(
        RecurrentPPO, "MlpLstmPolicy", Echo(), 1024, policy_kwargs={"lstm_hidden_size": 8}
    ),
    "masked": lambda: model(MaskablePPO, "MlpPolicy", NIM, 1024),
    "image": lambda: model(
        PPO, "CnnPolicy", Echo((36, 40, 3), 0, 255, np.uint8), 256, learning_rate=1e-3
    ),
}


@cache
def made(kind):
    torch.manual_seed(0)
    return PLAYERS[kind]()


@pytest.mark.parametrize("entry_point", ENTRY_POINTS, ids=lambda function: function.__name__)
@pytest.mark.parametrize("kind", PLAYERS)
def test_a_player_earns_what_it_earns_at_home(kind, entry_point):
    game, player, earned = made(kind)
    assert earned > 0.5  # Play that has learnt nothing earns 0 or less.
    episodes = 40 if earned == 1 else EPISODES
    assert entry_point(game, player, None, episodes) == pytest.approx(earned, abs=TOLERANCE)


def test_a_model_that_was_saved_without_its_normaliser_is_asked_about(tmp_path):
    game, trained, _ = made("normalised")
    trained.save(tmp_path / "model")
    trained.get_vec_normalize_env().save(tmp_path / "normaliser")
    with pytest.warns(rbr.RBRWarning, match="VecNormalize that it no longer has"):
        own_loops.by_score(game, PPO.load(tmp_path / "model"), None, 2)

    env = VecNormalize.load(tmp_path / "normaliser", DummyVecEnv([lambda: training_env(game)]))
    assert own_loops.by_run(game, PPO.load(tmp_path / "model", env=env), None, 40) == 1


def test_a_recurrent_model_forgets_each_hand():
    game = pyspiel.load_game("kuhn_poker")
    trained = RecurrentPPO("MlpLstmPolicy", training_env(game), n_steps=8, batch_size=8)
    predict = trained.predict
    starts = []

    def spy(observation, state=None, episode_start=None, deterministic=False):
        is_new_hand = not observation[5:].any()
        starts.append((is_new_hand, state is None, bool(episode_start)))
        return predict(observation, state, episode_start, deterministic)

    trained.predict = spy
    rbr.score(trained, game=game, seat="player_0", against="irrational", rounds=3, episodes=10)
    assert len(starts) >= 30
    assert set(starts) <= {(True, True, True), (False, False, False)}
