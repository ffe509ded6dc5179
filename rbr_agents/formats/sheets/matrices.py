"""The layouts with one matrix for two agents. Each gives a game, or None for another layout."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from rbr_agents.errors import RBRError, at, option, shown
from rbr_agents.formats.gambit_text import distinct_labels
from rbr_agents.formats.sheets.faults import refuse_fault
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.layouts import (
    ONE_NUMBER,
    PAIRS,
    TWO_COLUMNS,
    SheetGame,
    SheetOptions,
    laid_out_as,
)
from rbr_agents.formats.sheets.numbers import MANY, Numerals, is_number
from rbr_agents.formats.sheets.outcomes import Outcomes, PayoffCells, second_table
from rbr_agents.formats.sheets.pairs import Pair, check_settled, holds_payoffs, pair_in
from rbr_agents.formats.sheets.surroundings import BareMatrix, matrix_in
from rbr_agents.formats.sheets.win_rates import is_blank
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility

PAYOFF_TITLE = re.compile(r"(?i)\b(pay-?offs?|utilit(y|ies)|profits?|matrix)\b")
# So many rows and columns are looked at to tell a layout.
SAMPLED = 30

_FIRST_AGENT = re.compile(r"(?i)\brows?\b|(player|p)[ _]?1\b")
_SECOND_AGENT = re.compile(r"(?i)\bcol(umn)?s?\b|(player|p)[ _]?2\b")
_LINE_WORDS = ("row", "column")


def two_columns_a_cell(grid: Grid, options: SheetOptions) -> SheetGame | None:
    """A label stands over two columns, or beside two rows. The agents' names may follow it."""
    try:
        matrix = matrix_in(grid, pairs=False)
    except RBRError:
        return None
    if found := _over_two_columns(matrix, options, turned=False):
        return found
    turned = matrix._replace(
        body=matrix.body.transposed(), rows=matrix.columns, columns=matrix.rows
    )
    return _over_two_columns(turned, options, turned=True)


def pairs_in_cells(grid: Grid, options: SheetOptions) -> SheetGame | None:
    """Each cell holds both payoffs."""
    if options.one_number:
        return None
    told = options.payoffs == "pairs"
    has_slashes = told and mostly(grid, lambda cell: "/" in cell)
    matrix = matrix_in(grid, pairs=not has_slashes)
    body = matrix.body
    sample = _sample(body)
    clear = any(pair_in(cell) and not is_number(cell) for cell in sample)
    if not (told or clear or mostly(body, pair_in)):
        return None
    with laid_out_as(PAIRS):
        pairs = _pairs(body, slash=told, clear=clear)
        if not told:
            check_settled(body, all(matrix.agents))
        halves = [list(half) for half in zip(*pairs, strict=True)]
        payoffs = [*halves[0][:MANY], *halves[1][:MANY]]
        separator = body.separator
        if any("," in cell for cell in sample) and not any("," in cell for cell in payoffs):
            separator = ","  # Where a comma parts the payoffs, it is no decimal mark.
        numerals = Numerals(payoffs, separator, options.decimal)
        cells = [PayoffCells(half, body.flat_place) for half in halves]
        game = game_of(matrix, cells, numerals, options)
        return SheetGame(game, PAIRS, [matrix.frame], game.agents)


def one_number_a_cell(grid: Grid, options: SheetOptions) -> SheetGame:
    """Each cell holds the row's payoff. As the last resort, it refuses what it cannot read."""
    nearest = ONE_NUMBER if options.one_number or mostly(grid, is_number) else PAIRS
    with laid_out_as(nearest):
        matrix = matrix_in(grid, pairs=False)
        body = matrix.body
        if not options.one_number and mostly(body, is_number):
            raise RBRError(
                f"{body.place(0, 0)}: there is one number a cell, so say what the other agent "
                f"earns with {option('payoffs', 'zero-sum')}, symmetric or common"
            )
        wanted = "two payoffs"
        if options.one_number:
            wanted = f"one number, as {option('payoffs', ...)} says"
        for row, cells in enumerate(body.cells[:SAMPLED]):
            for column, cell in enumerate(cells[:SAMPLED]):
                if not is_number(cell) and (pair_in(cell) or not options.one_number):
                    place = body.place(row, column)
                    raise RBRError(f"{place}: expected {wanted}, got {shown(cell)}")
        game = game_of(matrix, [PayoffCells.of(body)], numerals_of(options, body), options)
        return SheetGame(game, ONE_NUMBER, [matrix.frame], game.agents)


def game_of(
    matrix: BareMatrix, payoffs: Sequence[PayoffCells], numerals: Numerals, options: SheetOptions
) -> Game:
    """The game of a matrix, from the cells of both agents' payoffs, or of the row's alone."""
    if options.one_number and len(payoffs) == 2:
        raise RBRError(
            "the sheet has two numbers for each outcome. If they are both agents' payoffs, it "
            f"needs no {option('payoffs', ...)}; if one is something else, such as a count of "
            "games, remove it"
        )
    shape = (matrix.body.height, matrix.body.width)
    check_size(shape)
    outcomes = Outcomes(
        matrix.labels,
        payoffs,
        np.arange(shape[0] * shape[1]).reshape(shape),
        numerals,
        _LINE_WORDS,
        may_be_match_ups=options.payoffs in ("zero-sum", "symmetric"),
    )
    kept, tables = outcomes.read()
    actions = [_kept_labels(matrix, seat, places) for seat, places in enumerate(kept)]
    if len(tables) == 1:
        tables.append(second_table(tables[0], options.payoffs, *actions))
    return _two_agent_game(matrix.agents, actions, tables)


def mostly(grid: Grid, test: Callable[[str], object]) -> bool:
    """Whether at least half of the first cells pass a test. Blanks do not count."""
    sample = [cell for cell in _sample(grid) if not is_blank(cell)]
    passed = sum(bool(test(cell)) for cell in sample)
    return 2 * passed >= max(len(sample), 1)


def numerals_of(options: SheetOptions, *bodies: Grid) -> Numerals:
    """The reader of the numbers in these parts of one sheet."""
    cells: list[str] = []
    for body in bodies:
        for row in body.cells:
            if len(cells) < 2 * MANY:
                cells += row
    return Numerals(cells[: 2 * MANY], bodies[0].separator, options.decimal)


def names_second_then_first(names: Sequence[str]) -> bool:
    """Whether two names are such as `Column` and `Row`, or `P2` and `P1`."""
    return bool(_SECOND_AGENT.search(names[0]) and _FIRST_AGENT.search(names[1]))


def _sample(grid: Grid) -> list[str]:
    return [cell for row in grid.cells[:SAMPLED] for cell in row[:SAMPLED]]


def _pairs(body: Grid, *, slash: bool, clear: bool) -> list[Pair]:
    """The two payoffs of every cell. `clear` says that some cell cannot be one number."""
    pairs = []
    for number, cell in enumerate(body.flat()):
        pair = pair_in(cell, slash)
        if pair is None:
            with at(body.flat_place(number)):
                refuse_fault(cell)
                message = f'expected two payoffs such as "3, 1", got {shown(cell)}'
                if is_number(cell) and not clear:
                    message += f"; for one number a cell, give {option('payoffs', ...)}"
                raise RBRError(message)
        pairs.append(pair)
    return pairs


def _over_two_columns(matrix: BareMatrix, options: SheetOptions, turned: bool) -> SheetGame | None:
    """The game, if each label stands over two columns. With `turned` they are the sheet's rows."""
    spanning = _labels_over_two(matrix.columns or [])
    if spanning is None:
        return None
    body = matrix.body
    across = matrix.rows
    agents = matrix.agents
    names = body.cells[0][:2]
    if len(spanning) == 2 and _head_two_matrices(spanning, names, across or []):
        return None
    order = (0, 1)
    are_names = not any(map(holds_payoffs, names)) and body.cells[0] == names * len(spanning)
    if body.height > 1 and are_names:
        if names[0] == matrix.agents[1] or names_second_then_first(names):
            order = (1, 0)
        agents = [names[place] for place in order]
        body = body.part(slice(1, None))
        across = across and across[1:]
    halves = [body.pick(range(body.height), range(start, body.width, 2)) for start in order]
    if turned:
        halves = [half.transposed() for half in halves]
        found = BareMatrix(halves[0], spanning, across, agents, "", matrix.frame)
    else:
        found = BareMatrix(halves[0], across, spanning, agents, "", matrix.frame)
    with laid_out_as(TWO_COLUMNS):
        cells = [PayoffCells.of(half) for half in halves]
        game = game_of(found, cells, numerals_of(options, body), options)
    return SheetGame(game, TWO_COLUMNS, [matrix.frame], game.agents)


def _labels_over_two(cells: list[str]) -> list[str] | None:
    """The labels, if there are several and each is written over one or both of two cells."""
    if len(cells) < 4 or len(cells) % 2:
        return None
    labels = []
    for first, second in zip(cells[::2], cells[1::2], strict=True):
        written = {first, second} - {""}
        if len(written) != 1:
            return None
        labels.append(written.pop())
    return labels


def _head_two_matrices(texts: list[str], below: list[str], labels: list[str]) -> bool:
    """Whether two texts over two columns each are titles, with the actions below them."""
    if names_second_then_first(texts) or names_second_then_first(texts[::-1]):
        return True
    return all(map(PAYOFF_TITLE.search, texts)) or (below == labels[1:] and not labels[0])


def _kept_labels(matrix: BareMatrix, seat: int, places: list[int]) -> list[str]:
    labels = matrix.labels[seat]
    for place in places:
        if not labels[place]:
            cell = matrix.body.place(0, place) if seat else matrix.body.place(place, 0)
            raise RBRError(f"{cell}: its {_LINE_WORDS[seat]} has no label; give it one")
    return [labels[place] for place in places]


def _two_agent_game(
    names: Sequence[str | None], actions: Sequence[list[str]], tables: Sequence[Payoffs]
) -> Game:
    agents = [name or default for name, default in zip(names, default_agents(2), strict=True)]
    for agent in agents:
        with at("an agent's name"):
            refuse_fault(agent)
    labels = [distinct_labels(labels, labels) for labels in actions]
    return Game(agents, labels, [Utility.from_payoffs([table]) for table in tables])
