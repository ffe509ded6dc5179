"""How large a game in table form may be. Builders ask before they allocate."""

import math
from collections.abc import Sequence

from rbr_agents.errors import RBRError, TooLargeError

MAX_PAYOFFS = 100_000_000
MAX_TABLE_AGENTS = 32
MAX_ACTIONS = 1_000_000
MAX_PLAYERS = 100_000
MAX_NODES = 5_000_000
# The outcomes of a game that is made by calling a function at each.
MAX_CALLS = 5_000_000


def check_players(players: int) -> None:
    """Refuse more players than a game without a table may have."""
    if players > MAX_PLAYERS:
        raise RBRError(f"the game is too large: the limit is {MAX_PLAYERS:,} players")


def check_agent_count(agents: int) -> None:
    """Refuse more agents than a table may have axes."""
    if agents > MAX_TABLE_AGENTS:
        raise RBRError(
            f"the normal form is too large: it has {agents:,} agents, and the limit for a game "
            f"in table form is {MAX_TABLE_AGENTS}"
        )


def check_size(shape: Sequence[int], *, most_outcomes: int | None = None, agents: int = 0) -> None:
    """Refuse a normal form that would be too large.

    Args:
        shape: Each seat's number of actions, or a lower bound on it.
        most_outcomes: A lower limit, for tables that cost a framework call an outcome.
        agents: The number of tables, if that is not one an axis.

    Raises:
        RBRError: As a `TooLargeError`, if it is beyond a limit.
    """
    check_agent_count(len(shape))
    outcomes = math.prod(shape)
    if most_outcomes is not None and outcomes > most_outcomes:
        limit = f"{most_outcomes:,} outcomes where each has to be played"
    elif outcomes * (agents or len(shape)) > MAX_PAYOFFS:
        limit = f"{MAX_PAYOFFS:,} payoffs (outcomes times agents)"
    elif max(shape) > MAX_ACTIONS:
        limit = f"{MAX_ACTIONS:,} actions a seat"
    else:
        return
    sizes = " x ".join(f"{min(size, 10**18):,}" for size in shape)
    raise TooLargeError(
        f"the normal form is too large: it has at least {sizes} actions, and the limit is "
        f"{limit}; choose smaller parameters or a smaller game"
    )
