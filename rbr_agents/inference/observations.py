"""Recorded choices as arrays.

A *place* is where a choice is made: a seat in a game, and on a tree a state of that seat. A *cell*
is one action at one place. Whatever a model predicts has a row for each cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.inference.choices import Cell, Choices

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Place(NamedTuple):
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
        chosen = {cell for cells in choices.by_subject.values() for cell in cells}
        self.places = sorted({_place(self.games[cell.game], cell) for cell in chosen})
        self.cells = [
            Cell(place.game, place.seat, action)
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

    def place_totals(self, by_cell: NDArray[np.float64] | NDArray[np.bool_]) -> Floats:
        """For each cell, the sum over all the cells of its place."""
        return np.bincount(self.place_of, by_cell).astype(float)[self.place_of]

    def cells_chosen_by(self, subject: int) -> Indices:
        first, end = self.counts.indptr[subject : subject + 2]
        return np.asarray(self.counts.indices[first:end])


def has_states(game: Game) -> bool:
    """Whether a seat of this game chooses at states of its own, and not once for the whole game."""
    return isinstance(game, Tree)


def _place(game: Game, cell: Cell) -> Place:
    if not isinstance(game, Tree):
        labels = game.actions[game.agents[cell.seat]]
        return Place(cell.game, cell.seat, 0, len(labels), labels)
    states = game.states[cell.seat]
    state = states.state[cell.action]
    span = states.span(state)
    return Place(cell.game, cell.seat, span.start, span.stop, states.moves(state))
