"""The rule that every filled cell of a sheet is used, or is named in a note as left out.

A reader does not report what it skips, since it could forget to. It reports the rectangles that it
read, and `account_for` names whatever else the sheet holds.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from rbr_agents.errors import listed, shown, warn
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.layouts import REMARK
from rbr_agents.formats.sheets.pairs import holds_payoffs

MOST_NAMED = 40

log = logging.getLogger("rbr_agents")

# A cell's row and column in a grid.
Place = tuple[int, int]


def account_for(
    sheet: Grid, used: Iterable[Grid], names: Collection[str] = (), *, expected: bool = False
) -> None:
    """Name the filled cells that were not read.

    Titles and remarks are logged. Whatever may have been meant as data gets an `RBRWarning`.

    Args:
        sheet: The whole sheet.
        used: The parts of it that were read.
        names: Texts outside those parts from which the agents' names were taken.
        expected: Such a table usually has other columns, so they too are only logged.
    """
    parts = [part.transposed() if part.turned else part for part in used]
    lines_read = {line for part in parts for line in part.lines}
    columns_read = {column for part in parts for column in part.columns}
    in_row: dict[int, list[Place]] = defaultdict(list)
    in_column: dict[int, list[Place]] = defaultdict(list)
    for row, column in _unread(sheet, parts):
        if sheet.cells[row][column] in names:
            continue
        if sheet.lines[row] in lines_read:
            in_column[column].append((row, column))
        else:
            in_row[row].append((row, column))

    remarks: list[str] = []
    data: list[str] = []
    for row, places in in_row.items():
        texts = list(dict.fromkeys(_texts(sheet, places)))
        doubtful = _holds_data(texts) or _continues_table(sheet, row, texts, lines_read)
        name = f"{sheet.line(row)} ({listed(map(shown, texts), 4)})"
        (data if doubtful else remarks).append(name)
    titles: dict[bool, list[str]] = {True: [], False: []}
    for column, places in sorted(in_column.items()):
        texts = _texts(sheet, places)
        is_headed = sheet.lines[places[0][0]] == min(lines_read)
        is_headed = is_headed and sheet.columns[column] not in columns_read
        doubtful = is_headed or _holds_data(texts)
        if expected or REMARK.fullmatch(texts[0]):
            doubtful = False
        if is_headed:
            titles[doubtful].append(shown(texts[0]))
        else:
            (data if doubtful else remarks).append(_cells_named(sheet, places))
    data += _columns_named(titles[True])
    remarks += _columns_named(titles[False])

    if data:
        warn(f"these were not read, and may hold data: {listed(data, MOST_NAMED)}")
    if remarks:
        note_left_out(remarks)


def _columns_named(titles: list[str]) -> list[str]:
    if len(titles) > 2:
        return [f"the columns {listed(titles, MOST_NAMED)}"]
    return [f"the column {title}" for title in titles]


def note_left_out(things: Iterable[str]) -> None:
    """Log what a sheet is expected to have beside its data. That is no cause for a warning."""
    log.warning("note: left out %s", listed(things, MOST_NAMED))


def _unread(sheet: Grid, parts: list[Grid]) -> Iterator[Place]:
    """The filled cells that lie in none of the parts."""
    lines_of_part = [set(part.lines) for part in parts]
    # Rows that cross the same parts have the same columns left over.
    left_over: dict[tuple[bool, ...], list[int]] = {}
    for row, line in enumerate(sheet.lines):
        crossed = tuple([line in lines for lines in lines_of_part])
        if crossed not in left_over:
            crossing = (part for part, crosses in zip(parts, crossed, strict=True) if crosses)
            read = {number for part in crossing for number in part.columns}
            left_over[crossed] = [n for n, number in enumerate(sheet.columns) if number not in read]
        for column in left_over[crossed]:
            if sheet.cells[row][column]:
                yield row, column


def _texts(sheet: Grid, places: list[Place]) -> list[str]:
    return [sheet.cells[row][column] for row, column in places]


def _holds_data(texts: list[str]) -> bool:
    return any(holds_payoffs(text) or is_fault(text) for text in texts)


def _continues_table(sheet: Grid, row: int, texts: list[str], lines_read: set[int]) -> bool:
    """Whether a short text stands right under the last row, as an action without payoffs would."""
    return sheet.lines[row] == max(lines_read) + 1 and len(texts[0].split()) <= 4


def _cells_named(sheet: Grid, places: list[Place]) -> str:
    texts = listed(map(shown, _texts(sheet, places[:4])))
    if len(places) == 1:
        return f"{sheet.place(*places[0])} ({texts})"
    return f"{len(places):,} cells from {sheet.place(*places[0])} down ({texts})"
