"""From the actions of many episodes to their payoffs: by table look-up, or in a framework."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.errors import at, blaming
from rbr_agents.formats.adapters import adapter
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game

# How many episodes a framework plays between two reports of progress.
STRIDE = 64


class Engine:
    def __init__(self, name: str, game: Game) -> None:
        self._game = game
        self._objectives = max(len(p.objectives) for p in game.preferences.values())
        with at(f"the {name} engine"):
            self._episode = None if name == "table" else adapter(name).engine(game)

    def payoffs(
        self, actions: Actions, chance: Callable[[], Numbers], played: Callable[[int], None]
    ) -> Numbers:
        """By objective, seat and episode, with 0 where a seat has fewer objectives than others.

        `actions` has a row a seat, `chance()` gives a draw an episode, and `played` hears of
        progress.
        """
        payoffs = np.zeros((self._objectives, *actions.shape))
        if self._episode is None:
            for seat, own in enumerate(self._game.payoffs_at(list(actions))):
                for objective, values in enumerate(own):
                    payoffs[objective, seat] = values
            return payoffs
        seeds = (chance() * 2**31).astype(np.int64).tolist()  # OpenSpiel's are signed 32-bit.
        joint, count = actions.T.tolist(), len(seeds)
        rows: list[Sequence[Any]] = []
        for start in range(0, count, STRIDE):
            played(start)
            with blaming("the framework failed in an episode"):
                rows += map(
                    self._episode, joint[start : start + STRIDE], seeds[start : start + STRIDE]
                )
        for seat, column in enumerate(zip(*rows, strict=True)):
            table = np.array(column, dtype=np.float64).reshape(count, -1).T
            payoffs[: len(table), seat] = table
        return payoffs
