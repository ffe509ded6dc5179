"""Our games as OpenSpiel games."""

import pyspiel

from rbr_agents import load_game
from rbr_agents.games.game import utility_of


def to_openspiel(game: object) -> pyspiel.Game:
    """A one-shot game with the same action names, and the payoffs rounded to float64.

    Two seats give a `pyspiel.MatrixGame`, and any other number a `pyspiel.TensorGame`.
    """
    game = load_game(game).tabulated()
    tables = [utility_of(game, agent, "OpenSpiel").floats.ravel() for agent in game.agents]
    exported = pyspiel.create_tensor_game("rbr", game.name, list(game.actions.values()), tables)
    return exported.as_matrix_game() if len(game.agents) == 2 else exported
