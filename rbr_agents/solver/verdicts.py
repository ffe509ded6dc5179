"""What intervals settle: which strategies are dropped, which are surely kept, and which neither.

If the intervals hold, the solver drops only what the true game drops. In the other direction,
suppose that each strategy in some sets has, against each rival, a combination from those sets in
which its lower end reaches the rival's upper end. Then no round of the true game can be the first
to drop one of them. The surely kept strategies are the largest such sets. A node's last strategy
belongs to them too, since the true game leaves it one.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rbr_agents.array_types import Floats, Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.display import Displayed, one_line
from rbr_agents.formats.names import Beliefs
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene, rows_against
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.solver.solution import Labels, Solution
from rbr_agents.solver.solving import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Verdicts(Displayed):
    """What an empirical game settles under one belief graph.

    Attributes:
        game: The game.
        rationalisable: By agent, the strategies that are not dropped.
        dropped: By agent, the round that drops each of the others.
        surely_kept: By agent, those that the true game keeps too.
        undecided: By agent, those that are neither dropped nor surely kept.
    """

    game: EmpiricalGame
    rationalisable: Labels
    dropped: Mapping[str, Mapping[str, int]]
    surely_kept: Labels
    undecided: Labels

    def of(self, agent: str, strategy: str) -> str:
        """One verdict in words."""
        if strategy in self.dropped[agent]:
            return f"dropped in round {self.dropped[agent][strategy]}"
        if strategy in self.undecided[agent]:
            return "undecided"
        return "surely kept"

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr estimate --json` prints."""
        game = self.game
        return {
            "agents": list(game.agents),
            "actions": _as_lists(game.actions),
            "episodes": int(game.episodes.sum()),
            "episodes_by_outcome": game.episodes.tolist(),
            "risk": game.promise.risk,
            "bounds": list(game.promise.bounds),
            "bounds_assumed": game.promise.bounds_assumed,
            "rationalisable": _as_lists(self.rationalisable),
            "dropped": {agent: dict(rounds) for agent, rounds in self.dropped.items()},
            "surely_kept": _as_lists(self.surely_kept),
            "undecided": _as_lists(self.undecided),
            "means": {agent: _with_nulls(game.payoffs(agent)) for agent in game.agents},
            "low": {agent: _with_nulls(game.intervals(agent)[0]) for agent in game.agents},
            "high": {agent: _with_nulls(game.intervals(agent)[1]) for agent in game.agents},
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the means with their intervals. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.intervals import SeatEstimates, draw  # Matplotlib is slow.

        game = self.game
        seats = [
            SeatEstimates(
                game.payoffs(agent),
                *game.intervals(agent),
                [self.of(agent, strategy) for strategy in game.actions[agent]],
            )
            for agent in game.agents
        ]
        heading = f"{game.title}: {game.episodes.sum():,} episodes", str(game.promise)
        return draw(game.actions, seats, heading, path)

    def __repr__(self) -> str:
        groups = self.dropped, self.surely_kept, self.undecided
        dropped, kept, undecided = (sum(map(len, group.values())) for group in groups)
        counts = f"{dropped:,} dropped, {kept:,} surely kept, {undecided:,} undecided"
        return one_line(f"<Verdicts on {self.game.name}: {counts}>")

    def __str__(self) -> str:
        lines = [
            f"{agent}: {strategy} is {self.of(agent, strategy)}"
            for agent, strategies in self.game.actions.items()
            for strategy in strategies
        ]
        return "\n".join(lines)


def verdicts_on(game: EmpiricalGame, beliefs: Beliefs) -> Verdicts:
    """The verdicts for the real agents. One that is irrational surely keeps everything."""
    solution = solve(game, beliefs, dominance="pure")
    sure_by_node = _surely_kept(game, solution)
    dropped = {}
    surely_kept = {}
    undecided = {}
    for seat, (agent, labels) in enumerate(game.actions.items()):
        node = solution.beliefs.real[seat]
        left = solution.indices(seat)
        sure = left if node == NONE else sure_by_node[node]
        rounds = zip(labels, solution.eliminated(seat).tolist(), strict=True)
        dropped[agent] = FrozenDict((label, round_) for label, round_ in rounds if round_)
        surely_kept[agent] = tuple(labels[action] for action in sure)
        undecided[agent] = tuple(labels[action] for action in np.setdiff1d(left, sure))
    return Verdicts(
        game,
        solution.rationalisable,
        FrozenDict(dropped),
        FrozenDict(surely_kept),
        FrozenDict(undecided),
    )


def scene_at(graph: BeliefGraph, node: int, sets: list[Actions], shape: tuple[int, ...]) -> Scene:
    """What a node believes the others may play, given a set for each node."""
    scene = [np.arange(size) for size in shape]
    for seat, successor in enumerate(graph.successors[node].tolist()):
        if successor != NONE:
            scene[seat] = sets[successor]
    return scene


def answered_rivals(lows: Floats, highs: Floats, row: int) -> Mask:
    """Which rows surely do not dominate `row`, since in some column they are surely no better."""
    answered: Mask = (lows[row] >= highs).any(axis=1)
    answered[row] = True
    return answered


def _surely_kept(game: EmpiricalGame, solution: Solution) -> list[Actions]:
    """For each node: begin with all that it keeps, and take out whatever lacks support."""
    graph = solution.beliefs
    kept = [solution.kept_at(node) for node in range(len(graph))]
    sure = list(kept)
    is_stable = False
    while not is_stable:
        is_stable = True
        for node, seat in enumerate(graph.labels.tolist()):
            scene = scene_at(graph, node, sure, game.shape)
            supported = _supported(game, seat, scene, kept[node])
            if len(supported) < len(sure[node]):
                sure[node] = supported
                is_stable = False
    return sure


def _supported(game: EmpiricalGame, seat: int, scene: Scene, kept: Actions) -> Actions:
    """A dropped rival needs no answer, since a kept one dominates it."""
    lows, highs = (rows_against(ends, seat, scene)[kept] for ends in game.intervals(seat))
    return kept[[answered_rivals(lows, highs, row).all() for row in range(len(kept))]]


def _as_lists(labels: Labels) -> dict[str, list[str]]:
    return {agent: list(strategies) for agent, strategies in labels.items()}


def _with_nulls(table: Floats) -> Any:
    cells = table.astype(object)
    cells[~np.isfinite(table)] = None
    return cells.tolist()
