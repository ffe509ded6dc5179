"""Candidates that treat the others differently, by taking one seat for irrational."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.beliefs.edges import Edges
from rbr_agents.beliefs.graph import BeliefGraph, trusted_graph
from rbr_agents.beliefs.inline import inline_graph
from rbr_agents.games.game import Game

LEAST_SEATS = 3
# In a game with more seats than this, only the first and the last are doubted.
MOST_SEATS = 4
# None is common belief. At depth 1 everyone is doubted already.
DEPTHS = (2, 3, None)


class Doubt(NamedTuple):
    """`depth:k` or `common`, but with no edge to one seat, in the games of three or more seats.

    The doubted seat is rational, and knows that it is doubted. So without a depth, and with three
    seats, this is the paper's Figure 1c.
    """

    depth: int | None
    seat: int

    @property
    def base(self) -> str:
        """The beliefs without the doubt."""
        return "common" if self.depth is None else f"depth:{self.depth}"

    def graph(self, agents: Sequence[str]) -> BeliefGraph:
        if len(agents) < LEAST_SEATS or self.seat >= len(agents):
            return inline_graph(self.base, agents)
        seats = np.arange(len(agents))
        trusted = np.delete(seats, self.seat)
        if self.depth is None:
            edges = Edges(seats, np.zeros_like(seats), np.array([0, len(trusted)]), trusted)
            return trusted_graph(agents, edges, seats, agents)
        # Each level below the top has the trusted seats. Group 0 is empty, and group k is level k.
        below = self.depth - 1
        labels = np.append(np.tile(trusted, below), seats)
        groups = np.repeat(np.arange(self.depth), [len(trusted)] * below + [len(seats)])
        starts = np.append(0, np.arange(self.depth) * len(trusted))
        edges = Edges(labels, groups, starts, np.arange(starts[-1]))
        nodes = zip(labels.tolist(), groups.tolist(), strict=True)
        names = [f"{agents[seat]}@{group + 1}" for seat, group in nodes]
        return trusted_graph(agents, edges, starts[-1] + seats, names)


def doubts_in(games: Iterable[Game]) -> dict[str, Doubt]:
    """By name, such as `common doubting c`. The game with the most seats names them."""
    agents = max((game.agents for game in games), key=len)
    if len(agents) < LEAST_SEATS:
        return {}
    seats: Sequence[int] = range(len(agents))
    if len(agents) > MOST_SEATS:
        seats = [0, len(agents) - 1]
    doubts = [Doubt(depth, seat) for depth in DEPTHS for seat in seats]
    return {f"{doubt.base} doubting {agents[doubt.seat]}": doubt for doubt in doubts}
