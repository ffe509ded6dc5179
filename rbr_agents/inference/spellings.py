"""From what a data file calls a seat, a state or an action, to its number in the game."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, listed, option, shown, unknown, warn
from rbr_agents.formats.sheets.grid import folded
from rbr_agents.formats.sheets.numbers import Numerals, is_number
from rbr_agents.forms import solved_form_of
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import States

_NUMBERED = re.compile(r"(?i)(?:(?:player|seat|agent|p)[ _]?)?(\d{1,6})(?:[.,]0+)?")


class SeatSpellings:
    """A seat is a name, a number, or left out where that makes no difference.

    Numbers count from 0 if the file has a 0, and from 1 if it has a game's number of seats.
    """

    def __init__(self, first: int | None, met: Iterable[tuple[Game, str]]) -> None:
        if first is None:
            first = _first_seat_shown(met)
        else:
            whole_number(first, "seats_from", 0, 1)
        self._first = first
        self._warned = False

    def number(self, game: Game, text: str, state: str | None) -> int:
        """The seat that a text names, from 0. On a tree the state may tell a missing one."""
        named = _place_of(text, game.agents)
        if named is not None:
            return named
        if not text:
            return _left_out(game, state)
        number = _number(game, text)
        if number is None:
            raise RBRError(f"unknown seat {shown(text)}; the seats are {listed(game.agents)}")
        if self._first is None and 0 <= number <= len(game.agents):
            doubt = "the file does not show whether seats count from 0 or from 1"
            if not is_symmetric(game):
                raise RBRError(
                    f"{doubt}, so {shown(text)} may be either of two; give "
                    f"{option('seats_from', 0)} or 1"
                )
            if not self._warned:
                warn(f"{doubt}; the game is symmetric, so seat 1 was taken for the first")
            self._warned = True
            return max(number - 1, 0)
        seat = number - (self._first or 0)
        if not 0 <= seat < len(game.agents):
            raise RBRError(f"there is no seat {shown(text)}; the game has {len(game.agents)}")
        return seat


class ActionSpellings:
    """An action is its label, apart from case and spacing, or a number equal to its label's."""

    def __init__(self, numerals: Numerals, nearest: bool) -> None:
        self._numerals = numerals
        self._nearest = nearest

    def place(self, text: str, labels: tuple[str, ...]) -> int:
        """The place of the action that a text names."""
        found = _place_of(text, labels)
        if found is not None:
            return found
        values = _values(labels)
        if values is None or not is_number(text):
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
                f"unknown action {shown(text)}; {option('nearest')} would take "
                + shown(labels[place])
            )
        return place


def state_number(states: States, text: str) -> int:
    """The state that a cell names, though it has lost the spaces and line ends around the name."""
    if text not in states.numbers:
        found = _place_of(text, states.names)
        if found is not None:
            return found
    return states.number(text)


def is_symmetric(game: Game) -> bool:
    """Whether each seat faces the game that the first does."""
    first = game.preferences[game.agents[0]]
    if len(set(game.actions.values())) > 1:
        return False
    if first.anonymous and all(other is first for other in game.preferences.values()):
        return True
    with suppress(RBRError):  # A tree, or a preference without numbers.
        tables = [game.payoffs(seat) for seat in range(len(game.agents))]
        turned = (table.swapaxes(0, seat) for seat, table in enumerate(tables))
        return all(np.allclose(table, tables[0], rtol=1e-12, atol=0) for table in turned)
    return False


def _first_seat_shown(met: Iterable[tuple[Game, str]]) -> int | None:
    """0 or 1, if the seats in a file show where their numbers start, and never the opposite."""
    starts = set()
    for game, text in met:
        number = _number(game, text)
        if number == 0:
            starts.add(0)
        elif number == len(game.agents):
            starts.add(1)
    if len(starts) == 1:
        return starts.pop()
    return None


def _left_out(game: Game, state: str | None) -> int:
    """The seat of a choice that names none."""
    if state is not None:
        form = solved_form_of(game)
        owners = [seat for seat in range(len(game.agents)) if form.has_state(seat, state)]
        if len(owners) == 1:
            return owners[0]
    if not is_symmetric(game):
        raise RBRError(
            f"the seat is missing, and it matters in this game; give {option('seat', ...)}, or a "
            f"column with {listed(game.agents)}"
        )
    return 0


def _place_of(text: str, names: tuple[str, ...]) -> int | None:
    """The place of a name, or else of the only one that is like it apart from case and spacing."""
    if text in names:
        return names.index(text)
    return _by_folded(names).get(folded(text))


@lru_cache(maxsize=64)
def _by_folded(names: tuple[str, ...]) -> dict[str, int]:
    uses = Counter(map(folded, names))
    return {folded(name): place for place, name in enumerate(names) if uses[folded(name)] == 1}


@lru_cache(maxsize=64)
def _values(labels: tuple[str, ...]) -> NDArray[np.float64] | None:
    """The labels as numbers, if all are."""
    with suppress(RBRError, OverflowError):
        return np.array([float(exact_number(label)) for label in labels])
    return None


def _number(game: Game, text: str) -> int | None:
    """The number in a seat such as `2` or `Player 2`, unless that is an agent's name."""
    found = _NUMBERED.fullmatch(text)
    if found and _place_of(text, game.agents) is None:
        return int(found[1])
    return None
