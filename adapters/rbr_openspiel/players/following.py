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

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError
from rbr_agents.plugin import Driver, blaming, listed, shown
from rbr_openspiel.players.bots import legal_action, may_restart_at, start_bot, step_of
from rbr_openspiel.stepping.histories import replay

Floats = NDArray[np.float64]

# A policy that comes from a network has the rounding of float32.
ROUNDING = 1e-4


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
        # Its last answer, until it has heard which move was made.
        self._proposal: int | None = None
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
            self._followed.append(action)
        self._proposal = action
        return action

    def chances(self, history: Sequence[int]) -> Floats:
        """The chance of each legal action after a history, for a bot that has `chances`."""
        player = self._player
        state = self.state_after(history)
        legal = state.legal_actions(player)
        where = f"as player {player} after the history {list(history)}"
        try:
            with blaming(f"{where} the policy failed", users=True), Driver.timed():
                given = self.bot.chances(state)
        except RBRError as error:
            error.args = (f"{error}; was it made for this game and this seat?",)
            raise
        chances = np.array([given.get(action, 0) for action in legal], dtype=np.float64)
        if not (chances.min() >= 0 and abs(chances.sum() - 1) <= ROUNDING):
            raise RBRError(
                f"{where} the policy gives {shown(dict(given))}, which is no "
                f"distribution over the legal actions {listed(legal)}; was it made for this game?"
            )
        return np.asarray(chances / chances.sum())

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
            self._proposal = None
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
        is_own = state.current_player() == self._player
        state.apply_action(moves[done])
        self._told.append(moves[done])
        if is_own:
            if self._proposal not in (None, moves[done]) and not may_restart_at(self.bot):
                self._tell_again()
            self._proposal = None

    def _tell_again(self) -> None:
        """A guard has replaced its move. It starts afresh, and hears of its own moves too."""
        start_bot(self.bot, self._game.new_initial_state())
        for state, moves in replay(self._game, self._told):
            done = len(state.history())
            if done == len(self._told):
                break
            if state.is_simultaneous_node():
                joint = self._told[done : done + self._game.num_players()]
                self._call("inform_actions", state, joint)
            elif self._player in moves and _takes_forced_actions(self.bot):
                self.bot.force_action(state, self._told[done])
            else:
                self._call("inform_action", state, state.current_player(), self._told[done])
        self._followed = list(self._told)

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
        self._proposal = None
        start_bot(self.bot, self._state)

    def _call(self, method: str, *arguments: Any) -> None:
        if hasattr(self.bot, method):
            getattr(self.bot, method)(*arguments)


def _takes_forced_actions(bot: Any) -> bool:
    return hasattr(bot, "provides_force_action") and bool(bot.provides_force_action())


def is_simultaneous(game: pyspiel.Game) -> bool:
    return bool(game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS)
