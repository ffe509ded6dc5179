"""Guarded types: a player proposes, and its beliefs veto what they rule out."""

import json
from collections import Counter

import numpy as np
import pyspiel
import pytest
from open_spiel.python.policy import Policy

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, Scenario
from rbr_openspiel import RBRBot
from rbr_pettingzoo import parallel_env, populate

GUESS = "guess(players=2,high=10)"


class Highest:
    """It always proposes the last action, and notes what it is told."""

    told = []  # noqa: RUF012

    def __init__(self, game, seat, rng):
        self.game = game
        self.seat = seat

    def act(self, state=None):
        if state is None:
            return len(self.game.actions[self.seat]) - 1
        return len(self.game.moves(self.seat, state)) - 1

    def observe(self, actions):
        self.told.append(actions[self.game.agents.index(self.seat)])


class Uniform:
    def __init__(self, game, seat, rng):
        self.game = game
        self.seat = seat
        self.rng = rng

    def act(self, state=None):
        if state is None:
            return self.rng.choice(self.game.actions[self.seat])
        return self.rng.choice(self.game.moves(self.seat, state))


def random_bot(game, player_id, seed):
    return pyspiel.make_uniform_random_bot(player_id, seed)


def random_policy(env, agent, seed):
    rng = np.random.default_rng(seed)

    def act(observation):
        if isinstance(observation, dict):
            return rng.choice(np.flatnonzero(observation["action_mask"]))
        return env.action_space(agent).sample()

    return act


def alone(game, agent_type, **options):
    """The type's result where it takes every seat."""
    return rbr.run(Scenario(game, [agent_type], **options)).types[agent_type.name]


def test_a_type_cannot_have_two_players():
    with pytest.raises(RBRError, match="beliefs that guard"):
        AgentType("both", "common", strategy="level(k=1)", agent=Highest)


def test_a_vetoed_proposal_is_replaced_by_the_rule_and_the_player_is_told(monkeypatch):
    monkeypatch.setattr(Highest, "told", [])
    guarded = AgentType("guarded", "depth:2", rule="maximin", agent=Highest)
    result = alone(GUESS, guarded, episodes=5, rounds=2)
    by_rule = rbr.RBRAgent(GUESS, 0, "depth:2", rule="maximin").probabilities
    assert result.vetoed == 1
    assert len(Highest.told) == 20
    assert set(Highest.told) == set(np.flatnonzero(by_rule))


def test_a_rationalisable_proposal_is_played():
    result = alone("stag_hunt", AgentType("guarded", "common", agent=Highest), episodes=10)
    assert result.vetoed == 0
    assert result.actions == alone("stag_hunt", AgentType("a", agent=Highest), episodes=10).actions


def test_known_chances_are_scaled_up_on_the_rationalisable_actions():
    guarded = AgentType("guarded", "depth:1", strategy={"1": 1, "2": 3, "10": 4})
    scenario = Scenario(GUESS, [guarded], episodes=100)
    assert scenario.bound_types[0].policy(0).probabilities[:2].tolist() == [0.25, 0.75]
    assert rbr.run(scenario).types["guarded"].vetoed == 0.5


def test_the_rule_chooses_where_a_policy_gives_the_rationalisable_actions_no_chance():
    guarded = AgentType("guarded", "depth:1", rule="maximin", strategy={"10": 1})
    by_rule = AgentType("guarded", "depth:1", rule="maximin")
    assert alone(GUESS, guarded).actions == alone(GUESS, by_rule).actions


def test_vetoed_is_in_the_json_and_the_frame_of_guarded_types_alone():
    types = [AgentType("guarded", "common", agent=Highest), AgentType("plain", "common")]
    result = rbr.run(Scenario(GUESS, types, episodes=20))
    document = json.loads(json.dumps(result.to_dict()))
    assert document["types"]["guarded"]["vetoed"] == 1
    assert "vetoed" not in document["types"]["plain"]
    assert result.to_frame().vetoed.isna().tolist() == [False, True]


def test_the_terminal_shows_the_share_that_was_vetoed(cli, here):
    (here / "guarded.toml").write_text(
        f'game = "{GUESS}"\nindividuals = 10\n'
        '[[population]]\nname = "guarded"\nbeliefs = "depth:1"\nstrategy = { 1 = 3, 10 = 1 }\n'
    )
    for command in "run", "tournament", "simulate":
        output = cli(command, "guarded.toml").out
        assert "vetoed" in output
        assert "25.0%" in output


@pytest.mark.parametrize("game", [GUESS, "centipede", "tree:openspiel:kuhn_poker"])
def test_vetoed_is_the_same_worked_out_and_played(game):
    types = [
        AgentType("guarded", "poisson(mean=2)", strategy="level(k=0)"),
        AgentType("other", "depth:1", share=2),
    ]
    scenario = Scenario(game, types)
    exact = rbr.tournament(scenario).vetoed
    assert exact["guarded"] > 0.03
    assert rbr.tournament(scenario, episodes=40_000, simulate=True).vetoed == pytest.approx(
        exact, abs=0.01
    )
    assert rbr.run(scenario).types["guarded"].vetoed == pytest.approx(exact["guarded"], abs=0.015)


def uniform_players():
    policy = pyspiel.UniformRandomPolicy(pyspiel.load_game("kuhn_poker"))
    return {
        "class": {"agent": Uniform},
        "bot": {"agent": random_bot, "framework": "openspiel"},
        "pettingzoo": {"agent": random_policy, "framework": "pettingzoo"},
        "policy": {"agent": policy},
    }


@pytest.mark.parametrize("kind", ["class", "bot", "pettingzoo", "policy"])
def test_a_guarded_uniform_player_plays_on_a_tree_as_its_beliefs_alone_do(kind):
    game = "tree:openspiel:kuhn_poker"
    guarded = alone(game, AgentType("it", "common", **uniform_players()[kind]), episodes=600)
    believer = alone(game, AgentType("it", "common"), episodes=6000)
    for seat, states in believer.states.items():
        for state, counts in states.items():
            never = [move for move, count in counts.items() if not count]
            assert not any(guarded.states[seat][state][move] for move in never)
    exact = rbr.tournament(Scenario(game, [AgentType("it", "common", strategy="level(k=0)")]))
    assert guarded.vetoed == pytest.approx(exact.vetoed["it"], abs=0.04)


@pytest.mark.parametrize("kind", ["class", "bot", "pettingzoo", "policy"])
def test_a_guarded_player_keeps_to_the_rationalisable_strategies_of_a_normal_form(kind):
    game = "normal:openspiel:kuhn_poker"
    guarded = AgentType("it", "common", dominance="weak", **uniform_players()[kind])
    result = alone(game, guarded, episodes=200)
    assert result.vetoed > 0.1
    for seat, counts in result.actions.items():
        assert set(counts) <= set(result.rationalisable[seat])


def test_a_bot_that_is_guarded_by_look_ahead_takes_a_win_and_blocks_a_loss():
    guarded = AgentType("it", "depth:2", horizon=2, agent=random_bot, framework="openspiel")
    game = pyspiel.load_game("tic_tac_toe")
    for moves, only in [((0, 3, 1, 4), 2), ((8, 0, 5, 2), 1)]:
        state = game.new_initial_state()
        for move in moves:
            state.apply_action(move)
        assert {RBRBot(game, 0, [guarded], seed=seed).step(state) for seed in range(10)} == {only}


class Follower(pyspiel.Bot):
    """It keeps a state of its own, and fails if that is not the game's."""

    def __init__(self, game, player_id):
        super().__init__()
        self.game = game
        self.restart()

    def restart(self):
        self.state = self.game.new_initial_state()

    def restart_at(self, state):
        self.state = state.clone()

    def inform_action(self, state, player_id, action):
        self.state.apply_action(action)

    def step(self, state):
        assert self.state.history() == state.history()
        action = state.legal_actions()[0]
        self.state.apply_action(action)
        return action


class Listener(Follower):
    """It cannot be put at a state, and knows only the moves that it makes or hears of."""

    restart_at = pyspiel.Bot.restart_at


@pytest.mark.parametrize("bot", [Follower, Listener])
def test_a_bot_is_told_of_the_move_that_was_really_made(bot):
    guarded = AgentType("guarded", "depth:2", horizon=2, agent=bot, framework="openspiel")
    types = [guarded, AgentType("random", "irrational")]
    result = rbr.run(Scenario("openspiel:tic_tac_toe", types, episodes=40))
    assert result.types["guarded"].vetoed > 0.05


class Skewed(Policy):
    """Each legal action is nine times as likely as the one before."""

    def action_probabilities(self, state, player_id=None):
        weights = 9.0 ** np.arange(len(state.legal_actions()))
        return dict(zip(state.legal_actions(), weights / weights.sum(), strict=True))


def test_a_policy_keeps_its_chances_on_the_moves_that_look_ahead_allows():
    game = pyspiel.load_game("tic_tac_toe")
    state = game.new_initial_state()
    for move in 0, 4, 1, 5, 3, 7:  # The first player wins at 2 or 6, and not at 8.
        state.apply_action(move)
    guarded = AgentType("it", "depth:1", horizon=1, agent=Skewed(game, [0, 1]))
    bot = RBRBot(game, 0, [guarded], seed=0)
    made = Counter(bot.step(state) for _ in range(400))
    assert set(made) == {2, 6}
    assert made[6] == pytest.approx(400 * 0.9, abs=25)


@pytest.mark.parametrize("player", [{"agent": Highest}, {"strategy": {"10": 1}}])
def test_a_guard_that_is_surprised_lets_its_player_go(player):
    guarded = AgentType("it", "common", revision="truncate", seats=["player_0"], **player)
    wild = AgentType("wild", strategy={"10": 1}, seats=["player_1"])
    believer = AgentType("it", "common", revision="truncate", seats=["player_0"])
    results = [
        rbr.run(Scenario(GUESS, [it, wild], rounds=3, episodes=50)).types["it"]
        for it in (guarded, believer)
    ]
    assert results[0].learning.final_beliefs == results[1].learning.final_beliefs
    assert results[0].learning.surprised == results[1].learning.surprised
    assert set(results[0].actions["player_0"]) == set(results[1].actions["player_0"]) != {"1"}


def test_evolution_tells_apart_the_players_that_equal_beliefs_guard():
    types = [
        AgentType("low", "depth:1", strategy={"1": 1}),
        AgentType("high", "depth:1", strategy={"4": 1}),
        AgentType("none", "depth:1"),
    ]
    result = rbr.evolve(Scenario(GUESS, types)).to_frame()
    assert set(result.type) == {"low", "high", "none"}


@pytest.mark.parametrize("player", [{"agent": Highest}, {"strategy": {"10": 1}}])
def test_individuals_are_guarded_through_time(player):
    types = [AgentType("guarded", "common", **player)]
    result = rbr.simulate(Scenario(GUESS, types, individuals=20), steps=3)
    believers = rbr.simulate(Scenario(GUESS, [AgentType("it", "common")], individuals=20), steps=3)
    assert result.actions == believers.actions
    assert result.to_frame().vetoed.tolist() == [1, 1, 1]
    assert "vetoed" not in believers.to_frame()


def test_a_guarded_type_can_be_scored_and_be_scored_against():
    guarded = AgentType("guarded", "common", agent=Highest)
    as_subject = rbr.score(guarded, game=GUESS, seat=0, against="common", episodes=20)
    assert as_subject.score == 1
    as_opponent = rbr.score(AgentType("it", "common"), game=GUESS, against=guarded, episodes=20)
    by_beliefs = rbr.score(AgentType("it", "common"), game=GUESS, against="common", episodes=20)
    means = [
        [rung.mean_payoff for rung in result.tasks.values()] for result in (as_opponent, by_beliefs)
    ]
    assert means[0] == pytest.approx(means[1])


def test_a_populated_environment_guards_its_opponents():
    guarded = AgentType("guarded", "common", agent=random_policy, framework="pettingzoo")
    env = populate(GUESS, [guarded], ["player_1"], seed=0)
    for _ in range(20):
        env.reset()
        assert env.step(3)[0].tolist() == [3, 0]


@pytest.mark.usefixtures("no_report")
def test_a_folder_keeps_a_guarded_type_and_its_vetoes(here):
    types = [AgentType("guarded", "depth:2", agent=Uniform), AgentType("other", "depth:1")]
    result = rbr.run(Scenario(GUESS, types, episodes=300), out="kept")
    assert 0 < result.types["guarded"].vetoed < 1
    assert rbr.load_run("kept").to_dict() == result.to_dict()
    assert rbr.run("kept/scenario.json").types["guarded"].vetoed == result.types["guarded"].vetoed


@pytest.mark.parametrize(
    ("source", "player"),
    [
        ("openspiel:matrix_pd", {"agent": random_bot, "framework": "openspiel"}),
        ("openspiel:matrix_pd", {"strategy": "level(k=0)"}),
        ("openspiel:matrix_pd", {"agent": Uniform}),
        (parallel_env("prisoners_dilemma"), {"agent": random_policy, "framework": "pettingzoo"}),
    ],
)
def test_a_guarded_strategy_of_an_empirical_game_always_defects(source, player):
    guarded = AgentType("guarded", "depth:1", **player)
    strategies = {"guarded": guarded, "defector": "level(k=1)"}
    game = rbr.empirical_game(source, strategies, episodes=100, bounds=(0, 10))
    assert np.ptp(game.payoffs(0)) == 0


@pytest.mark.slow
@pytest.mark.usefixtures("new_pettingzoo")
@pytest.mark.parametrize(
    ("source", "horizon", "player"),
    [
        ("openspiel:tic_tac_toe", 2, {"agent": random_bot, "framework": "openspiel"}),
        ("openspiel:nim(pile_sizes=1;2;2)", None, {"agent": random_bot, "framework": "openspiel"}),
        ("pettingzoo:classic/tictactoe-v3", 2, {"agent": random_policy, "framework": "pettingzoo"}),
    ],
)
def test_a_guarded_strategy_beats_its_own_player_in_a_game_of_turns(source, horizon, player):
    strategies = {
        "guarded": AgentType("guarded", "common", horizon=horizon, **player),
        "alone": AgentType("alone", **player),
    }
    means = rbr.empirical_game(source, strategies, episodes=240).payoffs(0)
    assert means[0, 1] > means[1, 1] + 0.2 > means[1, 0] + 0.4


@pytest.mark.filterwarnings("ignore:.*no name that a file can hold")
def test_an_empirical_game_is_resumed_only_with_the_same_guard(here):
    def estimate(beliefs, **options):
        strategies = {"it": AgentType("it", beliefs, agent=Uniform)}
        rbr.empirical_game("openspiel:matrix_pd", strategies, out="game.json", **options)

    estimate("depth:1")
    estimate("depth:1", resume=True)
    with pytest.raises(RBRError, match="player"):
        estimate("depth:2", resume=True)


def test_a_guarded_strategy_is_shown_the_rounds_of_its_environment(monkeypatch):
    monkeypatch.setattr(Highest, "told", [])
    env = parallel_env("stag_hunt", max_cycles=3)
    strategies = {"it": AgentType("it", "common", agent=Highest)}
    game = rbr.empirical_game(env, strategies, episodes=4, bounds=(0, 100))
    assert len(Highest.told) == game.episodes.sum() * 2 * 3
