"""Making, saving and using games on networks."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import rbr_agents as rbr
from generators import generators
from network_definition import WAYS, karate_club, random_pair
from rbr_agents.forms import form_of

PATH = [("a", "b"), ("b", "c")]
LONELY = nx.DiGraph([("a", "b")])


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=10)
@given(generators)
def test_a_saved_or_pickled_game_is_the_same_game(here, way, rng):
    game = random_pair(rng, way)[0]
    copies = [pickle.loads(pickle.dumps(game))]
    for name in ("game.json", "game.toml", "game.npz"):
        rbr.save_game(game, name)
        copies.append(rbr.load_game(name))
    for copy in copies:
        assert copy == game
        assert hash(copy) == hash(game)
        assert form_of(copy).digest() == form_of(game).digest()
        assert rbr.solve(copy).rounds == rbr.solve(game).rounds


def stored_games():
    def payoff(own, others, degree):
        return own * others - 0.1 * degree

    return {
        "each.toml": rbr.network_game(PATH, "stag_hunt", bonus={"stag": {"a": Fraction(7, 2)}}),
        "all.npz": rbr.network_game(LONELY, "bertrand(high=2,homogeneous=true)", meet="all"),
        "payoff.json": rbr.network_game(PATH, actions=[0, 1], payoff=payoff, traits=["degree"]),
    }


@pytest.mark.parametrize("name", ["each.toml", "all.npz", "payoff.json"])
def test_a_file_of_the_first_format_still_opens(name):
    assert rbr.load_game(Path(__file__).parent / "format-1" / name) == stored_games()[name]


def test_the_digest_follows_the_edges_and_the_bonus():
    game = rbr.network_game(PATH, "stag_hunt")
    others = game.with_bonus({"stag": 1}), rbr.network_game([*PATH, ("a", "c")], "stag_hunt")
    assert len({form_of(each).digest() for each in (game, *others)}) == 3


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("network", {"edges": [[0, 3]]}, "from 0 to 2"),
        ("network", {"edges": [[0, 1], [1, 0]]}, "comes twice"),
        ("network", {"edges": [[0, 1], [1, 2], [0, 2]]}, "must have 10 rows"),
        ("network", {"edges": [[0, 1]]}, "as many neighbours"),
        ("summary", {"of": "sum", "kinds": [0, 5, 0], "denominators": [1, 1]}, "each number"),
        ("summary", {"of": "sum", "kinds": [0, 1, 0], "denominators": [1, 0]}, "whole number"),
        ("bonus", {"utility": [[1, 2, 3]]}, "must have 3 rows"),
        ("actions", ["x", "y", "z"], "whole numbers"),
    ],
)
def test_a_file_whose_parts_do_not_fit_is_refused(here, key, value, message):
    rbr.save_game(rbr.network_game(PATH, "cournot(high=2)", meet="all"), "game.json")
    document = json.loads((here / "game.json").read_text())
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_game(document | {key: value})


def test_a_bonus_may_be_a_number_a_mapping_or_an_array():
    forms = [Fraction(1, 2), dict.fromkeys("abc", "1/2"), np.array([Fraction(1, 2)] * 3)]
    games = [rbr.network_game(PATH, "stag_hunt", bonus={"hare": form}) for form in forms]
    assert games[0] == games[1] == games[2]
    assert games[0].paid(np.array([0, 1, 1])).tolist() == [0, 6.5, 3.5]


def test_tenths_add_up_to_a_tie_whether_they_are_exact_or_floats():
    star = nx.star_graph(3)
    for tenth, bonus in [(0.1, 0.3), ("0.1", "0.3")]:
        pair = rbr.Game.from_utilities([[[tenth] * 2, [0, 0]], [[tenth, 0]] * 2])
        game = rbr.network_game(star, pair, bonus={1: {0: bonus}})
        assert rbr.solve(game).rationalisable["0"] == ("0", "1")


def test_a_network_without_edges_leaves_each_agent_to_itself(here):
    game = rbr.network_game(nx.empty_graph(2), "cournot(high=4)", meet="all")
    assert rbr.solve(game, "doubting").rationalisable == {"0": ("2",), "1": ("2",)}
    rbr.save_game(game, "game.json")
    assert rbr.load_game("game.json") == game


@pytest.mark.parametrize("outcome", [[0, 0], [0, 2, 0], [0, -1, 0]])
def test_an_outcome_that_does_not_fit_the_game_is_refused(outcome):
    with pytest.raises(rbr.RBRError, match="each of the 3 agents, as a position from 0 to 1"):
        rbr.network_game(PATH, "stag_hunt").payoffs_at(outcome)


def test_the_catalogues_game_may_be_given_loaded():
    named = rbr.network_game(PATH, "minimum_effort(high=3)", meet="all")
    assert rbr.network_game(PATH, rbr.load_game("minimum_effort(high=3)"), meet="all") == named


@pytest.mark.parametrize(
    ("network", "arguments", "message"),
    [
        (PATH, {}, "give a game"),
        (PATH, {"game": "stag_hunt", "of": "sum"}, "leave out of"),
        (PATH, {"game": "stag_hunt", "meet": "all"}, 'takes meet="each"'),
        (PATH, {"game": "guess"}, "has 3 seats"),
        (PATH, {"game": "battle_of_the_sexes"}, "must be symmetric"),
        (PATH, {"game": "stag_hunt", "bonus": {"stags": 1}}, 'did you mean "stag"'),
        (PATH, {"game": "stag_hunt", "bonus": {"stag": {"z": 1}}}, 'unknown node "z"'),
        (PATH, {"game": "stag_hunt", "bonus": {"stag": [1, 2]}}, "each of the 3 nodes"),
        (PATH, {"game": "stag_hunt", "bonus": {"stag": float("nan")}}, 'for "stag": it is NaN'),
        (PATH, {"actions": [0.5], "payoff": np.add}, "whole number"),
        (PATH, {"actions": [0, 1], "payoff": np.divide}, "for own=0, others=0"),
        (PATH, {"actions": [0, 1], "payoff": lambda own, others, degree: own}, "add traits="),
        (PATH, {"actions": [0, 1], "payoff": max}, "called with NumPy arrays"),
        (PATH, {"actions": [0, 1], "payoff": np.add, "traits": ["cost"]}, "node attribute"),
        (LONELY, {"actions": [0, 1], "payoff": np.add, "of": "min"}, '"b" has no neighbours'),
        (LONELY, {"game": "guess", "meet": "all"}, '"b" has no neighbours'),
    ],
)
def test_a_game_that_cannot_be_made_is_refused_with_its_cause(network, arguments, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.network_game(network, **arguments)


@pytest.mark.parametrize(
    "work",
    [
        lambda game: game.payoffs(0),
        lambda game: rbr.save_game(game, "game.nfg"),
        lambda game: rbr.save_game(game, "game.csv"),
        lambda game: rbr.load_game(game, tree=True),
        lambda game: rbr.load_game(game, preferences="pareto(own, equality)"),
    ],
)
def test_work_that_needs_a_table_is_refused_where_that_would_be_huge(here, work):
    with pytest.raises(rbr.RBRError, match=r"too many|too large"):
        work(karate_club())


def test_a_run_pays_each_agent_by_its_neighbours(here, no_report):
    types = [rbr.AgentType("careful", "common", rule="maximin")]
    result = rbr.run(rbr.Scenario(karate_club(), types, episodes=3), out="run")
    club = nx.karate_club_graph()
    hares = {4, 5, 6, 10, 16}
    stags = club.subgraph(set(club) - hares)
    total = 2 * 1000 + 2 * 100 * len(stags.edges) + 41 * sum(map(club.degree, hares))
    assert result.types["careful"].mean_payoff == pytest.approx(total / 34)
    assert rbr.load_scenario("run/scenario.json").game == karate_club()


@pytest.mark.parametrize("players", [14, 300])
def test_minimum_effort_takes_large_groups(players):
    game = rbr.load_game(f"minimum_effort(players={players})")
    assert not rbr.solve(game).beliefs_matter
    assert game.payoffs_at([0, *[6] * (players - 1)])[:2] == [[0.5], [-2.5]]
    assert rbr.RBRAgent(game, 0, rule="best_response").act() == 0


@pytest.mark.slow
def test_hundreds_of_firms_share_a_market_exactly():
    game = rbr.load_game("bertrand(players=200,high=6,homogeneous=true)")
    assert rbr.solve(game, dominance="weak").rationalisable["player_7"] == ("1",)
    preference = game.preferences["player_0"]
    cells = preference.core_cells(0, [1] * 199 + [2])
    assert preference.objectives[0].values[cells] == Fraction(5, 199)
