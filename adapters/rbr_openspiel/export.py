"""Our games as OpenSpiel games."""

from collections.abc import Sequence
from typing import Any

import pyspiel

from rbr_agents import Tree, load_game
from rbr_agents.plugin import utility_of
from rbr_openspiel.tree_game import TreeGame


def to_openspiel(game: object) -> pyspiel.Game:
    """One of our games as an OpenSpiel game, with the payoffs rounded to float64.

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
    game = load_game(game)
    if isinstance(game, Tree):
        return TreeGame(game)
    game = game.tabulated()
    tables = [utility_of(game, agent, "OpenSpiel").floats.ravel() for agent in game.agents]
    return from_tables(game.name, list(game.actions.values()), tables)


def from_tables(name: str, labels: Sequence[Sequence[str]], tables: Sequence[Any]) -> pyspiel.Game:
    """A game from each seat's labels and its flattened payoffs."""
    game = pyspiel.create_tensor_game("rbr", name, labels, tables)
    if len(labels) == 2:
        return game.as_matrix_game()
    return game
