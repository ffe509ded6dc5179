"""The moves that one player hears, sorted into rounds."""

import threading

from rbr_agents.forms.form import Seen
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.nodes import LEAF
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.walking import Position

# The place of every move of a round, chance's included.
MovePath = tuple[int, ...]


class MoveLog:
    """In a simulation a player may be in several rounds at once, each on a thread of its own.

    It is told of their ends only after the step, so finished rounds wait here until then.
    """

    def __init__(self) -> None:
        self._running: dict[int, tuple[MovePath, Position]] = {}
        # Each with what the seats are seen to have played, where that is known.
        self._finished: list[tuple[MovePath, list[int] | None]] = []

    @property
    def path(self) -> MovePath:
        """The moves so far of this thread's round."""
        return self._running.get(threading.get_ident(), ((), None))[0]

    def add(self, game: Game, place: int) -> None:
        """Take in anyone's move. In a table there is nothing to keep."""
        thread = threading.get_ident()
        path, position = self._running.pop(thread, ((), None))
        seen = None
        if isinstance(game, Tree):
            position = game.nodes.first.item(position or 0) + place
            is_over = game.nodes.mover[position] == LEAF
            if is_over:
                seen = game.leaf_sequences[:, game.nodes.leaves.searchsorted(position)].tolist()
        elif isinstance(game, LookAheadGame):
            rules = game.rules
            position = position if path else rules.start()
            position = rules.after(position, rules.options(position)[1][place])
            is_over = rules.options(position)[0] == LEAF
        else:
            return
        if is_over:
            self._finished.append(((*path, place), seen))
        else:
            self._running[thread] = (*path, place), position

    def take(self, seen: Seen) -> MovePath:
        """A finished round that fits. Taking the least makes the threads' timing irrelevant."""
        fitting = [entry for entry in self._finished if entry[1] in (None, list(seen))]
        if not fitting:
            return ()
        least = min(fitting, key=lambda entry: entry[0])
        self._finished.remove(least)
        return least[0]
