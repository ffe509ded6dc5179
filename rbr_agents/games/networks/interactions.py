"""The two ways in which neighbours' actions make a payoff, before any bonus.

Each has a table with a column for each own action, and a row for what the neighbours do. The
methods take that table as an argument, so that they serve exact numbers and floats alike.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.networks import kernel
from rbr_agents.games.networks.neighbours import Neighbours, Scenes
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.summaries import LeastWithTies, Summary, Total

Table = NDArray[Any]

# How many numbers are gathered at a time.
PIECE = 2**19


class Interaction(ABC):
    """An agent is paid `rows / divisors[agent]`, and those rows come from its neighbours' play."""

    table: Payoffs

    @property
    @abstractmethod
    def rows(self) -> Payoffs:
        """The table, with a column for each own action."""

    @abstractmethod
    def divisors(self, agents: int) -> NDArray[Any]:
        """For each agent, a whole number that divides what the table pays it."""

    @abstractmethod
    def layout(self) -> kernel.Layout | None:
        """How the kernels find an agent's rows, unless each is for one neighbour's action."""

    @abstractmethod
    def ranges(self, table: Table, neighbours: Neighbours) -> tuple[Table, Table]:
        """By agent and action, the least and the most that can be paid."""

    @abstractmethod
    def paid(self, table: Table, neighbours: Neighbours, profiles: Indices) -> Table:
        """What each agent is paid in each profile, which is a row with an action an agent."""

    @abstractmethod
    def against(self, table: Table, scenes: Scenes) -> Table:
        """What each action pays in each scene, whose links are the neighbours' actions."""

    @abstractmethod
    def extremes(self, table: Table, scenes: Scenes, sets: Mask) -> tuple[Table, Table]:
        """The least and the most that each action pays, where the links are rows of `sets`."""

    @abstractmethod
    def means(self, table: Table, scenes: Scenes, plays: Floats) -> Table:
        """What each action pays on average, where the links are rows of `plays`."""


@dataclass(frozen=True)
class Pairwise(Interaction):
    """An agent plays its action against each neighbour, and is paid the sum.

    `table` has a row for each own action, and a column for each of a neighbour's.
    """

    table: Payoffs

    @property
    def rows(self) -> Payoffs:
        return Payoffs(self.table.values.T, self.table.denominator, self.table.tolerance)

    def divisors(self, agents: int) -> NDArray[Any]:
        return np.ones(agents, dtype=np.int64)

    def layout(self) -> None:
        return None

    def ranges(self, table: Table, neighbours: Neighbours) -> tuple[Table, Table]:
        degrees = neighbours.degrees[:, None].astype(table.dtype)
        return degrees * table.min(axis=0), degrees * table.max(axis=0)

    def paid(self, table: Table, neighbours: Neighbours, profiles: Indices) -> Table:
        return kernel.sums_over_neighbours(table, neighbours, profiles)

    def against(self, table: Table, scenes: Scenes) -> Table:
        return scenes.totals(table)

    def extremes(self, table: Table, scenes: Scenes, sets: Mask) -> tuple[Table, Table]:
        least = np.array([table[kept].min(axis=0) for kept in sets])
        most = np.array([table[kept].max(axis=0) for kept in sets])
        return scenes.totals(least), scenes.totals(most)

    def means(self, table: Table, scenes: Scenes, plays: Floats) -> Table:
        return scenes.totals(plays @ table)


@dataclass(frozen=True, eq=False)
class Summarised(Interaction):
    """An agent's payoff depends on a summary of its neighbours' actions.

    Agents with as many neighbours and the same traits are of one kind. Kind n has the rows from
    `starts[n]` to `starts[n + 1]`, one for each column of the summary, over `denominators[n]`.
    """

    summary: Summary
    table: Payoffs
    kinds: Indices
    starts: Indices
    denominators: NDArray[Any]

    @property
    def rows(self) -> Payoffs:
        return self.table

    def divisors(self, agents: int) -> NDArray[Any]:
        return self.denominators[self.kinds]

    def layout(self) -> kernel.Layout:
        way = kernel.TOTAL if isinstance(self.summary, Total) else kernel.EXTREME
        if isinstance(self.summary, LeastWithTies):
            way = kernel.TIES
        widest = int(np.diff(self.starts).max())
        return kernel.Layout(way, self.starts[self.kinds], self.summary.places.copy(), widest)

    def rows_of(self, agent: int) -> slice:
        """Which rows of the table are an agent's."""
        kind = self.kinds[agent]
        return slice(self.starts[kind], self.starts[kind + 1])

    def ranges(self, table: Table, neighbours: Neighbours) -> tuple[Table, Table]:
        least = np.minimum.reduceat(table, self.starts[:-1])
        most = np.maximum.reduceat(table, self.starts[:-1])
        return least[self.kinds], most[self.kinds]

    def paid(self, table: Table, neighbours: Neighbours, profiles: Indices) -> Table:
        paid = np.empty(profiles.shape, dtype=table.dtype)
        links = max(len(neighbours.others), 1)
        at_once = max(PIECE // links, 1)
        agents_at_once = max(PIECE * len(neighbours) // links, 1)
        for first in range(0, len(neighbours), agents_at_once):
            agents = slice(first, first + agents_at_once)
            scenes = neighbours.in_a_row(agents)
            for start in range(0, len(profiles), at_once):
                piece = profiles[start : start + at_once]
                rows = self._rows_met(scenes._replace(links=piece.T[scenes.links]))
                paid[start : start + at_once, agents] = table[rows.T, piece[:, agents]]
        return paid

    def against(self, table: Table, scenes: Scenes) -> Table:
        return table[self._rows_met(scenes)]

    def extremes(self, table: Table, scenes: Scenes, sets: Mask) -> tuple[Table, Table]:
        least = np.empty((len(scenes.agents), table.shape[1]), dtype=table.dtype)
        most = np.empty_like(least)
        for group, links, counts in scenes.alike(len(sets)):
            held = zip(map(np.flatnonzero, sets[links]), counts.tolist(), strict=True)
            columns = self.summary.reachable(list(held))
            cells, which = self._cells(table, scenes.agents[group], columns)
            least[group] = cells.min(axis=1)[which]
            most[group] = cells.max(axis=1)[which]
        return least, most

    def means(self, table: Table, scenes: Scenes, plays: Floats) -> Table:
        means = np.empty((len(scenes.agents), table.shape[1]))
        for group, links, counts in scenes.alike(len(plays)):
            chances = self.summary.chances(list(zip(plays[links], counts.tolist(), strict=True)))
            cells, which = self._cells(table, scenes.agents[group], np.arange(len(chances)))
            means[group] = (chances @ cells)[which]
        return means

    def _cells(self, table: Table, agents: Indices, columns: Indices) -> tuple[Table, Indices]:
        """The payoffs by kind, column and action, and which of those kinds each agent is of."""
        kinds, which = np.unique(self.kinds[agents], return_inverse=True)
        return table[self.starts[kinds, None] + columns], which

    def _rows_met(self, scenes: Scenes) -> Indices:
        """The row for each scene, whose links are actions. Those may have an axis of profiles."""
        has_links = np.diff(scenes.starts) > 0
        columns = np.zeros((len(scenes.agents), *scenes.links.shape[1:]), dtype=np.intp)
        if has_links.any():
            columns[has_links] = self.summary.column(scenes.links, scenes.starts[:-1][has_links])
        return np.asarray((columns.T + self.starts[self.kinds[scenes.agents]]).T)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Summarised):
            return False
        ours = self.kinds, self.starts, self.denominators
        theirs = other.kinds, other.starts, other.denominators
        is_laid_out_alike = all(map(np.array_equal, ours, theirs))
        return is_laid_out_alike and (self.summary, self.table) == (other.summary, other.table)

    def __hash__(self) -> int:
        return hash(self.summary)
