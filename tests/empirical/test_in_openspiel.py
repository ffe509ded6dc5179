"""Strategies in OpenSpiel's games, and belief agents that choose among them."""

import copy
import pickle
import runpy
import sys
import time
from collections import Counter
from pathlib import Path
from typing import ClassVar

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms.expected_game_score import policy_value
from open_spiel.python.policy import FirstActionPolicy, UniformRandomPolicy

import rbr_agents as rbr
from rbr_openspiel import RBRBot, RBRPolicy
from rbr_pettingzoo import populate

PASSER = """
class Passer:
    def __init__(self, game, player_id):
        self.step = lambda state: 0
"""
SCENARIO = 'game = "g.json"\nepisodes = 5\n[[population]]\nname = "x"\nbeliefs = "common"\n'


class Folder(pyspiel.Bot):
    """The lowest action is a fold wherever one is possible."""

    def __init__(self, game, player_id):
        pyspiel.Bot.__init__(self)
        self.player = player_id

    def step(self, state):
        return state.legal_actions(self.player)[0]


class Raiser(Folder):
    def step(self, state):
        return state.legal_actions(self.player)[-1]


class Listener(Raiser):
    """Fails unless it has heard of every move but its own."""

    steps: ClassVar = Counter()

    def restart(self):
        self.heard = []

    def inform_action(self, state, player, action):
        self.heard.append(action)

    def step(self, state):
        assert self.heard == state.history()
        self.heard.append(super().step(state))
        Listener.steps[self.player] += 1
        return self.heard[-1]


@pytest.fixture(scope="module")
def kuhn():
    return rbr.empirical_game("openspiel:kuhn_poker", {"fold": Folder, "raise": Listener})


@pytest.mark.slow
def test_texas_holdem_is_played_with_and_without_a_limit():
    holdem = pyspiel.load_game(pyspiel.hunl_game_string("fcpa"))
    limit = pyspiel.load_game(
        "universal_poker(betting=limit,numPlayers=2,numRounds=4,blind=10 5,raiseSize=10 10 20 20,"
        "firstPlayer=2 1 1 1,maxRaises=3 4 4 4,numSuits=4,numRanks=13,numHoleCards=2,"
        "numBoardCards=0 3 1 1)"
    )
    strategies = {"fold": Folder, "raise": Raiser}
    all_in = rbr.empirical_game(holdem, strategies, episodes=100)
    assert all_in.promise.bounds == (-20_000, 20_000)
    assert all_in.payoffs(0)[1, 0] == 50
    seats = {"player_0": strategies, "player_1": {"fold": Folder, "random": "random"}}
    game = rbr.empirical_game(limit, seats, episodes=1000)
    assert game.payoffs(0)[1, 1] > 0 > game.payoffs(0)[0, 1]
    assert np.array_equal(game.payoffs(0), -game.payoffs(1))


class Hinter(Folder):
    """Tells of ones, plays the first one of which it is told, and then plays nothing more."""

    def step(self, state):
        seen = state.observation_string(self.player)
        hand = seen.split("Cur player\n")[1].split("-----")[0].splitlines()
        ones = [place for place, card in enumerate(hand) if "X1|" in card]
        if ones and "R0 Y0 G0 W0 B0" in seen:
            return 5 + ones[0]
        names = {state.action_to_string(action): action for action in state.legal_actions()}
        hints = [action for name, action in names.items() if name.endswith("rank 1)")]
        return (hints or [action for name, action in names.items() if "Play" not in name])[0]


@pytest.mark.slow
def test_hanabi_is_played():
    game = rbr.empirical_game("openspiel:hanabi", {"hint": Hinter, "random": "random"}, episodes=40)
    assert game.promise.bounds == (0, 25)
    assert game.payoffs(0)[0, 0] > 0.5 > game.payoffs(0)[1, 1]
    assert np.array_equal(game.payoffs(0), game.payoffs(1))


def test_the_intervals_hold_openspiels_exact_values():
    kuhn = pyspiel.load_game("kuhn_poker")
    policies = {"uniform": UniformRandomPolicy(kuhn), "pass": FirstActionPolicy(kuhn)}
    game = rbr.empirical_game(kuhn, policies, episodes=6000)
    low, high = game.intervals(0)
    start = kuhn.new_initial_state()
    exact = [[policy_value(start, [a, b])[0] for b in policies.values()] for a in policies.values()]
    assert ((low < exact) & (exact < high)).all()
    assert game.verdicts().dropped["player_0"] == {"pass": 1}


@pytest.mark.parametrize(
    ("name", "player"),
    [
        ("tic_tac_toe", "mcts(simulations=5)"),
        ("kuhn_poker", "cfr(iterations=5)"),
        ("matrix_pd", "level(k=1)"),
        ("goofspiel(num_cards=3)", "mcts(simulations=5)"),
        ("negotiation", "random"),
    ],
)
def test_baselines_play_and_a_saved_game_plays_them_again(here, name, player):
    arguments = f"openspiel:{name}", {"x": player}
    game = rbr.empirical_game(*arguments, episodes=4, out="g.json")
    assert game == rbr.empirical_game(*arguments, episodes=4)
    everyone = [rbr.AgentType("any", "common")]
    results = [rbr.run(rbr.Scenario(source, everyone, episodes=5)) for source in (game, "g.json")]
    assert results[0].types == results[1].types
    assert results[1].engine == "openspiel"


def test_a_game_that_draws_its_own_chance_deals_by_the_seed():
    def dealt(seed):
        hands = []

        class Peeker(Raiser):
            def step(self, state):
                hands.append(str(state).splitlines()[2])
                return super().step(state)

        rbr.empirical_game(game, {"peek": Peeker}, episodes=8, seed=seed)
        return hands

    game = pyspiel.load_game("negotiation")
    assert dealt(0) == dealt(0) != dealt(1)
    assert len(set(dealt(0))) > 4


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda state: 1 / 0, r"failed \(ZeroDivisionError"),
        (lambda state: 7, "it chose 7 after the moves .* legal actions are 0, 1"),
        (lambda state: None, "it chose None"),
        (lambda state: state.apply_action(0) or 0, r"search in state.clone\(\)"),
        (lambda state: time.sleep(100), "gave no answer"),
    ],
)
@pytest.mark.parametrize("name", ["kuhn_poker", "matrix_pd"])
def test_a_strategy_that_fails_is_named(name, step, message):
    faulty = type("Faulty", (Folder,), {"step": staticmethod(step)})
    seats = {"player_0": {"fine": "random"}, "player_1": {"fine": "random", "bad": faulty}}
    with pytest.raises(rbr.RBRError, match=f'the strategy "bad" of player_1.*{message}'):
        rbr.empirical_game(f"openspiel:{name}", seats, timeout=0.3)


def test_a_saved_game_imports_its_players_once_and_never_under_no_code(here, cli):
    (here / "kuhn_passer.py").write_text(PASSER)
    (here / "s.toml").write_text(SCENARIO)
    strategies = "--strategy", "pass=kuhn_passer:Passer", "--strategy", "random"
    cli("estimate", "openspiel:kuhn_poker", *strategies, "--episodes", 16, "--out", "g.json")
    del sys.modules["kuhn_passer"]
    assert "--no-code refuses to run code" in cli("run", "s.toml", "--no-code").err
    assert "kuhn_passer" not in sys.modules
    ran = cli("run", "s.toml", "--json")
    assert ran.err.count("runs code from") == 1
    assert ran.json["engine"] == "openspiel"


def test_an_unknown_player_and_a_mean_field_game_are_refused():
    with pytest.raises(rbr.RBRError, match=r'the strategy "x" of player_0.*did you mean "mcts"'):
        rbr.empirical_game("openspiel:go", {"x": "mtcs"})
    with pytest.raises(rbr.RBRError, match="no fixed seats"):
        rbr.empirical_game("openspiel:mfg_garnet", ["random"])


@pytest.mark.slow
def test_workers_give_the_same_game():
    arguments = pyspiel.load_game("leduc_poker"), {"raise": Raiser, "random": "random"}
    game = rbr.empirical_game(*arguments, episodes=400)
    assert rbr.empirical_game(*arguments, episodes=400, workers=2) == game


def test_a_bot_plays_a_strategy_that_its_beliefs_allow_for_a_whole_episode(kuhn):
    original = pyspiel.load_game("kuhn_poker")
    assert kuhn.verdicts().rationalisable["player_0"] == ("raise",)
    histories = {}
    for beliefs in ("common", "irrational"):
        bots = [RBRBot(kuhn, 0, beliefs, seed=0), RBRBot(kuhn, 1, "common", seed=0)]
        bots[0] = pickle.loads(pickle.dumps(bots[0])).clone()
        histories[beliefs] = set()
        for seed in range(30):
            pyspiel.evaluate_bots(state := original.new_initial_state(), bots, seed)
            histories[beliefs].add(tuple(state.history()[2:]))
    assert histories == {"common": {(1, 1)}, "irrational": {(1, 1), (0, 1, 0)}}


def test_a_policy_is_the_mixture_of_the_strategies_that_are_left():
    kuhn = pyspiel.load_game("kuhn_poker")
    policies = {"uniform": UniformRandomPolicy(kuhn), "pass": FirstActionPolicy(kuhn)}
    game = rbr.empirical_game(kuhn, policies, episodes=16)
    start = kuhn.new_initial_state()
    pairs = [policy_value(start, [a, b]) for a in policies.values() for b in policies.values()]
    mixed = RBRPolicy(game, "irrational")
    assert np.allclose(policy_value(start, [mixed, mixed]), np.mean(pairs, axis=0))


def test_populate_gives_the_real_game_with_opponents_that_chose_a_strategy(kuhn):
    env = copy.deepcopy(populate(kuhn, "common", ["player_1"], seed=0))
    before = Listener.steps[1]
    for seed in range(10):
        observation, _ = env.reset(seed=seed)
        assert observation.shape == (11,)
        assert not env.step(0)[2]  # The opponent bets, where the dropped strategy would check.
        assert env.step(0)[1:3] == (-1, True)
    assert Listener.steps[1] == before + 10


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("hanabi", {}),
        ("negotiation", {}),
        ("chess", {}),
        ("blotto(coins=20,fields=4)", {}),
        ("leduc_poker", {"tree": False}),
        ("leduc_poker", {"horizon": 2}),
        ("go", {"horizon": 9}),
    ],
)
def test_a_refusal_names_the_way_in_and_that_way_works(name, options):
    with pytest.raises(rbr.RBRError) as refusal:
        RBRBot(f"openspiel:{name}", 0, **options)
    assert str(refusal.value).count("rbr estimate") == 1
    assert rbr.empirical_game(f"openspiel:{name}", ["random"], episodes=4).episodes.sum() == 4


@pytest.mark.slow
def test_in_the_study_the_exploiter_preys_on_random_play_and_loses_to_the_trained():
    study = runpy.run_path(Path(__file__).parents[2] / "examples" / "poker_league.py")
    strategies = study["STRATEGIES"] | {"trained": "cfr(iterations=30)"}
    del strategies["early"]
    game = rbr.empirical_game(study["LEDUC"], strategies, episodes=4000)
    _, trained, exploiter = game.payoffs("player_0")
    assert exploiter[0] > trained[0]
    assert exploiter[1] < trained[1]
