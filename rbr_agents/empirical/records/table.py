"""A table of recorded matches, and what the user has said of it."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rbr_agents.arguments import distinct_names, flag, whole_number
from rbr_agents.errors import RBRError, option, shown
from rbr_agents.files import decoded
from rbr_agents.formats.compressed import inner_suffix, read_uncompressed
from rbr_agents.formats.sheets.cell_text import text_of
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.pgn import read_pgn
from rbr_agents.formats.sheets.records import column_named, heading_row
from rbr_agents.formats.sheets.sources import WORKBOOKS, is_frame, read_grid

# As `match`, it says that each row is a match of its own.
SEPARATE = "none"


@dataclass(frozen=True)
class RecordOptions:
    """What recorded matches may leave open. `empirical_game` describes each option."""

    result: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    match: str | None = None
    top: int | None = None
    symmetric: bool = False
    wins: bool = False
    totals: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        result: Any,
        codes: Any,
        match: Any,
        top: Any,
        symmetric: Any,
        wins: Any,
        totals: Any,
        skip: Any,
    ) -> "RecordOptions":
        """The options as a caller gave them, checked."""
        if not isinstance(match, str | None):
            raise RBRError(f"match is the title of a column, not {shown(match)}")
        is_joined = match is not None and match.lower() != SEPARATE
        if totals is not None and (result is not None or codes is not None or is_joined):
            raise RBRError(
                "totals are the results of whole rows; leave out result, codes and match"
            )
        return cls(
            () if result is None else distinct_names(_as_list(result), "result column"),
            () if codes is None else _checked_codes(codes),
            match,
            None if top is None else whole_number(top, "top", least=2),
            flag(symmetric, "symmetric"),
            flag(wins, "wins"),
            () if totals is None else distinct_names(_as_list(totals), "column of totals"),
            () if skip is None else _checked_skip(skip),
        )

    def check_unused(self) -> None:
        """Refuse any of the options, for matches that are still to be played."""
        if self.symmetric:
            raise RBRError(
                "symmetric is for recorded matches; leave it out, and each seating is played"
            )
        for key, value in vars(self).items():
            if value:
                raise RBRError(f"{key} is for recorded matches; leave it out")


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _values(given: Any) -> tuple[str, ...]:
    """The cells that a text lists between commas, or a list holds. Nothing for anything else."""
    values = _between_commas(given) if isinstance(given, str) else given
    is_ordered = isinstance(values, Iterable) and not isinstance(values, set | frozenset | dict)
    return tuple(str(text_of(value)) for value in values) if is_ordered else ()


def _between_commas(text: str) -> list[str]:
    """As in CSV, double quotes keep a value with commas whole."""
    try:
        return next(csv.reader([" ".join(text.splitlines())])) or [""]
    except csv.Error as error:
        raise RBRError(f"cannot read the values {shown(text)}: {error}") from None


def _checked_skip(given: Any) -> tuple[str, ...]:
    values = _values(given)
    if not values and not isinstance(given, list | tuple):
        raise RBRError(
            f"skip is a list of values, as in {option('skip', ['NA', ''])}, and not {shown(given)}"
        )
    return values


def _checked_codes(given: Any) -> tuple[str, ...]:
    codes = _values(given)
    if len(codes) not in (2, 3):
        raise RBRError(
            "codes are the values that mean the first seat's win, the second's and a draw, as in "
            f"{option('codes', ['H', 'A', 'D'])}, and not {shown(given)}"
        )
    distinct_names([code_key(part) or " " for code in codes for part in code.split("|")], "code")
    return codes


def code_key(cell: str) -> str:
    """Equal for the ways to write one code, such as `1` and `1.0`."""
    return folded(cell).removesuffix(".0")


@dataclass(frozen=True)
class MatchTable:
    """A whole `sheet`, whose row `top` holds the titles, and the `body` of rows below it."""

    sheet: Grid
    top: int
    body: Grid

    @classmethod
    def read(cls, source: Any, layout: SheetOptions, wanted: Sequence[str]) -> "MatchTable":
        """The table in a data frame or a file. Its heading is the row with the `wanted` titles."""
        sheet = _grid(source, layout.sheet)
        top = heading_row(sheet, wanted)
        # Files that were joined repeat their heading.
        rows = [row for row in range(top + 1, sheet.height) if sheet.cells[row] != sheet.cells[top]]
        if not rows:
            raise RBRError("there are no matches under the heading")
        return cls(sheet, top, sheet.pick(rows, range(sheet.width)))

    @property
    def titles(self) -> list[str]:
        return self.sheet.cells[self.top]

    def only(self, rows: Iterable[int]) -> "MatchTable":
        """With just these rows of the body."""
        return MatchTable(self.sheet, self.top, self.body.pick(rows, range(self.body.width)))

    def column_named(self, title: str) -> int:
        return column_named(self.sheet, self.top, title)

    def columns_named(self, titles: Sequence[str]) -> list[int]:
        """One text may list several titles between commas, unless it is a title itself."""
        if len(titles) == 1 and folded(titles[0]) not in map(folded, self.titles):
            titles = distinct_names([title.strip() for title in titles[0].split(",")], "column")
        return list(map(self.column_named, titles))

    def option(self, keyword: str, columns: Sequence[int]) -> str:
        """How a user gives these columns as an option."""
        titles = [self.titles[column] for column in columns]
        return option(keyword, titles[0] if len(titles) == 1 and keyword != "agents" else titles)


def _grid(source: Any, sheet: str | None) -> Grid:
    if is_frame(source) or sheet is not None or inner_suffix(source) in WORKBOOKS:
        return read_grid(source, sheet).unmerged(across=False)
    if inner_suffix(source) in (".json", ".jsonl", ".ndjson"):
        raise RBRError(
            "recorded matches are read from a sheet, PGN or a data frame, and not from JSON; "
            "make a frame with pandas.read_json, with lines=True if each line is a match"
        )
    text = decoded(read_uncompressed(Path(source)), source, legacy=True)
    return read_pgn(text) if inner_suffix(source) == ".pgn" else read_csv(text)
