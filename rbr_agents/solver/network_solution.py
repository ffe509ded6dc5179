"""The solution of a game on a network, which holds arrays in place of a set for each agent."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import Levels
from rbr_agents.display import one_line
from rbr_agents.frozen import FrozenDict, read_only
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.kernel import NEVER, Rounds
from rbr_agents.games.networks.neighbours import Neighbours, Scenes, distinct_rows
from rbr_agents.hooks import Hook
from rbr_agents.labels import counted
from rbr_agents.solver.action_sets import ActionSets
from rbr_agents.solver.frames import Eliminations
from rbr_agents.solver.network_rounds import belief_scenes, eliminations, respond, watchers_of
from rbr_agents.solver.solution import Labels, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

network_plot: Hook[["NetworkSolution", Any, str | None, Any], "Figure"] = Hook()


def solve_on_network(
    game: NetworkGame, graph: BeliefGraph, dominance: str, sets: ActionSets
) -> "NetworkSolution":
    """The solution under pure or weak dominance.

    A node of `depth:k` keeps what its agent does after k rounds of `common`, so one row serves
    all of an agent's levels.
    """
    neighbours = game.neighbours
    everyone = neighbours.scenes(neighbours.others)
    if isinstance(graph, Levels):
        gone = eliminations(game, everyone, neighbours.reversed, dominance, graph.levels)
    else:
        scenes = belief_scenes(neighbours, graph)
        gone = eliminations(game, scenes, watchers_of(neighbours, graph, scenes), dominance)
    matter = bool((gone != NEVER).any())
    if not matter:
        anything = np.ones((1, len(game.labels)), dtype=bool)
        blind = neighbours.scenes(np.zeros_like(neighbours.others))
        matter = not respond(game, blind, anything, dominance).all()
    return NetworkSolution(game, graph, matter, dominance, sets, gone)


class NetworkSolution(Solution):
    """A `Solution` that also answers for all agents at once."""

    labels: tuple[str, ...]
    neighbours: Neighbours
    # As the kernels write it, with a row for each node, or under `depth:k` for each agent.
    gone: Rounds

    def __init__(
        self,
        game: NetworkGame,
        beliefs: BeliefGraph,
        beliefs_matter: bool,
        dominance: str,
        sets: ActionSets,
        gone: Rounds,
    ) -> None:
        vars(self).update(
            agents=game.agents,
            beliefs=beliefs,
            beliefs_matter=beliefs_matter,
            dominance=dominance,
            game=game,
            labels=game.labels,
            neighbours=game.neighbours,
            gone=read_only(gone),
            _sets=sets,
        )

    @classmethod
    def of(cls, game: NetworkGame, solution: Solution, sets: ActionSets) -> "NetworkSolution":
        """A solution that was found seat by seat, in arrays."""
        graph = solution.beliefs
        nodes = graph.real.tolist() if isinstance(graph, Levels) else range(len(graph))
        gone = np.zeros((len(nodes) + 1, len(game.labels)), dtype=np.int32)
        for row, node in enumerate(nodes):
            if node != NONE:
                gone[row] = solution.elimination_rounds(node)
        gone[gone == 0] = NEVER
        return cls(game, graph, solution.beliefs_matter, solution.dominance, sets, gone)

    @cached_property
    def actions(self) -> Labels:
        return FrozenDict(dict.fromkeys(self.agents, self.labels))

    def rounds_at(self, nodes: Indices) -> Indices:
        """By node and action, the round that rules it out there, or 0. A node may be `NONE`."""
        last: int | Indices = NEVER - 1
        if isinstance(self.beliefs, Levels):
            below, nodes = np.divmod(nodes, len(self.agents))
            last = below[..., None] + 1
        gone = self.gone[nodes].astype(np.intp)
        gone[gone > last] = 0
        return gone

    @cached_property
    def eliminations(self) -> Indices:
        """By agent and action, the round that rules it out, or 0 if none does."""
        return read_only(self.rounds_at(self.beliefs.real))

    def kept(self, after: int | None = None) -> Mask:
        """By agent and action, whether it is left at the end, or after some rounds."""
        kept: Mask = self.eliminations == 0
        return kept if after is None else kept | (self.eliminations > after)

    @cached_property
    def believed_nodes(self) -> Indices:
        """For each of `neighbours.others`, the node that the real one believes in, or `NONE`."""
        real = self.beliefs.real
        return read_only(self.beliefs.towards(real[self.neighbours.owners], self.neighbours.others))

    @property
    def doubts(self) -> Mask:
        """For each of `neighbours.others`, whether it is not believed to be rational."""
        return np.asarray(self.believed_nodes == NONE)

    def believed_scenes(self) -> tuple[Scenes, Mask]:
        """What each agent believes its neighbours may play: scenes, and their table of sets."""
        nodes = self.believed_nodes
        if isinstance(self.beliefs, Levels):
            sets = self.gone >= self.beliefs.levels
            return self.neighbours.scenes(self.neighbours.others), sets[:-1]
        return self.neighbours.scenes(nodes % len(self.gone)), self.gone == NEVER

    @cached_property
    def rationalisable(self) -> Labels:
        return self._by_name(self.agents, self.kept())

    @cached_property
    def rounds(self) -> tuple[Labels, ...]:
        numbers = range(1, int(self.eliminations.max()) + 1)
        return tuple(self._by_name(self.agents, self.kept(number)) for number in numbers)

    @cached_property
    def nodes(self) -> Labels:
        return self._by_name(self.beliefs.names, self.rounds_at(np.arange(len(self.beliefs))) == 0)

    def kept_at(self, node: int) -> Actions:
        return self._set(0, node)

    def eliminated(self, seat: str | int) -> Actions:
        return np.array(self.eliminations[seat_number(seat, self.agents)])

    def elimination_rounds(self, node: int) -> Actions:
        return self.rounds_at(np.array(node))

    def sizes(self, seat: str | int) -> tuple[int, int]:
        return len(self.indices(seat)), len(self.labels)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        colour: str | None = None,
        weak_points: Any = None,
    ) -> "Figure":
        """Draw the network, with its doubts and its five worst weak points marked.

        Args:
            path: Also save it, as PNG, SVG or PDF.
            colour: `left` for what each agent may play, or `round` for the last round that changed
                that. By default there is a panel for each.
            weak_points: What `weak_points` gave, True to work them out, or False for none. By
                default they are worked out for up to 400 agents under pure dominance.
        """
        return network_plot(self, path, colour, weak_points)

    def __repr__(self) -> str:
        settled = int((self.kept().sum(axis=1) == 1).sum())
        agents = counted(len(self.agents), "agent")
        return one_line(f"<Solution: {settled:,} of {agents} left with one action>")

    @cached_property
    def _sets_by_node(self) -> dict[int, Actions]:
        return {}

    def _kept(self) -> Scene:
        which, distinct = distinct_rows(self.kept())
        sets = list(map(np.flatnonzero, distinct))
        return list(map(sets.__getitem__, which.tolist()))

    def _eliminations(self) -> Iterator[Eliminations]:
        yield Eliminations(self.labels, self.eliminations)

    def _set(self, seat: int, node: int) -> Actions:
        if node not in self._sets_by_node:
            left = np.flatnonzero(self.elimination_rounds(node) == 0)
            self._sets_by_node[node] = self._sets.lasting(self._sets.number(left))
        return self._sets_by_node[node]

    def _by_name(self, names: Sequence[str], sets: Mask) -> Labels:
        return FrozenDict(zip(names, self._labelled(sets), strict=True))

    def _labelled(self, sets: Mask) -> Iterator[tuple[str, ...]]:
        """Each row as labels. Equal rows share one tuple."""
        which, distinct = distinct_rows(sets)
        labels = [tuple(compress(self.labels, kept)) for kept in distinct.tolist()]
        return map(labels.__getitem__, which.tolist())
