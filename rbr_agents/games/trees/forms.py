"""From a table to a tree, and from a tree to its normal form."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import TooLargeError
from rbr_agents.frozen import read_only
from rbr_agents.games.dominance import Scene
from rbr_agents.games.game import Game, utility_of, warn_of_lost_intervals
from rbr_agents.games.limits import MAX_NODES, check_size
from rbr_agents.games.preferences import Utility
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.dominance import weighted_by_chance
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, Odds, States
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Position, walk
from rbr_agents.labels import numbered_names


def as_tree(game: Game) -> Tree:
    """The seats move in order, and none sees another's move."""
    if math.prod(game.shape) > MAX_NODES:
        raise TooLargeError(f"the tree is too large: the limit is {MAX_NODES:,} nodes")
    game = game.tabulated()
    tables = [utility_of(game, agent, "a tree") for agent in game.agents]
    warn_of_lost_intervals(game, "the tree")
    widths = np.cumprod([1, *game.shape])
    mover = np.repeat([*range(len(game.agents)), LEAF], widths)
    first = np.append(1, 1 + np.cumsum(np.repeat([*game.shape, 0], widths)))
    moves = [np.arange(width) % n + 1 for width, n in zip(widths[1:], game.shape, strict=True)]
    states = tuple(
        States(("start",), np.array([1, len(own) + 1]), np.array([0]), own, np.arange(-1, len(own)))
        for own in game.actions.values()
    )
    payoffs = tuple(replace(table, values=table.values.ravel()) for table in tables)
    nodes = Nodes(mover, first, np.concatenate([[0], *moves]), (1,))
    return Tree.from_parts(game.agents, Parts(nodes, states, payoffs, payoffs), game.name)


def normal_form(tree: Tree) -> Game:
    """A strategy has a move for each state, and the first state varies slowest."""
    counts = [np.diff(own.starts) for own in tree.states]
    shape = [math.prod(own[own > 1][:70].tolist()) for own in counts]
    check_size(shape)
    check_size([max(n, own.size) for n, own in zip(shape, tree.states, strict=True)])
    follows = [_following(own, n) for own, n in zip(tree.states, shape, strict=True)]
    preferences = []
    for payoffs in tree.parts.payoffs:
        weighted = weighted_by_chance(tree.nodes, payoffs)
        values = weighted.values
        if payoffs.is_exact and np.abs(values).sum() < 2**53:
            values = values.astype(float)  # Still exact, and far quicker to multiply.
        table = np.zeros(tree.option_counts, dtype=values.dtype)
        np.add.at(table, tuple(tree.leaf_sequences), values)
        for matrix in follows:
            table = np.tensordot(table, matrix.astype(values.dtype), axes=(0, 0))
        if payoffs.is_exact and table.dtype != object:
            table = table.astype(np.int64)
        preferences.append(Utility.from_payoffs([replace(weighted, values=read_only(table))]))
    return Game(tree.agents, list(map(_strategy_names, tree.states)), preferences, name=tree.name)


def _following(own: States, count: int) -> NDArray[np.int8]:
    """By sequence and strategy, whether the strategy makes all of the sequence's moves."""
    check_size([own.size, count], agents=1)
    follows, stride = np.ones((own.size, count), dtype=np.int8), count
    for state, (start, end) in enumerate(pairwise(own.starts.tolist())):
        stride //= end - start
        chosen = np.arange(count) // stride % (end - start)
        follows[start:end] = follows[own.before[state]] & (
            chosen == np.arange(end - start)[:, None]
        )
    return follows


def _strategy_names(own: States) -> list[str]:
    choices = [(name, own.moves(s)) for s, name in enumerate(own.names) if len(own.moves(s)) > 1]
    if len(choices) == 1:
        return list(choices[0][1])
    parts = ([f"{name}: {move}" for move in moves] for name, moves in choices)
    return numbered_names(", ".join(plan) or "no choice" for plan in product(*parts))


def pruned(tree: Tree, kept: Scene) -> Tree:
    """The tree without the branches of the other sequences."""
    nodes, allowed = tree.nodes, [set(own.tolist()) for own in kept]

    class Pruned(TreeRules):
        def options(self, position: Position) -> tuple[int, Sequence[Any]]:
            mover, moves = super().options(position)
            made = nodes.move[nodes.first[position] :]
            return mover, [m for m in moves if mover == CHANCE or made[m] in allowed[mover]]

        def chances(self, position: Position) -> Sequence[Odds]:
            made = nodes.move[nodes.first[position] : nodes.first[position + 1]]
            return [nodes.chances[move] for move in made]

        def payoffs(self, position: Position) -> Sequence[Any]:
            leaf = nodes.leaves.searchsorted(position)
            return [
                Fraction(own.values.item(leaf), own.denominator)
                if own.is_exact
                else own.values.item(leaf)
                for own in tree.parts.payoffs
            ]

    return Tree.from_parts(tree.agents, walk(Pruned(tree)), tree.name)
