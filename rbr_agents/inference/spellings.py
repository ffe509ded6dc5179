"""From what a data file calls a seat, a state or an action, to its number in the game."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, listed, shown, unknown, warn
from rbr_agents.formats.sheets.grid import folded
from rbr_agents.formats.sheets.numbers import Numerals, is_number
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import States
from rbr_agents.games.trees.tree import Tree

_NUMBERED = re.compile(r"(?i)(?:(?:player|seat|agent|p)[ _]?)?(\d{1,6})(?:[.,]0+)?")


class Seats:
    """A seat is a name, a number, or left out where that makes no difference.

    Numbers count from 0 if the file has a 0, and from 1 if it has a game's number of seats.
    """

    def __init__(self, first: int | None, met: Iterable[tuple[Game, str]]) -> None:
        numbers = {
            (n, len(game.agents)) for game, text in met if (n := _number(game, text)) is not None
        }
        shown_ = {int(number > 0) for number, seats in numbers if number in (0, seats)}
        self._first = shown_.pop() if first is None and len(shown_) == 1 else first
        if first is not None:
            whole_number(first, "seats_from", 0, 1)
        self._warned = False

    def number(self, game: Game, text: str, state: str | None) -> int:
        if (named := _only(text, game.agents)) is not None:
            return named
        if not text:
            return _left_out(game, state)
        if (number := _number(game, text)) is None:
            raise RBRError(f"unknown seat {shown(text)}; the seats are {listed(game.agents)}")
        if self._first is None and 0 <= number <= len(game.agents):
            doubt = "the file does not show whether seats count from 0 or from 1"
            if not is_symmetric(game):
                raise RBRError(
                    f"{doubt}, so {shown(text)} may be either of two; give --seats-from 0 or 1"
                )
            if not self._warned:
                warn(f"{doubt}; the game is symmetric, so seat 1 was taken for the first")
            self._warned = True
            return max(number - 1, 0)
        if not 0 <= (seat := number - (self._first or 0)) < len(game.agents):
            raise RBRError(f"there is no seat {shown(text)}; the game has {len(game.agents)}")
        return seat


class Labels:
    """An action is its label, apart from case and spacing, or a number equal to its label's."""

    def __init__(self, numerals: Numerals, nearest: bool) -> None:
        self._numerals, self._nearest = numerals, nearest

    def place(self, text: str, labels: tuple[str, ...]) -> int:
        if (found := _only(text, labels)) is not None:
            return found
        if not is_number(text) or (values := _values(labels)) is None:
            raise unknown("action", text, labels)
        number = float(self._numerals.read(text))
        place = int(np.abs(values - number).argmin())
        if values[place] == number:
            return place
        step = float(np.diff(np.sort(values)).max(initial=0))
        if abs(values[place] - number) > step / 2:
            span = f"{labels[values.argmin()]} to {labels[values.argmax()]}"
            raise RBRError(f"unknown action {shown(text)}; the actions go from {span}")
        if not self._nearest:
            raise RBRError(
                f"unknown action {shown(text)}; --nearest would take {shown(labels[place])}"
            )
        return place


def state_number(states: States, text: str) -> int:
    """A cell has lost the spaces and line ends around a state's name."""
    found = states.numbers.get(
        text, _only(text, states.names) if text not in states.numbers else None
    )
    return states.number(text) if found is None else found


def is_symmetric(game: Game) -> bool:
    """Whether each seat faces the game that the first does."""
    first = game.preferences[game.agents[0]]
    if game.form != "normal" or len(set(game.actions.values())) > 1:
        return False
    if first.anonymous and all(own is first for own in game.preferences.values()):
        return True
    with suppress(RBRError):  # Such as a preference without numbers.
        tables = [game.payoffs(seat) for seat in range(len(game.agents))]
        turned = (table.swapaxes(0, seat) for seat, table in enumerate(tables))
        return all(
            own.shape == tables[0].shape and np.allclose(own, tables[0], 1e-12, 0) for own in turned
        )
    return False


def _left_out(game: Game, state: str | None) -> int:
    if isinstance(game, Tree) and state is not None:
        owners = [seat for seat, own in enumerate(game.states) if state in own.numbers]
        if len(owners) == 1:
            return owners[0]
    if not is_symmetric(game):
        raise RBRError(
            f"the seat is missing, and it matters in this game; give --seat, or a column with "
            f"{listed(game.agents)}"
        )
    return 0


def _only(text: str, names: tuple[str, ...]) -> int | None:
    return names.index(text) if text in names else _by_folded(names).get(folded(text))


@lru_cache(maxsize=64)
def _by_folded(names: tuple[str, ...]) -> dict[str, int]:
    uses = Counter(map(folded, names))
    return {folded(name): place for place, name in enumerate(names) if uses[folded(name)] == 1}


@lru_cache(maxsize=64)
def _values(labels: tuple[str, ...]) -> NDArray[np.float64] | None:
    with suppress(RBRError, OverflowError):
        return np.array([float(exact_number(label)) for label in labels])
    return None


def _number(game: Game, text: str) -> int | None:
    found = _NUMBERED.fullmatch(text)
    return int(found[1]) if found and _only(text, game.agents) is None else None
