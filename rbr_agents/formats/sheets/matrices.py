"""The layouts of a game of two agents. Each gives a game, or None for another layout."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.gambit_text import distinct_labels
from rbr_agents.formats.sheets.grid import Grid, folded, warn_of_lookalikes
from rbr_agents.formats.sheets.layouts import SheetOptions, laid_out_as, second_table
from rbr_agents.formats.sheets.margins import Matrix, holds_payoffs, matrix_in
from rbr_agents.formats.sheets.numbers import MANY, Numerals, is_number
from rbr_agents.formats.sheets.pairs import check_settled, pair_in
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility

_SECOND = re.compile(r"(?i)\bcol(umn)?s?\b|(player|p)[ _]?2\b")
_FIRST = re.compile(r"(?i)\brows?\b|(player|p)[ _]?1\b")
_TITLE = re.compile(r"(?i)\b(pay-?offs?|utilit(y|ies)|profits?|matrix)\b")
_FILLER = re.compile(rf"{_TITLE.pattern}|['\u2019]s\b|\b(for|of|to)\b|:")


def two_matrices(grid: Grid, options: SheetOptions) -> Game | None:
    """One an agent, stacked or side by side."""
    for upper, lower in _halves(grid):
        try:
            first, second = (matrix_in(half, pairs=False) for half in (upper, lower))
        except RBRError:
            continue
        orders = _aligned(first, second)
        if orders is None or not all(_mostly(own.body, is_number) for own in (first, second)):
            continue
        with laid_out_as("two matrices"):
            _refuse_one_number(options)
            numerals = _numerals(options, first.body, second.body)
            turned, rows, columns = orders
            above = first.agents[1], second.agents[1]
            if not turned and above[0] and above[1] and above[0] != above[1]:
                # Two different texts over the same columns say whose each matrix is.
                first = first._replace(agents=[first.agents[0], None], title=above[0])
                second = second._replace(title=above[1])
            lower = (second.body.transposed() if turned else second.body).pick(rows, columns)
            tables = [_table(numerals, body) for body in (first.body, lower)]
            titles = [" ".join(_FILLER.sub(" ", own.title).split()) for own in (first, second)]
            if (_SECOND.search(titles[0]) and _FIRST.search(titles[1])) or (
                titles[0] != titles[1]
                and (titles[0] == first.agents[1] or titles[1] == first.agents[0])
            ):
                tables, titles = tables[::-1], titles[::-1]
            if tables[0] == tables[1] and first.labels[0] == first.labels[1]:
                warn(
                    "both matrices are the same, so both agents earn the same in every cell; for a "
                    "symmetric game, give one matrix and --payoffs symmetric"
                )
            named = all(titles) and titles[0] != titles[1] and not all(first.agents)
            return _game(first._replace(agents=[*titles]) if named else first, tables)
    return None


def two_columns_a_cell(grid: Grid, options: SheetOptions) -> Game | None:
    """A label stands over two columns, or beside two rows. The agents' names may follow it."""
    try:
        matrix = matrix_in(grid, pairs=False)
    except RBRError:
        return None
    for turned in (False, True):
        body = matrix.body.transposed() if turned else matrix.body
        wide, other = (matrix.rows, matrix.columns) if turned else (matrix.columns, matrix.rows)
        if not (spans := _over_two(wide or [])):
            continue
        agents, names = matrix.agents, body.cells[0]
        if len(spans) == 2 and _head_two_matrices(spans, names[:2], other or []):
            continue
        if (
            body.height > 1
            and not any(map(holds_payoffs, names))
            and names == names[:2] * len(spans)
        ):
            agents, body, other = [*names[:2]], body.part(slice(1, None)), other and other[1:]
        with laid_out_as("two columns"):
            _refuse_one_number(options)
            halves = [body.pick(range(body.height), range(n, body.width, 2)) for n in (0, 1)]
            halves = [half.transposed() if turned else half for half in halves]
            if agents is not matrix.agents and (
                names[0] == matrix.agents[1]
                or (_SECOND.search(names[0]) and _FIRST.search(names[1]))
            ):
                halves, agents = halves[::-1], agents[::-1]
            labels = (spans, other) if turned else (other, spans)
            numerals = _numerals(options, body)
            return _game(
                Matrix(halves[0], labels[0], labels[1], agents, ""),
                [_table(numerals, h) for h in halves],
            )
    return None


def pairs_in_cells(grid: Grid, options: SheetOptions) -> Game | None:
    if options.one_number:
        return None
    told = options.payoffs == "pairs"
    matrix = matrix_in(grid, pairs=not (told and _mostly(grid, lambda cell: "/" in cell)))
    body = matrix.body
    sample = [cell for row in body.cells[:30] for cell in row[:30]]
    clear = any(pair_in(cell) and not is_number(cell) for cell in sample)
    if not (told or clear or _mostly(body, pair_in)):
        return None
    with laid_out_as("pairs"):
        pairs = []
        for number, cell in enumerate(cell for row in body.cells for cell in row):
            if (pair := pair_in(cell, told)) is None:
                place = body.place(*divmod(number, body.width))
                single = "; for one number a cell, give --payoffs" * (not clear and is_number(cell))
                raise RBRError(
                    f'{place}: expected two payoffs such as "3, 1", got {shown(cell)}{single}'
                )
            pairs.append(pair)
        if not told:
            check_settled(body, all(matrix.agents))
        halves = [list(half) for half in zip(*pairs, strict=True)]
        # Where a comma parts the payoffs, it is no decimal mark.
        parted = (
            ","
            if any("," in cell for cell in sample)
            and not any("," in c for h in halves for c in h[:MANY])
            else body.separator
        )
        numerals = Numerals([*halves[0][:MANY], *halves[1][:MANY]], parted, options.decimal)
        return _game(matrix, [_table(numerals, body, half) for half in halves])


def one_number_a_cell(grid: Grid, options: SheetOptions) -> Game:
    """The last resort, so it refuses what it cannot read."""
    nearest = "one number" if options.one_number or _mostly(grid, is_number) else "pairs"
    with laid_out_as(nearest):
        matrix = matrix_in(grid, pairs=False)
        body = matrix.body
        if not options.one_number and _mostly(body, is_number):
            raise RBRError(
                f"{body.place(0, 0)}: there is one number a cell, so say what the other agent "
                f"earns "
                "with --payoffs zero-sum, symmetric or common"
            )
        for row, cells in enumerate(body.cells[:30]):
            for column, cell in enumerate(cells[:30]):
                if not is_number(cell) and (pair_in(cell) or not options.one_number):
                    wanted = (
                        "one number, as --payoffs says" if options.one_number else "two payoffs"
                    )
                    raise RBRError(
                        f"{body.place(row, column)}: expected {wanted}, got {shown(cell)}"
                    )
        first = _table(_numerals(options, body), body)
        return _game(matrix, [first, second_table(first, options.payoffs, *matrix.labels)])


def _over_two(cells: list[str]) -> list[str] | None:
    """The labels, if there are several and each is written over one or both of two cells."""
    if len(cells) < 4 or len(cells) % 2:
        return None
    spans = [{first, second} - {""} for first, second in zip(cells[::2], cells[1::2], strict=True)]
    return [span.pop() for span in spans] if all(len(span) == 1 for span in spans) else None


def _head_two_matrices(spans: list[str], below: list[str], labels: list[str]) -> bool:
    """Whether two texts over two columns each are titles, with the actions below them."""
    if _FIRST.search(spans[0]) and _SECOND.search(spans[1]):
        return True
    if _SECOND.search(spans[0]) and _FIRST.search(spans[1]):
        return True
    return all(map(_TITLE.search, spans)) or (below == labels[1:] and not labels[0])


def _halves(grid: Grid) -> Iterator[tuple[Grid, Grid]]:
    """Cuts near the middle: at a gap, a second heading, or a second column of labels."""
    for heading, margin in product(grid.cells[:4], (1, 2)):
        cut = (grid.width + margin) // 2
        labels = heading[margin:cut]
        twice = len(labels) > 1 and labels == heading[cut:] and all(labels)
        if twice and not any(map(holds_payoffs, labels)):  # Both share the labels of the rows.
            second = grid.pick(range(grid.height), [*range(margin), *range(cut, grid.width)])
            yield grid.part(columns=slice(cut)), second.part()
    for turned in (False, True):
        size = grid.width if turned else grid.height
        for cut in range(max(size // 2 - 1, 1), min(size // 2 + 4, size)):
            numbers = grid.columns if turned else grid.lines
            cells = grid.column(cut) if turned else grid.cells[cut]
            gaps = np.flatnonzero(np.diff(numbers) > 1) + 1
            headed = not any(map(holds_payoffs, cells[1:])) or not cells[0]
            starts = (grid.column(n) if turned else grid.cells[n] for n in range(min(cut, 3)))
            repeated = len(cells) > 2 and any(
                cells[1:] == own[1:] and not holds_payoffs(own[0]) for own in starts
            )
            if headed or repeated or (cut in gaps and len(gaps) < 3):
                parts = slice(cut), slice(cut, None)
                upper, lower = (grid.part(columns=p) if turned else grid.part(p) for p in parts)
                yield upper, lower


def _aligned(first: Matrix, second: Matrix) -> tuple[bool, list[int], list[int]] | None:
    """Whether the second is turned, and its rows and columns in the order of the first's."""
    if first.body.height * first.body.width < 2 or bool(first.columns) != bool(second.columns):
        return None
    ours = [list(map(folded, own)) for own in first.labels]
    theirs = [list(map(folded, own)) for own in second.labels]
    if second.rows is None and second.body.height == first.body.height:
        theirs[0] = ours[0]
    # Where both agents have the same actions, only their names show that a matrix is turned.
    swapped = any(
        own and own == other for own, other in zip(first.agents, second.agents[::-1], strict=True)
    )
    for turned in (swapped, not swapped):
        rows, columns = theirs[::-1] if turned else theirs
        if [sorted(rows), sorted(columns)] == list(map(sorted, ours)) and all(ours[0] + ours[1]):
            return turned, list(map(rows.index, ours[0])), list(map(columns.index, ours[1]))
    return None


def _mostly(grid: Grid, test: Callable[[str], object]) -> bool:
    sample = [cell for row in grid.cells[:30] for cell in row[:30] if cell]
    return 2 * sum(bool(test(cell)) for cell in sample) >= max(len(sample), 1)


def _refuse_one_number(options: SheetOptions) -> None:
    if options.one_number:
        raise RBRError("the sheet has both agents' payoffs, so it needs no --payoffs")


def _numerals(options: SheetOptions, *bodies: Grid) -> Numerals:
    cells = (cell for body in bodies for row in body.cells for cell in row)
    return Numerals(islice(cells, 2 * MANY), bodies[0].separator, options.decimal)


def _table(numerals: Numerals, body: Grid, cells: list[str] | None = None) -> Payoffs:
    check_size([body.height, body.width])
    cells = [cell for row in body.cells for cell in row] if cells is None else cells
    flat = numerals.table(cells, lambda number: body.place(*divmod(number, body.width)))
    return replace(flat, values=flat.values.reshape(body.height, body.width))


def _game(matrix: Matrix, tables: Sequence[Payoffs]) -> Game:
    for labels, side in zip(matrix.labels, (0, 1), strict=True):
        if not all(labels):
            place = matrix.body.place(*(labels.index("") * (n == side) for n in (0, 1)))
            raise RBRError(f"{place}: its {('row', 'column')[side]} has no label; give it one")
        warn_of_lookalikes(labels, "action")
    agents = [
        name or default for name, default in zip(matrix.agents, default_agents(2), strict=True)
    ]
    actions = [distinct_labels(own, own) for own in matrix.labels]
    return Game(agents, actions, [Utility.from_payoffs([table]) for table in tables])
