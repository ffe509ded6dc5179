"""Tables with a row an edge: sheets, data frames, and the lists of NetworkX, SNAP and KONECT."""

import re
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.records import (
    SEARCHED_ROWS,
    check_no_overflow,
    column_named,
    refuse_faults,
)
from rbr_agents.formats.sheets.summaries import names_a_statistic
from rbr_agents.networks.absent_edges import check_zeros, is_zero
from rbr_agents.networks.first_line import end_columns, filled, has_heading, without_counts
from rbr_agents.networks.lines import EDGE_DATA, Lines
from rbr_agents.networks.sources import NetworkFile

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d+))?")
_SNAP_KIND = re.compile(r"(?im)^#\s*(directed|undirected|bipartite)\b")
_SNAP_COUNT = re.compile(r"(?im)^#\s*nodes:\s*\d+\s+edges:\s*(\d+)")
_DIRECTED = {"sym": False, "undirected": False, "asym": True, "directed": True}


class EdgeList(NamedTuple):
    """Edges by name.

    Attributes:
        directed: None if the file does not say.
        lonely: Nodes that may have no edge.
    """

    sources: list[str]
    targets: list[str]
    directed: bool | None = None
    lonely: frozenset[str] = frozenset()


class Declared(NamedTuple):
    """What the opening comments of a file from KONECT or SNAP say."""

    directed: bool | None
    two_sided: bool
    edges: str | None

    def check_count(self, found: int) -> None:
        """An edge without a direction may be listed once or both ways."""
        if self.edges not in (None, str(found), str(found // 2), str(2 * found)):
            warn(f"its comments announce {self.edges} edges, but it lists {found}; is it cut off?")


def declared_in(comments: str) -> Declared:
    kind = ""
    count = None
    if konect := _KONECT.match(comments):
        kind, count = konect.groups()
    elif snap := _SNAP_KIND.search(comments):
        kind = snap[1].lower()
    if snap_count := _SNAP_COUNT.search(comments):
        count = snap_count[1]
    return Declared(_DIRECTED.get(kind), kind.startswith("bip"), count)


def titled_row(lines: Lines, file: NetworkFile) -> int | None:
    """The number of the line whose titles can only be those of an edge's ends, if there is one."""
    wanted = {folded(str(file.settings.source)), folded(str(file.settings.target))}
    opening = dict(islice(lines.items(), SEARCHED_ROWS))
    for number, words in opening.items():
        if isinstance(file.settings.source, str):
            if wanted <= set(map(folded, words)):
                return number
        elif pairs := end_columns(words, surely=True):
            # In a network of flows, nodes may be called "source" and "target".
            titles = {words[column] for column in pairs[0]}
            recurs = any(len(titles.intersection(others)) == 1 for others in opening.values())
            if number == min(opening) or not recurs:
                return number
    return None


def from_lines(lines: Lines, file: NetworkFile, separator: str, *, is_bare: bool) -> EdgeList:
    """The edges in lines that may have a heading.

    Args:
        lines: The cells or words of each.
        file: Its name and settings.
        separator: As for a `Grid`.
        is_bare: As for `has_heading`.
    """
    top = None if file.settings.heading is not None else titled_row(lines, file)
    if top is None:
        lines = without_counts(lines, file)
        if not has_heading(lines, file, is_bare=is_bare):
            return _without_heading(lines, file)
        top = next(iter(lines))
        words = filled(lines[top])
        if file.settings.heading and (len(words) == 1 or all(map(str.isdecimal, words))):
            return _without_heading(dict(islice(lines.items(), 1, None)), file)
    grid = _padded(lines, separator)
    row = grid.lines.index(top)
    return under_heading(grid, row, _titled_ends(grid, row, file), file)


def under_heading(grid: Grid, top: int, ends: Sequence[int], file: NetworkFile | None) -> EdgeList:
    """The edges in two columns, below their titles in row `top`. A data frame has no `file`."""
    titles = grid.cells[top]
    source, target = ends
    # Files that were joined repeat their heading.
    rows = [
        row
        for row in range(top + 1, grid.height)
        if grid.cells[row][source] != titles[source] or grid.cells[row][target] != titles[target]
    ]
    sources, targets = ([grid.cells[row][column] for row in rows] for column in ends)
    names = dict.fromkeys(chain(sources, targets))
    if not titles[-1] or "" in names or any(map(is_fault, names)):
        for row in rows:
            _check_row(grid, top, row, ends)
    for name in filter(names_a_statistic, names):
        warn(f"{shown(name)} was read as a name; if it is a summary, delete its row")
    body = [grid.cells[row] for row in rows]
    edges = EdgeList(sources, targets)
    used = list(ends)
    weight = None if file is None else file.settings.weight
    if weight is None:
        later = range(max(ends) + 1, grid.width)
        check_zeros(body, ends, {column: titles[column] or column + 1 for column in later}, file)
    elif weight is not False:
        used.append(_titled_column(grid, top, weight))
        body, edges = _without_zeros(body, ends, used[-1])
    for column in set(range(grid.width)) - set(ends):
        if folded(titles[column]) in ("type", "direction"):
            kinds = [cells[column].lower() for cells in body]
            if set(kinds) <= {"directed", "undirected"}:
                edges = _with_directions(edges, kinds)
                used.append(column)
    _name_unread(grid, top, used)
    return edges


def _without_zeros(
    rows: list[list[str]], ends: Sequence[int], weight: int
) -> tuple[list[list[str]], EdgeList]:
    """The rows whose weight is not 0, and their edges. Those who have no other row stay."""
    kept = [cells for cells in rows if not any(map(is_zero, cells[weight : weight + 1]))]
    warn(f"rows with the weight 0 were left out: {len(rows) - len(kept):,} of {len(rows):,}")
    sources, targets = ([cells[end] for cells in kept] for end in ends)
    everyone = frozenset(cells[end] for cells in rows for end in ends)
    return kept, EdgeList(sources, targets, lonely=everyone)


def _check_row(grid: Grid, top: int, row: int, ends: Sequence[int]) -> None:
    for column in ends:
        if not grid.cells[row][column]:
            raise RBRError(
                f"{grid.line(row)}: the {grid.cells[top][column]} is missing; fill it in, or "
                "delete the row"
            )
    check_no_overflow(grid, top, row)
    refuse_faults(grid, row, ends)


def _with_directions(edges: EdgeList, kinds: list[str]) -> EdgeList:
    """Gephi says of each edge whether it is directed. Among such, any other leads both ways."""
    if "directed" not in kinds:
        return edges._replace(directed=False)
    mutual = [row for row, kind in enumerate(kinds) if kind == "undirected"]
    sources = edges.sources + [edges.targets[row] for row in mutual]
    targets = edges.targets + [edges.sources[row] for row in mutual]
    return EdgeList(sources, targets, directed=True, lonely=edges.lonely)


def _name_unread(grid: Grid, top: int, used: list[int]) -> None:
    """A column's first cell is enough to name it, however long the table is."""
    rows = set(range(top + 1))
    for column in range(grid.width):
        filled = (row for row in range(top, grid.height) if grid.cells[row][column])
        rows.update(islice(filled, 1))
    sample = grid.pick(sorted(rows), range(grid.width))
    account_for(sample, [sample.pick(range(top, sample.height), used)])


def _padded(lines: Lines, separator: str) -> Grid:
    widths = set(map(len, lines.values()))
    if len(widths) > 1:
        return Grid.of(lines.items(), separator)
    return Grid(list(lines.values()), list(lines), list(range(1, widths.pop() + 1)), separator)


def _titled_ends(grid: Grid, top: int, file: NetworkFile) -> Sequence[int]:
    titles = grid.cells[top]
    if file.settings.source is not None:
        return [_titled_column(grid, top, end) for end in _given_ends(file)]
    pairs = end_columns(titles)
    if len(pairs) == 1:
        return pairs[0]
    if grid.width < 2:
        raise _no_edge(grid.lines[top], titles, file)
    if grid.width == 2 and file.settings.heading:
        return 0, 1
    source, target = pairs[0] if pairs else _likeliest_ends(grid, top)
    remedy = file.remedy(source=source + 1, target=target + 1, heading=True)
    if all(titles[end] and titles.count(titles[end]) == 1 for end in (source, target)):
        remedy = file.remedy(source=titles[source], target=titles[target])
    raise RBRError(
        f"{grid.line(top)}: the titles {listed(map(shown, filter(None, titles)))} do not tell "
        f"which columns are an edge's ends; name them, as in {remedy}, and add "
        "two_sided=true if each column numbers its own people"
    )


def _likeliest_ends(grid: Grid, top: int) -> tuple[int, int]:
    """For an example in a message: the neighbouring columns that share most names."""
    sample = grid.cells[top + 1 : top + 2000]
    names = [{cells[column] for cells in sample} for column in range(grid.width)]
    first = max(range(grid.width - 1), key=lambda column: len(names[column] & names[column + 1]))
    return first, first + 1


def _given_ends(file: NetworkFile) -> list[str | int]:
    return [end for end in (file.settings.source, file.settings.target) if end is not None]


def _titled_column(grid: Grid, top: int, given: str | int) -> int:
    return column_named(grid, top, given) if isinstance(given, str) else _column(given, grid.width)


def _column(number: str | int, width: int) -> int:
    if isinstance(number, str | bool) or not 1 <= number <= width:
        raise RBRError(f"there is no column {shown(number)}; give a number from 1 to {width}")
    return number - 1


def _without_heading(lines: Lines, file: NetworkFile) -> EdgeList:
    if not lines:
        raise RBRError("there must be at least one edge")
    width = max(map(len, lines.values()))
    source, target = [_column(end, width) for end in _given_ends(file)] or (0, 1)
    needed = max(source, target) + 1
    for number, words in lines.items():
        if len(words) < needed or not words[source] or not words[target]:
            if number == min(lines) and file.settings.heading is None and len(filled(words)) == 1:
                raise RBRError(
                    f"{_no_edge(number, words, file)}; if it is a title or a count, give "
                    f"{file.remedy(heading=True)}"
                )
            raise _no_edge(number, words, file)
    sources, targets = ([words[end] for words in lines.values()] for end in (source, target))
    edges = EdgeList(sources, targets)
    if width > 2:
        if file.settings.source is None:
            _check_rest_is_data(lines, edges, file)
        with_data = sum(len(words) > 2 and words[2:] != ["{}"] for words in lines.values())
        if with_data:
            warn_of_edge_data(with_data, len(lines))
    rows = list(lines.values())
    weight = file.settings.weight
    if weight is None and width > needed:
        check_zeros(rows, (source, target), {needed: needed + 1}, file)
    elif weight is not None and weight is not False:
        _, edges = _without_zeros(rows, (source, target), _column(weight, width))
    return edges


def warn_of_edge_data(lines: int, of_all: int) -> None:
    warn(
        f"an edge has no weight, so all but the two names was left out in {lines:,} of "
        f"{of_all:,} lines"
    )


def _check_rest_is_data(lines: Lines, edges: EdgeList, file: NetworkFile) -> None:
    """Stop if what follows the first two words may hold names too."""
    rest = {word for words in lines.values() for word in words[2:]}
    if not all(map(EDGE_DATA.fullmatch, rest)):
        for number, words in lines.items():
            if not all(map(EDGE_DATA.fullmatch, words[2:])):
                raise _no_edge(number, words, file)
    second = set(edges.targets)
    third = {words[2] for words in lines.values() if len(words) > 2}
    shared = len(second & third)
    if shared > 2 and 2 * shared > len(second) and second.isdisjoint(edges.sources):
        raise RBRError(
            "the second column shares its names with the third and none with the first, which may "
            f"be a time; give {file.remedy(source=2, target=3)} if so, or else "
            f"{file.remedy(source=1, target=2)}"
        )


def _no_edge(number: int, words: Sequence[str], file: NetworkFile) -> RBRError:
    remedy = "complete the line, or delete it"
    if len(filled(words)) > 2 and all(words[:2]):
        remedy = (
            "put a name with spaces in quotes, or say which columns to read, as in "
            f"{file.remedy(source=1, target=2)}"
        )
    return RBRError(
        f"line {number:,}: an edge is two names, not {shown(' '.join(words).strip())}; {remedy}"
    )
