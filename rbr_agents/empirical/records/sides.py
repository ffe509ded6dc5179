"""Tables that give a match a row for each side, as Axelrod's do."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.empirical.records.table import SEPARATE, MatchTable
from rbr_agents.errors import RBRError, listed, option, shown, warn
from rbr_agents.formats.sheets.headings import names_an_opponent

# For each match, the strategy in each seat.
Seatings = list[tuple[str, ...]]

# With fewer repeated matches than these, results may agree by chance.
FEWEST_REPEATS = 10

_MATCH_ID = re.compile(r"(?i)(match|game|battle|series)[\W_]*id")


def seatings_of(table: MatchTable, seats: Sequence[int]) -> Seatings:
    return list(zip(*map(table.body.column, seats), strict=True))


def joined(
    table: MatchTable, column: int, seatings: Seatings, returns: Floats
) -> tuple[Seatings, Floats]:
    """A row a match, seated as in its first row. `returns` has NaN for what a row does not tell."""
    if len(seatings[0]) == 1:
        return _of_single_players(table, column, seatings, returns)
    matches = _grouped(table.body.column(column), seatings)
    if all(len(rows) == 1 for rows in matches):
        raise RBRError(
            f"no two rows have the same players and the same {shown(table.titles[column])}; if "
            f"each row is a match, leave {option('match', ...)} out, and if each is one player's, "
            f"name that one column with {option('agents', ...)}"
        )
    if alone := [rows[0] for rows in matches if len(rows) == 1]:
        warn(
            f"some matches have only one row, such as that in {table.body.line(alone[0])}: "
            f"{len(alone):,} of {len(matches):,}{_other_spellings(seatings)}"
        )
    told = returns.tolist()
    merged = []
    for first, *others in matches:
        if len(others) > 1:
            raise _no_match(table, column, others[1], "is a third row of")
        known: list[float] | None = told[first]
        for second in others:
            known = _merged(told[first], told[second], seatings[first], seatings[second])
            if known is None:
                raise _no_match(table, column, second, "contradicts the other row of")
        merged.append(known)
    return [seatings[rows[0]] for rows in matches], np.array(merged)


def _other_spellings(seatings: Seatings) -> str:
    """For a message: the names that keep two rows apart if one player is spelt in two ways."""
    first, second = (dict.fromkeys(names) for names in zip(*seatings, strict=True))
    only_first = [shown(name) for name in first if name not in second]
    only_second = [shown(name) for name in second if name not in first]
    if not only_first or not only_second:
        return ""
    return (
        f"; one column alone has {listed(only_first)}, and the other {listed(only_second)}; spell "
        "each player in one way, or its matches count twice"
    )


def _grouped(keys: Sequence[str], seatings: Seatings) -> list[list[int]]:
    """The rows that share a key and their players. A key such as a date may serve many matches."""
    groups = defaultdict(list)
    for row, (key, seating) in enumerate(zip(keys, seatings, strict=True)):
        groups[key, frozenset(seating)].append(row)
    return list(groups.values())


def _merged(
    first: list[float], second: list[float], seating: tuple[str, ...], again: tuple[str, ...]
) -> list[float] | None:
    """What two rows tell together, or None if they disagree. The second may swap the seats."""
    for other, order in ((second[::-1], again[::-1]), (second, again)):
        pairs = list(zip(first, other, strict=True))
        # A difference with NaN is never large.
        if order == seating and not any(abs(one - two) > 1e-9 for one, two in pairs):
            return [two if np.isnan(one) else one for one, two in pairs]
    return None


def _of_single_players(
    table: MatchTable, column: int, seatings: Seatings, returns: Floats
) -> tuple[Seatings, Floats]:
    groups = defaultdict(list)
    for row, key in enumerate(table.body.column(column)):
        groups[key].append(row)
    for rows in groups.values():
        if len(rows) != 2:
            raise _no_match(table, column, rows[-1], f"is row {len(rows)}, and the last, of")
    matches = list(groups.values())
    return [seatings[one] + seatings[two] for one, two in matches], returns[:, 0][matches]


def _no_match(table: MatchTable, column: int, row: int, fault: str) -> RBRError:
    key = table.body.cells[row][column]
    return RBRError(
        f"{table.body.line(row)} {fault} the match {shown(key)}; under "
        f"{shown(table.titles[column])} each match needs a value of its own, in a row for each side"
    )


def joining_column(
    table: MatchTable, seats: Sequence[int], others: Sequence[int], returns: Floats | None = None
) -> int | None:
    """One of the `others` under which many rows pair off with their seats swapped.

    With `returns`, the two rows must also tell the same result.
    """
    seatings = seatings_of(table, seats)
    has_opponent = any(names_an_opponent(table.titles[seat]) for seat in seats)
    enough_rows = len(seatings) / 2
    if has_opponent:
        # Players' own logs may cover only a part of a league, or spell the opponents differently.
        enough_rows = min(enough_rows, max(len(seatings) / 10, 2 * FEWEST_REPEATS))
    if len(seats) != 2 or _swapped_rows(seatings) <= enough_rows:
        return None
    told = None if returns is None else returns.tolist()
    is_compared = returns is not None and not np.isnan(returns).any()
    for column in others:
        keys = table.body.column(column)
        groups = _grouped(keys, seatings)
        if len(set(keys)) == 1 or any(len(rows) > 2 for rows in groups):
            continue
        # A season too pairs off a league's matches, at home and away.
        if not (is_compared or has_opponent or len(set(keys)) == len(groups)):
            continue
        pairs = [
            rows
            for rows in groups
            if len(rows) == 2 and seatings[rows[0]] == seatings[rows[1]][::-1]
        ]
        agree = told is None or all(
            _merged(told[one], told[two], seatings[one], seatings[two]) for one, two in pairs
        )
        if agree and 2 * len(pairs) > enough_rows:
            return column
    return None


def _swapped_rows(seatings: Seatings) -> int:
    """How many rows have a partner in which the seats are swapped."""
    counts = Counter(seatings)
    return sum(min(count, counts[seating[::-1]]) for seating, count in counts.items())


def refuse_repeats(table: MatchTable, others: Sequence[int], returns: Floats) -> None:
    """Stop if a match has many rows with one result, such as a row for each member of a team."""
    results = list(map(tuple, returns.tolist()))
    for column in others:
        if not _MATCH_ID.fullmatch(table.titles[column]):
            continue
        keys = table.body.column(column)
        counts = Counter(keys)
        is_repeated = sum(count > 1 for count in counts.values()) >= FEWEST_REPEATS
        stand_together = len(list(groupby(keys))) == len(counts)
        if (
            is_repeated
            and stand_together
            and len(set(zip(keys, results, strict=True))) == len(counts)
        ):
            raise RBRError(
                f"its {len(keys):,} rows have only {len(counts):,} values of "
                f"{shown(table.titles[column])}, each with one result; keep one row for each "
                f"match, or give {option('match', SEPARATE)} if each row is a match of its own"
            )


def refuse_both_sides(
    table: MatchTable, seats: Sequence[int], others: Sequence[int], returns: Floats
) -> None:
    """Stop if the matches seem to stand twice, which would make their intervals too narrow."""
    column = joining_column(table, seats, others, returns)
    if column is not None:
        raise RBRError(
            f"rows with the same {shown(table.titles[column])} seem to be the two sides of one "
            f"match; give {table.option('match', [column])} to join them, or "
            f"{option('match', SEPARATE)} if each row is a match of its own"
        )
    seatings = seatings_of(table, seats)
    has_opponent = any(names_an_opponent(table.titles[seat]) for seat in seats)
    if has_opponent and len(set(seatings)) > 1 and _swapped_rows(seatings) == len(seatings):
        warn(
            "each row was counted as a match, though every pairing comes as often the other way "
            "round; if a match has a row for each side, name the column that they share with "
            f"{option('match', ...)}"
        )
