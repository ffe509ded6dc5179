"""What the readers of layouts share: the user's options, their result, and an example of each."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from rbr_agents.errors import RBRError, followed_by, listed, option, shown, unknown
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.numbers import DECIMAL_MARKS
from rbr_agents.games.game import Game

PAYOFFS = ("zero-sum", "symmetric", "common", "pairs")
REMARK = re.compile(r"(?i)\W*(notes?|remarks?|comments?|description|explanation|why)\W*")


class SheetLayout(NamedTuple):
    """A way to lay out a game, with an example in which a slash ends each line."""

    name: str
    example: str


PAIRS = SheetLayout(
    "a matrix with two payoffs a cell", ',left,right / up,"3, 1","0, 0" / down,"4, 2","1, 1"'
)
TWO_COLUMNS = SheetLayout(
    "a matrix with two cells an outcome", ",left,,right, / up,3,1,0,0 / down,4,2,1,1"
)
TWO_MATRICES = SheetLayout(
    "two matrices",
    "Row,left,right / up,3,0 / down,4,1 / Column,left,right / up,1,0 / down,2,1",
)
ONE_NUMBER = SheetLayout("a matrix with one number a cell", ",left,right / up,3,0 / down,4,1")
LONG = SheetLayout(
    "a table with a row an outcome",
    "row,column,row payoff,column payoff / up,left,3,1 / up,right,0,0",
)


@dataclass(frozen=True)
class SheetOptions:
    """What a sheet may leave open. `load_game` describes each option."""

    payoffs: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    ignore: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.payoffs not in (None, *PAYOFFS):
            raise unknown("kind of payoffs", self.payoffs, PAYOFFS)
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise unknown("decimal mark", self.decimal, DECIMAL_MARKS)

    @property
    def one_number(self) -> bool:
        """Whether the sheet is said to hold only one agent's payoffs."""
        return self.payoffs not in (None, "pairs")

    def check_unused(self) -> None:
        """Refuse any of the options, for a game that is no sheet."""
        for keyword, value in vars(self).items():
            if value not in (None, ()):
                raise RBRError(f"{keyword} is for a spreadsheet or a data frame, so leave it out")


class SheetGame(NamedTuple):
    """A game, and how it was read.

    Attributes:
        game: The game.
        layout: The layout in which it was found.
        used: The parts of the sheet that were read.
        names: The texts outside those parts from which the agents' names were taken.
    """

    game: Game
    layout: SheetLayout
    used: list[Grid]
    names: Collection[str] = ()

    def described(self) -> str:
        """One sentence with the layout, the agents and the shape."""
        agents = listed(self.game.agents)
        shape = " x ".join(map(str, self.game.shape))
        return f"Read as {self.layout.name}: agents {agents}; {shape} actions."


def ignored_labels(given: object) -> tuple[str, ...]:
    """The labels in an argument `ignore`, which may be one label, several, or None."""
    if given is None:
        return ()
    if isinstance(given, str | int):
        return (str(given),)
    if isinstance(given, Iterable):
        labels = list(given)
        if all(isinstance(label, str | int) for label in labels):
            return tuple(map(str, labels))
    raise RBRError(f"ignore is a label or a list of labels, not {shown(given)}")


@contextmanager
def laid_out_as(layout: SheetLayout) -> Iterator[None]:
    """Add an example of the layout to any refusal."""
    try:
        yield
    except RBRError as error:
        advice = f"The nearest layout that is read, line by line: {layout.example}"
        if option("ignore", ...) not in str(error):
            advice = f"{option('ignore', ['LABEL'])} leaves out a row or column. {advice}"
        error.args = (followed_by(error, advice),)
        raise
