"""Recorded play, as the actions that each subject chose in each game."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError, at, followed_by, listed, option, shown, warn
from rbr_agents.formats.by_extension import SHEETS
from rbr_agents.formats.names import load_game
from rbr_agents.formats.sheets.faults import refuse_fault
from rbr_agents.formats.sheets.grid import Grid, folded, warn_of_lookalikes
from rbr_agents.formats.sheets.ignoring import UnknownLabelError
from rbr_agents.formats.sheets.ledger import note_left_out
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.formats.sheets.records import check_no_overflow, column_named, refuse_faults
from rbr_agents.formats.sheets.sources import is_frame, read_grid
from rbr_agents.formats.stated_preferences import with_preferences
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.inference.answers import AnswerSheet, Field, Play, RecordedPlay
from rbr_agents.inference.answers import Reading as Reading
from rbr_agents.inference.spellings import ActionSpellings, SeatSpellings, state_number

NO_ANSWER = {"", "na", "n/a", "nan", "null", "none", "-", ".", "#n/a"}
MOST_REPORTED = 3


class ActionCell(NamedTuple):
    """One action of one seat in one game. On a tree the action is a sequence."""

    game: str
    seat: int
    action: int


@dataclass
class Choices:
    """What a sheet of recorded play holds.

    Attributes:
        games: The games in which something was chosen, by name.
        by_subject: Each subject's choices.
        skipped: The number of missing answers.
        rejected: The number of bad answers that were left out.
        unplayed: A game that was given beside a column of games.
    """

    games: dict[str, Game] = field(default_factory=dict)
    by_subject: dict[str, list[ActionCell]] = field(default_factory=dict)
    skipped: int = 0
    rejected: int = 0
    unplayed: str | None = None


def read_choices(source: Any, how: Reading | None = None) -> Choices:
    """The choices in a file or a data frame. A game's path in a file is relative to the file."""
    how = how or Reading()
    if is_frame(source):
        return _ChoicesReader(read_grid(source, how.sheet), how, Path()).choices()
    with at(source):
        return _ChoicesReader(read_grid(source, how.sheet), how, source.parent).choices()


class _Games:
    """The games that the answers name. Each is loaded once, and so is refused once."""

    def __init__(self, how: Reading, folder: Path) -> None:
        self._how = how
        self._folder = folder
        self._loaded: dict[str, Game | RBRError] = {}
        self._ignored: set[str] = set()

    def add(self, name: str, source: Any) -> None:
        """Load a game that the caller gave, whose path starts from the working folder."""
        self._loaded[name] = self._valued(self._load(source, Path()))

    def named(self, name: str) -> Game:
        if not name:
            raise RBRError("the game is missing")
        if name in self._how.objects and name not in self._loaded:
            self._loaded[name] = self._valued(self._how.objects[name])
        if name not in self._loaded:
            try:
                self._loaded[name] = self._valued(self._load(name, self._folder))
            except RBRError as error:
                self._loaded[name] = error
        game = self._loaded[name]
        if isinstance(game, RBRError):
            raise RBRError(str(game))
        return game

    def check_ignored(self) -> None:
        """Refuse a label to ignore that none of the games had."""
        for label in self._how.ignore:
            if label not in self._ignored:
                raise RBRError(
                    f"no game is a sheet with a row or column {shown(label)}; "
                    f"{option('ignore', ...)} is for the games, so leave it out"
                )

    def _valued(self, game: Game) -> Game:
        return with_preferences(game, self._how.preferences)

    def _load(self, source: Any, folder: Path) -> Game:
        if not (is_frame(source) or str(source).lower().endswith(SHEETS)):
            return load_game(source, folder=folder)
        how = self._how
        labels = list(how.ignore)
        while True:
            try:
                game = load_game(
                    source, folder=folder, payoffs=how.payoffs, decimal=how.decimal, ignore=labels
                )
            except UnknownLabelError as error:
                labels.remove(error.label)  # It may be meant for another of the games.
            else:
                self._ignored.update(labels)
                return game


class _ChoicesReader:
    def __init__(self, grid: Grid, how: Reading, folder: Path) -> None:
        self._how = how
        self._sheet = AnswerSheet(grid, how)
        self._games = _Games(how, folder)
        self._unplayed: str | None = None
        games = self._game_fields()
        answers = list(self._sheet.answers(games, self._sheet.field(how.seat, "seat")))
        numerals = Numerals({answer.play.action for answer in answers}, grid.separator, how.decimal)
        self._labels = ActionSpellings(numerals, how.nearest)
        self._seats = SeatSpellings(how.seats_from, self._seats_met(answers))
        self._seat_numbers: dict[Play, int] = {}
        self._cells: dict[Play, ActionCell | None] = {}
        self._answers = self._without_heading(self._sheet.without_margins(answers, numerals))

    def choices(self) -> Choices:
        found = Choices(unplayed=self._unplayed)
        faults = []
        answering = set()
        for answer in self._answers:
            try:
                cell = self._checked_cell(answer)
            except RBRError as error:
                if not self._how.skip_bad:
                    advice = f"{option('skip_bad')} goes on without such answers"
                    raise RBRError(followed_by(error, advice)) from error
                faults.append(str(error))
                answering.add(answer.subject)
                continue
            if cell is None:
                found.skipped += 1
            else:
                answering.add(answer.subject)
                found.games[cell.game] = self._games.named(cell.game)
                found.by_subject.setdefault(str(answer.subject), []).append(cell)
        if not found.by_subject:
            reason = f" ({faults[0]})" if faults else ""
            raise RBRError(f"there is no answer to read{reason}")
        if faults:
            examples = " | ".join(faults[:MOST_REPORTED])
            warn(f"bad answers left out: {len(faults):,}, such as {examples}")
        found.rejected = len(faults)
        self._games.check_ignored()
        self._sheet.account_for(self._answers)
        subjects = dict.fromkeys(answer.subject for answer in self._answers)
        silent = [shown(subject) for subject in subjects if subject and subject not in answering]
        if silent:
            note_left_out([f"the subjects without any answer ({listed(silent)})"])
        warn_of_lookalikes(found.by_subject, "subject")
        return found

    def _game_fields(self) -> list[Field]:
        """Where the game of each column of actions comes from."""
        sheet = self._sheet
        given = list(self._how.games)
        count = len(sheet.action_columns)
        names_columns = any(sheet.column(game) is not None for game in given)
        if sheet.column("game") is not None and not names_columns:
            self._unplayed = str(given[0]) if given else None
            return [sheet.field(None, "game")] * count
        if not given:
            advice = f"; name the game with {option('game', ...)}"
            column_named(sheet.grid, sheet.top, "game", advice)
        if len(given) not in (1, count):
            raise RBRError(f"give one game, or one for each of the {count} action columns")
        fields = []
        for number, game in enumerate(given, start=1):
            name = str(game) if isinstance(game, str | os.PathLike) else f"game {number}"
            if sheet.column(game) is None:
                self._games.add(name, game)
            fields.append(sheet.field(name, "game"))
        return fields * (count // len(fields))

    def _seats_met(self, answers: list[RecordedPlay]) -> Iterator[tuple[Game, str]]:
        for name, seat in dict.fromkeys((answer.play.game, answer.play.seat) for answer in answers):
            with suppress(RBRError):  # The row's own turn reports it.
                yield self._games.named(name), seat

    def _without_heading(self, answers: list[RecordedPlay]) -> list[RecordedPlay]:
        """Without a first row that looks like a second heading, unless it holds an answer."""
        if not answers or not self._sheet.may_be_heading(answers[0].row):
            return answers
        first_row = [answer for answer in answers if answer.row == answers[0].row]
        for answer in first_row:
            with suppress(RBRError):
                if self._cell(answer.play) is not None:
                    return answers
        return answers[len(first_row) :]

    def _checked_cell(self, answer: RecordedPlay) -> ActionCell | None:
        """The cell of an answer, or None for a missing one. A refusal names the row."""
        grid = self._sheet.grid
        check_no_overflow(grid, self._sheet.top, answer.row)
        if answer.play not in self._cells:
            if folded(answer.play.action) not in NO_ANSWER:
                refuse_faults(grid, answer.row, [answer.column])
            with at(grid.line(answer.row)):
                self._cells[answer.play] = self._cell(answer.play)
        cell = self._cells[answer.play]
        if cell is not None and answer.subject[:1] in "#=":
            with at(grid.line(answer.row)):
                refuse_fault(answer.subject)
                if not answer.subject:
                    raise RBRError("the subject is missing")
        return cell

    def _cell(self, play: Play) -> ActionCell | None:
        if not play.action:
            return None
        game = self._games.named(play.game)
        if _says_no_answer(play.action, game):
            return None
        # A missing seat asks whether the game is symmetric, which is slow for a large one.
        where = play._replace(action="")
        if where not in self._seat_numbers:
            self._seat_numbers[where] = self._seats.number(game, play.seat, play.state)
        seat = self._seat_numbers[where]
        if isinstance(game, Tree):
            return ActionCell(play.game, seat, self._sequence(game, seat, play))
        actions = game.actions[game.agents[seat]]
        return ActionCell(play.game, seat, self._labels.place(play.action, actions))

    def _sequence(self, tree: Tree, seat: int, play: Play) -> int:
        """The number of a move among all those of a seat."""
        states = tree.states[seat]
        if play.state is not None:
            state = state_number(states, play.state)
        elif len(states.names) == 1:
            state = 0
        else:
            raise RBRError("a move on a tree needs its state; add a column called state")
        first_move: int = states.span(state).start
        return first_move + self._labels.place(play.action, states.moves(state))


def _says_no_answer(text: str, game: Game) -> bool:
    """Whether a text such as `n/a` marks a missing answer, and is no action of the game."""
    if folded(text) not in NO_ANSWER:
        return False
    labels = (label for actions in game.actions.values() for label in actions)
    return folded(text) not in map(folded, labels)
