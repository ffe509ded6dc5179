"""Tables of match-ups: filling in mirror matches and the other triangle, and naming odd cells."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.formats.sheets.grid import Typed, folded
from rbr_agents.formats.sheets.margins import MOST_SEARCHED, TextTable
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.formats.sheets.partners import Partners, partners_by_label
from rbr_agents.games.payoffs import Payoffs

# A row and a column, and the two cells of one match: A against B, and B against A.
Cell = tuple[int, int]
Match = tuple[Cell, Cell]

_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212_"
_MARKS = {"", "x", "\u00d7", "*", ".", "/", "\\"}
_NO_MATCH = {*_MARKS, "na", "n/a", "nan", "mirror", "#n/a", "#div/0!"}
# What the two sides of a match add up to: a share, a score out of ten, or a percentage.
_SCALES = (1, 10, 100)
# Draws and rounding may keep them this far from it.
_SHORTFALL = Fraction(1, 10)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds a mark for a match that is not played."""
    return folded(cell).strip(_DASHES) in _NO_MATCH


def fill_match_ups(
    tables: Sequence[TextTable], partners: Partners, numerals: Numerals, *, are_rates: bool
) -> None:
    """Fill the blanks that follow from the other cells, in place, and say so.

    A single missing match follows from nothing, and stays blank.

    Args:
        tables: The row's payoffs, and the column's if the sheet has them.
        partners: The column of every row.
        numerals: Reads the cells.
        are_rates: A heading says that the numbers are win rates.
    """
    first = tables[0]
    mirrors = list(partners.items())
    matches = [
        ((row, partners[other]), (other, partners[row]))
        for row in partners
        for other in partners
        if row < other
    ]
    halves = [match for match in matches if is_blank(first[match[0]]) != is_blank(first[match[1]])]
    is_triangle = len(halves) == len(matches) > 0
    if is_triangle:
        given = [match[::-1] if is_blank(first[match[0]]) else match for match in matches]
        if len(tables) == 2:
            for cell, reverse in given:
                tables[0][reverse] = tables[1][cell]
                tables[1][reverse] = tables[0][cell]
            warn("each match-up is given once, so it was taken to hold with the seats swapped too")
        else:
            _fill_complements(first, given, numerals, are_rates)

    _fill_mirrors(tables, mirrors, matches, numerals)


def warn_of_odd_matches(table: Payoffs, rows: Sequence[str], columns: Sequence[str]) -> None:
    """In a table of win rates, name the matches whose two sides are far from adding up to a whole.

    Such is a 0 that marks the diagonal, or a 70 among percentages. They are read as written.
    """
    if not 3 <= len(rows) == len(columns) or table.values.size > MOST_SEARCHED:
        return
    partners = partners_by_label(rows, columns)
    if len(partners) < len(rows):
        return
    rates = table.floats[:, [partners[row] for row in range(len(rows))]]
    if rates.min() < 0:
        return
    sums = rates + rates.T
    between_two = sums[np.triu_indices(len(rows), 1)]
    for whole in _SCALES:
        if np.isclose(between_two, whole, rtol=0.01).mean() > 0.6:
            _name_odd_matches(sums, rows, whole)


def _name_odd_matches(sums: Floats, names: Sequence[str], whole: int) -> None:
    is_odd = np.abs(sums - whole) > whole * float(_SHORTFALL)
    mirrors = [
        f"{name} ({sums[row, row] / 2:g})" for row, name in enumerate(names) if is_odd[row, row]
    ]
    if mirrors:
        warn(
            f"these look like win rates, but the mirror matches of {listed(mirrors)} are not even, "
            f"and were read as written; if they should be worth {whole / 2:g}, empty the diagonal"
        )
    matches = [
        f"{names[row]} against {names[other]} ({sums[row, other]:g})"
        for row, other in np.argwhere(np.triu(is_odd, 1))
    ]
    if matches:
        warn(
            f"the two sides of most matches add up to {whole}, but not those of {listed(matches)}; "
            "they were read as written, so check them"
        )


def _fill_mirrors(
    tables: Sequence[TextTable], mirrors: list[Cell], matches: list[Match], numerals: Numerals
) -> None:
    """Give the blank mirror matches half of what both sides of the other matches get."""
    first = tables[0]
    blank = [cell for cell in mirrors if all(is_blank(table[cell]) for table in tables)]
    if not blank or not matches:
        return
    sums = []
    for cell, reverse in matches:
        with suppress(RBRError):  # Such a cell is refused later, with its place.
            sums.append(_exact(first[cell], numerals) + _exact(first[reverse], numerals))
    if not sums:
        for table in tables:
            for cell in blank:
                table[cell] = Typed(0)  # So that the refusal names a cell that is at fault.
        return
    try:
        even = _whole_of(sums) / 2
        if any(_exact(first[cell], numerals) != even for cell in set(mirrors) - set(blank)):
            return
    except RBRError:
        if len(blank) < len(mirrors):
            return  # An ordinary gap, which is refused with its place.
        raise
    marks = {first[cell] for cell in blank} - {""}
    for table in tables:
        for cell in blank:
            table[cell] = Typed(even)
    held = "nothing"
    if marks:
        held = f"only {listed(map(shown, sorted(marks)))}"
    where = "the diagonal" if len(blank) == len(mirrors) else "part of the diagonal"
    warn(f"{where} holds {held}, so it was read as an even match, worth {float(even):g}")


def _exact(cell: str, numerals: Numerals) -> Fraction:
    number = numerals.read(cell)
    if isinstance(number, float):
        return Fraction(f"{number:.12g}")
    return Fraction(number)


def _whole_of(sums: list[Fraction]) -> Fraction:
    """What the two sides of every match add up to."""
    typical = sorted(sums)[len(sums) // 2]
    for scale in _SCALES:
        if len(set(sums)) > 1 and abs(typical - scale) <= scale * _SHORTFALL:
            return Fraction(scale)
    if len(set(sums)) == 1:
        return sums[0]
    raise RBRError(
        "the diagonal is empty, and the two sides of a match do not add up alike, so the worth of "
        "an even match is unknown; fill in the diagonal"
    )


def _fill_complements(
    table: TextTable,
    given: Sequence[Match],
    numerals: Numerals,
    are_rates: bool,
) -> None:
    """Give each reverse match the rest of the wins, if the numbers can be told for win rates."""
    try:
        rates = [_exact(table[cell], numerals) for cell, _ in given]
    except RBRError:
        return
    in_percent = all(table[cell].endswith("%") for cell, _ in given)
    if min(rates) < 0:
        return
    if all(0 < rate < 1 for rate in rates) or (max(rates) <= 1 and (in_percent or are_rates)):
        whole = 1
    elif are_rates and 10 < max(rates) <= 100:
        whole = 100
    else:
        raise RBRError(
            "only one triangle is filled; if the numbers are win rates, write them like 60% or "
            "0.6, and otherwise fill in the rest"
        )
    for rate, (_, reverse) in zip(rates, given, strict=True):
        table[reverse] = Typed(whole - rate)
    warn(f"each match-up is given once, so its reverse was read as {whole} minus its win rate")
