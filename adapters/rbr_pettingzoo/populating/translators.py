"""Between an environment's observations and actions, and a player's states and moves.

There is one kind of seat for each form of game, and `stagings.py` chooses among them.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from pettingzoo import AECEnv

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import Player, shown
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.importing.rules import TurnRules
from rbr_pettingzoo.populating.running import InOurEnv, InUsersEnv


class Translator(Protocol):
    def act(self, player: Player, observation: Any) -> Any:
        """The player's choice, as the environment takes it."""

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        """Show the player what was played, and tell whether it was surprised."""


@lru_cache(maxsize=1)
def _all_actions(shape: tuple[int, ...]) -> tuple[range, ...]:
    """Thousands of seats on a network each ask for this in turn, and can share it."""
    return tuple(map(range, shape))


class StageTranslator:
    """As a tree, a stage game has one state for each seat, which no observation has to tell."""

    def __init__(self, game: Game, as_tree: bool) -> None:
        self._state = None
        self._first_move = 0
        if as_tree:
            self._state = "start"
            self._first_move = 1  # A tree counts a seat's moves from 1.
        self._moves: Sequence[Sequence[Any]] = _all_actions(game.shape)
        if isinstance(game.origin, PettingZooOrigin):
            self._moves = game.origin.moves

    def act(self, player: Player, observation: Any) -> Any:
        move = self._moves[player.number][player.act(self._state)]
        if isinstance(move, int):
            return move
        return move.copy()

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        return player.see(self.seen(player.game, actions))

    def seen(self, game: Game, actions: Mapping[Any, Any]) -> tuple[int, ...]:
        """A round as a player sees it."""
        by_name = {str(agent): action for agent, action in actions.items()}
        return tuple(
            self._first_move + _place_of(by_name.get(agent), moves, agent)
            for agent, moves in zip(game.agents, self._moves, strict=True)
        )


class TreeTranslator:
    """A seat in our own export of a tree, where the observation is the number of a state."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    def act(self, player: Player, observation: Any) -> int:
        states = self._tree.states[player.number]
        state = _state_shown(observation, len(states.names))
        if not 0 <= state < len(states.names):
            raise RBRError(
                f"the observation tells no state of {shown(player.seat)}; on a tree, a policy "
                "plays its own turns in rbr_pettingzoo.env(game)"
            )
        actions = states.label[states.span(state)]
        return int(actions[player.act(states.names[state])])

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        return player.observe(actions)


class LookAheadTranslator:
    """It reads the position from the running environment, and not from an observation."""

    def __init__(self, env: object) -> None:
        if not isinstance(env, AECEnv):
            raise RBRError("to look ahead, a policy needs the running AEC environment itself")
        self._env: Any = env

    def act(self, player: Player, observation: Any) -> Any:
        rules = player.game.origin
        if isinstance(rules, TurnRules):
            with rules.looking_at(self._env, player) as position:
                _, actions = position.options
                return actions[player.act(position)]
        exported = self._env.unwrapped
        place = player.act(exported.position)
        return exported.legal(player.seat)[place]

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        return False


class RunningTranslator:
    """In a game of turns that `populate` runs, so that every move is known."""

    def __init__(self, running: InOurEnv | InUsersEnv) -> None:
        self._running = running
        # The policy that has been told of the moves, and of how many. Each episode has its own.
        self._listener: object = None
        self._told = 0

    def act(self, player: Player, observation: Any) -> int:
        policy = player.policy
        if policy.has_memory:
            if policy is not self._listener:
                self._listener = policy
                self._told = 0
            for place in self._running.path[self._told :]:
                policy.hear(place)
            self._told = len(self._running.path)
        return self._running.legal()[self._running.choice_of(player)]

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        return player.observe(actions)


def _place_of(action: Any, moves: Sequence[Any], agent: str) -> int:
    if isinstance(moves, range) and isinstance(action, int) and action in moves:
        return moves.index(action)
    for place, move in enumerate(moves):
        if np.array_equal(move, action):
            return place
    raise RBRError(f"{shown(action)} is not a legal action of {shown(agent)}")


def _state_shown(observation: Any, count: int) -> int:
    """Which of `count` states an observation shows, as a number from 1 or one-hot. -1 is none."""
    if isinstance(observation, Mapping):
        observation = observation["observation"]
    numbers = np.ravel(observation)
    if numbers.dtype.kind not in "iuf":
        return -1
    if len(numbers) == 1:
        return int(numbers[0]) - 1
    if len(numbers) == count + 1:
        return int(numbers.argmax()) - 1
    return -1
