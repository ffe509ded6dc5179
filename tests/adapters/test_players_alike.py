"""An external player is treated alike at every entry point, and nothing about it is assumed."""

import copy
import pickle
import time
from collections import Counter

import numpy as np
import pandas as pd
import pettingzoo
import pyspiel
import pytest
import supersuit
from gymnasium.spaces import Box
from open_spiel.python.policy import UniformRandomPolicy
from pettingzoo.utils.conversions import parallel_to_aec

import rbr_agents as rbr
from own_loops import Echo
from rbr_agents import AgentType, RBRError, Scenario
from rbr_pettingzoo import populate

KUHN = "openspiel:kuhn_poker"


class Checker:
    def __init__(self, game, player_id):
        pass

    def step(self, state):
        return 0


class Raiser(Checker):
    def step(self, state):
        return 1


def bot_type(bot, **keys):
    return AgentType("bot", agent=bot, framework="openspiel", **keys)


def test_a_bot_gets_the_same_calls_in_a_run_and_in_an_empirical_game():
    calls = Counter()

    class Spy(Checker):
        def __getattr__(self, name):
            if name not in ("restart", "observe"):
                raise AttributeError(name)
            return lambda *arguments: calls.update([name])

    rbr.run(Scenario(f"tree:{KUHN}", [bot_type(Spy)], episodes=16))
    assert calls == {"restart": 32, "observe": 32}
    rbr.empirical_game(KUHN, {"spy": Spy}, episodes=16)
    assert calls == {"restart": 64, "observe": 64}


@pytest.mark.filterwarnings("ignore:no bounds")
@pytest.mark.parametrize("api", ["aec", "parallel"])
def test_a_policy_observes_each_round_of_an_empirical_game(api, new_pettingzoo):
    class Copycat:
        def __init__(self, env, agent):
            self.next = 0

        def __call__(self, observation):
            return self.next

        def observe(self, actions):
            self.next = actions["player_1"]

    league = {"player_0": {"copycat": Copycat}, "player_1": {"paper": lambda *_: lambda seen: 1}}
    env = pettingzoo.make(api, "classic/rps-v2", max_cycles=3)
    assert rbr.empirical_game(env, league, episodes=16).payoffs(0).item() == -1


@pytest.mark.parametrize(
    ("game", "keys"),
    [(KUHN, {}), (f"tree:{KUHN}", {}), ("openspiel:nim(pile_sizes=1;2)", {"horizon": 1})],
)
def test_random_makes_every_legal_move_equally_often_in_any_form(game, keys):
    original = pyspiel.load_game(game.partition("openspiel:")[2])
    uniform = AgentType("uniform", agent=UniformRandomPolicy(original))
    exact = rbr.tournament(Scenario(original, [uniform])).game.payoffs(0).item()
    types = [AgentType(f"p{n}", strategy="random", seats=[f"player_{n}"]) for n in range(2)]
    played = rbr.run(Scenario(game, types, episodes=600, **keys)).types["p0"]
    assert played.mean_payoff == pytest.approx(exact, abs=0.17)


@pytest.mark.parametrize("order", [1, -1])
def test_a_bot_plays_the_real_game_of_a_league_in_any_order(order, here, no_report):
    league = dict([("raise", Raiser), ("check", Checker)][::order])
    game = rbr.empirical_game(KUHN, league, episodes=200)
    checks = AgentType("checks", strategy={"check": 1})
    scored = rbr.score(Raiser, framework="openspiel", game=game, against=checks, episodes=4)
    assert scored.to_frame().mean_payoff.tolist() == [1, 1]

    types = [
        bot_type(Raiser, seats=["player_0"]),
        AgentType("c", strategy={"check": 1}, seats=["player_1"]),
    ]
    bot = rbr.run(Scenario(game, types, episodes=8), out="run").types["bot"]
    assert (bot.mean_payoff, bot.plays, dict(bot.actions["player_0"])) == (1, 8, {})
    assert set(pd.read_parquet("run/episodes").action) == {"(its own play)", "check"}

    env = populate(game, [bot_type(Raiser)], ["player_0"], seed=0)
    env.reset()
    assert pickle.loads(pickle.dumps(env)).step(0)[1] == -1
    with pytest.raises(RBRError, match="proposes none"):
        rbr.run(Scenario(game, [bot_type(Raiser, beliefs="common")]))


class Sleeper(Checker):
    def step(self, state):
        time.sleep(30)


class SleepingClass:
    def __init__(self, game, seat, rng):
        pass

    def act(self, state=None):
        time.sleep(30)


class SleepingPolicy:
    def action_probabilities(self, state, player_id=None):
        time.sleep(30)


@pytest.mark.parametrize(
    ("subject", "keys"),
    [
        (Sleeper, {"framework": "openspiel", "game": KUHN}),
        (Sleeper, {"framework": "openspiel", "game": "openspiel:matrix_pd"}),
        (Sleeper, {"framework": "openspiel", "tasks": ["cournot"]}),
        (SleepingClass, {"game": KUHN, "concurrency": 2}),
        (SleepingPolicy(), {"game": KUHN}),
        (AgentType("wary", "common"), {"game": KUHN, "against": bot_type(Sleeper)}),
    ],
)
def test_the_time_limit_of_score_holds_for_every_move(subject, keys):
    with pytest.raises(RBRError, match=r"gave no answer for 0\.1 s.*timeout"):
        rbr.score(subject, timeout=0.1, episodes=2, **keys)


def test_the_time_limit_of_score_holds_in_a_league():
    game = rbr.empirical_game(KUHN, {"random": "random"}, episodes=16)
    with pytest.raises(RBRError, match=r"gave no answer for 0\.1 s"):
        rbr.score(Sleeper, framework="openspiel", game=game, timeout=0.1, episodes=2)


@pytest.mark.parametrize("command", ["run", "tournament", "evolve", "simulate --steps 1"])
def test_a_command_says_how_each_external_player_was_taken(command, cli, here):
    (here / "s.toml").write_text(
        f'game = "{KUHN}"\nepisodes = 4\nindividuals = 4\npopulation = [\n'
        '{name = "own", agent = "released_players:kuhn_policy"},\n'
        '{name = "wary", beliefs = "common"}]\n'
    )
    lines = cli(*command.split(), "s.toml").err.splitlines()
    assert [line for line in lines if line.startswith(("own", "wary"))] == [
        "own: an OpenSpiel policy, which played uniformly at every state that was tried"
    ]


def test_score_probe_and_empirical_game_say_how_a_player_was_taken(caplog):
    rbr.score(Raiser, framework="openspiel", game=KUHN, episodes=2)
    rbr.empirical_game(KUHN, {"raise": Raiser, "random": "random"}, episodes=64)
    rbr.probe(lambda question: 0, ["a", "b"], "a", depth=1)
    assert caplog.messages == [
        "Raiser: a function that makes an OpenSpiel bot for each episode",
        "raise: a function that makes an OpenSpiel bot for each episode",
        "the subject: a function, called with each question",
    ]


@pytest.mark.parametrize(
    ("game", "message"),
    [
        ("hearts", "deal this game"),
        ("laser_tag", "pay at their end"),
        ("morpion_solitaire", "crash"),
    ],
)
def test_a_search_is_refused_before_a_game_that_it_cannot_play(game, message):
    with pytest.raises(RBRError, match=f'^the strategy "search".*{message}'):
        rbr.empirical_game(f"openspiel:{game}", {"search": "mcts"}, episodes=16)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_one_of_our_trees_is_copied_with_a_bot_in_it(copied, capfd):
    env = populate("centipede", [bot_type(Raiser)], ["player_0"], seed=0)
    env.reset()
    assert copied(env).step(0)[1:3] == env.step(0)[1:3]
    assert "Unknown game" not in capfd.readouterr().err


def test_a_mask_that_only_last_gives_is_obeyed():
    env = parallel_to_aec(Echo())

    class Hinting(type(env)):
        def last(self, observe=True):
            *rest, _ = super().last(observe)
            return *rest, {"action_mask": np.eye(2, dtype=np.int8)[self.unwrapped.bit]}

    env.__class__ = Hinting
    game = rbr.empirical_game(env, {"random": "random"}, episodes=16, bounds=(-1, 1))
    assert game.payoffs(0).item() == 1


def test_episodes_that_are_cut_short_without_pay_are_counted():
    class CutShort(Echo):
        def step(self, actions):
            shown, rewards, ended, cut, infos = super().step(actions)
            return shown, dict.fromkeys(rewards, 0), cut, ended, infos

    with pytest.warns(rbr.RBRWarning, match="16 of 16 episodes were truncated"):
        rbr.empirical_game(CutShort(), {"random": "random"}, episodes=16, bounds=(-1, 1))


def test_a_reward_at_reset_is_noted_and_left_out_of_every_episode(new_pettingzoo):
    rps = pettingzoo.make("aec", "classic/rps-v2", max_cycles=1)
    env = supersuit.reward_lambda_v0(rps, lambda reward: reward + 1)
    with pytest.warns(rbr.RBRWarning, match="pays a reward at reset"):
        game = rbr.empirical_game(
            env, {"rock": lambda *_: lambda seen: 0}, episodes=16, bounds=(0, 9)
        )
    assert [game.payoffs(seat).item() for seat in range(2)] == [2, 2]


def test_a_model_of_images_takes_them_with_their_channels_last():
    class Model:
        observation_space = Box(0, 255, (3, 4, 5), np.uint8)

        def predict(self, observation):
            return int(observation[3, 4, 2] > 0)

    env = Echo((4, 5, 3), 0, 255, np.uint8)
    assert rbr.empirical_game(env, {"m": Model()}, episodes=16, bounds=(-1, 1)).payoffs(0) == 1


def test_a_model_forgets_each_game_of_an_episode():
    class Model:
        def predict(self, observation, state=None, episode_start=None):
            is_new_hand = not observation["observation"][5:].any()
            starts.add((is_new_hand, state is None, bool(episode_start)))
            return 0, "memory"

    starts = set()
    rbr.score(Model(), game=KUHN, seat=0, against="irrational", rounds=3, episodes=6)
    assert starts == {(True, True, True), (False, False, False)}
