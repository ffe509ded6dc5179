"""A long elimination in a table, in which a round reads only what the last one changed.

A column *refutes* a rival of an action if the rival does not do better there. An action that stays
is given a few columns that together refute all its rivals. While the scene has those, the action
cannot be dominated, so it is judged again only when one of them goes. For most actions a single
column will do: one in which the action is alone at the top.
"""

from collections.abc import Iterator

import numpy as np

from rbr_agents.games.dominance import Actions, Losses, Scene
from rbr_agents.games.dominance_kernel import Watches, look_again, look_at_each_other
from rbr_agents.games.dominance_search import Search

# An action that needs more columns than this is judged in every round.
MOST_WATCHED = 8
# Compiled code cannot be interrupted, so it comes back after this many rounds.
ROUNDS_AT_ONCE = 256


class Watching:
    """An `Elimination` in the tables of a `Search`."""

    def __init__(
        self, search: Search, seat: int, scene: Scene, weak: bool, transitive: bool
    ) -> None:
        everything = [np.arange(size) for size in search.shape]
        rows, self._spacing, _ = search.rows(seat, everything, weak)
        offsets = (rows.outer[:, None] + rows.inner).ravel()

        present = np.zeros((*search.shape[:seat], 1, *search.shape[seat + 1 :]), dtype=bool)
        present[np.ix_(*scene[:seat], np.arange(1), *scene[seat + 1 :])] = True
        # For each seat, a view of the columns whose first axis is that seat's action.
        self._present_by_seat = [np.moveaxis(present, axis, 0) for axis in range(present.ndim)]

        size = search.shape[seat]
        kept = np.zeros(size, dtype=bool)
        kept[scene[seat]] = True
        # Under a transitive preference, whatever a dropped action beats, a kept one beats too.
        rivals = kept if weak or transitive else np.ones(size, dtype=bool)

        tops = search.tops(seat)
        watched = np.empty((MOST_WATCHED, size), dtype=np.uint64)
        watched[0, tops.actions] = tops.columns
        counts = np.zeros(size, dtype=np.intp)
        counts[tops.actions] = 1

        columns = np.flatnonzero(present).astype(np.uint64)
        self._width = len(columns)
        self._gone = gone = np.empty(size, dtype=np.intp)
        watches = Watches(
            offsets, tops.highest, present.ravel(), columns, kept, rivals, watched, counts, gone
        )
        self._table_types = [table.dtype for table in rows.tables]
        self._rows = tuple(rows)
        self._watches = tuple(watches)

    def narrow(self, losses: Losses) -> Actions | None:
        """The actions that are newly dominated, or None if that would take too many passes."""
        for other, lost in losses:
            self._present_by_seat[other][lost] = False
        look = look_again.for_size(look_again.large)
        self._width, count = look(self._rows, self._watches, self._spacing, self._width)
        if count < 0:
            return None
        return self._gone[:count].copy()

    def can_face(self, second: "Watching") -> bool:
        """Whether the two seats' tables are of one type, as a compiled loop over both needs."""
        return self._table_types == second._table_types

    def face(self, second: "Watching") -> Iterator[list[tuple[Actions, Actions]]]:
        """Whole rounds of a game for two, in which each seat's scene is what the other has kept.

        Each item covers many rounds. For each seat it has the lost actions in order, and the places
        at which each round's losses begin and end. The rounds stop when nothing more goes, or
        earlier if they take too many passes. Neither `Watching` can be used afterwards.
        """
        look = look_at_each_other.for_size(look_at_each_other.large)
        rows = self._rows, second._rows
        watches = self._watches, second._watches
        spacings = np.array([self._spacing, second._spacing])
        widths = np.array([self._width, second._width])
        lost = np.empty_like(self._gone), np.empty_like(second._gone)
        ends = np.zeros((ROUNDS_AT_ONCE + 1, 2), dtype=np.intp)
        rounds = ROUNDS_AT_ONCE
        while rounds == ROUNDS_AT_ONCE:
            rounds = look(rows, watches, spacings, widths, lost, ends)
            yield [(lost[seat], ends[: rounds + 1, seat]) for seat in range(2)]
            ends[0] = ends[rounds]
