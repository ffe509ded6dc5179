"""A bot that is told of the moves from a game's history, as in `pyspiel.evaluate_bots`.

It may be shown the turn-based form of a simultaneous game. The moves that earlier players make at
the same moment are then made up at random, so that nothing is revealed to it.

A bot may follow the game in a state of its own. Where it cannot have followed, as after a made-up
move, it is put right by `restart_at`.
"""

import random
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import pyspiel

from rbr_openspiel.players.bots import legal_action, may_restart_at, start_bot, step_of


class FollowingBot:
    """One bot, and the state of which it has been told. Histories are those of the original game.

    Args:
        bot: Anything with `step(state)`. It may lack the other methods of a `pyspiel.Bot`.
        game: The game as the bot is shown it.
        player: Its seat.
        seed: For moves that have to be made up.
    """

    def __init__(self, bot: Any, game: pyspiel.Game, player: int, seed: int | None) -> None:
        self.bot = bot
        self._game = game
        self._player = player
        self._seed = seed
        self._in_turns = not is_simultaneous(game)
        # The history as the bot must take it to be.
        self._followed: list[int] = []
        self._restart()

    def step(self, history: Sequence[int]) -> int:
        """Its action after a history."""
        state = self.state_after(history)
        legal = state.legal_actions(self._player)
        followed = list(state.history())
        in_turn = not state.is_simultaneous_node()
        self._put_at(state, followed)
        action = legal_action(step_of(self.bot, state), legal)
        if in_turn:
            self._followed.append(int(action))
        return int(action)

    def state_after(self, history: Sequence[int]) -> pyspiel.State:
        """Tell the bot of a history, and give a copy of the state at which it moves next."""
        self.hear(history)
        state = self._state.clone()
        while state.is_player_node() and state.current_player() != self._player:
            state.apply_action(self._rng.choice(state.legal_actions()))
        return state

    def hear(self, history: Sequence[int]) -> bool:
        """Tell the bot of the moves that are new to it. True if they end the game.

        At the end its `observe` is shown the last state. The next game restarts it.
        """
        moves = list(history)
        if self._in_turns:
            moves = [move for move in moves if move != pyspiel.INVALID_ACTION]
        if self._state.is_terminal() or moves[: len(self._told)] != self._told:
            self._restart()
        while len(self._told) < len(moves):
            self._tell_next(moves)
        if not self._state.is_terminal():
            return False
        self._call("observe", self._state)
        return True

    @cached_property
    def _rng(self) -> random.Random:
        return random.Random(f"made-up moves {self._seed}")

    def _tell_next(self, moves: list[int]) -> None:
        state = self._state
        done = len(self._told)
        if state.is_simultaneous_node():
            joint = moves[done : done + self._game.num_players()]
            self._put_at(state, self._told)
            self._call("inform_actions", state, joint)
            state.apply_actions(joint)
            self._told += joint
            self._followed += joint
            return
        if state.current_player() != self._player:
            self._put_at(state, self._told)
            self._call("inform_action", state, state.current_player(), moves[done])
            self._followed.append(moves[done])
        state.apply_action(moves[done])
        self._told.append(moves[done])

    def _put_at(self, state: pyspiel.State, history: Sequence[int]) -> None:
        """Restart the bot at a state, unless its own moves and those that it heard lead there."""
        if self._followed == history:
            return
        self._followed = list(history)
        if may_restart_at(self.bot):
            with suppress(pyspiel.SpielError):  # A compiled bot has no other way to say no.
                self.bot.restart_at(state.clone())

    def _restart(self) -> None:
        self._state = self._game.new_initial_state()
        self._told: list[int] = []
        self._followed = []
        start_bot(self.bot, self._state)

    def _call(self, method: str, *arguments: Any) -> None:
        if hasattr(self.bot, method):
            getattr(self.bot, method)(*arguments)


def is_simultaneous(game: pyspiel.Game) -> bool:
    return bool(game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS)
