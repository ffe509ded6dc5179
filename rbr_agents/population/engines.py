"""From the actions of many episodes to their payoffs: by table look-up, or in a framework."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbr_agents.errors import at, blaming, unknown
from rbr_agents.formats.adapters import Episode, adapter, installed_adapters
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game

# For each seat, an array with a row an episode and a column an objective.
SeatPayoffs = list[NDArray[np.float64]]

# Takes actions (a row an episode), a chance seed an episode, and a function to call with the
# number of episodes played so far.
Engine = Callable[[Actions, NDArray[np.int64], Callable[[int], None]], SeatPayoffs]


def engine_names() -> list[str]:
    return ["table", *installed_adapters()]


def check_engine(name: str) -> None:
    if name != "table" and name not in engine_names():
        raise unknown("engine", name, engine_names())


def start_engine(name: str, game: Game) -> Engine:
    check_engine(name)
    if name == "table":
        return partial(_look_up, game)
    with at(f"the {name} engine"):
        return partial(_step_through, adapter(name).engine(game))


def _look_up(
    game: Game, actions: Actions, seeds: NDArray[np.int64], played: Callable[[int], None]
) -> SeatPayoffs:
    payoffs = game.payoffs_at(list(np.ascontiguousarray(actions.T)))
    return [np.array(own).reshape(-1, len(actions)).T for own in payoffs]


def _step_through(
    episode: Episode, actions: Actions, seeds: NDArray[np.int64], played: Callable[[int], None]
) -> SeatPayoffs:
    payoffs: list[Sequence[ArrayLike]] = []
    stride = 64
    for start in range(0, len(actions), stride):
        played(start)
        part = slice(start, start + stride)
        with blaming("the framework failed in an episode"):
            payoffs.extend(map(episode, actions[part].tolist(), seeds[part].tolist()))
    seats = zip(*payoffs, strict=True)
    return [np.array(seat, dtype=np.float64).reshape(len(actions), -1) for seat in seats]
