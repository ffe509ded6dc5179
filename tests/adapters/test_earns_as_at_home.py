"""Every kind of player earns at every entry point what it earns in its framework's own loop.

The games are made so that a player that is shown what it knows earns exactly 1, whatever its
opponent does, and a player that is shown anything else earns far less.
"""

import inspect
import random
from functools import cache

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy as policies
from open_spiel.python import rl_agent, rl_agent_policy, rl_environment
from open_spiel.python.algorithms import (
    boltzmann_tabular_qlearner,
    cfr,
    mcts,
    mcts_agent,
    random_agent,
    tabular_multiagent_qlearner,
    tabular_qlearner,
    wolf_phc,
)

import own_loops
import rbr_agents as rbr
from own_loops import ENTRY_POINTS, Echo
from rbr_pettingzoo import populate

pytestmark = [
    pytest.mark.filterwarnings("ignore:(episodes is (not used|raised)|.*a sample of episodes)"),
    pytest.mark.filterwarnings("ignore:episodes is raised"),
]

EPISODES = 10
# The first player wins with the right first move and the right second one.
NIM = pyspiel.load_game("nim(pile_sizes=1;3,is_misere=False)")
# Only the first player's second action pays it, and both move at once.
ROWS = [[-1, -1], [1, 1], [-1, -1]]
MATRIX = pyspiel.create_matrix_game(ROWS, (-np.array(ROWS)).tolist())
IN_TURNS = pyspiel.convert_to_turn_based(MATRIX)


def compiled_search(game, player_id, seed=0):
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed)
    return pyspiel.MCTSBot(game, evaluator, 2, 200, 10, True, seed, False)


def python_search(game, player_id, seed=0):
    rng = np.random.RandomState(seed)
    return mcts.MCTSBot(game, 2, 40, mcts.RandomRolloutEvaluator(1, rng), random_state=rng)


class Follower(pyspiel.Bot):
    """It keeps a state of its own, which it gets only from `restart_at`."""

    def __init__(self, game, player_id):
        pyspiel.Bot.__init__(self)
        self.search = compiled_search(game, player_id)

    def restart_at(self, state):
        self.state = state.clone()

    def inform_action(self, state, player_id, action):
        self.state.apply_action(action)

    def step(self, state):
        action = self.search.step(self.state)
        self.state.apply_action(action)
        return action


def bot(make, loop):
    return NIM, make, "openspiel", loop(NIM, make, EPISODES)


def policy_of(game, solver, iterate):
    """The likeliest actions, since an average policy keeps a trace of its first iterations."""
    for _ in range(30):
        iterate()
    average = solver.average_policy()
    table = policies.TabularPolicy(game)
    for state, row in zip(table.states, table.action_probability_array, strict=True):
        chances = average.action_probabilities(state)
        row[:] = np.eye(len(row))[max(chances, key=chances.get)]
    return table


def python_policy():
    solver = cfr.CFRSolver(NIM)
    policy = policy_of(NIM, solver, solver.evaluate_and_update_policy)
    return NIM, policy, None, in_loop(NIM, policies.python_policy_to_pyspiel_policy(policy))


def compiled_policy():
    game, policy, _, earned = python_policy()
    return game, policies.python_policy_to_pyspiel_policy(policy), None, earned


def policy_trained_in_turns():
    """It answers uniformly at a state that it does not know, and so never fails."""
    solver = pyspiel.ExternalSamplingMCCFRSolver(IN_TURNS)
    for _ in range(3000):
        solver.run_iteration()
    policy = solver.average_policy()
    KEPT_ALIVE.append(solver)  # The policy only points into it.
    return MATRIX, policy, None, in_loop(IN_TURNS, policy)


KEPT_ALIVE = []


def in_loop(game, policy):
    def make(game, player_id):
        return pyspiel.make_policy_bot(game, player_id, 0, policy)

    return own_loops.in_compiled_loop(game, make, EPISODES)


def learner(agent, game=NIM, played=None, episodes=400, **settings):
    env = own_loops.trained(agent, game, episodes, **settings)
    earned = own_loops.in_rl_environment(
        env, lambda step: agent.step(step, is_evaluation=True).action, EPISODES
    )
    return played or game, agent, None, earned


def q_learner(game=NIM, kind=tabular_qlearner.QLearner, **keys):
    if keys.keys() - inspect.signature(kind).parameters.keys():
        pytest.skip("this OpenSpiel's learner lacks the option")
    return kind(0, game.num_distinct_actions(), step_size=0.5, **keys)


def wrapped_learner():
    game, agent, _, earned = learner(q_learner(IN_TURNS), IN_TURNS, MATRIX)
    return game, rl_agent_policy.RLAgentPolicy(IN_TURNS, agent, 0, False), None, earned


def picked_learner():
    game, agent, _, earned = learner(q_learner(IN_TURNS), IN_TURNS, MATRIX)
    return game, lambda game, player_id: agent, "openspiel", earned


def hill_climber():
    """It learns only at states that recur within an episode, so its policy is written in."""
    agent = wolf_phc.WoLFPHC(0, 3)
    state = rl_environment.Environment(MATRIX).reset().observations["info_state"][0]
    agent._cur_policy[str(state)].update({0: 0.0, 1: 1.0, 2: 0.0})
    return learner(agent, MATRIX, episodes=0)


def joint_learner():
    def solver(payoffs):
        """Maximin, since OpenSpiel's own solvers take milliseconds a move."""
        return [np.eye(3)[payoffs[0].min(axis=1).argmax()], np.eye(2)[0]], [0, 0]

    agent = tabular_multiagent_qlearner.MultiagentQLearner(0, 2, [3, 2], solver, step_size=1)
    env = rl_environment.Environment(MATRIX)
    for joint in np.ndindex(3, 2):
        agent.step(env.reset(), [None, None])
        agent.step(env.step(list(joint)), joint)
    earned = own_loops.in_rl_environment(
        env, lambda step: agent.step(step, [None, None], is_evaluation=True).action, EPISODES
    )
    return MATRIX, agent, None, earned


class Greedy(rl_agent.AbstractAgent):
    """It reports soft chances, but takes the likeliest action."""

    def __init__(self):
        pass

    def step(self, time_step, is_evaluation=False):
        return rl_agent.StepOutput(1, [0.3, 0.4, 0.3])


class Normaliser:
    norm_obs = True

    def normalize_obs(self, observation):
        return observation - 10


class Model:
    """It has the methods of a Stable-Baselines3 model that was trained in a `VecNormalize`."""

    def get_vec_normalize_env(self):
        return Normaliser()

    def predict(self, observation, state=None, episode_start=None, deterministic=False):
        assert state is None
        return int(observation[0] + 10 > 0.5), "what it remembers of the episode"


class TensorModel:
    """A masked model of an OpenSpiel game. Its first move leaves two piles of one stone."""

    def predict(self, observation, action_masks):
        legal = np.flatnonzero(action_masks)
        return (3 if 3 in legal else legal[0]), None


def tensor_model():
    env = populate(NIM, "irrational", ["player_1"], native=True, seed=0)
    return NIM, TensorModel(), None, own_loops.in_gymnasium(env, TensorModel().predict, EPISODES)


def echoing(env, agent):
    return lambda observation: int(observation[0] > 0.5)


def in_echo(player, framework, act):
    return Echo(), player, framework, own_loops.in_parallel_env(Echo(), act, EPISODES)


PLAYERS = {
    "compiled bot": lambda: bot(compiled_search, own_loops.in_compiled_loop),
    "Python bot": lambda: bot(python_search, own_loops.in_python_loop),
    "bot with restart_at": lambda: bot(Follower, own_loops.in_python_loop),
    "Python policy": python_policy,
    "compiled policy": compiled_policy,
    "policy trained in turns": policy_trained_in_turns,
    "QLearner": lambda: learner(q_learner()),
    "QLearner trained at once": lambda: learner(q_learner(MATRIX), MATRIX),
    "QLearner trained in turns": lambda: learner(q_learner(IN_TURNS), IN_TURNS, MATRIX),
    "QLearner of whole states": lambda: learner(
        q_learner(info_state_to_string_override=str), include_full_state=True
    ),
    "BoltzmannQLearner": lambda: learner(
        q_learner(MATRIX, boltzmann_tabular_qlearner.BoltzmannQLearner), MATRIX
    ),
    "WoLFPHC": hill_climber,
    "MultiagentQLearner": joint_learner,
    "MCTSAgent": lambda: learner(
        mcts_agent.MCTSAgent(0, NIM.num_distinct_actions(), compiled_search(NIM, 0)),
        episodes=0,
        include_full_state=True,
    ),
    "greedy agent": lambda: learner(Greedy(), MATRIX, episodes=0),
    "RLAgentPolicy": wrapped_learner,
    "factory of agents": picked_learner,
    "masked model": tensor_model,
    "PettingZoo policy": lambda: in_echo(echoing, "pettingzoo", echoing(None, None)),
    "model with a normaliser": lambda: in_echo(
        Model(), None, lambda seen: Model().predict(Normaliser().normalize_obs(seen))[0]
    ),
}


@cache
def made(kind):
    return PLAYERS[kind]()


@pytest.mark.slow
@pytest.mark.parametrize("entry_point", ENTRY_POINTS, ids=lambda function: function.__name__)
@pytest.mark.parametrize("kind", PLAYERS)
def test_a_player_earns_what_it_earns_at_home(kind, entry_point):
    game, player, framework, at_home = made(kind)
    assert at_home == 1
    assert entry_point(game, player, framework, EPISODES) == pytest.approx(1, abs=0.01)


KUHN = pyspiel.load_game("kuhn_poker")


@pytest.mark.slow
def test_a_learner_is_shown_the_tensors_that_it_was_trained_on(caplog):
    observation = rl_environment.ObservationType.OBSERVATION
    _, agent, _, _ = learner(q_learner(KUHN), KUHN, observation_type=observation)
    at_home = rl_agent_policy.RLAgentPolicy(KUHN, agent, 0, use_observation=True)
    earned = own_loops.by_tournament(KUHN, agent, None, 10_000)
    assert caplog.messages[0].endswith("on observation tensors")
    assert earned == pytest.approx(own_loops.by_tournament(KUHN, at_home, None, 10_000))


def test_an_agent_that_fits_both_kinds_of_tensor_is_asked_about():
    class ReadsTheEnd(Greedy):
        def step(self, time_step, is_evaluation=False):
            return rl_agent.StepOutput(int(time_step.observations["info_state"][0][-1] > 0), None)

    with pytest.warns(rbr.RBRWarning, match="use_observation=True"):
        own_loops.by_run(KUHN, ReadsTheEnd(), None, 2)


class Coin(Greedy):
    """Like `MCTSAgent`, it reports the action that it drew as if it were sure."""

    def step(self, time_step, is_evaluation=False):
        action = random.randrange(3)
        return rl_agent.StepOutput(action, np.eye(3)[action])


@pytest.mark.parametrize("agent", [Coin(), random_agent.RandomAgent(0, 3)], ids=["Coin", "Random"])
def test_an_agent_that_draws_its_action_draws_anew_and_follows_the_seed(agent):
    earned = own_loops.by_run(MATRIX, agent, None, 300)
    assert earned == pytest.approx(-1 / 3, abs=0.2)
    assert earned == own_loops.by_run(MATRIX, agent, None, 300)
