"""Many episodes of one seat as whole arrays, with the observations of `populate`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import LEAF, Opponents
from rbr_pettingzoo.exporting.observations import Sight, one_hot_rows

Array = NDArray[Any]


class TableBatch:
    """A game in normal form. All its episodes are equally long, so they begin and end together."""

    def __init__(
        self, game: Game, opponents: Opponents, count: int, sight: Sight, max_cycles: int
    ) -> None:
        self.opponents = opponents
        self._count = count
        self._max_cycles = max_cycles
        self._sight = sight
        self._opening = self._last = np.repeat(np.array(game.shape)[:, None], count, axis=1)
        self._cycles = 0

    def begin(self, some: Array, rng: np.random.Generator) -> None:
        """Begin new episodes. `some` marks which, and here that is always all."""
        self.opponents.meet(self._count, rng)
        self._last = self._opening
        self._cycles = 0

    def step(self, actions: Array, moving: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The rewards, and which episodes have ended."""
        self._last, rewards = self.opponents.play(actions, rng)
        self._cycles += 1
        return rewards, np.full(self._count, self._cycles >= self._max_cycles)

    def observations(self) -> Array:
        """A row an episode."""
        return self._sight.of_episodes(self._last)

    def masks(self) -> Array | None:
        """None, since every action is legal."""
        return None


class TreeBatch:
    """A tree. An episode that ends before the seat has moved takes one step, with any action."""

    def __init__(
        self, tree: Tree, opponents: Opponents, count: int, one_hot: bool, seat: int
    ) -> None:
        states = tree.states[seat]
        nodes = tree.nodes
        self.opponents = opponents
        self._one_hot = one_hot
        self._first = nodes.first
        # By node: the state's number from 1, or 0 where the seat does not move; and the reward.
        self._state = np.zeros(len(nodes), np.int64)
        self._reward = np.zeros(len(nodes))
        decisions = np.flatnonzero(nodes.mover == seat)
        self._state[decisions] = states.state[nodes.move[nodes.first[decisions]]] + 1
        self._reward[nodes.leaves] = tree.material.parts.payoffs[seat].floats
        self._ended = nodes.mover == LEAF
        # By that number and action: the move's place at the state, or -1.
        self._places = np.full((len(states.names) + 1, max(len(states.labels), 1)), -1, np.int32)
        state_of_move = states.state[1:]
        places = np.arange(1, states.size) - states.starts[state_of_move]
        self._places[state_of_move + 1, states.label[1:]] = places
        self._places[0] = 0
        self._nodes = np.zeros(count, dtype=np.intp)

    def begin(self, some: Array, rng: np.random.Generator) -> None:
        """Begin new episodes where `some` is true."""
        episodes = np.flatnonzero(some)
        if some.all():
            self.opponents.meet(len(episodes), rng)
        else:
            self.opponents.meet(len(episodes), rng, episodes)
        self._nodes[episodes] = 0
        self._nodes = self.opponents.descend(self._nodes, rng)

    def step(self, actions: Array, moving: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The rewards, and which episodes have ended."""
        nodes = self._nodes
        going = moving & ~self._ended[nodes]
        places = self._places[self._state[nodes], actions]
        wrong = np.flatnonzero(going & (places < 0))
        if len(wrong):
            raise RBRError(
                f"the action {actions[wrong[0]]} is masked in environment {wrong[0]}; the info's "
                "action_mask tells which are legal"
            )
        moved = np.where(going, self._first[nodes] + places, nodes)
        self._nodes = self.opponents.descend(moved, rng)
        return self._reward[self._nodes] * moving, self._ended[self._nodes] & moving

    def observations(self) -> Array:
        """A row an episode."""
        states = self._state[self._nodes]
        if self._one_hot:
            return one_hot_rows(states[None], len(self._places))
        return states[:, None]

    def masks(self) -> Array | None:
        """The legal actions, with a row an episode."""
        return np.asarray(self._places[self._state[self._nodes]] >= 0).view(np.int8)
