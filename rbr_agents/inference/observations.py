"""Recorded choices as arrays.

A *place* is where a choice is made: a seat in a game, and on a tree a state of that seat. A *cell*
is one action at one place. Whatever a model predicts has a row for each cell.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.forms import solved_form_of
from rbr_agents.inference.choices import ActionCell, Choices


class DecisionPlace(NamedTuple):
    """Its actions are the seat's options from `first` up to `end`, and `labels` names them."""

    game: str
    seat: int
    first: int
    end: int
    labels: tuple[str, ...]


class Observations:
    """Who chose what, and how often.

    Attributes:
        games: By name, the games in which someone chose.
        places: The places at which someone chose, in order.
        cells: Every action of every place, in the same order.
        place_of: Each cell's place, by position.
        uniform: Each cell's chance under uniform play.
        counts: A sparse array, by subject and cell.
    """

    def __init__(self, choices: Choices) -> None:
        self.games = choices.games
        self.places = sorted(_places(choices))
        self.cells = [
            ActionCell(place.game, place.seat, action)
            for place in self.places
            for action in range(place.first, place.end)
        ]
        sizes = np.array([len(place.labels) for place in self.places])
        self.place_of = np.repeat(np.arange(len(sizes)), sizes)
        self.uniform: Floats = np.repeat(1 / sizes, sizes)

        column_of = {cell: column for column, cell in enumerate(self.cells)}
        rows, columns = [], []
        for row, cells in enumerate(choices.by_subject.values()):
            rows += [row] * len(cells)
            columns += [column_of[cell] for cell in cells]
        shape = len(choices.by_subject), len(self.cells)
        self.counts = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)

    @property
    def subject_count(self) -> int:
        return int(self.counts.shape[0])

    def place_totals(self, by_cell: Floats | Mask) -> Floats:
        """For each cell, the sum over all the cells of its place."""
        return np.bincount(self.place_of, by_cell).astype(float)[self.place_of]

    def cells_chosen_by(self, subject: int) -> Indices:
        first, end = self.counts.indptr[subject : subject + 2]
        return np.asarray(self.counts.indices[first:end])


def _places(choices: Choices) -> Iterator[DecisionPlace]:
    """The places at which someone chose."""
    chosen_by_seat = defaultdict(set)
    for cells in choices.by_subject.values():
        for cell in cells:
            chosen_by_seat[cell.game, cell.seat].add(cell.action)
    for (name, seat), chosen in chosen_by_seat.items():
        form = solved_form_of(choices.games[name], "infer")
        for state in form.states(seat):
            span = form.span(seat, state)
            if not chosen.isdisjoint(range(span.start, span.stop)):
                yield DecisionPlace(
                    name, seat, span.start, span.stop, tuple(form.labels(seat, state))
                )
