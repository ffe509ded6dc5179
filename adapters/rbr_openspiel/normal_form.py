"""The normal form of a sequential game, from one walk of its tree.

A leaf is reached if chance goes its way and each player makes the choices on its path. So the walk
sums probability times return by the players' sequences of choices, and a matrix product a player
turns sequences into the strategies that follow them.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError, Utility
from rbr_agents.plugin import MAX_PAYOFFS, TooLargeError, check_size
from rbr_openspiel.strategies import Choices, Strategies

MAX_STATES = 500_000
MAX_DEPTH = 2_000


class _Path(NamedTuple):
    state: pyspiel.State
    probability: float
    choices: tuple[Choices, ...]


def tree_utilities(game: pyspiel.Game, players: list[Strategies]) -> list[Utility]:
    """Each player's expected return for each profile of strategies. Fills in `players`."""
    sequences: list[dict[Choices, int]] = [{} for _ in players]
    cells, probabilities, returns = [], [], []
    for leaf in _leaves(game, players):
        pairs = zip(sequences, leaf.choices, strict=True)
        cells.append([known.setdefault(choices, len(known)) for known, choices in pairs])
        probabilities.append(leaf.probability)
        returns.append(leaf.state.returns())
    for player in players:
        player.number()
    # Bound the arrays on the way: the table while part of its axes are sequences, and `follows`.
    sizes = [(len(known), p.count) for known, p in zip(sequences, players, strict=True)]
    if max(math.prod(map(max, sizes)), *map(math.prod, sizes)) > MAX_PAYOFFS:
        raise TooLargeError(
            f"the normal form is too large: building it takes more than the limit of "
            f"{MAX_PAYOFFS:,} numbers at once; choose smaller parameters"
        )
    follows = [
        np.array([player.following(choices) for choices in known], dtype=np.float64)
        for known, player in zip(sequences, players, strict=True)
    ]
    leaves = tuple(np.array(cells).T)
    return [_expected(own, np.array(probabilities), leaves, follows) for own in np.array(returns).T]


def _expected(
    returns: NDArray[np.float64],
    probabilities: NDArray[np.float64],
    leaves: tuple[NDArray[np.intp], ...],
    follows: list[NDArray[np.float64]],
) -> Utility:
    if not np.isfinite(returns).all():
        raise RBRError("the game has a return that is NaN or infinite")
    table = np.zeros([len(matrix) for matrix in follows])
    np.add.at(table, leaves, probabilities * returns)
    for matrix in follows:
        table = np.tensordot(table, matrix, axes=(0, 0))
    if (probabilities == 1).all():
        return Utility(table)
    # Rounding noise scales with the returns that were summed, even where they cancel.
    return Utility(table, tolerance=1e-12 * float(np.abs(returns).max()))


def _leaves(game: pyspiel.Game, players: list[Strategies]) -> Iterator[_Path]:
    stack = [iter([_Path(game.new_initial_state(), 1.0, ((),) * len(players))])]
    states = 0
    while stack:
        path = next(stack[-1], None)
        if path is None:
            stack.pop()
            continue
        states += 1
        if states > MAX_STATES or len(stack) > MAX_DEPTH:
            raise TooLargeError(
                f"the game tree is too large for a normal form; the limit is {MAX_STATES:,} "
                f"states and {MAX_DEPTH:,} moves a game, so choose smaller parameters"
            )
        if path.state.is_terminal():
            yield path
        elif path.state.is_chance_node():
            stack.append(_after_chance(path))
        else:
            stack.append(_after_moves(path, players))


def _after_chance(path: _Path) -> Iterator[_Path]:
    outcomes = path.state.chance_outcomes()
    if not math.isclose(sum(probability for _, probability in outcomes), 1, rel_tol=1e-4):
        raise RBRError("the probabilities at a chance node do not sum to 1; check the parameters")
    for action, probability in outcomes:
        if probability:
            yield _Path(path.state.child(action), path.probability * probability, path.choices)


def _after_moves(path: _Path, players: list[Strategies]) -> Iterator[_Path]:
    state = path.state
    simultaneous = state.is_simultaneous_node()
    mover = state.current_player()
    options = []
    for player, before in zip(players, path.choices, strict=True):
        moves = state.legal_actions(player.player) if simultaneous or player.player == mover else []
        if not moves:
            options.append([(pyspiel.INVALID_ACTION, before)])
            continue
        count = player.count
        key = player.meet(state, moves, before)
        if player.count > count:
            check_size([other.count for other in players])
        options.append([(move, (*before, (key, index))) for index, move in enumerate(moves)])
    if all(option[0][0] == pyspiel.INVALID_ACTION for option in options):
        raise RBRError("the game reaches a state with no legal action; check the parameters")
    for joint in product(*options):
        actions, choices = zip(*joint, strict=True)
        child = state.clone()
        if simultaneous:
            child.apply_actions(actions)
        else:
            child.apply_action(actions[mover])
        yield _Path(child, path.probability, choices)
