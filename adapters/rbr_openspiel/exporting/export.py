"""Our games as OpenSpiel games."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyspiel

from rbr_agents import EmpiricalGame, Game, RBRError, Tree, Utility, load_game
from rbr_agents.plugin import check_size, utility_of
from rbr_openspiel.exporting.tree_game import TreeGame


def to_openspiel(game: object) -> pyspiel.Game:
    """One of our games as an OpenSpiel game, with its material payoffs rounded to float64.

    Args:
        game: Anything that `load_game` takes.

    Returns:
        For a tree, a sequential game. Otherwise a `pyspiel.MatrixGame` for two seats, and a
        `pyspiel.TensorGame` for any other number.

    Raises:
        RBRError: If a preference is not one number an outcome.

    Examples:
        >>> to_openspiel("guess(players=3,high=10)").num_players()
        3
    """
    game = load_game(game).material
    if isinstance(game, Tree):
        return TreeGame(game)
    game = game.tabulated()
    try:
        tables = [utility_of(game, agent, "OpenSpiel").floats.ravel() for agent in game.agents]
    except RBRError as error:
        if isinstance(game, EmpiricalGame):
            raise
        raise RBRError(
            f"{error}; export a game of what is paid, and give its bots preferences, as in "
            'RBRBot(game, 0, preferences="pareto(own, equality)")'
        ) from None
    return from_tables(game.name, list(game.actions.values()), tables)


def stand_in(game: Game) -> pyspiel.Game:
    """An OpenSpiel game with the actions of a table. It pays 0 unless all seats have utilities."""
    check_size(game.shape)
    if all(
        isinstance(preference.core, Utility) for preference in game.material.preferences.values()
    ):
        return to_openspiel(game)
    zeros = np.zeros(math.prod(game.shape))
    return from_tables(game.name, list(game.actions.values()), [zeros] * len(game.agents))


def from_tables(name: str, labels: Sequence[Sequence[str]], tables: Sequence[Any]) -> pyspiel.Game:
    """A game from each seat's labels and its flattened payoffs."""
    game = pyspiel.create_tensor_game("rbr", name, labels, tables)
    if len(labels) == 2:
        return game.as_matrix_game()
    return game
