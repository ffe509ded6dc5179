"""What a solved game pays, so that the reader of its page can check why an action went."""

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.errors import listed
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Pairwise
from rbr_agents.games.preferences import Utility
from rbr_agents.labels import printable
from rbr_agents.reports.explorer.cast import PageMembers
from rbr_agents.reports.explorer.packing import Data

# Of each side's actions in a table of payoffs.
MOST_TABULATED = 12


def payoff_table(game: object) -> Data | None:
    """That of a small game for two, or of the one that each plays with each of its neighbours."""
    if not isinstance(game, Game) or game.why_no_table or max(game.shape) > MOST_TABULATED:
        return None
    if isinstance(game, NetworkGame):
        if not isinstance(game.interaction, Pairwise):
            return None
        return {"cells": _in_digits(game.interaction.table.floats).tolist(), "isPairwise": True}
    if len(game.agents) != 2:
        return None
    if not all(isinstance(each, Utility) for each in game.tabulated().preferences.values()):
        return None
    first, second = _in_digits(np.stack([game.payoffs(0), game.payoffs(1)]))
    return {"cells": (first + ", " + second).tolist(), "isPairwise": False}


def _in_digits(payoffs: Floats) -> NDArray[np.object_]:
    """With three decimals at most, or as many more as keep unequal payoffs apart."""
    values = payoffs.ravel().tolist()
    distinct = len({f"{value:z.12g}" for value in values})
    for decimals in range(3, 20):
        texts = [np.format_float_positional(value + 0.0, decimals, trim="-") for value in values]
        if len(set(texts)) >= distinct:
            break
    return np.array(texts, dtype=object).reshape(payoffs.shape)


def bonuses_on_map(game: object, cast: PageMembers) -> dict[int, str]:
    """By place on the map, such as `1,000 for stag`, for those who get a bonus."""
    if not isinstance(game, NetworkGame) or not game.has_bonus:
        return {}
    amounts = game.bonus.floats[[member.seat for member in cast.members[: cast.shown]]]
    paid = np.flatnonzero(amounts.any(axis=1)).tolist()
    return {place: _bonus(game, amounts[place]) for place in paid}


def bonus_sentences(game: object) -> list[str]:
    """Who gets a bonus, since the game's name does not say."""
    if not isinstance(game, NetworkGame) or not game.has_bonus:
        return []
    seats = np.flatnonzero(game.bonus.floats.any(axis=1))
    amounts = game.bonus.floats[seats]
    who = "every agent"
    if len(seats) < len(game.agents):
        names = listed((printable(game.agents[seat]) for seat in seats.tolist()), most=5)
        who = f"agent {names}" if len(seats) == 1 else f"agents {names}"
    if (amounts != amounts[0]).any():
        return [f"Bonuses of different sizes go to {who}."]
    return [f"A bonus of {_bonus(game, amounts[0])} goes to {who}."]


def _bonus(game: NetworkGame, amounts: Floats) -> str:
    paid = np.flatnonzero(amounts).tolist()
    parts = (f"{amounts[action]:,.12g} for {printable(game.labels[action])}" for action in paid)
    return listed(parts, most=5)
