"""What a user can still do with an environment that is no stage game, or too large for one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rbr_agents import RBRError
from rbr_agents.plugin import WAY_IN, TooLargeError
from rbr_pettingzoo.importing.turn_based import examined, takes_turns
from rbr_pettingzoo.stepping.steppers import NotAStageGameError

# For PettingZoo's own games, what OpenSpiel has that is like them.
LIKE_GAMES = {
    "chess": "openspiel:chess",
    "connect_four": "openspiel:connect_four",
    "go": "openspiel:go",
    "hanabi": "openspiel:hanabi, or for a whole solution openspiel:tiny_hanabi",
    "leduc_holdem": "openspiel:leduc_poker",
    "othello": "openspiel:othello",
    "texas_holdem": "openspiel:universal_poker",
    "texas_holdem_no_limit": "openspiel:universal_poker",
    "tictactoe": "openspiel:tic_tac_toe",
    "video_checkers": "openspiel:checkers",
}


class NeedsHorizonError(RBRError):
    """The environment is no stage game, but agents could look ahead in it."""


@contextmanager
def advising(env: Any) -> Iterator[None]:
    """Let a refusal of the environment as a stage game name the other ways to play it."""
    try:
        yield
    except NotAStageGameError as error:
        refusal = RBRError(str(error))
        with suppress(RBRError):
            if takes_turns(env):
                refusal = _considering_turns(error, env)
        _add_ways_in(refusal, env)
        raise refusal from None
    except TooLargeError as error:
        _add_ways_in(error, env)
        raise


def like_game(name: str) -> str:
    """A further sentence on OpenSpiel's game like this one of PettingZoo's, or nothing."""
    like = LIKE_GAMES.get(re.sub(r"[-_]v\d+$", "", name))
    if like is None:
        return ""
    return f". OpenSpiel has a game like it: {like}"


def _considering_turns(error: NotAStageGameError, env: Any) -> RBRError:
    _, obstacle = examined(env)
    if obstacle is None:
        return NeedsHorizonError(f"{error}. Agents can play it by look-ahead, with horizon=2")
    if error.in_turns:
        return RBRError(
            f"not a simultaneous stage game, and it cannot be played in turns: {obstacle}"
        )
    return RBRError(f"{error}. Nor can it be played in turns: {obstacle}")


def _add_ways_in(error: RBRError, env: Any) -> None:
    message = str(error)
    if type(getattr(env, "unwrapped", env)).__module__.startswith("pettingzoo."):
        message += like_game(env.metadata.get("name", ""))
    if WAY_IN not in message:
        message += f". {WAY_IN}"
    error.args = (message,)
