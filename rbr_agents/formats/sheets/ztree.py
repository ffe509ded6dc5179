"""The data file of z-Tree, in which several tables take turns, each with a heading every period.

Each line begins with the session, the number of the treatment, and the name of its table.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from rbr_agents.errors import listed
from rbr_agents.formats.sheets.grid import Grid, NumberedRows, folded
from rbr_agents.formats.sheets.ledger import note_left_out

SESSION = "z-Tree session"
_KEYS = (SESSION, "z-Tree treatment")
_TABLE = 2
_FIRST_VARIABLE = 3
_VARIABLE = re.compile(r"[^\W\d][\w\[\]]*")


def is_ztree(grid: Grid) -> bool:
    if grid.width <= _FIRST_VARIABLE:
        return False
    first = grid.cells[0]
    return first[1].isdecimal() and first[_TABLE] in ("globals", "subjects") and _is_heading(first)


def ztree_table(grid: Grid, wanted: Sequence[str]) -> Grid:
    """The one table that has the wanted columns, under a single heading. `subjects` comes first."""
    tables: dict[str, list[tuple[int, dict[str, str]]]] = {}
    headings: dict[str, list[str]] = {}
    first_lines: dict[str, int] = {}
    for line, cells in zip(grid.lines, grid.cells, strict=True):
        name = cells[_TABLE]
        variables = cells[_FIRST_VARIABLE:]
        first_lines.setdefault(name, line)
        if name not in headings or _is_heading(cells):
            headings[name] = variables
            tables.setdefault(name, [])
        else:
            record = dict(zip(_KEYS, cells, strict=False))
            pairs = zip(headings[name], variables, strict=True)
            record |= {title: cell for title, cell in pairs if title or cell}
            tables[name].append((line, record))

    titles_of = {
        name: list(dict.fromkeys(title for _, record in records for title in record))
        for name, records in tables.items()
    }

    def fit(name: str) -> tuple[int, bool]:
        found = set(map(folded, wanted)).intersection(map(folded, titles_of[name]))
        return len(found), name == "subjects"

    chosen = max(tables, key=fit)
    titles = titles_of[chosen] or headings[chosen]
    rows: NumberedRows = [(first_lines[chosen], titles)]
    for line, record in tables[chosen]:
        rows.append((line, [record.get(title, "") for title in titles]))
    others = [name for name in tables if name != chosen]
    if others:
        note_left_out([f"z-Tree's tables other than {chosen} ({listed(others)})"])
    return replace(Grid.of(rows), separator=grid.separator)


def _is_heading(cells: Sequence[str]) -> bool:
    """Whether a line names variables. The first one, such as `Period`, is a number in any other."""
    return _VARIABLE.fullmatch(cells[_FIRST_VARIABLE]) is not None
