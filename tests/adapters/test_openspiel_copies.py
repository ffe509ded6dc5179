"""Games that OpenSpiel's own pickling loses or changes."""

import copy
import pickle

import pyspiel
import pytest

import rbr_agents as rbr
from rbr_openspiel import RBRBot, to_openspiel
from spiel_games import Toll


def repeated(stage):
    return pyspiel.create_repeated_game(stage, {"num_repetitions": 3})


def changed_toll():
    game = Toll({"prize": 2})
    game.prize = 7
    return game


GAMES = {
    "repeated": lambda: repeated(pyspiel.load_game("matrix_pd")),
    "repeated export in turns": lambda: pyspiel.convert_to_turn_based(
        repeated(to_openspiel("cournot"))
    ),
    "efg": lambda: pyspiel.load_efg_game(pyspiel.get_kuhn_poker_efg_data()),
    "commas": lambda: pyspiel.load_game(
        "lewis_signaling", {"payoffs": "5, 0, 0, 0, 2, 0, 0, 0, 1"}
    ),
    "export in turns": lambda: pyspiel.convert_to_turn_based(to_openspiel("cournot")),
    "python": changed_toll,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", GAMES)
@pytest.mark.filterwarnings("ignore:an episode plays one of", "ignore:it is assumed that toll_")
def test_copied_bots_and_workers_play_the_same_game(name):
    game = GAMES[name]()
    bots = [RBRBot(game, seat, "irrational", seed=0) for seat in (0, 1)]

    def returns(players):
        return [pyspiel.evaluate_bots(game.new_initial_state(), players, n) for n in range(20)]

    twins = pickle.loads(pickle.dumps(bots)), copy.deepcopy(bots)
    assert returns(twins[0]) == returns(twins[1]) == returns(bots)
    scenario = rbr.Scenario(game, [rbr.AgentType("any", "irrational")], episodes=2500)
    assert rbr.run(scenario, workers=2) == rbr.run(scenario)


@pytest.mark.parametrize("name", ["toll_road(prize=7)", "Toll(prize=7)", "TollInTurns(prize=7)"])
@pytest.mark.filterwarnings("ignore:it is assumed that toll_")
def test_a_one_shot_game_needs_no_information_strings(name):
    game = rbr.load_game(f"openspiel:spiel_games:{name}")
    assert game.payoffs(1).tolist() == [[0, 7], [0, 7]]
    assert rbr.solve(game).rationalisable == {"player_0": ("drive",), "player_1": ("drive",)}


def test_a_parameter_with_commas_is_given_in_quotes():
    game = rbr.load_game('openspiel:lewis_signaling(payoffs="3, 0, 0, 0, 3, 0, 0, 0, 3")')
    assert game.payoffs(0).max() == pytest.approx(3)
