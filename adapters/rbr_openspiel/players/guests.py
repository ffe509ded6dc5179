"""Other people's bots in episodes that we run. They hear of moves as in `pyspiel.evaluate_bots`.

A bot that needs turns is shown the turn-based form of a simultaneous game. The moves that earlier
players make at the same moment are then made up at random, so that nothing is revealed to it.

A bot may follow the game in a state of its own. Where it cannot have followed, as after a made-up
move, it is put right by `restart_at`.
"""

import random
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from typing import Any

import pyspiel

from rbr_agents.plugin import IllegalMoveError, global_randomness_kept, listed, shown, warn
from rbr_openspiel.players.baselines import baseline
from rbr_openspiel.players.bot_checks import step_of
from rbr_openspiel.players.factories import factory_of
from rbr_openspiel.stepping.positions import StateRules, bare

# A bot that draws among joint actions may hit a legal one by luck, so it is tried this often.
TRIALS = 12


class Guest:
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
        action = step_of(self.bot, state)
        if isinstance(action, bool) or not isinstance(action, Integral) or action not in legal:
            raise IllegalMoveError(
                f"it chose {shown(action)}, and OpenSpiel's legal actions are {listed(legal)}"
            )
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

        At the end it is shown the last state, if it has `observe`, and is restarted.
        """
        moves = list(history)
        if self._in_turns:
            moves = [move for move in moves if move != pyspiel.INVALID_ACTION]
        if moves[: len(self._told)] != self._told:
            self._restart()
        while len(self._told) < len(moves):
            self._tell_next(moves)
        if not self._state.is_terminal():
            return False
        self._call("observe", self._state)
        self._restart()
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
        if _may_restart_at(self.bot):
            with suppress(
                pyspiel.SpielError
            ):  # A compiled bot tells in no other way that it cannot.
                self.bot.restart_at(state.clone())

    def _restart(self) -> None:
        self._state = self._game.new_initial_state()
        self._told: list[int] = []
        self._followed = []
        self._call("restart")

    def _call(self, method: str, *arguments: Any) -> None:
        if hasattr(self.bot, method):
            getattr(self.bot, method)(*arguments)


class Guests:
    """Makes a user's player anew for each episode of one game.

    Args:
        given: A function `(game, player_id)` that makes a bot, a `Policy`, or a baseline's name.
        game: The original game.
    """

    def __init__(self, given: Any, game: pyspiel.Game) -> None:
        self._original = game
        self._shown = game
        self._undecided = is_simultaneous(game)
        if isinstance(given, str):
            self._factory = baseline(given, game)
            self._take_turns()
        else:
            self._factory = factory_of(given)

    def __call__(self, player: int, seed: int | None = None) -> Guest:
        return Guest(self.bot(player, seed), self._shown, player, seed)

    def bot(self, player: int, seed: int | None) -> Any:
        """The bot alone, for a loop that tells it of the moves."""
        return self._factory(self._shown, player, seed)

    @property
    def needs_turns(self) -> bool:
        """Whether it is shown the turn-based form of a simultaneous game."""
        return self._shown is not self._original

    def try_out(self, player: int) -> None:
        """Find out whether it needs turns, by asking it for its first move in each form."""
        if not self._undecided:
            return
        with global_randomness_kept():
            as_it_is, fault = self._trial(player)
            if as_it_is == TRIALS:
                self._undecided = False
                return
            self._take_turns()
            in_turns, fault_in_turns = self._trial(player)
        if in_turns > as_it_is:
            return
        self._shown = self._original  # Play will report its fault.
        if fault_in_turns != fault:
            warn(f"the bot fails in the game's turn-based form too: {fault_in_turns}")

    def _take_turns(self) -> None:
        if self._undecided:
            self._shown = pyspiel.convert_to_turn_based(self._original)
            self._undecided = False

    def _trial(self, player: int) -> tuple[int, str]:
        """How many legal first moves it makes in a row (-1 if it cannot be made), and its fault."""
        history = _first_turn(self._original, player)
        legal_moves = -1
        try:
            for seed in range(TRIALS):
                guest = self(player, seed)
                legal_moves = seed
                if history is not None:
                    guest.step(history)
        except Exception as error:
            return legal_moves, f"{type(error).__name__}: {' '.join(str(error).split())}"
        return TRIALS, ""


def is_simultaneous(game: pyspiel.Game) -> bool:
    return bool(game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS)


def _may_restart_at(bot: Any) -> bool:
    """A bot in Python inherits a `restart_at` that only fails."""
    if not hasattr(bot, "restart_at"):
        return False
    is_compiled = type(bot).__module__.startswith("pyspiel")
    return is_compiled or getattr(type(bot), "restart_at", None) != pyspiel.Bot.restart_at


def _first_turn(game: pyspiel.Game, player: int) -> list[int] | None:
    """The history up to a player's first move, if it has one when all take their first action."""
    rules = StateRules(game)
    position = rules.start()
    while True:
        mover, moves = rules.options(position)
        if mover == player:
            return list(bare(position).history())
        if not moves:
            return None
        position = rules.after(position, moves[0])
