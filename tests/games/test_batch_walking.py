"""A walk in batches gives the tree that a walk node by node gives."""

import numpy as np
import pyspiel
import pytest

import rbr_agents as rbr
from rbr_agents.games.trees import batch_walking
from rbr_agents.games.trees.building import ForgetfulError
from rbr_agents.games.trees.walking import walk
from rbr_openspiel.importing.rules import OpenSpielRules

GAMES = [
    "kuhn_poker(players=3)",
    "leduc_poker",
    "liars_dice(dice_sides=2)",
    "nim(pile_sizes=1;2;3)",
    "hex(board_size=2)",
    "turn_based_simultaneous_game(game=goofspiel(num_cards=3,imp_info=True))",
    "tiny_hanabi",
]


@pytest.mark.parametrize("name", GAMES)
def test_the_tree_is_the_same(name, monkeypatch):
    monkeypatch.setattr(batch_walking, "BATCH", 7)
    rules = OpenSpielRules(pyspiel.load_game(name))
    assert rules.expands
    in_batches = walk(rules)
    rules.expands = False
    one_by_one = walk(rules)
    assert in_batches == one_by_one
    for ours, theirs in zip(in_batches.states, one_by_one.states, strict=True):
        assert np.array_equal(ours.before, theirs.before)


@pytest.mark.parametrize("fault", ["fewer", "other"])
def test_a_state_whose_nodes_offer_different_moves_is_refused(fault):
    class Careless(OpenSpielRules):
        def expand(self, positions):
            found = super().expand(positions)
            if fault == "fewer":
                return found._replace(states=["anywhere"] * len(found.states))
            shifted = [[move + place for move in moves] for place, moves in enumerate(found.moves)]
            return found._replace(moves=shifted)

    name = {"fewer": "leduc_poker", "other": "kuhn_poker"}[fault]
    with pytest.raises(ForgetfulError, match="has different moves at two nodes of the state"):
        walk(Careless(pyspiel.load_game(name)))


def test_a_walk_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(batch_walking, "MAX_NODES", 50)
    with pytest.raises(rbr.RBRError, match="the tree is too large"):
        walk(OpenSpielRules(pyspiel.load_game("kuhn_poker")))
