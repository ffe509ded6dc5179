"""The least and the greatest value of a sum whose terms each depend on a few seats.

This is variable elimination. The terms that depend on one seat are added up, and the seat's best
action is chosen for each combination of the other seats in them. That leaves one term without the
seat. The work grows with the largest such table, and not with the number of outcomes.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats

MOST_IN_A_TABLE = 1_000_000
MOST_IN_ALL_TABLES = 20_000_000
# Making a term's table reads each of its seats in each cell.
MOST_READINGS = 100_000_000

# The place of each seat's action among those that it has left.
Places = dict[int, int]


class Term(NamedTuple):
    """Some seats in rising order, and what makes a table with their combinations in that order."""

    seats: tuple[int, ...]
    table: Callable[[], Floats]


def extreme_places(terms: Sequence[Term], sizes: Mapping[int, int]) -> list[Places] | None:
    """Where the sum is least, and where it is greatest. None if finding out would take too long.

    Args:
        terms: Each has at least one seat.
        sizes: How many actions each of their seats has, which is 2 or more.
    """
    readings = sum(len(term.seats) * _cells(term.seats, sizes) for term in terms)
    has_few_outcomes = _cells(sizes, sizes) <= MOST_IN_A_TABLE
    if readings > MOST_READINGS and not has_few_outcomes:
        return None
    steps = _plan(terms, sizes)
    if steps is None:
        return None
    turn = {seat: number for number, (seat, _) in enumerate(steps)}
    # A term waits for the first of its seats. Along a first axis its table is now also negated,
    # so that one search for the least finds both extremes.
    waiting = defaultdict(list)
    for seats, table in terms:
        waiting[min(seats, key=turn.__getitem__)].append(Term(seats, partial(_signed, table)))
    replies = []
    for seat, others in steps:
        axes = sorted([seat, *others])
        total = np.zeros([2, *(sizes[axis] for axis in axes)])
        for seats, table in waiting.pop(seat):
            total += table().reshape(2, *(sizes[axis] if axis in seats else 1 for axis in axes))
        own_axis = 1 + axes.index(seat)
        replies.append((seat, others, total.argmin(own_axis)))
        if others:
            rest = Term(others, total.min(own_axis).view)
            waiting[min(others, key=turn.__getitem__)].append(rest)
    extremes: list[Places] = [{}, {}]
    for seat, others, reply in reversed(replies):
        for table_of_sign, places in zip(reply, extremes, strict=True):
            places[seat] = int(table_of_sign[tuple(places[other] for other in others)])
    return extremes


def _signed(table: Callable[[], Floats]) -> Floats:
    return np.multiply.outer([1, -1], table())


def _cells(seats: Collection[int], sizes: Mapping[int, int]) -> float:
    if len(seats) > MOST_IN_A_TABLE.bit_length():
        return math.inf
    return math.prod(sizes[seat] for seat in seats)


def _plan(
    terms: Sequence[Term], sizes: Mapping[int, int]
) -> list[tuple[int, tuple[int, ...]]] | None:
    """Each seat in its turn, with the others in its table. The smallest table goes first."""
    partners: dict[int, set[int]] = defaultdict(set)
    for seats in {term.seats for term in terms}:
        for seat in seats:
            partners[seat].update(seats)

    def cells_of(seat: int) -> float:
        return _cells(partners[seat], sizes)

    queue = sorted((cells_of(seat), seat) for seat in partners)
    steps = []
    work = 0.0
    while queue:
        cells, seat = heapq.heappop(queue)
        if seat not in partners or cells != cells_of(seat):
            continue  # A later entry has taken this one's place.
        work += cells
        if cells > MOST_IN_A_TABLE or work > MOST_IN_ALL_TABLES:
            return None
        others = partners.pop(seat) - {seat}
        steps.append((seat, tuple(sorted(others))))
        for other in others:
            partners[other] |= others
            partners[other].remove(seat)
            heapq.heappush(queue, (cells_of(other), other))
    return steps
