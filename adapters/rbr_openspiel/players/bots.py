"""What a bot needs from a loop, and what the loop must check of it."""

import inspect
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import IllegalMoveError, listed, shown


def checked_step(bot: Any, state: pyspiel.State, seat: int) -> Any:
    """A bot's action, if it is legal and the bot has left the state as it was."""
    moves_before = state.move_number()
    action = step_of(bot, state)
    if state.move_number() != moves_before:
        raise RBRError("it moved in the state that it was shown; let it search in state.clone()")
    legal = state.legal_actions(seat)
    if type(action) is int and action in legal:
        return action
    return legal_action(action, legal, f" after the moves [{listed(state.history(), 40)}]")


def legal_action(action: Any, legal: Sequence[int], when: str = "") -> int:
    """A bot's answer as a number, if it is one of the legal actions."""
    if isinstance(action, bool | float) or np.ndim(action) or action not in legal:
        raise IllegalMoveError(
            f"it chose {shown(action)}{when}, and OpenSpiel's legal actions are {listed(legal)}"
        )
    return int(action)


def start_bot(bot: Any, state: pyspiel.State) -> None:
    """Begin a game. OpenSpiel's compiled loop calls `restart`, and its Python loop `restart_at`."""
    kind: type = type(bot)
    restarts, restarts_at = _ways_to_start(kind)
    if restarts and hasattr(bot, "restart"):
        bot.restart()
    if restarts_at:
        with suppress(NotImplementedError, pyspiel.SpielError):
            bot.restart_at(state.clone())


@lru_cache
def _ways_to_start(kind: type) -> tuple[bool, bool]:
    """Whether to call `restart`, and `restart_at`. One that calls the other must not run twice."""
    restart_at = getattr(kind, "restart_at", None)
    if not inspect.isfunction(restart_at):
        return True, False
    return "restart" not in restart_at.__code__.co_names, True


def may_restart_at(bot: Any) -> bool:
    """A bot in Python inherits a `restart_at` that only fails."""
    if not hasattr(bot, "restart_at"):
        return False
    kind: type = type(bot)
    return are_compiled(kind) or getattr(kind, "restart_at", None) != pyspiel.Bot.restart_at


@lru_cache
def has_own_inform(kind: type) -> bool:
    """Whether a class of bots has a method in Python by which it hears of the others' moves."""
    in_python = [base for base in kind.__mro__ if not base.__module__.startswith("pyspiel")]
    return any(vars(base).keys() & {"inform_action", "inform_actions"} for base in in_python)


@lru_cache
def are_compiled(*kinds: type) -> bool:
    """Whether all these classes of bots are OpenSpiel's own, which make only legal moves."""
    return all(kind.__module__.startswith("pyspiel") for kind in kinds)


@lru_cache
def listens(kind: type) -> bool:
    """A compiled bot does not show whether it listens, so it is told everything."""
    return are_compiled(kind) or has_own_inform(kind)


def step_of(bot: Any, state: pyspiel.State) -> Any:
    """`bot.step(state)`, also for a compiled search in a game that is written in Python.

    Its own `step` lets go of Python's lock, and crashes as soon as it copies such a state. The base
    class's runs the same search, and keeps the lock.
    """
    if type(bot) in (pyspiel.MCTSBot, pyspiel.ISMCTSBot):
        return pyspiel.Bot.step(bot, state)
    return bot.step(state)
