"""The rows of a sheet of recorded play, as answers that are still text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError, option, shown, warn
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.formats.sheets.records import column_named, heading_row
from rbr_agents.formats.sheets.summaries import names_a_margin, names_a_statistic, summary_in
from rbr_agents.formats.sheets.ztree import SESSION, is_ztree, ztree_table
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.games.game import Game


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
    ignore: Sequence[str] = ()
    preferences: Preferences | None = None
    # The games that were given as objects, by the names that the rows may use.
    objects: Mapping[str, Game] = field(default_factory=dict)


class Play(NamedTuple):
    """What was chosen, and where. `state` is None in a sheet without such a column."""

    game: str
    seat: str
    state: str | None
    action: str


class RecordedPlay(NamedTuple):
    """One subject's play, with the row and the column of its action in the grid."""

    row: int
    column: int
    subject: str
    play: Play


class Field(NamedTuple):
    """Where a value comes from: a column, or else one text for all rows."""

    column: int | None
    text: str = ""

    def of(self, cells: list[str]) -> str:
        return self.text if self.column is None else cells[self.column]


class AnswerSheet:
    """A sheet with a row a choice, or with a row a subject and a column a choice."""

    def __init__(self, grid: Grid, how: Reading) -> None:
        subject = how.subject or "subject"
        actions = list(how.actions) or ["action"]
        grid = grid.unmerged(across=False)
        if is_ztree(grid):
            grid = ztree_table(grid, [subject, *actions])
        self.grid = grid
        self.top = heading_row(grid, [subject, *actions])
        advice = "; name it with "
        self._subject = column_named(grid, self.top, subject, advice + option("subject", ...))
        self.action_columns = [
            column_named(grid, self.top, name, advice + option("action", ...)) for name in actions
        ]
        self._state = self.column("state")
        self._session = self._column_of_sessions()
        self._margins: set[int] = set()
        self._read_columns = {self._subject, *self.action_columns, self._state, self._session}

    def column(self, name: object) -> int | None:
        """The column with this title, if there is one."""
        titles = map(folded, self.grid.cells[self.top])
        if isinstance(name, str) and folded(name) in titles:
            return column_named(self.grid, self.top, name)
        return None

    def field(self, given: object, default: str) -> Field:
        """What is given names a column, or is the value for all rows. `default` is a title."""
        column = self.column(default if given is None else given)
        if column is not None:
            self._read_columns.add(column)
            return Field(column)
        if given is None:
            return Field(None)
        if self.column(default) is not None:
            raise RBRError(f"it has a column called {default}, so it needs no --{default}")
        return Field(None, str(given))

    def answers(self, games: Sequence[Field], seat: Field) -> Iterator[RecordedPlay]:
        """Each row's answers, one for each column of actions and the game that goes with it."""
        for row in range(self.top + 1, self.grid.height):
            if self._is_heading(row):
                continue
            cells = self.grid.cells[row]
            subject = cells[self._subject]
            if subject and self._session is not None:
                subject = f"{cells[self._session]} {subject}"
            state = None if self._state is None else cells[self._state]
            for column, game in zip(self.action_columns, games, strict=True):
                play = Play(game.of(cells), seat.of(cells), state, cells[column])
                yield RecordedPlay(row, column, subject, play)

    def may_be_heading(self, row: int) -> bool:
        """Whether the first row spells a title again, as a row of the questions' texts does."""
        if row != self.top + 1:
            return False
        for column, title in enumerate(self.grid.cells[self.top]):
            cell = self.grid.cells[row][column]
            is_respelt = cell != title and folded(cell) == folded(title)
            if is_respelt and self.grid.column(column).count(cell) == 1:
                return True
        return False

    def without_margins(
        self, answers: list[RecordedPlay], numerals: Numerals
    ) -> list[RecordedPlay]:
        """Without the rows that are labelled as totals or averages, and hold those of the rest."""
        subjects = {answer.subject for answer in answers}
        labels = {name for name in subjects if names_a_margin(name) or names_a_statistic(name)}
        if not labels:
            return answers
        others = [answer for answer in answers if answer.subject not in labels]
        summarised = [
            [answer.play.action for answer in others if answer.column == column]
            for column in self.action_columns
        ]
        for row in sorted({answer.row for answer in answers if answer.subject in labels})[-20:]:
            cells = [self.grid.cells[row][column] for column in self.action_columns]
            subject = self.grid.cells[row][self._subject]
            label = shown(subject)
            summary = summary_in(cells, summarised, numerals, subject)
            if summary and names_a_margin(subject):
                self._margins.add(row)
                warn(f"the row {label} holds the {summary} of the others, so it was left out")
            else:
                warn(f"{label} was read as a subject; if it is a summary, delete its row")
        return [answer for answer in answers if answer.row not in self._margins]

    def account_for(self, answers: Sequence[RecordedPlay]) -> None:
        """Name the rows and columns that gave none of these answers."""
        rows = sorted({self.top, *self._margins, *(answer.row for answer in answers)})
        columns = sorted(column for column in self._read_columns if column is not None)
        account_for(self.grid, [self.grid.pick(rows, columns)], expected=True)

    def _column_of_sessions(self) -> int | None:
        """z-Tree numbers the subjects of each session from 1, so several sessions must be told."""
        column = self.column(SESSION)
        if column is not None and len(set(self.grid.column(column)[self.top + 1 :])) > 1:
            return column
        return None

    def _is_heading(self, row: int) -> bool:
        """Whether a row is the heading again, as in joined files, or one that Qualtrics adds.

        Those are the questions' texts, and under them the import codes.
        """
        if self.grid.cells[row] == self.grid.cells[self.top]:
            return True
        if row > self.top + 2:
            return False
        from_here = self.grid.cells[row : self.top + 3]
        return any(cell.startswith('{"ImportId"') for cells in from_here for cell in cells)
