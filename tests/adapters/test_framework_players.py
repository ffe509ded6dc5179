"""OpenSpiel's and PettingZoo's own kinds of player as types."""

import copy
import pickle
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pettingzoo
import pyspiel
import pytest
from gymnasium.spaces import Box
from open_spiel.python import policy as policies
from open_spiel.python import rl_agent_policy, rl_environment
from open_spiel.python.algorithms import cfr, expected_game_score, mcts, tabular_qlearner

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, Scenario
from rbr_openspiel import RBRBot
from rbr_pettingzoo import populate

RANDOM = AgentType("random", "irrational")


class Witness(pyspiel.Bot):
    """Plays at random, and fails unless it has been told of the whole history."""

    games = ()

    def __init__(self, game, player, seed):
        pyspiel.Bot.__init__(self)
        self.player, self.rng, self.heard = player, random.Random(seed), None
        Witness.games += (game.get_type().short_name,)

    def restart(self):
        self.heard = []

    def inform_action(self, state, player, action):
        assert state.history() == self.heard
        assert player == state.current_player() != self.player
        self.heard.append(action)

    def inform_actions(self, state, actions):
        self.heard += actions

    def step(self, state):
        assert state.history() == self.heard
        action = self.rng.choice(state.legal_actions(self.player))
        if not state.is_simultaneous_node():
            self.heard.append(action)
        return action


class Plays:
    """A bot that is a function of the state."""

    def __init__(self, step):
        self.step = step


def spiel(step, name="bot", **keys):
    return AgentType(name, agent=lambda game, player: Plays(step), framework="openspiel", **keys)


def zoo(policy, name="policy", **keys):
    return AgentType(name, agent=lambda env, agent: policy, framework="pettingzoo", **keys)


def played(game, kind, episodes=24, **keys):
    return rbr.run(Scenario(game, [kind, RANDOM], episodes=episodes, **keys)).types[kind.name]


def trained(name, iterations=3):
    game = pyspiel.load_game(name)
    solver = cfr.CFRSolver(game)
    for _ in range(iterations):
        solver.evaluate_and_update_policy()
    return game, solver.average_policy()


@pytest.mark.parametrize(
    ("game", "original", "keys"),
    [
        ("openspiel:matrix_rps", "matrix_rps", {}),
        ("openspiel:kuhn_poker", "kuhn_poker", {}),
        ("tree:openspiel:kuhn_poker", "kuhn_poker", {}),
        ("tree:openspiel:goofspiel(num_cards=3)", "goofspiel", {}),
        ("openspiel:connect_four", "connect_four", {"horizon": 1}),
        ("openspiel:repeated_game(stage_game=matrix_pd(),num_repetitions=2)", "repeated_game", {}),
        ("guess(players=3,high=4)", "rbr", {}),
        ("centipede", "rbr_tree", {}),
        ("centipede", "rbr_tree", {"horizon": 2}),
    ],
)
@pytest.mark.filterwarnings("ignore:for the bots")
def test_a_bot_hears_of_every_move_in_the_original_game(game, original, keys, monkeypatch):
    monkeypatch.setattr(Witness, "games", ())
    kind = AgentType("witness", agent=Witness, framework="openspiel")
    assert played(game, kind, rounds=3, **keys).plays
    assert set(Witness.games) == {original}


@pytest.mark.slow
def test_a_bot_uses_openspiels_action_numbers():
    assert set(played("openspiel:leduc_poker", spiel(lambda state: 1)).actions["player_0"]) == {
        "Call"
    }


def test_a_bot_in_the_normal_form_earns_what_its_strategy_does():
    always_bets = spiel(lambda state: 1, seats=["player_0"])
    game = rbr.load_game("openspiel:kuhn_poker")
    rival = AgentType("rival", "irrational", seats=["player_1"])
    found = rbr.run(Scenario(game, [always_bets, rival], episodes=1500)).types["bot"]
    assert found.mean_payoff == pytest.approx(game.payoffs(0)[-1].mean(), abs=0.13)


@pytest.mark.slow
def test_a_tournament_with_a_cfr_policy_agrees_with_openspiel():
    game, policy = trained("leduc_poker", iterations=1)
    first = AgentType("cfr", agent=policy, seats=["player_0"])
    second = AgentType("random", "irrational", seats=["player_1"])
    result = rbr.tournament(Scenario(game, [first, second]))
    pair = [policy, policies.UniformRandomPolicy(game)]
    expected = expected_game_score.policy_value(game.new_initial_state(), pair)
    assert result.scores["cfr"].mean_payoff == pytest.approx(expected[0])


@pytest.mark.parametrize("form", ["normal:", "tree:"])
def test_the_cfr_baseline_is_openspiels_in_either_form(form):
    game, policy = trained("kuhn_poker", iterations=20)
    first = AgentType("cfr", strategy="cfr(iterations=20)", seats=["player_0"])
    second = AgentType("uniform", agent=policies.UniformRandomPolicy(game), seats=["player_1"])
    result = rbr.tournament(Scenario(f"{form}openspiel:kuhn_poker", [first, second]))
    expected = expected_game_score.policy_value(game.new_initial_state(), [policy, second.agent])
    assert result.scores["cfr"].mean_payoff == pytest.approx(expected[0])


def q_learners(game):
    np.random.seed(0)  # noqa: NPY002  QLearner draws from the global generator.
    env = rl_environment.Environment(game)
    env.seed(0)
    agents = [tabular_qlearner.QLearner(player, 2) for player in range(2)]
    for _ in range(100):
        step = env.reset()
        while not step.last():
            step = env.step([agents[step.current_player()].step(step).action])
        for agent in agents:
            agent.step(step)
    return agents


def test_a_q_learner_plays_what_it_has_learnt_in_its_own_seat():
    game = pyspiel.load_game("kuhn_poker")
    agents = q_learners(game)
    joint = rl_agent_policy.JointRLAgentPolicy(game, dict(enumerate(agents)), False)
    expected = expected_game_score.policy_value(game.new_initial_state(), [joint, joint])
    types = [AgentType(f"q{n}", agent=agents[n], seats=[f"player_{n}"]) for n in range(2)]
    result = rbr.tournament(Scenario(game, types))
    assert result.scores["q0"].mean_payoff == pytest.approx(expected[0])

    with pytest.raises(RBRError, match="trained as player 0, and cannot be player 1"):
        played(game, AgentType("q", agent=agents[0]))
    picked = AgentType("q", agent=lambda game, player: agents[player], framework="openspiel")
    assert played(game, picked).plays > 0
    assert rbr.score(agents[1], game=game, seat="player_1", against="common", episodes=5).tasks


def python_mcts(game, player, seed):
    rng = np.random.RandomState(seed)
    return mcts.MCTSBot(game, 2, 20, mcts.RandomRolloutEvaluator(1, rng), random_state=rng)


def any_legal(game, player, seed):
    rng = random.Random(seed)
    return Plays(lambda state: rng.choice(state.legal_actions()))


@pytest.mark.parametrize(
    "keys",
    [
        {"strategy": "mcts(simulations=20)"},
        {"agent": python_mcts, "framework": "openspiel"},
        {"agent": any_legal, "framework": "openspiel"},
    ],
)
def test_a_bot_that_needs_turns_is_not_shown_the_other_move(keys):
    second = AgentType("second", seats=["player_1"], **keys)
    rock = AgentType("rock", strategy={"Rock": 1}, seats=["player_0"])
    result = rbr.run(Scenario("openspiel:matrix_rps", [rock, second], episodes=150))
    assert abs(result.types["second"].mean_payoff) < 0.3


@pytest.mark.parametrize("game", ["openspiel:matrix_rps", "tree:openspiel:goofspiel(num_cards=3)"])
@pytest.mark.filterwarnings("ignore:for the bots")
def test_a_bot_that_keeps_its_own_state_follows_the_turn_based_form(game):
    # This bot compares its own state with each that it is shown, and crashes if they differ.
    kind = AgentType(
        "bot",
        agent=lambda game, player: pyspiel.make_stateful_random_bot(game, player, 0),
        framework="openspiel",
    )
    assert played(game, kind, rounds=2).plays > 0


def test_mcts_searches_information_sets_or_refuses_where_something_is_hidden():
    search = AgentType("search", strategy="mcts(simulations=30)", seats=["player_1"])
    bets = spiel(lambda state: 1, seats=["player_0"])
    result = rbr.run(Scenario("tree:openspiel:kuhn_poker", [bets, search], episodes=60))
    assert result.types["search"].plays == 60
    with pytest.raises(RBRError, match="would see what is hidden"):
        Scenario("tree:openspiel:first_sealed_auction(max_value=2)", [search, RANDOM])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:episodes is raised")
def test_mcts_beats_random_play_by_look_ahead_and_on_workers_alike():
    search = AgentType("search", strategy="mcts(simulations=30)")
    scenario = Scenario("openspiel:tic_tac_toe", [search, RANDOM], horizon=1, episodes=40)
    result = rbr.tournament(scenario)
    assert result.scores["search"].mean_payoff > 0.25
    assert rbr.tournament(scenario, workers=2).to_dict() == result.to_dict()


@pytest.mark.slow
def test_a_policy_that_cannot_be_pickled_plays_on_workers():
    solver = pyspiel.CFRSolver(pyspiel.load_game("kuhn_poker"))
    solver.evaluate_and_update_policy()
    types = [
        AgentType("cfr", agent=solver.average_policy()),
        AgentType("witness", agent=any_legal, framework="openspiel"),
    ]
    scenario = Scenario("openspiel:kuhn_poker", types, episodes=40, engine="table")
    assert rbr.run(scenario, workers=2).to_dict() == rbr.run(scenario).to_dict()


def test_a_folder_resumes_with_the_same_policy_and_no_other(here, no_report):
    def scenario(iterations):
        kind = AgentType("cfr", agent=trained("kuhn_poker", iterations)[1])
        return Scenario("openspiel:kuhn_poker", [kind, RANDOM], episodes=20)

    first = rbr.run(scenario(2), out="run")
    assert rbr.run(scenario(2), out="run", resume=True).to_dict() == first.to_dict()
    with pytest.raises(RBRError, match="population"):
        rbr.run(scenario(3), out="run", resume=True)


def test_an_illegal_move_names_the_player_and_the_state():
    with pytest.raises(RBRError, match=r'type "bot".*at the state "\d.*chose 7.*actions are 0, 1'):
        played("openspiel:kuhn_poker", spiel(lambda state: 7))


def test_a_crash_keeps_what_was_played(here, no_report):
    moves = iter(range(40))
    with pytest.raises(RBRError, match=r'type "bot".*at the state.*StopIteration'):
        rbr.run(
            Scenario("tree:openspiel:kuhn_poker", [spiel(lambda _: next(moves) % 2)], episodes=99),
            out="run",
        )
    assert pd.read_parquet("run/episodes").episode.nunique() >= 8


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"agent": lambda game, player: None}, 'framework="openspiel"'),
        ({"agent": pyspiel.make_uniform_random_bot(0, 0)}, "a function that makes it"),
        ({"agent": lambda game, player: None, "framework": "openspiel"}, "must make a bot"),
        ({"strategy": "mcts(sims=3)"}, "simulations"),
        ({"agent": trained("kuhn_poker")[1]}, r"player 0 after the history \[\] the policy failed"),
        ({"agent": python_mcts}, 'framework="openspiel"'),
        ({"agent": policies.TabularPolicy}, "only the class of a policy"),
        ({"agent": lambda observation: 0, "framework": "pettingzoo"}, "give lambda env, agent"),
        ({"agent": lambda game, player, seed: Plays(None)}, 'no method act.*framework="openspiel"'),
    ],
)
@pytest.mark.filterwarnings("ignore:the bot fails")
def test_a_player_of_the_wrong_kind_is_refused_with_a_remedy(keys, message):
    with pytest.raises(RBRError, match=message):
        played("openspiel:matrix_rps", AgentType("wrong", **keys))


def test_a_bot_that_fails_in_both_forms_has_both_faults_told():
    def step(state):
        raise ValueError(state.get_game().get_type().short_name)

    with (
        pytest.warns(rbr.RBRWarning, match="ValueError: turn_based"),
        pytest.raises(RBRError, match=r'in the seat "player_.".*ValueError: matrix_rps'),
    ):
        played("openspiel:matrix_rps", spiel(step))


def test_a_scenario_file_names_a_frameworks_player(cli, here, monkeypatch):
    monkeypatch.syspath_prepend(here)
    (here / "spiel_bots.py").write_text(
        "import pyspiel\n"
        "def make(game, player, seed):\n"
        "    return pyspiel.make_uniform_random_bot(player, seed)\n"
    )
    (here / "s.toml").write_text(
        'game = "openspiel:kuhn_poker"\nepisodes = 20\n'
        'population = [{name = "bot", agent = "spiel_bots:make", framework = "openspiel"}]\n'
    )
    assert cli("run", "s.toml", "--json").json == cli("run", "s.toml", "--json").json


def test_a_population_with_a_bot_sits_in_openspiels_own_loop():
    game = pyspiel.load_game("kuhn_poker")
    bots = [RBRBot(game, seat, [spiel(lambda state: 1)], tree=True) for seat in range(2)]
    returns = {pyspiel.evaluate_bots(game.new_initial_state(), bots, seed)[0] for seed in range(9)}
    assert returns == {-2, 2}


def test_a_policy_sees_the_last_round_of_the_original_environment(new_pettingzoo):
    seen = []
    paper = AgentType("paper", strategy={"1": 1}, seats=["player_1"])
    watcher = zoo(lambda observation: seen.append(int(observation)) or 2, seats=["player_0"])
    result = rbr.run(Scenario("pettingzoo:classic/rps-v2", [watcher, paper], episodes=1, rounds=3))
    assert seen == [3, 1, 1]
    assert result.types["policy"].mean_payoff == 1


class Model:
    """It has the interface of sb3-contrib's MaskablePPO, and takes the last legal action."""

    observation_space = Box(0, 1, (18,), np.float32)

    def predict(self, observation, state=None, deterministic=False, action_masks=None):
        assert deterministic
        assert observation.shape == (18,)
        assert observation.sum() == 9 - action_masks.sum()
        return np.array(np.flatnonzero(action_masks)[-1]), None


def test_a_model_gets_its_masks_and_the_observation_that_it_was_trained_on(new_pettingzoo):
    scenario = Scenario(
        "pettingzoo:classic/tictactoe-v3", [AgentType("m", agent=Model())], horizon=1
    )
    assert rbr.run(scenario, episodes=2).types["m"].plays == 4


class Recorder:
    """A model that takes the last legal action, and keeps what it was shown."""

    def __init__(self, env):
        self.observation_space = env.observation_space
        self.seen = set()

    def predict(self, observation, action_masks):
        assert self.observation_space.contains(observation)
        self.seen.add((*observation.tolist(), *action_masks.tolist()))
        return np.flatnonzero(action_masks)[-1], None


@pytest.mark.parametrize(
    ("game", "options", "rounds"),
    [
        ("tree:openspiel:kuhn_poker", {}, 1),
        ("tree:openspiel:kuhn_poker", {"one_hot": True}, 1),
        ("openspiel:kuhn_poker", {"native": True}, 1),
        ("centipede", {"one_hot": True}, 1),
        ("openspiel:matrix_pd", {"native": True}, 2),
        ("openspiel:repeated_game(stage_game=matrix_pd(),num_repetitions=2)", {"native": True}, 4),
    ],
)
def test_a_model_is_shown_the_game_as_populate_showed_it(game, options, rounds):
    env = populate(game, "irrational", ["player_0"], seed=0, **options)
    trained_model = Recorder(env)
    for _ in range(60):
        observation, _ = env.reset()
        is_over = False
        while not is_over and env.action_masks().any():
            action, _ = trained_model.predict(observation, env.action_masks())
            observation, _, is_over, _, _ = env.step(action)

    model = Recorder(env)
    types = [AgentType("m", agent=model, seats=["player_1"]), replace(RANDOM, seats=["player_0"])]
    rbr.run(Scenario(game, types, episodes=60, rounds=rounds))
    assert model.seen
    assert model.seen <= trained_model.seen
    assert len(model.seen) >= len(trained_model.seen) - 1  # An episode may end before its move.


def test_a_masked_action_is_refused_and_never_replaced(new_pettingzoo):
    with pytest.raises(RBRError, match=r'type "policy".*at the state.*chose 4.*legal actions'):
        played("pettingzoo:classic/tictactoe-v3", zoo(lambda observation: 4), horizon=1)


def test_a_policy_plays_our_own_trees_and_tables():
    last = zoo(lambda observation: int(np.flatnonzero(observation["action_mask"])[-1]))
    assert len(played("centipede", last).actions["player_0"]) == 1
    assert set(played("guess(high=5)", zoo(lambda _: 2)).actions["player_0"]) == {"3"}


def stateful_bot(game, player, seed):
    return pyspiel.make_stateful_random_bot(game, player, seed)


def first_legal(env, agent):
    return lambda observation: int(observation["action_mask"].argmax())


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize(
    "keys",
    [
        {"strategy": "mcts(simulations=2)"},
        {"agent": stateful_bot, "framework": "openspiel"},
        {"agent": first_legal, "framework": "pettingzoo"},
    ],
)
def test_an_environment_with_a_frameworks_player_is_copied_in_mid_episode(keys, copied):
    opponents = [AgentType("bot", **keys)]
    env = populate("openspiel:connect_four", opponents, ["player_0"], horizon=1, seed=0)
    env.reset()
    env.step(3)
    for branch in (copied(env), env):
        observation = branch.step(4)[0]
        assert observation[: 2 * 42].sum() == 5  # The first two planes hold the stones.


def test_a_bot_in_a_copy_has_heard_of_the_earlier_rounds():
    game = "openspiel:repeated_game(stage_game=matrix_rps(),num_repetitions=5)"
    counter = spiel(lambda state: len(state.history()) // 2 % 3)
    env = populate(game, [counter], ["player_1"], max_cycles=5, seed=0)
    env.reset()
    env.step(0)
    twin = copy.deepcopy(env)
    assert [twin.step(0)[1] for _ in range(3)] == [env.step(0)[1] for _ in range(3)] == [-1, 1, 0]


def test_mcts_follows_the_seed_where_something_is_hidden():
    search = AgentType("search", strategy="mcts(simulations=5)")
    first = played("tree:openspiel:kuhn_poker", search, episodes=100)
    second = played("tree:openspiel:kuhn_poker", search, episodes=100)
    assert (first.mean_payoff, first.actions) == (second.mean_payoff, second.actions)


def test_a_compiled_search_plays_a_game_that_is_written_in_python():
    search = AgentType("search", strategy="mcts(simulations=5)")
    assert played("centipede", search, episodes=4).plays > 0


def test_samples_of_an_action_space_follow_the_seed_and_differ_by_episode(new_pettingzoo):
    env = pettingzoo.make("aec", "classic/tictactoe-v3")
    env.action_space("player_1").seed(0)
    openings = []

    def sampler(env, agent):
        def act(observation):
            action = env.action_space(agent).sample(observation["action_mask"])
            if observation["action_mask"].all():
                openings.append(action)
            return action

        return act

    scenario = Scenario(env, [AgentType("s", agent=sampler, framework="pettingzoo")], horizon=1)
    rbr.run(scenario, episodes=6)
    rbr.run(scenario, episodes=6)
    assert len(set(openings)) > 1
    assert openings[:6] == openings[6:]


def test_a_bot_that_reads_the_history_is_pointed_to_the_repeated_game():
    def roshambo(name, seat):
        def make(game, player):
            return pyspiel.make_roshambo_bot(player, name, 4)

        return AgentType(name, agent=make, framework="openspiel", seats=[seat])

    types = [roshambo("copybot", "player_0"), roshambo("rotatebot", "player_1")]
    with pytest.warns(rbr.RBRWarning, match="repeated_game.*num_repetitions=4"):
        rbr.run(Scenario("openspiel:matrix_rps", types, rounds=4, episodes=1))

    game = pyspiel.load_game("repeated_game(stage_game=matrix_rps(),num_repetitions=4)")
    bots = [kind.agent(game, player) for player, kind in enumerate(types)]
    expected = pyspiel.evaluate_bots(game.new_initial_state(), bots, 0)
    result = rbr.run(Scenario(game, types, rounds=4, episodes=1))
    assert result.types["copybot"].mean_payoff == expected[0] / 4


def test_frameworks_players_alone_need_no_horizon_in_a_large_game(here, no_report):
    search = AgentType("search", strategy="mcts(simulations=2)")
    scenario = Scenario("openspiel:connect_four", [search, RANDOM], episodes=4)
    result = rbr.run(scenario, out="folder")
    assert rbr.run("folder/scenario.json").to_dict() == result.to_dict()
    assert populate("openspiel:connect_four", [search], ["player_0"]).action_space.n == 7
    with pytest.raises(RBRError, match=r"too large.*horizon=2"):
        Scenario("openspiel:connect_four", [search, AgentType("wary", "depth:2")])
    with pytest.raises(RBRError, match="no information state strings"):
        Scenario("openspiel:hanabi", [search])
