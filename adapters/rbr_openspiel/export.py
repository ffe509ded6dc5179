"""Our games as OpenSpiel games."""

import pickle
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyspiel

from rbr_agents import RBRError, load_game
from rbr_agents.games.game import utility_of


def to_openspiel(game: object) -> pyspiel.Game:
    """A one-shot game with the same action names, and the payoffs rounded to float64.

    Two seats give a `pyspiel.MatrixGame`, and any other number a `pyspiel.TensorGame`.
    """
    game = load_game(game).tabulated()
    tables = [utility_of(game, agent, "OpenSpiel").floats.ravel() for agent in game.agents]
    return _from_tables(game.name, list(game.actions.values()), tables)


def recipe(game: pyspiel.Game) -> Callable[[], pyspiel.Game]:
    """A function that pickles, and makes `game` again. OpenSpiel itself pickles only by name."""
    if isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame):
        start, seats = game.new_initial_state(), range(game.num_players())
        labels = [
            [start.action_to_string(p, move) for move in start.legal_actions(p)] for p in seats
        ]
        tables = [np.ravel(game.player_utilities(seat)) for seat in seats]
        return partial(_from_tables, game.get_type().long_name, labels, tables)
    if not set(re.findall(r"(\w+)\(", str(game))) <= set(pyspiel.registered_names()):
        raise RBRError(
            f"OpenSpiel cannot copy or pickle {game}, which wraps a game without a registered name"
        )
    return partial(pickle.loads, pickle.dumps(game))


def _from_tables(name: str, labels: Sequence[Sequence[str]], tables: Sequence[Any]) -> pyspiel.Game:
    made = pyspiel.create_tensor_game("rbr", name, labels, tables)
    return made.as_matrix_game() if len(labels) == 2 else made
