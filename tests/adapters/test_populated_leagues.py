"""`populate` with users' own players: in any environment, with shares that change, and copied."""

import copy
import pickle
import threading
from collections import Counter
from importlib.util import find_spec

import numpy as np
import pettingzoo
import pyspiel
import pytest
from gymnasium.spaces import Box, Discrete
from gymnasium.utils.env_checker import check_env
from pettingzoo.utils import parallel_to_aec

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError
from rbr_pettingzoo import populate, populate_vector

pytestmark = pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")

HANABI = "pettingzoo:classic/hanabi-v5"
SPREAD = "pettingzoo:mpe/simple_spread-v4"
NEEDS_EXTRAS = pytest.mark.skipif(
    not all(map(find_spec, ["mpe2", "shimmy"])), reason="MPE needs mpe2, and Hanabi shimmy"
)
COPIERS = [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))]


class Walk(pettingzoo.ParallelEnv):
    """Every agent moves along a line, in a world that lasts, and is paid its place."""

    metadata = {"name": "walk"}  # noqa: RUF012
    render_mode = None

    def __init__(self, agents=2):
        self.possible_agents = [f"walker_{number}" for number in range(agents)]
        self.steps = Box(-1, 1, ())

    def observation_space(self, agent):
        return Box(-100, 100, (len(self.possible_agents),))

    def action_space(self, agent):
        return self.steps

    def reset(self, seed=None, options=None):
        self.agents = self.possible_agents[:]
        self.places = np.zeros(len(self.agents), np.float32)
        self.time = 0
        return self._to_all(self.places.copy()), self._to_all({})

    def step(self, actions):
        self.places += [actions[agent] for agent in self.agents]
        self.time += 1
        rewards = dict(zip(self.agents, self.places.tolist(), strict=True))
        endings = self._to_all(self.time == 6), self._to_all(False)
        return self._to_all(self.places.copy()), rewards, *endings, self._to_all({})

    def _to_all(self, value):
        return dict.fromkeys(self.possible_agents, value)


def forwards(env, agent):
    return lambda observation: 1.0


def backwards(env, agent):
    return lambda observation: -1.0


def restless(env, agent, seed):
    """It has a generator and a memory, and reads the environment."""
    rng = np.random.default_rng(seed)
    made = []

    def act(observation):
        made.append(rng.uniform(-1, 1))
        return np.mean(made) / (1 + env.time)

    return act


def first_legal(env, agent):
    return lambda observation: int(np.flatnonzero(observation["action_mask"])[0])


def standing_still(env, agent):
    return lambda observation: 0


class LastBot:
    def __init__(self, game, player_id):
        self.player_id = player_id

    def step(self, state):
        return state.legal_actions(self.player_id)[-1]


def zoo(name, factory, **options):
    return AgentType(name, agent=factory, framework="pettingzoo", **options)


WALKERS = [zoo("forwards", forwards), zoo("backwards", backwards, share=0)]


def rest_of_episode(env):
    """All that a learner meets, if it takes its first legal action or stands still."""
    met = []
    over = False
    while not over:
        action = np.float32(0)
        if isinstance(env.action_space, Discrete):
            action = env.action_masks().argmax()
        observation, reward, terminated, truncated, _ = env.step(action)
        met.append((repr(observation), reward))
        over = terminated or truncated
    return met


def test_an_environment_that_cannot_be_converted_is_wrapped_as_it_is():
    walk = Walk()
    env = populate(walk, WALKERS, ["walker_1"])
    env.reset(seed=0)
    rest_of_episode(env)
    assert walk.places.tolist() == [0, 6]


def test_an_environment_that_cannot_be_copied_can_be_populated():
    walk = Walk()
    walk.ticks = (tick for tick in range(9))
    env = populate(walk, "irrational", ["walker_1"])
    env.reset(seed=0)
    assert len(rest_of_episode(env)) == 6
    assert env.opponent_types == {"walker_1": "irrational"}


class Mirror:
    """It takes the step that the first walker took in the last round."""

    def __init__(self, env, agent):
        self.step = 0.0

    def __call__(self, observation):
        return self.step

    def observe(self, actions):
        self.step = actions["walker_0"]


@pytest.mark.parametrize("api", [lambda env: env, parallel_to_aec], ids=["parallel", "aec"])
def test_a_policy_is_shown_each_round_without_conversion_too(api):
    walk = Walk()
    env = populate(api(walk), [zoo("mirror", Mirror)], ["walker_1"])
    env.reset()
    for step in 1.0, 0.5, -1.0:
        env.step(step)
    assert walk.places.tolist() == [0.5, 1.5]


def test_many_seats_and_types_need_no_table():
    walk = Walk(agents=60)
    env = populate(walk, [*WALKERS, AgentType("any", "irrational")], walk.possible_agents[2:])
    env.reset(seed=0)
    env.step(dict.fromkeys(env.agents, 0.0))
    types = np.array(list(env.opponent_types.values()))
    assert set(types) == {"forwards", "any"}
    assert np.array_equal(walk.places[2:] == 1, types == "forwards")


@pytest.mark.parametrize(
    ("population", "options"),
    [
        ("depth:1", {}),
        ([AgentType("careful", "irrational", rule="maximin")], {}),
        ([AgentType("level", strategy="level(k=1)")], {}),
        ([AgentType("guarded", "depth:1", agent=forwards, framework="pettingzoo")], {}),
        (WALKERS, {"horizon": 2}),
    ],
)
def test_whatever_needs_the_game_is_refused_with_what_would_work(population, options):
    with pytest.raises(RBRError, match="as it is if every type is irrational or an external"):
        populate(Walk(), population, ["walker_1"], **options)


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ([], "at least one type"),
        (WALKERS * 2, "more than once"),
        ([*WALKERS, 3], "list of AgentType"),
    ],
)
def test_a_faulty_population_is_refused_without_conversion_too(population, message):
    with pytest.raises(RBRError, match=message):
        populate(Walk(), population, ["walker_1"])


def test_a_bot_is_refused_in_a_pettingzoo_environment_that_cannot_be_converted():
    with pytest.raises(RBRError, match="give players for pettingzoo"):
        populate(Walk(), [AgentType("bot", agent=LastBot, framework="openspiel")], ["walker_1"])


@pytest.mark.slow
@NEEDS_EXTRAS
def test_hanabi_goes_as_in_pettingzoos_own_loop():
    own = pettingzoo.make("aec", "classic/hanabi-v5")
    env = populate(HANABI, [zoo("first", first_legal)], ["player_1"])
    for seed in range(3):
        own.reset(seed=seed)
        rewards = []
        for agent in own.agent_iter():
            observation, reward, terminated, truncated, _ = own.last()
            if agent == "player_0":
                rewards.append(reward)
            own.step(None if terminated or truncated else first_legal(own, agent)(observation))
        env.reset(seed=seed)
        assert [reward for _, reward in rest_of_episode(env)] == rewards[1:]


@pytest.mark.slow
@NEEDS_EXTRAS
def test_mpe_goes_as_in_pettingzoos_own_loop():
    env = populate(SPREAD, [zoo("still", standing_still)], ["agent_1", "agent_2"])
    own = pettingzoo.make("parallel", "mpe/simple_spread-v4")
    own.reset(seed=3)
    rewards = []
    while own.agents:
        rewards.append(own.step(dict.fromkeys(own.agents, 0))[1]["agent_0"])
    env.reset(seed=3)
    assert [reward for _, reward in rest_of_episode(env)] == rewards
    assert np.array_equal(env.populated.state(), own.state())


@pytest.mark.slow
@pytest.mark.parametrize(
    "player",
    [
        AgentType("any", "irrational"),
        AgentType("bot", agent=LastBot, framework="openspiel"),
        zoo("first", first_legal),
    ],
    ids=lambda player: player.name,
)
@pytest.mark.filterwarnings("ignore:.*(infinity|render)")
def test_a_large_openspiel_game_with_hidden_cards_can_be_populated(player):
    env = populate(pyspiel.load_game("gin_rummy"), [player], ["player_1"], render_mode="ansi")
    check_env(env, skip_render_check=True)
    env.reset(seed=0)
    assert len(rest_of_episode(env)) > 1
    assert "Player0" in env.render()


def test_new_shares_hold_from_the_next_episode_on():
    walk = Walk()
    env = populate(walk, WALKERS, ["walker_1"])
    env.reset(seed=0)
    env.set_shares({"forwards": 0, "backwards": 1})
    rest_of_episode(env)
    assert (walk.places[1], env.opponent_types) == (6, {"walker_1": "forwards"})
    env.reset()
    rest_of_episode(env)
    assert (walk.places[1], env.opponent_types) == (-6, {"walker_1": "backwards"})


CROWD = [AgentType("low", strategy={"1": 1}), AgentType("high", strategy={"5": 1}, share=0)]
GUESS = "guess(players=3,high=5)"


@pytest.mark.parametrize("individuals", [None, 40])
def test_types_that_are_not_named_keep_their_shares(individuals):
    env = populate(GUESS, rbr.Scenario(GUESS, CROWD, individuals=individuals), ["player_2"], seed=0)
    env.set_shares({"high": 3})
    met = Counter()
    for _ in range(400):
        env.reset()
        observations, *_ = env.step(dict.fromkeys(env.agents, 0))
        met[env.opponent_types["player_2"], observations["player_0"][2]] += 1
    assert set(met) == {("low", 0), ("high", 4)}
    assert met["high", 4] == pytest.approx(300, abs=35)


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ({"hihg": 1}, 'did you mean "high"'),
        ({"high": -1}, "share"),
        ({"high": float("nan")}, "share"),
        ([1, 2], "name: share"),
        ({"low": 0, "high": 1}, 'seat "player_2"'),
    ],
)
def test_shares_that_are_refused_change_no_seat(shares, message):
    types = [CROWD[0], AgentType("high", strategy={"5": 1}, share=0, seats=["player_1"])]
    env = populate(GUESS, types, ["player_1", "player_2"])
    with pytest.raises(RBRError, match=message):
        env.set_shares(shares)
    env.reset()
    assert env.opponent_types == {"player_1": "low", "player_2": "low"}


def test_mere_beliefs_have_no_shares_to_set():
    for make in populate, populate_vector:
        with pytest.raises(RBRError, match="give a list of AgentType"):
            make(GUESS, "common", ["player_1", "player_2"]).set_shares({"common": 2})


@pytest.mark.parametrize("render_mode", [None, "ansi"], ids=["arrays", "one by one"])
def test_a_vector_environment_tells_its_types_and_takes_new_shares(render_mode):
    envs = populate_vector(GUESS, CROWD, ["player_1", "player_2"], 20, render_mode=render_mode)
    envs.reset(seed=0)
    envs.set_shares({"high": 1})
    assert envs.opponent_types["player_1"] == ["low"] * 20
    envs.reset()
    observations, *_ = envs.step(np.zeros(20, dtype=int))
    played = [{0: "low", 4: "high"}[action] for action in observations[:, 1]]
    assert envs.opponent_types["player_1"] == played
    assert set(played) == {"low", "high"}


def test_a_vector_environment_copies_an_environment_that_cannot_be_converted():
    envs = populate_vector(Walk(), WALKERS, ["walker_1"], 3)
    envs.reset(seed=0)
    assert envs.step(np.zeros(3))[0][:, 1].tolist() == [1, 1, 1]


def empirical_tictactoe():
    game = rbr.empirical_game("pettingzoo:classic/tictactoe-v3", ["random"], episodes=4)
    return populate(game, "common", ["player_2"])


def guarded_bot():
    guarded = AgentType("bot", "depth:1", agent=LastBot, framework="openspiel", horizon=1)
    return populate("openspiel:tic_tac_toe", [guarded], ["player_1"])


def bot_on_our_tree():
    bot = AgentType("bot", "irrational", agent=LastBot, framework="openspiel")
    return populate("centipede", [bot], ["player_0"])


def compiled_policy():
    policy = pyspiel.UniformRandomPolicy(pyspiel.load_game("leduc_poker"))
    guarded = AgentType("policy", "common", agent=policy)
    return populate("openspiel:leduc_poker", [guarded], ["player_1"], native=True)


def given_as_a_lambda():
    player = zoo(
        "lambda", lambda env, agent: lambda observation: first_legal(env, agent)(observation)
    )
    return populate("pettingzoo:classic/tictactoe-v3", [player], ["player_2"])


POPULATED = {
    "compiled policy": compiled_policy,
    "lambda": given_as_a_lambda,
    "gin rummy": lambda: populate("openspiel:gin_rummy", "irrational", ["player_1"]),
    "unconverted": lambda: populate(Walk(), [zoo("restless", restless)], ["walker_1"]),
    "hanabi": lambda: populate(HANABI, "irrational", ["player_0"]),
    "mpe": lambda: populate(SPREAD, "irrational", ["agent_1", "agent_2"]),
    "empirical": empirical_tictactoe,
    "guarded": guarded_bot,
    "bot on our tree": bot_on_our_tree,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", POPULATED)
@NEEDS_EXTRAS
def test_a_copy_goes_on_as_the_original_does(name):
    env = POPULATED[name]()
    unused = [copier(env) for copier in COPIERS]
    env.reset(seed=1)
    if name != "bot on our tree":
        env.step(np.float32(0) if name == "unconverted" else env.action_masks().argmax())
    twins = [copier(env) for copier in COPIERS]
    expected = rest_of_episode(env)
    assert [rest_of_episode(twin) for twin in twins] == [expected] * 2
    env.reset(seed=2)
    expected = rest_of_episode(env)
    for twin in twins + unused:
        twin.reset(seed=2)
        assert rest_of_episode(twin) == expected


@pytest.mark.slow
@pytest.mark.parametrize("copier", COPIERS)
@NEEDS_EXTRAS
def test_a_copy_renders_what_the_original_does(copier):
    env = populate(SPREAD, "irrational", ["agent_1", "agent_2"], render_mode="rgb_array")
    env.reset(seed=0)
    env.step(1)
    assert np.array_equal(copier(env).render(), env.render())


def with_a_thread_local(env, agent):
    memory = threading.local()
    memory.step = 1.0
    return lambda observation: memory.step


@pytest.mark.parametrize("copier", COPIERS)
def test_a_policy_that_cannot_be_copied_is_made_again(copier):
    env = populate(Walk(), [zoo("local", with_a_thread_local)], ["walker_1"])
    env.reset(seed=0)
    env.step(0.0)
    assert rest_of_episode(copier(env)) == rest_of_episode(env)


def test_a_compiled_bot_hears_of_the_moves_in_a_game_that_is_not_converted():
    """This bot follows the game in a state of its own, and OpenSpiel stops if that differs."""

    def stateful_bot(game, player_id, seed):
        return pyspiel.make_stateful_random_bot(game, player_id, seed)

    types = [AgentType("stateful", agent=stateful_bot, framework="openspiel")]
    env = populate("openspiel:phantom_ttt", types, ["player_0"])
    for seed in range(3):
        _, info = env.reset(seed=seed)
        env = copy.deepcopy(env) if seed else env
        is_over = False
        while not is_over:
            _, reward, is_over, _, info = env.step(int(np.argmax(info["action_mask"])))
        assert reward in (-1, 0, 1)
