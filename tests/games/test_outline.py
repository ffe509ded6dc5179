"""An outline gives the choices that the full tree of the next moves gives."""

import random

import numpy as np
import pyspiel
import pytest

import rbr_agents as rbr
from rbr_agents import Chance, Decision
from rbr_agents.formats.names import load_playable
from rbr_agents.games.trees.building import TreeBuilder
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.outline import outline_ahead
from rbr_agents.plugin import player_for

RULES = ["uniform", "maximin", "optimistic", "best_response", "anticipate", "maximin(precision=2)"]
BELIEFS = ["depth:1", "depth:2", "common"]


def full_tree(rules, root, horizon):
    """Every node within the horizon. A seat's state is named after the way to its turn."""
    builder = TreeBuilder(rules.agents)
    states = {}

    def add(position, way, turn, left):
        mover, moves = rules.options(position)
        begins_turn = mover >= 0 and rules.turn_start(position) is position
        if mover == LEAF:
            builder.leaf(rules.payoffs(position))
            return
        if begins_turn and not left:
            builder.leaf(*rules.bounds(position))
            return
        if begins_turn:
            turn = way
        if mover == CHANCE:
            builder.chance(rules.chances(position))
        else:
            if (mover, turn) not in states:
                states[mover, turn] = builder.state(mover, str(turn), list(map(str, moves)))
            builder.decision(mover, states[mover, turn])
        for move in moves:
            add(rules.after(position, move), (*way, move), turn, left - begins_turn)

    add(root, (), (), horizon)
    return rbr.Tree.from_parts(rules.agents, builder.finish())


def turns_of_a_random_game(rules, rng):
    position = rules.start()
    while (options := rules.options(position))[1]:
        if options[0] >= 0:
            yield options[0], position
        position = rules.after(position, rng.choice(options[1]))


def compare(game, horizon, rng, last_turns):
    for seat, position in list(turns_of_a_random_game(game.rules, rng))[-last_turns:]:
        tree = full_tree(game.rules, game.rules.turn_start(position), horizon)
        for rule in ["uniform", rng.choice(RULES[1:])]:
            dominance = rng.choice(["pure", "weak"])
            options = {"rule": rule, "revision": "none", "seed": 0, "dominance": dominance}
            beliefs = rng.choice(BELIEFS)
            ours = player_for(game, seat, beliefs, horizon=horizon, **options)
            expected = rbr.RBRAgent(tree, seat, beliefs, **options).chances("()")
            np.testing.assert_allclose(ours.chances(position), expected, atol=1e-12)


def random_node(rng, depth):
    if not depth or rng.random() < 0.15:
        return [rng.randrange(3) for _ in range(3)]
    children = [random_node(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    if rng.random() < 0.25:
        return Chance({str(n): (f"1/{len(children)}", node) for n, node in enumerate(children)})
    return Decision(rng.randrange(3), {str(n): node for n, node in enumerate(children)})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_trees_are_played_as_on_the_full_tree_of_the_next_moves(seed):
    rng = random.Random(seed)
    root = Decision(0, {str(n): random_node(rng, 4) for n in range(3)})
    horizon = rng.randint(1, 4)
    compare(load_playable(rbr.Tree(["a", "b", "c"], root), horizon), horizon, rng, 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "horizon"),
    [
        ("connect_four(rows=4,columns=4)", 4),
        ("tic_tac_toe", 3),
        ("pig(winscore=8)", 2),
        ("goofspiel(num_cards=3)", 2),
        ("oshi_zumo(coins=4,size=1,horizon=4)", 2),
    ],
)
def test_openspiel_is_played_as_on_the_full_tree_of_the_next_moves(name, horizon):
    game = load_playable(pyspiel.load_game(name), horizon)
    compare(game, horizon, random.Random(0), 6)


def test_an_opening_in_which_nothing_is_decided_shrinks_to_one_turn():
    rules = load_playable("openspiel:connect_four", 1).rules
    unknown, root = outline_ahead(rules, rules.start(), 4, merge_moves=False)
    assert unknown == ((-1, -1), (1, 1))
    assert root.children == (0,) * 7
