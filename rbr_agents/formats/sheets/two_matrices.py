"""The layout with a matrix an agent, stacked or side by side."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from rbr_agents.errors import RBRError, listed, option, shown, warn
from rbr_agents.formats.sheets.grid import Grid, folded
from rbr_agents.formats.sheets.headings import names_a_win_rate
from rbr_agents.formats.sheets.layouts import TWO_MATRICES, SheetGame, SheetOptions, laid_out_as
from rbr_agents.formats.sheets.matrices import (
    PAYOFF_TITLE,
    game_of,
    mostly,
    names_second_then_first,
    numerals_of,
)
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.formats.sheets.outcomes import PayoffCells
from rbr_agents.formats.sheets.pairs import holds_payoffs
from rbr_agents.formats.sheets.surroundings import BareMatrix, matrix_in

# What is left of a title such as "Payoffs of Ann" without these is an agent's name.
_FILLER = re.compile(rf"{PAYOFF_TITLE.pattern}|['\u2019]s\b|\b(for|of|to)\b|:")


class _Alignment(NamedTuple):
    """Whether the second matrix is turned, and its rows and columns in the order of the first's."""

    turned: bool
    rows: list[int]
    columns: list[int]


def two_matrices(grid: Grid, options: SheetOptions) -> SheetGame | None:
    """The game, if some cut leaves two matrices with the same labels."""
    for halves in _cuts(grid):
        try:
            first, second = (matrix_in(half, pairs=False) for half in halves)
        except RBRError:
            continue
        alignment = _aligned(first, second)
        if alignment and mostly(first.body, is_number) and mostly(second.body, is_number):
            with laid_out_as(TWO_MATRICES):
                return _game(first, second, alignment, options)
    return None


def _game(
    first: BareMatrix, second: BareMatrix, alignment: _Alignment, options: SheetOptions
) -> SheetGame:
    numerals = numerals_of(options, first.body, second.body)
    over_first = first.agents[1]
    over_second = second.agents[1]
    if not alignment.turned and over_first and over_second and over_first != over_second:
        # Two different texts over the same columns say whose each matrix is.
        first = first._replace(agents=[first.agents[0], None], title=over_first)
        second = second._replace(title=over_second)
    second_body = second.body.transposed() if alignment.turned else second.body
    bodies = [first.body, second_body.pick(alignment.rows, alignment.columns)]
    titles = [first.title, second.title]
    owners = [" ".join(_FILLER.sub(" ", title).split()) for title in titles]
    if _come_in_reverse(owners, first.agents):
        bodies.reverse()
        owners.reverse()
    if all(owners) and owners[0] != owners[1] and not all(first.agents):
        first = first._replace(agents=[*owners])
    game = game_of(first, [PayoffCells.of(body) for body in bodies], numerals, options)
    row_preference, column_preference = game.preferences.values()
    if row_preference == column_preference and first.labels[0] == first.labels[1]:
        warn(
            "both matrices are the same, so both agents earn the same in every cell; for a "
            f"symmetric game, give one matrix and {option('payoffs', 'symmetric')}"
        )
    if all(titles) and names_a_win_rate(titles[0]) != names_a_win_rate(titles[1]):
        warn(
            f"the matrices {listed(map(shown, titles))} were read as two agents' payoffs; if only "
            "the win rates are payoffs, remove the other matrix and give "
            + option("payoffs", "zero-sum")
        )
    names = list(game.agents)
    if set(owners) == set(game.agents):
        names += titles
    return SheetGame(game, TWO_MATRICES, [first.frame, second.frame], names)


def _come_in_reverse(owners: list[str], agents: list[str | None]) -> bool:
    """Whether the titles say that the column's matrix comes before the row's."""
    if names_second_then_first(owners):
        return True
    return owners[0] != owners[1] and (owners[0] == agents[1] or owners[1] == agents[0])


def _cuts(grid: Grid) -> Iterator[tuple[Grid, Grid]]:
    """The ways to cut a grid in two near its middle, the likeliest first."""
    yield from _sharing_labels(grid)
    for cut in _places_to_cut(grid, down=False):
        yield grid.part(slice(cut)), grid.part(slice(cut, None))
    for cut in _places_to_cut(grid, down=True):
        yield grid.part(columns=slice(cut)), grid.part(columns=slice(cut, None))


def _sharing_labels(grid: Grid) -> Iterator[tuple[Grid, Grid]]:
    """Matrices side by side under a heading that repeats, which share the labels of the rows."""
    for heading, label_columns in product(grid.cells[:4], (1, 2)):
        cut = (grid.width + label_columns) // 2
        labels = heading[label_columns:cut]
        repeats = len(labels) > 1 and labels == heading[cut:] and all(labels)
        if repeats and not any(map(holds_payoffs, labels)):
            second = grid.pick(range(grid.height), [*range(label_columns), *range(cut, grid.width)])
            yield grid.part(columns=slice(cut)), second.part()


def _places_to_cut(grid: Grid, down: bool) -> Iterator[int]:
    """The rows near the middle that follow a gap or hold labels, or with `down` the columns."""
    numbers = grid.columns if down else grid.lines
    line_at = grid.column if down else grid.cells.__getitem__
    size = len(numbers)
    gaps = [place for place, pair in enumerate(pairwise(numbers), 1) if pair[1] > pair[0] + 1]
    for cut in range(max(size // 2 - 1, 1), min(size // 2 + 4, size)):
        cells = line_at(cut)
        holds_labels = not cells[0] or not any(map(holds_payoffs, cells[1:]))
        repeats_labels = len(cells) > 2 and any(
            cells[1:] == earlier[1:] and not holds_payoffs(earlier[0])
            for earlier in map(line_at, range(min(cut, 3)))
        )
        if holds_labels or repeats_labels or (cut in gaps and len(gaps) < 3):
            yield cut


def _aligned(first: BareMatrix, second: BareMatrix) -> _Alignment | None:
    """How the second matrix lies against the first, or None if their labels differ."""
    if first.body.height * first.body.width < 2 or bool(first.columns) != bool(second.columns):
        return None
    first_rows, first_columns = (list(map(folded, labels)) for labels in first.labels)
    second_rows, second_columns = (list(map(folded, labels)) for labels in second.labels)
    if not all(first_rows + first_columns):
        return None
    if second.rows is None and second.body.height == first.body.height:
        second_rows = first_rows
    # Where both agents have the same actions, only their names show that a matrix is turned.
    crosswise = zip(first.agents, reversed(second.agents), strict=True)
    swapped = any(name and name == other for name, other in crosswise)
    for turned in (swapped, not swapped):
        rows, columns = second_rows, second_columns
        if turned:
            rows, columns = columns, rows
        if sorted(rows) == sorted(first_rows) and sorted(columns) == sorted(first_columns):
            return _Alignment(turned, _order(rows, first_rows), _order(columns, first_columns))
    return None


def _order(labels: list[str], wanted: list[str]) -> list[int]:
    """The place of each wanted label. A label that repeats takes its places in turn."""
    places: dict[str, list[int]] = {}
    for place, label in enumerate(labels):
        places.setdefault(label, []).append(place)
    return [places[label].pop(0) for label in wanted]
