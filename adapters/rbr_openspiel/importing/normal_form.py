"""The normal form of a sequential game, from one walk of its tree.

A leaf is reached if chance goes its way and each player makes the choices on its path. So the walk
sums probability times return by the players' sequences of choices. Then one matrix product for each
player turns its sequences into the strategies that follow them.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError, Utility
from rbr_agents.plugin import MAX_PAYOFFS, ChanceScaler, TooLargeError, check_size
from rbr_openspiel.importing.strategies import Choices, Strategies
from rbr_openspiel.stepping.histories import state_after_move, state_after_step

MAX_STATES = 500_000
MAX_DEPTH = 2_000


class _Path(NamedTuple):
    """A state, the probability that chance leads there, and each player's choices on the way."""

    state: pyspiel.State
    probability: float
    choices: tuple[Choices, ...]


def tree_utilities(game: pyspiel.Game, players: list[Strategies]) -> list[Utility]:
    """Each player's expected return for each profile of strategies. Fills in `players`."""
    # For each player, the number of each of its sequences of choices.
    sequences: list[dict[Choices, int]] = [{} for _ in players]
    cells = []
    probabilities = []
    returns = []
    for leaf in _leaves(game, players):
        pairs = zip(sequences, leaf.choices, strict=True)
        cells.append([numbers.setdefault(choices, len(numbers)) for numbers, choices in pairs])
        probabilities.append(leaf.probability)
        returns.append(leaf.state.returns())
    _check_working_size(sequences, players)

    follows = []
    for numbers, player in zip(sequences, players, strict=True):
        player.number()
        follows.append(np.array(list(map(player.following, numbers)), dtype=np.float64))
    leaves = tuple(np.array(cells).T)
    weights = np.array(probabilities)
    return [_expected(paid, weights, leaves, follows) for paid in np.array(returns).T]


def _check_working_size(sequences: list[dict[Choices, int]], players: list[Strategies]) -> None:
    """Bound the arrays on the way: the table while some axes are sequences, and each `follows`."""
    sizes = [
        (len(numbers), player.count) for numbers, player in zip(sequences, players, strict=True)
    ]
    largest_table = math.prod(map(max, sizes))
    largest_matrix = max(map(math.prod, sizes))
    if max(largest_table, largest_matrix) > MAX_PAYOFFS:
        raise TooLargeError(
            "the normal form is too large: building it takes more than the limit of "
            f"{MAX_PAYOFFS:,} numbers at once; choose smaller parameters"
        )


def _expected(
    returns: NDArray[np.float64],
    probabilities: NDArray[np.float64],
    leaves: tuple[NDArray[np.intp], ...],
    follows: list[NDArray[np.float64]],
) -> Utility:
    """One player's utility. `follows` says for each player which strategies make each sequence."""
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
    """The path to each leaf, depth first."""
    root = _Path(game.new_initial_state(), 1.0, ((),) * len(players))
    stack = [iter([root])]
    scaler = ChanceScaler()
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
            stack.append(_after_chance(path, scaler))
        else:
            stack.append(_after_moves(path, players))


def _after_chance(path: _Path, scaler: ChanceScaler) -> Iterator[_Path]:
    outcomes = path.state.chance_outcomes()
    chances = scaler.scaled([chance for _, chance in outcomes])
    for (action, _), chance in zip(outcomes, chances, strict=True):
        if chance:
            child = state_after_move(path.state, action)
            yield _Path(child, path.probability * chance, path.choices)


def _after_moves(path: _Path, players: list[Strategies]) -> Iterator[_Path]:
    state = path.state
    movers = players
    if not state.is_simultaneous_node():
        movers = [players[state.current_player()]]
    options = [_options(path, player, players) for player in movers]
    if all(option[0][0] == pyspiel.INVALID_ACTION for option in options):
        raise RBRError("the game reaches a state with no legal action; check the parameters")
    choices = list(path.choices)
    for joint in product(*options):
        for player, (_, made) in zip(movers, joint, strict=True):
            choices[player.player] = made
        child = state_after_step(state, [action for action, _ in joint])
        yield _Path(child, path.probability, tuple(choices))


def _options(
    path: _Path, player: Strategies, players: list[Strategies]
) -> list[tuple[int, Choices]]:
    """Each action that a player may take, with its choices once it has taken that one."""
    before = path.choices[player.player]
    moves = path.state.legal_actions(player.player)
    if not moves:
        return [(pyspiel.INVALID_ACTION, before)]
    count = player.count
    key = player.meet(path.state, moves, before)
    if player.count > count:
        check_size([strategies.count for strategies in players])
    return [(move, (*before, (key, place))) for place, move in enumerate(moves)]
