"""Many episodes of one seat as whole arrays, with the observations of `populate`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import LEAF, Opponents

Array = NDArray[Any]


class Rounds:
    """A game in normal form. All its episodes are equally long, so they begin and end together."""

    def __init__(
        self, game: Game, opponents: Opponents, count: int, one_hot: bool, max_cycles: int
    ) -> None:
        self._opponents, self._count, self._max_cycles = opponents, count, max_cycles
        self._one_hot, self._sizes = one_hot, np.add(game.shape, 1)
        self._opening = self._last = np.repeat(np.array(game.shape)[:, None], count, axis=1)
        self._cycles = 0

    def begin(self, some: Array, rng: np.random.Generator) -> None:
        self._opponents.meet(self._count, rng)
        self._last, self._cycles = self._opening, 0

    def step(self, actions: Array, moving: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The rewards, and which episodes have ended."""
        self._last, rewards = self._opponents.play(actions, rng)
        self._cycles += 1
        return rewards, np.full(self._count, self._cycles >= self._max_cycles)

    def observations(self) -> Array:
        if not self._one_hot:
            return self._last.T.astype(np.int64, order="C")
        return _one_hot(
            self._last + (np.cumsum(self._sizes) - self._sizes)[:, None], self._sizes.sum()
        )

    def masks(self) -> Array | None:
        return None


class Moves:
    """A tree. An episode that ends before the seat has moved takes one step, with any action."""

    def __init__(
        self, tree: Tree, opponents: Opponents, count: int, one_hot: bool, seat: int
    ) -> None:
        self._opponents, self._one_hot, self._first = opponents, one_hot, tree.nodes.first
        own, nodes = tree.states[seat], tree.nodes
        # By node: the state's number from 1, or 0 where the seat does not move; and the reward.
        self._state, self._reward = np.zeros(len(nodes), np.int64), np.zeros(len(nodes))
        decisions = np.flatnonzero(nodes.mover == seat)
        self._state[decisions] = own.state[nodes.move[nodes.first[decisions]]] + 1
        self._reward[nodes.leaves] = tree.parts.payoffs[seat].floats
        self._ended = nodes.mover == LEAF
        # By that number and action: the move's place at the state, or -1.
        self._places = np.full((len(own.names) + 1, max(len(own.labels), 1)), -1, np.int32)
        self._places[own.state[1:] + 1, own.label[1:]] = (
            np.arange(1, own.size) - own.starts[own.state[1:]]
        )
        self._places[0] = 0
        self._nodes = np.zeros(count, dtype=np.intp)

    def begin(self, some: Array, rng: np.random.Generator) -> None:
        places = np.flatnonzero(some)
        self._opponents.meet(len(places), rng, None if some.all() else places)
        self._nodes[places] = 0
        self._nodes = self._opponents.descend(self._nodes, rng)

    def step(self, actions: Array, moving: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The rewards, and which episodes have ended."""
        nodes, going = self._nodes, moving & ~self._ended[self._nodes]
        places = self._places[self._state[nodes], actions]
        if len(wrong := np.flatnonzero(going & (places < 0))):
            raise RBRError(
                f"the action {actions[wrong[0]]} is masked in environment {wrong[0]}; the info's "
                "action_mask tells which are legal"
            )
        self._nodes = self._opponents.descend(
            np.where(going, self._first[nodes] + places, nodes), rng
        )
        return self._reward[self._nodes] * moving, self._ended[self._nodes] & moving

    def observations(self) -> Array:
        states = self._state[self._nodes]
        return _one_hot(states[None], len(self._places)) if self._one_hot else states[:, None]

    def masks(self) -> Array | None:
        return np.asarray(self._places[self._state[self._nodes]] >= 0).view(np.int8)


def _one_hot(places: Array, width: int) -> Array:
    """`places` has a column an episode."""
    table = np.zeros((places.shape[1], width), dtype=np.float32)
    table.ravel()[places + np.arange(places.shape[1]) * width] = 1
    return table
