"""What the recognisers of layouts share: the user's options, and an example of each layout."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from rbr_agents.errors import RBRError, followed_by, listed, unknown
from rbr_agents.formats.sheets.grid import folded
from rbr_agents.formats.sheets.numbers import DECIMAL_MARKS
from rbr_agents.frozen import read_only
from rbr_agents.games.payoffs import Payoffs

PAYOFFS = ("zero-sum", "symmetric", "common", "pairs")
REMARK = re.compile(r"(?i)\W*(notes?|remarks?|comments?|description|explanation|why)\W*")

EXAMPLES = {
    "pairs": ',left,right / up,"3, 1","0, 0" / down,"4, 2","1, 1"',
    "two columns": ",left,,right, / up,3,1,0,0 / down,4,2,1,1",
    "two matrices": "Row,left,right / up,3,0 / down,4,1 / Column,left,right / up,1,0 / down,2,1",
    "one number": ",left,right / up,3,0 / down,4,1",
    "long": "row,column,row payoff,column payoff / up,left,3,1 / up,right,0,0",
}


@dataclass(frozen=True)
class SheetOptions:
    """What a sheet may leave open."""

    payoffs: str | None = None
    sheet: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.payoffs not in (None, *PAYOFFS):
            raise unknown("kind of payoffs", self.payoffs, PAYOFFS)
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise unknown("decimal mark", self.decimal, DECIMAL_MARKS)

    @property
    def one_number(self) -> bool:
        return self.payoffs not in (None, "pairs")


@contextmanager
def laid_out_as(layout: str) -> Iterator[None]:
    """Add an example of the layout to any refusal."""
    try:
        yield
    except RBRError as error:
        example = f"The nearest layout that is read, line by line: {EXAMPLES[layout]}"
        error.args = (followed_by(error, example),)
        raise


def second_table(
    first: Payoffs, kind: str | None, rows: Sequence[str], columns: Sequence[str]
) -> Payoffs:
    """The column player's payoffs, where the sheet has only the row player's."""
    if kind == "zero-sum":
        return replace(first, values=read_only(0 - first.values))
    if kind == "common":
        return first
    if list(rows) == list(columns):
        across = down = list(range(len(rows)))
    elif sorted(map(folded, rows)) == sorted(map(folded, columns)):
        across, down = (
            [list(map(folded, among)).index(folded(label)) for label in labels]
            for among, labels in ((columns, rows), (rows, columns))
        )
    elif len(rows) == len(columns) and set(map(folded, rows)).isdisjoint(map(folded, columns)):
        across = down = list(range(len(rows)))
    else:
        raise RBRError(
            f"in a symmetric game both have the same actions, but the rows are {listed(rows)} and "
            f"the columns {listed(columns)}"
        )
    return replace(first, values=read_only(first.values[np.ix_(down, across)].T.copy()))


def check_unused(options: SheetOptions) -> None:
    if given := [key for key, value in vars(options).items() if value is not None]:
        raise RBRError(f"{given[0]} is for a spreadsheet or a data frame, so leave it out")
