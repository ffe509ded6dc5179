"""Recorded play: a row a choice, or a row a subject with a column a choice."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError, at, followed_by, warn
from rbr_agents.formats.by_extension import SHEETS
from rbr_agents.formats.names import load_game
from rbr_agents.formats.sheets.grid import Grid, folded, warn_of_lookalikes
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.formats.sheets.sources import (
    check_no_overflow,
    column_named,
    heading_row,
    is_frame,
    read_grid,
)
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.inference.spellings import Labels, Seats, state_number

NO_ANSWER = {"", "na", "n/a", "nan", "null", "none", "-", ".", "#n/a"}
MOST_REPORTED = 3


class Cell(NamedTuple):
    """One action of one seat in one game. On a tree the action is a sequence."""

    game: str
    seat: int
    action: int


@dataclass
class Choices:
    """`skipped` counts the missing answers, and `rejected` the bad ones that were left out."""

    games: dict[str, Game] = field(default_factory=dict)
    by_subject: dict[str, list[Cell]] = field(default_factory=dict)
    skipped: int = 0
    rejected: int = 0
    # A game that was given beside a column of games.
    unplayed: str | None = None


@dataclass(frozen=True)
class Reading:
    """How to read the choices. `infer` describes each option."""

    subject: str | None = None
    actions: Sequence[str] = ()
    games: Sequence[Any] = ()
    seat: str | int | None = None
    seats_from: int | None = None
    nearest: bool = False
    skip_bad: bool = False
    sheet: str | None = None
    decimal: str | None = None
    payoffs: str | None = None


class _Answer(NamedTuple):
    row: int
    subject: str
    game: str
    seat: str
    state: str | None
    action: str


def read_choices(source: Any, how: Reading | None = None) -> Choices:
    """From a path or a data frame. A game's path in the file is relative to the file."""
    how = how or Reading()
    with nullcontext() if is_frame(source) else at(source):
        grid = read_grid(source, how.sheet)
        reader = _Reader(grid, how, Path() if is_frame(source) else source.parent)
        return reader.choices()


class _Reader:
    def __init__(self, grid: Grid, how: Reading, folder: Path) -> None:
        self._grid, self._how, self._folder = grid, how, folder
        self._subject, self._actions = how.subject or "subject", list(how.actions) or ["action"]
        self._top = heading_row(grid, [self._subject, *self._actions])
        self._games: dict[str, Game | RBRError] = {}
        self._unplayed: str | None = None
        self._answers = list(self._listed_answers())
        texts = {answer.action for answer in self._answers}
        self._labels = Labels(Numerals(texts, grid.separator, how.decimal), how.nearest)
        self._seats = Seats(how.seats_from, self._seats_met())

    def choices(self) -> Choices:
        found, known, faults = Choices(), dict[tuple[Any, ...], Cell | None](), []
        for answer in self._answers:
            try:
                check_no_overflow(self._grid, self._top, answer.row)
                if answer[2:] not in known:
                    with at(self._grid.line(answer.row)):
                        known[answer[2:]] = self._cell(answer)
                if (cell := known[answer[2:]]) and not answer.subject:
                    raise RBRError(f"{self._grid.line(answer.row)}: the subject is missing")
            except RBRError as error:
                if not self._how.skip_bad:
                    advice = "--skip-bad goes on without such answers"
                    raise RBRError(followed_by(error, advice)) from error
                faults.append(str(error))
                continue
            if cell is None:
                found.skipped += 1
            else:
                found.games.setdefault(cell.game, self._game(cell.game))
                found.by_subject.setdefault(str(answer.subject), []).append(cell)
        if not found.by_subject:
            raise RBRError(f"there is no answer to read{f' ({faults[0]})' if faults else ''}")
        if faults:
            warn(
                f"bad answers left out: {len(faults):,}, such as "
                f"{' | '.join(faults[:MOST_REPORTED])}"
            )
        warn_of_lookalikes(found.by_subject, "subject")
        found.rejected, found.unplayed = len(faults), self._unplayed
        return found

    def _listed_answers(self) -> Iterator[_Answer]:
        grid, top, how = self._grid, self._top, self._how
        subject = column_named(grid, top, self._subject, "; name it with --subject")
        actions = [
            column_named(grid, top, name, "; name it with --action") for name in self._actions
        ]
        games, seat, state = (
            self._game_getters(),
            self._getter(how.seat, "seat"),
            self._column("state"),
        )
        for row in range(top + 1, grid.height):
            if row <= top + 2 and _is_heading(grid.cells[row], grid.cells[top]):
                continue
            cells = grid.cells[row]
            for action, game in zip(actions, games, strict=True):
                where = None if state is None else cells[state]
                yield _Answer(row, cells[subject], game(cells), seat(cells), where, cells[action])

    def _column(self, name: object) -> int | None:
        titles = list(map(folded, self._grid.cells[self._top]))
        known = isinstance(name, str) and folded(name) in titles
        return column_named(self._grid, self._top, str(name)) if known else None

    def _getter(self, given: object, default: str) -> Callable[[list[str]], str]:
        """What is given names a column, or else is the value for all rows."""
        column = self._column(default if given is None else given)
        if column is None and given is not None and self._column(default) is not None:
            raise RBRError(f"it has a column called {default}, so it needs no --{default}")
        return (
            itemgetter(column)
            if column is not None
            else lambda _: "" if given is None else str(given)
        )

    def _game_getters(self) -> list[Callable[[list[str]], str]]:
        given, count = list(self._how.games), len(self._actions)
        if self._column("game") is not None and not any(self._column(g) is not None for g in given):
            self._unplayed, given = str(given[0]) if given else None, []
        elif not given:
            column_named(self._grid, self._top, "game", "; name the game with --game")
        if len(given) not in (0, 1, count):
            raise RBRError(f"give one game, or one for each of the {count} action columns")
        for number, game in enumerate(given):
            if self._column(game) is None:
                given[number] = (
                    str(game) if isinstance(game, str | os.PathLike) else f"game {number + 1}"
                )
                self._games[given[number]] = self._loaded(game, Path())
        getters = [self._getter(game, "game") for game in given or [None]]
        return getters * (count // len(getters))

    def _loaded(self, source: Any, folder: Path) -> Game:
        sheet = is_frame(source) or str(source).lower().endswith(SHEETS)
        options: Any = {"payoffs": self._how.payoffs, "decimal": self._how.decimal} if sheet else {}
        return load_game(source, folder=folder, **options)

    def _game(self, name: str) -> Game:
        if name not in self._games:
            try:
                if not name:
                    raise RBRError("the game is missing")
                self._games[name] = self._loaded(name, self._folder)
            except RBRError as error:
                self._games[name] = error
        if isinstance(game := self._games[name], RBRError):
            raise RBRError(str(game))
        return game

    def _seats_met(self) -> Iterator[tuple[Game, str]]:
        for name, seat in dict.fromkeys((answer.game, answer.seat) for answer in self._answers):
            with suppress(RBRError):  # The row's own turn reports it.
                yield self._game(name), seat

    def _cell(self, answer: _Answer) -> Cell | None:
        if not answer.action:
            return None
        game = self._game(answer.game)
        if folded(answer.action) in NO_ANSWER and not any(
            folded(label) == folded(answer.action) for own in game.actions.values() for label in own
        ):
            return None
        seat = self._seats.number(game, answer.seat, answer.state)
        if not isinstance(game, Tree):
            return Cell(
                answer.game,
                seat,
                self._labels.place(answer.action, game.actions[game.agents[seat]]),
            )
        own = game.states[seat]
        if answer.state is None and len(own.names) != 1:
            raise RBRError("a move on a tree needs its state; add a column called state")
        state = 0 if answer.state is None else state_number(own, answer.state)
        place = self._labels.place(answer.action, own.moves(state))
        return Cell(answer.game, seat, own.span(state).start + place)


def _is_heading(cells: Sequence[str], titles: Sequence[str]) -> bool:
    """Qualtrics follows its heading with the questions' texts, and with their import codes."""
    repeats = (folded(a) == folded(b) and a != b for a, b in zip(cells, titles, strict=True))
    return any(cell.startswith('{"ImportId"') for cell in cells) or any(repeats)
