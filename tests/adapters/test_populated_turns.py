"""`populate` in games of turns: the user's own environment, and OpenSpiel's own tensors."""

import copy
import pickle
import random
from functools import cache

import gymnasium
import numpy as np
import pettingzoo
import pyspiel
import pytest
import supersuit
from gymnasium.spaces import Discrete
from gymnasium.utils.env_checker import check_env
from pettingzoo import AECEnv
from pettingzoo.test import api_test

import rbr_agents as rbr
from rbr_pettingzoo import populate, populate_vector

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*a sample of"),
    pytest.mark.filterwarnings("ignore::UserWarning:gymnasium"),
    pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo"),
]

TICTACTOE = "pettingzoo:classic/tictactoe-v3"
LOOKING = {"horizon": 1, "bounds": (-9, 9)}


class Sticks(AECEnv):
    """Agents take 1 to 3 of the sticks in turn, and earn a tenth for each. The last one costs 1.

    Taking 3 puts an agent out, if two others stay in. An observation has who is out in its tens,
    and the sticks that are left in its units. The mask is in the info.
    """

    def __init__(self, agents="ab", sticks=6, render_mode=None):
        self.metadata = {"name": "sticks", "render_modes": ["ansi"]}
        self.possible_agents = list(agents)
        self.render_mode = render_mode
        self.sticks = sticks
        self.spaces = Discrete(3, start=1), Discrete(40)

    def action_space(self, agent):
        return self.spaces[0]

    def observation_space(self, agent):
        return self.spaces[1]

    def observe(self, agent):
        assert agent in self.agents
        out = [ord(name) - 96 for name in self.possible_agents if name not in self.agents]
        return np.int64(self.left + 10 * sum(out))

    def render(self):
        return "|" * self.left

    def reset(self, seed=None, options=None):
        self.left = (options or {}).get("sticks", self.sticks)
        self.agents = self.possible_agents[:]
        self.agent_selection = self.agents[0]
        self.rewards = dict.fromkeys(self.agents, 0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.made = []
        self.renew_masks()

    def renew_masks(self):
        mask = np.int8(np.arange(1, 4) <= self.left)
        self.infos = {agent: {"action_mask": mask} for agent in self.agents}

    def step(self, action):
        mover = self.agent_selection
        if self.terminations[mover] or self.truncations[mover]:
            self._was_dead_step(action)
            return
        if action > self.left:
            raise ValueError("too many")
        self.made.append((mover, action))
        self.left -= action
        self._cumulative_rewards[mover] = 0
        self._clear_rewards()
        self.rewards[mover] = action / 10 - (not self.left)
        self._accumulate_rewards()
        self.terminations = dict.fromkeys(self.agents, not self.left)
        self.truncations[mover] = bool(action == 3 and len(self.agents) > 2 and self.left)
        self.agent_selection = self.agents[(self.agents.index(mover) + 1) % len(self.agents)]
        self.renew_masks()
        self._deads_step_first()

    def earned_by(self, agent):
        taken = sum(action for mover, action in self.made if mover == agent)
        return taken / 10 - (not self.left and self.made[-1][0] == agent)


@cache
def looked_ahead(agents):
    """The game of `Sticks`, sampled once."""
    return rbr.Scenario(Sticks(agents), [rbr.AgentType("any", "irrational")], **LOOKING).game


def episode(env, seed):
    """The steps of one episode in which the open seat plays at random."""
    rng = random.Random(seed)
    env.reset(seed=seed)
    steps = []
    while not steps or not any(steps[-1][2:4]):
        legal = np.flatnonzero(env.unwrapped.action_masks()) + env.action_space.start
        steps.append(env.step(rng.choice(legal)))
    return steps


def returns(env, count=10):
    return [sum(step[1] for step in episode(env, seed)) for seed in range(count)]


def test_the_users_own_environment_is_played_with_its_spaces_masks_and_rendering():
    sticks = Sticks(render_mode="ansi")
    env = populate(sticks, "depth:1", ["b"], **LOOKING)
    assert env.observation_space == sticks.observation_space("a")
    assert env.action_space == sticks.action_space("a")
    assert env.reset(seed=0)[0] == 6
    observation, _, _, _, info = env.step(2)
    assert [mover for mover, _ in sticks.made] == ["a", "b"]
    assert observation == sticks.left
    assert env.render() == "|" * sticks.left
    assert info["action_mask"].tolist() == [1, sticks.left > 1, sticks.left > 2]
    with pytest.raises(rbr.RBRError, match="must be one of"):
        env.step(None)
    env.reset(options={"sticks": 2})
    with pytest.raises(ValueError, match="too many"):
        env.step(3)


@pytest.mark.parametrize("seat", "abc")
def test_a_seat_gets_all_its_rewards_even_if_it_or_another_leaves_early(seat):
    env = populate(looked_ahead("abc"), "irrational", set("abc") - {seat})
    endings = set()
    for seed in range(25):
        steps = episode(env, seed)
        assert sum(step[1] for step in steps) == pytest.approx(env.populated.env.earned_by(seat))
        endings.add(steps[-1][2:4])
    assert endings == {(True, False), (False, True)}


@pytest.mark.parametrize("filled", "abc")
def test_several_open_seats_are_an_aec_environment_that_pays_each_its_due(filled):
    env = populate(looked_ahead("abc"), "depth:1", [filled], horizon=1, seed=0)
    api_test(env, 10)
    for seed in range(15):
        env.reset(seed=seed)
        paid = dict.fromkeys(env.possible_agents, 0)
        for agent in env.agent_iter():
            _, reward, terminated, truncated, info = env.last()
            paid[agent] += reward
            space = env.action_space(agent)
            env.step(None if terminated or truncated else space.sample(info["action_mask"]))
        assert paid == pytest.approx({agent: env.env.earned_by(agent) for agent in paid})


def test_supersuits_reward_wrappers_are_kept_and_not_taken_for_chance():
    scaled = supersuit.reward_lambda_v0(Sticks(sticks=4), lambda reward: 5 * reward)
    env = populate(scaled, "irrational", ["a"], **LOOKING)
    for seed in range(6):
        paid = sum(step[1] for step in episode(env, seed))
        assert paid == pytest.approx(5 * scaled.unwrapped.earned_by("b"))


def test_an_episode_that_ends_before_the_open_seat_moves_takes_one_step():
    env = populate(Sticks(sticks=1), "irrational", ["a"], **LOOKING)
    env.reset()
    assert env.step(2)[1:3] == (0, True)
    with pytest.raises(rbr.RBRError, match="call reset first"):
        env.step(2)


@pytest.mark.parametrize("one_hot", [False, True])
def test_an_environment_that_raises_on_masked_actions_passes_gymnasiums_check(one_hot):
    check_env(populate(Sticks(sticks=4), "irrational", ["a"], one_hot=one_hot, **LOOKING))


def test_a_sample_from_before_the_reset_is_still_legal():
    env = populate(Sticks(sticks=2), "irrational", ["b"], **LOOKING)
    while (action := env.action_space.sample()) != 3:
        pass
    env.reset()
    env.step(action)
    assert env.populated.env.made[0] == ("a", 1)


def test_copies_play_on_from_the_same_position_by_themselves():
    env = populate(looked_ahead("ab"), "depth:1", ["a"], horizon=1)
    env.reset(seed=1)
    copies = [copy.deepcopy(env), pickle.loads(pickle.dumps(env)), env]
    assert len({each.step(1)[:4] for each in copies}) == 1
    assert returns(copies[0]) == returns(copies[1]) == returns(env)


class Recorder:
    states = ()

    def __init__(self, game, seat, rng):
        pass

    def act(self, state):
        Recorder.states += (state,)
        return 0


def test_a_users_agent_is_told_the_moves_so_far(monkeypatch):
    monkeypatch.setattr(Recorder, "states", ())
    tree = rbr.load_game(Sticks(), tree=True)
    env = populate(tree, [rbr.AgentType("mine", agent=Recorder)], ["b"], native=True)
    env.reset()
    env.step(2)
    env.step(1)
    assert Recorder.states == ("after 2", "after 2, 1, 1")


def test_options_that_move_the_start_are_followed_by_look_ahead_and_refused_on_a_tree():
    env = populate(looked_ahead("ab"), "depth:2", ["a"], horizon=2)
    assert env.reset(seed=0, options={"sticks": 3})[0] > 0
    tree = rbr.load_game(Sticks(), tree=True)
    env = populate(tree, "common", ["a"], native=True)
    assert env.reset(options={"colour": "red"})[0] in (3, 4, 5)
    with pytest.raises(rbr.RBRError, match="changed the starting position"):
        env.reset(options={"sticks": 3})


def test_filled_seats_are_drawn_from_a_scenarios_network():
    types = [rbr.AgentType("linked", "irrational"), rbr.AgentType("absent", "irrational")]
    network = {"edges": [["x", "y"]], "types": {"x": "linked", "y": "linked"}}
    scenario = rbr.Scenario(looked_ahead("ab"), types, network=network, horizon=1)
    env = populate(scenario.game, scenario, ["b"])
    met = {(env.reset(seed=seed), env.opponents["b"].agent.type)[1] for seed in range(20)}
    assert met == {"linked"}


@pytest.mark.slow
def test_tictactoe_keeps_its_rules_and_its_opponents_block(new_pettingzoo):
    original = pettingzoo.make("aec", "classic/tictactoe-v3")
    with pytest.warns(rbr.RBRWarning, match="look 2 moves ahead"):
        env = populate(original, "depth:2", ["player_2"])
    assert env.observation_space == original.observation_space("player_1")
    check_env(env, skip_render_check=True)
    for seed in range(8):
        free = env.reset(seed=seed)[1]["action_mask"]
        free = env.step(4)[4]["action_mask"]
        corner = next(cell for cell in (0, 2) if free[cell] and free[8 - cell])
        assert not env.step(corner)[4]["action_mask"][8 - corner]
    env.reset()
    env.step(4)
    assert env.step(4)[1:3] == (-1, True)  # PettingZoo's own price for an illegal move.


@pytest.mark.slow
def test_gymnasium_makes_and_renders_a_named_environment(new_pettingzoo):
    given = {"game": TICTACTOE, "population": "irrational", "seats": ["player_1"], "horizon": 1}
    env = gymnasium.make("rbr_pettingzoo:rbr/Populated-v0", render_mode="rgb_array", **given)
    env.reset(seed=0)
    before = env.render()
    env.step(np.flatnonzero(env.unwrapped.action_masks())[0])
    assert before.shape[2] == 3
    assert not np.array_equal(before, env.render())


@pytest.mark.parametrize("game", ["guess(players=2)", "centipede"])
def test_gymnasium_passes_a_render_mode_on(game):
    given = {"game": game, "population": "common", "seats": ["player_1"]}
    gymnasium.make("rbr_pettingzoo:rbr/Populated-v0", render_mode=None, **given).reset()
    env = gymnasium.make("rbr_pettingzoo:rbr/Populated-v0", render_mode="ansi", **given)
    env.reset()
    assert isinstance(env.render(), str)


def test_a_render_mode_is_not_forced_on_an_environment_that_exists():
    with pytest.raises(rbr.RBRError, match='make it with render_mode="ansi"'):
        populate(Sticks(), "irrational", ["b"], render_mode="ansi", **LOOKING)


def test_a_vector_holds_an_environment_of_its_own_for_each_episode(new_gymnasium):
    envs = populate_vector(Sticks(), "depth:1", ["b"], 3, seed=0, **LOOKING)
    envs.reset()
    _, rewards, _, _, infos = envs.step(np.array([1, 2, 3]))
    assert rewards.tolist() == [0.1, 0.2, 0.3]
    assert infos["action_mask"].shape == (3, 3)


NATIVE = [
    ("kuhn_poker", {"native": True}),
    ("matrix_rps", {"native": True}),
    ("connect_four", {"horizon": 1}),
    ("pig(winscore=8)", {"horizon": 1}),
]


@pytest.mark.parametrize(("name", "options"), NATIVE)
def test_openspiels_games_give_their_own_tensors_actions_and_returns(name, options):
    game = pyspiel.load_game(name)
    env = populate(f"openspiel:{name}", "depth:1", ["player_0"], **options)
    check_env(env, skip_render_check=True)
    assert env.action_space.n == game.num_distinct_actions()
    has_states = game.get_type().provides_information_state_tensor
    for seed in range(5):
        observation, info = env.reset(seed=seed)
        paid = 0
        ended = False
        while not ended:
            position = env.populated.env.position
            state = getattr(position, "state", position)
            tensor = state.information_state_tensor if has_states else state.observation_tensor
            assert observation.tolist() == tensor(1)
            legal = np.flatnonzero(info["action_mask"]).tolist()
            assert state.is_terminal() or legal == state.legal_actions(1)
            observation, reward, ended, _, info = env.step(legal[-1])
            paid += reward
        assert paid == env.populated.env.position.returns()[1]
    assert returns(pickle.loads(pickle.dumps(env)), 3) == returns(env, 3)


@pytest.mark.slow
def test_leducs_action_1_is_a_call_and_a_masked_fold_is_refused():
    env = populate("openspiel:leduc_poker", "depth:1", ["player_1"], native=True)
    assert env.reset(seed=0)[1]["action_mask"].tolist() == [0, 1, 1]
    with pytest.raises(rbr.RBRError, match=r"one of \[1, 2\], not 0"):
        env.step(0)
    env.step(1)
    assert env.populated.env.position.history()[2] == 1


def test_a_game_that_pays_along_the_way_does_so_for_a_learner():
    name = "openspiel:repeated_game(stage_game=matrix_pd(),num_repetitions=3)"
    env = populate(name, "irrational", ["player_0"], horizon=1)
    env.reset(seed=0)
    assert {env.step(1)[1] for _ in range(3)} <= {1, 10}


@pytest.mark.parametrize("native", [False, True])
def test_a_tree_with_several_open_seats_is_an_aec_environment(native):
    name = "tree:openspiel:kuhn_poker(players=3)"
    api_test(populate(name, "depth:1", ["player_1"], native=native), 10)


def test_our_own_games_have_nothing_native():
    with pytest.raises(rbr.RBRError, match="no framework's game"):
        populate("centipede", "common", ["player_1"], native=True)


def test_a_pettingzoo_policy_fills_a_seat_and_sees_the_real_observations():
    seen = []

    def policy(observation):
        seen.append(observation)
        return 1

    kind = rbr.AgentType("one", agent=lambda env, agent: policy, framework="pettingzoo")
    env = populate(looked_ahead("ab"), [kind], ["b"])
    for first in (2, 1):
        env.reset()
        env.step(first)
        env.step(1)
    assert seen == [4, 2, 5, 3]


@pytest.mark.parametrize(
    ("name", "options"), [("kuhn_poker", {"native": True}), ("connect_four", {"horizon": 1})]
)
def test_bots_and_policies_in_filled_seats_meet_the_state_that_is_played(name, options):
    met = []

    class Bot(pyspiel.Bot):
        def step(self, state):
            if env:  # A bot is tried out before it plays.
                met.append(state.history() == env.populated.env.position.history())
            return state.legal_actions()[-1]

    def policy(observation):
        shown = env.populated.env.observe("player_1")["observation"]
        met.append(np.array_equal(observation["observation"], shown))
        return np.flatnonzero(observation["action_mask"])[-1]

    types = [
        rbr.AgentType("bot", agent=lambda game, player: Bot(), framework="openspiel"),
        rbr.AgentType("policy", agent=lambda env, agent: policy, framework="pettingzoo"),
    ]
    env = None
    env = populate(f"openspiel:{name}", types, ["player_1"], **options)
    returns(env, 6)
    assert len(met) > 5
    assert all(met)


def test_a_search_bot_takes_a_game_of_strategies_to_its_tree():
    search = [rbr.AgentType("search", strategy="mcts(simulations=5)")]
    with pytest.warns(rbr.RBRWarning, match="played on its tree"):
        env = populate("openspiel:kuhn_poker", search, ["player_1"])
    assert set(returns(env)) <= {-2, -1, 1, 2}


@pytest.mark.parametrize("form", ["", "tree:"])
def test_a_model_that_was_trained_on_native_tensors_meets_them_as_a_type(form):
    class Model:
        observation_space = gymnasium.spaces.Box(0, 1, (11,))

        def predict(self, observation, action_masks):
            seen.add(tuple(observation))
            return 1, None

    seen = set()
    types = [
        rbr.AgentType("model", agent=Model(), seats=["player_0"]),
        rbr.AgentType("any", "irrational", seats=["player_1"]),
    ]
    rbr.run(rbr.Scenario(f"{form}openspiel:kuhn_poker", types, episodes=30))
    start = pyspiel.load_game("kuhn_poker").new_initial_state()
    deals = [start.child(card).child((card + 1) % 3) for card in range(3)]
    assert seen == {tuple(state.information_state_tensor(0)) for state in deals}


@pytest.mark.filterwarnings("ignore:preferences are over the rewards")
def test_opponents_choose_by_their_preferences_and_rewards_stay_as_they_are():
    """Whoever wants the other to gain takes the last stick itself."""
    tree = rbr.load_game(Sticks(sticks=2), tree=True)
    selfish = populate(tree, "common", ["a"], native=True)
    kind = populate(tree, "common", ["a"], native=True, preferences="others")
    assert set(returns(selfish, 4)) == {-0.9}
    assert set(returns(kind, 4)) == {0}
