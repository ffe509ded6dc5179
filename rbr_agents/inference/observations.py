"""Recorded choices as arrays, and what each model predicts for them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from rbr_agents.agents.policies import Numbers
from rbr_agents.games.preferences import Utility
from rbr_agents.games.trees.dominance import TreePreference
from rbr_agents.games.trees.tree import Tree
from rbr_agents.inference.choices import Cell, Choices
from rbr_agents.inference.stacks import Profile, Stack, stacked

LEVELS = 7


class Observations:
    """A place is a seat in a game, and on a tree a state. `cells` has every action of every place.

    `counts` is sparse, by subject and cell. A prediction has a row a cell.
    """

    def __init__(self, choices: Choices) -> None:
        self.games = choices.games
        spans = {self._span(cell) for own in choices.by_subject.values() for cell in own}
        self.places = sorted(spans)
        self.cells = [
            Cell(game, seat, a) for game, seat, first, end in self.places for a in range(first, end)
        ]
        sizes = np.array([end - first for _, _, first, end in self.places])
        self.place, self.uniform = (
            np.repeat(np.arange(len(sizes)), sizes),
            np.repeat(1 / sizes, sizes),
        )
        numbers = {cell: number for number, cell in enumerate(self.cells)}
        pairs = [(n, numbers[c]) for n, own in enumerate(choices.by_subject.values()) for c in own]
        shape = len(choices.by_subject), len(self.cells)
        self.counts = sparse.csr_array(
            (np.ones(len(pairs)), tuple(np.transpose(pairs))), shape=shape
        )

    @property
    def have_utilities(self) -> bool:
        owns = (own.core for game in self.games.values() for own in game.preferences.values())
        return all(isinstance(own, Utility | TreePreference) for own in owns)

    def predicted(self, plays: Callable[[list[str], Stack], Iterable[Profile]]) -> Numbers:
        """A column for each precision of each profile that `plays(names, stack)` gives."""
        table: Any = None
        for names, stack, by_seat in self._stacks:
            profiles = list(plays(names, stack))
            for seat, (rows, games, actions) in by_seat.items():
                part = np.hstack([profile[seat][games, :, actions] for profile in profiles])
                table = np.empty((len(self.cells), part.shape[1])) if table is None else table
                table[rows] = part
        return np.asarray(table)

    def levels(self, precisions: Numbers) -> Numbers:
        """Level 0, and then levels 1 and up, each at every precision."""

        def plays(names: list[str], stack: Stack) -> Iterator[Profile]:
            yield (profile := stack.uniform())
            for _ in range(1, LEVELS):
                yield (profile := stack.responses(profile, precisions))

        return self.predicted(plays)

    def hierarchy(self, tau: float, precisions: Numbers) -> Numbers:
        """The same, where each level responds to a Poisson mix of those below it."""
        weights = np.cumprod([1, *(tau / np.arange(1, LEVELS))])

        def plays(names: list[str], stack: Stack) -> Iterator[Profile]:
            yield (crowd := stack.uniform())
            for weight in (weights / np.cumsum(weights))[1:].tolist():
                yield (own := stack.responses(crowd, precisions))
                crowd = stack.blended(crowd, own, weight)

        return self.predicted(plays)

    def _span(self, cell: Cell) -> tuple[str, int, int, int]:
        game = self.games[cell.game]
        if not isinstance(game, Tree):
            return cell.game, cell.seat, 0, game.shape[cell.seat]
        span = game.states[cell.seat].span(game.states[cell.seat].state[cell.action])
        return cell.game, cell.seat, span.start, span.stop

    @cached_property
    def _stacks(self) -> list[tuple[list[str], Stack, dict[int, Any]]]:
        """With, by seat, its cells' rows, their games' places in the stack, and their actions."""
        stacks = stacked(self.games)
        where = {
            name: (n, place)
            for n, (names, _) in enumerate(stacks)
            for place, name in enumerate(names)
        }
        found: list[dict[int, list[Any]]] = [defaultdict(list) for _ in stacks]
        for row, (game, seat, action) in enumerate(self.cells):
            found[where[game][0]][seat].append((row, where[game][1], action))
        for (_, stack), own in zip(stacks, found, strict=True):
            stack.observed = list(own)
        return [
            (names, stack, {seat: np.transpose(rows) for seat, rows in own.items()})
            for (names, stack), own in zip(stacks, found, strict=True)
        ]
