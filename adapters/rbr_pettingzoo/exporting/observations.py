"""What is shown of a round in normal form: the actions of all seats, or of a seat's neighbours."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, MultiDiscrete
from numpy.typing import NDArray

from rbr_agents import Game
from rbr_agents.plugin import network_neighbours


class Sight:
    """The last actions of some seats, where a seat's number of actions stands for "none yet".

    Args:
        game: A game in normal form.
        seat: Who looks. On a network it sees its neighbours, or without any itself, since
            PettingZoo allows no empty observation. Otherwise, or for None, all are seen.
        one_hot: Give a one-hot vector, with a part for each seat.
    """

    def __init__(self, game: Game, seat: int | None, one_hot: bool) -> None:
        neighbours = None if seat is None else network_neighbours(game, seat)
        if neighbours is not None and not len(neighbours):
            neighbours = np.array([seat])
        self.seats = np.arange(len(game.agents)) if neighbours is None else neighbours
        self._sizes = np.array([game.shape[other] + 1 for other in self.seats], dtype=np.int64)
        self.agents = tuple(game.agents[other] for other in self.seats.tolist())
        self.one_hot = one_hot
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._width = int(self._sizes.sum())
        self.space: Box | MultiDiscrete = MultiDiscrete(self._sizes)
        if one_hot:
            self.space = Box(0, 1, (self._width,), np.float32)

    def of_round(self, actions: NDArray[np.int64]) -> NDArray[Any]:
        """The observation, given every seat's action."""
        if not self.one_hot:
            return actions[self.seats]
        observation = np.zeros(self._width, dtype=np.float32)
        observation[self._starts + actions[self.seats]] = 1
        return observation

    def of_episodes(self, actions: NDArray[Any]) -> NDArray[Any]:
        """A row an episode, given the actions with a column an episode."""
        seen = actions if len(self.seats) == len(actions) else actions[self.seats]
        if not self.one_hot:
            return seen.T.astype(np.int64, order="C")
        return one_hot_rows(seen + self._starts[:, None], self._width)


def sights(game: Game, whole: Sight) -> list[Sight]:
    """What each seat sees. Off a network all share the sight of the `whole` round."""
    if network_neighbours(game, 0) is not None:
        return [Sight(game, seat, whole.one_hot) for seat in range(len(game.agents))]
    return [whole] * len(game.agents)


def one_hot_rows(places: NDArray[Any], width: int) -> NDArray[np.float32]:
    """A row an episode with a 1 at each of its places, given those with a column an episode."""
    table = np.zeros((places.shape[1], width), dtype=np.float32)
    table.ravel()[places + np.arange(places.shape[1]) * width] = 1
    return table
