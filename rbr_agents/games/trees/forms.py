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
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.dominance import weighted_by_chance
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, Odds, States
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Position, walk
from rbr_agents.labels import numbered_names


def as_tree(game: Game) -> Tree:
    """The game as a tree. In a table's, the seats move in order, and none sees another's move."""
    if isinstance(game, Tree):
        return game
    if math.prod(game.shape) > MAX_NODES:
        raise TooLargeError(f"the tree is too large: the limit is {MAX_NODES:,} nodes")
    game = game.tabulated()
    tables = [utility_of(game, agent, "a tree") for agent in game.agents]
    warn_of_lost_intervals(game, "the tree")
    widths = np.cumprod([1, *game.shape])
    mover = np.repeat([*range(len(game.agents)), LEAF], widths)
    first = np.append(1, 1 + np.cumsum(np.repeat([*game.shape, 0], widths)))
    moves = [np.arange(width) % n + 1 for width, n in zip(widths[1:], game.shape, strict=True)]
    states = tuple(map(_one_state, game.actions.values()))
    payoffs = tuple(replace(table, values=table.values.ravel()) for table in tables)
    nodes = Nodes(mover, first, np.concatenate([[0], *moves]), (1,))
    return Tree.from_parts(game.agents, Parts(nodes, states, payoffs, payoffs), game.name)


def _one_state(labels: tuple[str, ...]) -> States:
    starts = np.array([1, len(labels) + 1])
    return States(("start",), starts, np.array([0]), labels, np.arange(-1, len(labels)))


def as_table(game: Game) -> Game:
    """The game in normal form."""
    if isinstance(game, Tree):
        return _normal_form(game)
    return game


def _normal_form(tree: Tree) -> Game:
    """A strategy has a move for each state, and the first state varies slowest."""
    shape = [_count_strategies(states) for states in tree.states]
    check_size(shape)
    check_size(list(map(max, shape, tree.option_counts)))
    follows = list(map(_following, tree.states, shape))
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


def _count_strategies(states: States) -> int:
    """How many a seat has, or else some number that is far too large already."""
    moves = np.diff(states.starts)
    return math.prod(moves[moves > 1][:70].tolist())


def _following(states: States, count: int) -> NDArray[np.int8]:
    """By sequence and strategy, whether the strategy makes all of the sequence's moves."""
    check_size([states.size, count], agents=1)
    follows = np.ones((states.size, count), dtype=np.int8)
    stride = count
    for state, (start, end) in enumerate(pairwise(states.starts.tolist())):
        stride //= end - start
        chosen = np.arange(count) // stride % (end - start)
        makes = chosen == np.arange(end - start)[:, None]
        follows[start:end] = follows[states.before[state]] & makes
    return follows


def _strategy_names(states: States) -> list[str]:
    all_states = [(name, states.moves(state)) for state, name in enumerate(states.names)]
    choices = [(name, moves) for name, moves in all_states if len(moves) > 1]
    if len(choices) == 1:
        return list(choices[0][1])
    parts = ([f"{name}: {move}" for move in moves] for name, moves in choices)
    return numbered_names(", ".join(plan) or "no choice" for plan in product(*parts))


def pruned(tree: Tree, kept: Scene) -> Tree:
    """The tree without the branches of the other sequences."""
    nodes = tree.nodes
    allowed = [set(sequences.tolist()) for sequences in kept]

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
            return [_payoff_at(leaf, payoffs) for payoffs in tree.parts.payoffs]

    return Tree.from_parts(tree.agents, walk(Pruned(tree)), tree.name)


def _payoff_at(leaf: Any, payoffs: Payoffs) -> Any:
    if payoffs.is_exact:
        return Fraction(payoffs.values.item(leaf), payoffs.denominator)
    return payoffs.values.item(leaf)
