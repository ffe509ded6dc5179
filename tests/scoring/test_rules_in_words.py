"""A prompt's words give the payoffs by which its answer is scored."""

import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import rbr_agents as rbr
import told_rules
from rbr_agents.games.catalogue import CATALOGUE
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import TreeRules
from rbr_agents.scoring.wording.rules import rules_for
from told_rules import numbers

GAMES = [
    "guess(players=3,low=-1,high=3,factor=3/4)",
    "guess(players=2,high=9,factor=1.5,include_self=true)",
    "guess_prize(players=3,low=0,high=4,factor=1/3)",
    "cournot(players=3,high=4,demand=9,cost=1/3)",
    "cournot(high=8)",
    "bertrand(players=3,high=4,cost=1,substitution=2/7)",
    "bertrand(players=3,high=5,cost=2,homogeneous=true)",
    "travellers(low=3,high=11,reward=4)",
    "public_goods(players=3,endowment=4,multiplier=1.7)",
    "minimum_effort(players=3,high=4,cost=1/3)",
    "second_price(values=(4,2,3),high=4)",
    "plurality(voters=4,candidates=3)",
    "ring(players=5,variant=2)",
    "ring(players=2)",
    "managers(high=7,cost=2)",
    "prisoners_dilemma(temptation=9,reward=7/3,punishment=-1,sucker=-4)",
    "stag_hunt(stag=9,hare=2.5)",
    "chicken(win=3,crash=7)",
    "battle_of_the_sexes(favourite=5,other=3)",
    "sequences(players=2,k=3)",
    "binary(players=3)",
    "centipede(moves=5)",
    "centipede(moves=4)",
    "ultimatum(pie=6)",
    "signalling(high=3,able=1/3)",
]
LINE = [("a", "b"), ("b", "c"), ("b", "d")]


def reader_of(name):
    return getattr(told_rules, name.partition("(")[0])


def told(game, seat=0):
    return rules_for(rbr.load_game(game), seat).text


def values(labels):
    return [int(label) if re.fullmatch(r"-?\d+", label) else label for label in labels]


def outcomes(game):
    """Each way to play, with all seats' payoffs."""
    if isinstance(game, rbr.Tree):
        yield from leaves(TreeRules(game), 0, [])
        return
    tables = [game.payoffs(agent) for agent in game.agents]
    for cell in np.ndindex(*game.shape):
        labels = [actions[n] for actions, n in zip(game.actions.values(), cell, strict=True)]
        yield values(labels), [table[cell] for table in tables]


def leaves(rules, node, made):
    mover, moves = rules.options(node)
    if mover == LEAF:
        yield made, rules.payoffs(node)
        return
    steps = rules.chances(node) if mover == CHANCE else values(rules.labels(node, mover, moves))
    for move, step in zip(moves, steps, strict=True):
        yield from leaves(rules, rules.after(node, move), [*made, step])


def test_every_family_of_the_catalogue_has_words_that_are_held_to_its_payoffs():
    assert {name.partition("(")[0] for name in GAMES} == set(CATALOGUE)


@pytest.mark.parametrize("name", GAMES)
def test_a_reader_of_the_words_gets_every_payoff_right(name):
    game = rbr.load_game(name)
    text = told(game)
    for played, payoffs in outcomes(game):
        for seat, payoff in enumerate(payoffs):
            read = np.array(reader_of(name)(text, played, seat), dtype=float)
            assert read == pytest.approx(payoff)


@pytest.mark.parametrize("name", GAMES[:8] + GAMES[9:11])
def test_the_words_give_the_range_of_the_actions(name):
    labels = rbr.load_game(name).actions["player_0"]
    assert numbers(told(name), "from # to #") == values([labels[0], labels[-1]])


@pytest.mark.parametrize("name", GAMES[:13])
def test_a_worked_example_agrees_with_the_words(name):
    text = told(name, seat=1)
    examples = re.findall(r"An example: if (.*), you would earn (.*)\.", text)
    assert examples
    for choices, points in examples:
        own, first, *rest = values(re.findall(r"chose (-?\w+)", choices))
        assert reader_of(name)(text, [first, own, *rest], 1) == Fraction(points)


def test_a_game_of_many_players_is_told_briefly():
    assert len(told("guess(players=300,high=20)")) < 800
    assert "player_0, player_3 and every third player after them" in told("ring(players=100)")


def test_a_reduced_game_keeps_its_words_and_says_which_actions_are_left():
    text = told(rbr.reduce_game("guess(players=3,high=30)", "depth:1"))
    assert "2/3 times the mean" in text
    assert "may only choose a whole number from 1 to 20." in text


def test_a_pruned_tree_is_listed_and_not_told_as_the_whole():
    text = told(rbr.reduce_game("ultimatum(pie=3)", "depth:1"))
    assert "->" in text
    assert "from 0 to 3" not in text


@pytest.mark.parametrize("name", ["guess(players=2,high=30)", "guess(colour=1)", "guess(", "ring"])
def test_a_game_that_only_bears_a_catalogue_name_gets_no_words(name):
    game = rbr.Game.from_function(lambda a, b: (a, b), [range(1, 31)] * 2, name=name)
    assert not rules_for(game, 0).tells_payoffs


@pytest.mark.parametrize("name", ["cournot", "ultimatum(pie=30)"])
def test_stated_preferences_leave_the_words_of_the_material_payoffs(name):
    assert told(rbr.load_game(name, preferences="total")) == told(name)


@pytest.mark.parametrize("name", ["tree:cournot(high=30)", "normal:centipede(moves=10)"])
def test_a_game_keeps_its_words_in_another_form(name):
    assert rules_for(rbr.load_game(name), 0).tells_payoffs


@pytest.mark.parametrize("name", ["guess", "cournot", "bertrand", "public_goods", "minimum_effort"])
def test_on_a_network_the_words_are_those_of_the_agents_own_group(name):
    game = rbr.network_game(LINE, name, meet="all")
    texts = [told(game, seat) for seat in range(4)]
    for profile in np.random.default_rng(0).integers(len(game.labels), size=(20, 4)):
        x = values([game.labels[action] for action in profile])
        paid = game.paid(profile)
        assert reader_of(name)(texts[1], x, 1) == pytest.approx(paid[1])
        assert reader_of(name)(texts[3], [x[3], x[1]], 0) == pytest.approx(paid[3])


def test_an_agent_is_told_its_neighbours_and_the_bonuses_as_they_now_are():
    game = rbr.network_game(LINE, "stag_hunt", bonus={"stag": {"a": 7}})
    assert "You have 1 neighbour: player b (who has 3 neighbours)." in told(game)
    assert "You get 7 for stag. Player b gets no bonus." in told(game)
    assert "if you chose stag and player b chose hare, you would earn 7." in told(game)
    assert "Player a gets 2 for hare." in told(game.with_bonus({"hare": {"a": 2}}), 1)


def test_a_table_on_a_network_is_told_by_its_payoffs_whatever_its_name():
    table = rbr.Game.from_cells([[(1, 1), (2, 3)], [(3, 2), (4, 4)]], name="stag_hunt")
    text = told(rbr.network_game(LINE, table))
    assert "If the neighbour chooses 1: 0 earns 2, 1 earns 4." in text
    assert "Hare" not in text


@pytest.mark.parametrize("of", ["sum", "mean", "min", "max"])
def test_a_payoff_function_on_a_network_is_told_as_the_agents_own_table(of):
    def payoff(own, others, degree):
        return own * others - degree * own

    game = rbr.network_game(LINE, actions=[0, 2, 5], payoff=payoff, of=of, traits="degree")
    rows = re.findall(r"If the \w+ is (\S+): (.*)", told(game, 1))
    summary = {"sum": sum, "mean": told_rules.mean, "min": min, "max": max}[of]
    reachable = {summary(played) for played in product([0, 2, 5], repeat=3)}
    assert {Fraction(value) for value, _ in rows} == reachable
    for value, row in rows:
        expected = [payoff(own, Fraction(value), 3) for own in (0, 2, 5)]
        assert numbers(row, "0 earns #, 2 earns #, 5 earns #") == expected


def test_a_large_network_is_told_from_one_position():
    text = told(rbr.network_game("lattice", "travellers", individuals=40_000), 777)
    assert "40,000 players" in text
    assert "the lower claim plus 2" in text
    assert len(text) < 1500
