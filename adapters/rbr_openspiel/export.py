"""Our games as OpenSpiel games."""

from collections.abc import Sequence
from typing import Any

import pyspiel

from rbr_agents import load_game
from rbr_agents.plugin import utility_of


def to_openspiel(game: object) -> pyspiel.Game:
    """A one-shot game with the same action names, and the payoffs rounded to float64.

    Two seats give a `pyspiel.MatrixGame`, and any other number a `pyspiel.TensorGame`.
    """
    game = load_game(game).tabulated()
    tables = [utility_of(game, agent, "OpenSpiel").floats.ravel() for agent in game.agents]
    return from_tables(game.name, list(game.actions.values()), tables)


def from_tables(name: str, labels: Sequence[Sequence[str]], tables: Sequence[Any]) -> pyspiel.Game:
    made = pyspiel.create_tensor_game("rbr", name, labels, tables)
    return made.as_matrix_game() if len(labels) == 2 else made
