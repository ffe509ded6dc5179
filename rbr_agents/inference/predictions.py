"""From play in stacks of games to the chance of each recorded cell."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.games.preferences import Utility
from rbr_agents.games.trees.dominance import TreePreference
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.stacks import Profile, Stack, stacked
from rbr_agents.solver.solution import Solution


class _SeatCells(NamedTuple):
    """One seat's cells in a stack: their rows, their games' positions, and their actions."""

    rows: Indices
    games: Indices
    actions: Indices


class _Part(NamedTuple):
    """A stack, the names of its games, and its cells by seat."""

    stack: Stack
    names: list[str]
    cells: dict[int, _SeatCells]


class Predictor:
    """Each of its predictions has a row for each cell, and a column for each way of playing."""

    def __init__(self, seen: Observations) -> None:
        self.seen = seen

    @property
    def has_utilities(self) -> bool:
        """Whether every seat has one number for each outcome, which all predictions need."""
        return all(
            isinstance(preference.core, Utility | TreePreference)
            for game in self.seen.games.values()
            for preference in game.preferences.values()
        )

    def predicted(self, model: Callable[[Stack], Iterable[Profile]]) -> Floats:
        """A column for each precision of each profile that `model(stack)` gives."""
        return self._gathered([list(model(part.stack)) for part in self._parts])

    def chosen(
        self, solution_of: Callable[[str], Solution], rule: str, precisions: Floats
    ) -> Floats:
        """A column for each precision of a rule, given each named game's solution on one graph."""
        profiles = []
        for part in self._parts:
            solutions = [solution_of(name) for name in part.names]
            profiles.append([part.stack.chosen(solutions, rule, precisions)])
        return self._gathered(profiles)

    def _gathered(self, profiles_by_part: Sequence[Sequence[Profile]]) -> Floats:
        all_rows, blocks = [], []
        for part, profiles in zip(self._parts, profiles_by_part, strict=True):
            for seat, (rows, games, actions) in part.cells.items():
                all_rows.append(rows)
                blocks.append(np.hstack([profile[seat][games, :, actions] for profile in profiles]))
        return np.vstack(blocks)[np.argsort(np.concatenate(all_rows))]

    @cached_property
    def _parts(self) -> list[_Part]:
        cells_by_game = defaultdict(list)
        for row, cell in enumerate(self.seen.cells):
            cells_by_game[cell.game].append((row, cell))
        parts = []
        for names, stack in stacked(self.seen.games):
            by_seat = defaultdict(list)
            for position, name in enumerate(names):
                for row, cell in cells_by_game[name]:
                    by_seat[cell.seat].append((row, position, cell.action))
            stack.observed = list(by_seat)
            cells = {seat: _SeatCells(*np.transpose(found)) for seat, found in by_seat.items()}
            parts.append(_Part(stack, names, cells))
        return parts
