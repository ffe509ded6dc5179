"""The loop for moves: once in Python for any rules and players, and once compiled for arrays."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError
from rbr_agents.forms.form import Decided, Draw, Mover, State
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes
from rbr_agents.games.trees.walking import Position, Rules
from rbr_agents.randomness import generator_for

LONGEST_GAME = 1_000_000


class Playthrough:
    """One round, move by move. Play waits at the turn of a seat whose mover is None.

    Args:
        rules: The game.
        state_at: What a mover is told of a position.
        movers: One for each seat.
        draw: Gives the random number of each move.
    """

    def __init__(
        self,
        rules: Rules,
        state_at: Callable[[Position], State],
        movers: Sequence[Mover | None],
        draw: Draw,
    ) -> None:
        self._rules = rules
        self._state_at = state_at
        self._movers = movers
        self._listeners = [mover for mover in movers if mover is not None]
        self._draw = draw
        self.position = rules.start()
        # The place of every move so far, and apart from that the seats' own.
        self.path: list[int] = []
        self.decisions: list[Decided] = []

    def play_on(self, place: int | None = None) -> int:
        """Play until a seat without a mover is to move, and return it, or `LEAF` at the end.

        `place` is the move of the seat that was waited for.
        """
        while len(self.path) < LONGEST_GAME:
            seat, moves = self._rules.options(self.position)
            if seat == LEAF:
                return LEAF
            if seat == CHANCE:
                self._make(self._dealt(), moves)
                continue
            state = self._state_at(self.position)
            if (mover := self._movers[seat]) is not None:
                place = mover.move_for(state, self._draw(seat))
            if place is None:
                return seat
            self.decisions.append(Decided(seat, state, place))
            self._make(place, moves)
            place = None
        raise RBRError(f"an episode went on for more than {LONGEST_GAME:,} moves")

    def _dealt(self) -> int:
        totals = list(accumulate(map(float, self._rules.chances(self.position))))
        bounds = [total / totals[-1] for total in totals]
        return bisect_right(bounds, self._draw(CHANCE))

    def _make(self, place: int, moves: Sequence[Any]) -> None:
        self.position = self._rules.after(self.position, moves[place])
        self.path.append(place)
        for listener in self._listeners:
            listener.hear(place)


def drawing_from(seed: float) -> Draw:
    """The draws of one episode, from a generator of its own, whoever asks."""
    rng = generator_for(seed)
    return lambda seat: rng.random()


def descend(
    nodes: Nodes,
    positions: Indices,
    chances: tuple[Floats, Indices],
    randomness: "Floats | np.random.Generator",
    waiting: int | None = None,
) -> Indices:
    """Move many episodes down a tree, in place: to a leaf, or to a turn of the `waiting` seat.

    Args:
        nodes: The tree.
        positions: Each episode's node.
        chances: As `Players.running_chances` gives them, with no row for the `waiting` seat.
        randomness: A generator, or by depth and episode the draw for that move.
        waiting: A seat that moves by other means.

    Returns:
        If the draws were given, two rows: for each decision its episode, and the node reached.
    """
    bounds, starts = chances
    if isinstance(randomness, np.random.Generator):
        draws = _NO_DRAWS
        rng = randomness
    else:
        draws = randomness
        rng = np.random.default_rng(0)  # It is never drawn from, but Numba wants one type.
    # Without a waiting seat, a number beyond all seats stands for it.
    waiting = len(starts) if waiting is None else waiting
    taken = np.empty((2, draws.size), dtype=np.intp)
    loop = _descend.for_size(max(draws.size, 3 * len(positions)))
    tree = nodes.mover, nodes.first, nodes.move, nodes.dealt
    count = loop(*tree, bounds, starts, waiting, draws, rng, positions, taken)
    return taken[:, :count]


_NO_DRAWS = np.zeros((0, 0))


@kernel(large=500_000)
def _descend(
    mover: Indices,
    first: Indices,
    move: Indices,
    dealt: Floats,
    bounds: Floats,
    starts: Indices,
    waiting: int,
    draws: Floats,
    rng: Any,
    positions: Indices,
    taken: Indices,
) -> int:
    given = len(draws) > 0
    count = 0
    for episode in range(len(positions)):
        node = positions[episode]
        depth = 0
        while mover[node] != LEAF and mover[node] != waiting:
            seat = mover[node]
            draw = draws[depth, episode] if given else rng.random()
            node = first[node]
            depth += 1
            if seat == CHANCE:
                while dealt[node] <= draw:
                    node += 1
                continue
            row = seat - 1 if seat > waiting else seat
            place = starts[row, episode] + move[node]
            while bounds[place] <= draw:
                node += 1
                place += 1
            if given:
                taken[0, count] = episode
                taken[1, count] = node
                count += 1
        positions[episode] = node
    return count
