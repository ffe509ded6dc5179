"""From the actions of many episodes to their payoffs: by table look-up, or in a framework."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.errors import RBRError, at, blaming
from rbr_agents.formats.adapters import Episode, adapter, rules_of
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.walking import Rules

# How many episodes a framework plays between two reports of progress.
STRIDE = 64


class Engine:
    def __init__(self, name: str, game: Game) -> None:
        self._game = game
        self._objectives = max(len(p.objectives) for p in game.preferences.values())
        with at(f"the {name} engine"):
            self._episode = _episode_in(name, game)

    def payoffs(
        self, actions: Actions, chance: Callable[[], Numbers], played: Callable[[int], None]
    ) -> Numbers:
        """By objective, seat and episode, with 0 where a seat has fewer objectives than others.

        `actions` has a row a seat, or on a tree one row of leaves. `chance()` gives a draw an
        episode, and `played` hears of progress.
        """
        payoffs = np.zeros((self._objectives, len(self._game.agents), actions.shape[1]))
        if self._episode is None and isinstance(self._game, Tree):
            payoffs[0] = [own.floats.take(actions[0]) for own in self._game.parts.payoffs]
            return payoffs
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


def _episode_in(name: str, game: Game) -> Episode | None:
    own = isinstance(game.origin, Rules) and game.origin.framework == name
    if game.form == "look-ahead" and not own:
        raise RBRError("look-ahead plays by the game's own rules; leave the engine out")
    if name == "table" or game.form == "look-ahead":
        return None
    if not isinstance(game, Tree):
        return adapter(name).engine(game)
    if not isinstance(rules := game.origin if own else rules_of(game, name), Rules):
        raise RBRError("it cannot play a tree from elsewhere; choose the table engine")
    nodes = game.nodes
    path = lru_cache(maxsize=2**16)(lambda leaf: nodes.path(nodes.leaves.item(leaf)))
    return lambda leaves, seed: rules.payoffs(rules.follow(path(leaves[0])))
