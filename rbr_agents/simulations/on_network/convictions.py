"""What the members of one type believe of their neighbours: at first, and after revision.

No graph is made for an individual. A belief about a neighbour is the rounds in which some node of
one solution loses each action, and the round at which those are cut short, as in
`agents/responding.py`.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.action_depths import UNSEEN, action_depths
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.network_depths import NetworkDepths
from rbr_agents.agents.revision import revision_for
from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import Levels
from rbr_agents.forms import solved_form_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.kernel import NEVER, Rounds
from rbr_agents.games.networks.neighbours import Scenes, distinct_rows
from rbr_agents.population.bound_types import BoundType
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solving import solve


class Believed(NamedTuple):
    """The beliefs of some people. After `descents`, three arrays have an entry for each link.

    Attributes:
        descents: Rows that give for each action the round that rules it out, or `NEVER`.
        rows: Which of them holds for the neighbour.
        cuts: The round at which it is cut short, or `COMMON`.
        depths: The depth for which the neighbour is taken.
        own_depths: Each one's own, which is 0 if it is irrational.
        of_levels: Whether it takes each neighbour for `depth:k` or `common`, and nothing beyond.
        are_revised: Whether a record has changed its first beliefs.
    """

    descents: Rounds
    rows: Indices
    cuts: Indices
    depths: Indices
    own_depths: Indices
    of_levels: Mask
    are_revised: Mask

    @property
    def last_rounds(self) -> Indices:
        """For each link, the last round that rules anything out."""
        return np.minimum(self.cuts, NEVER - 1)

    def sets(self) -> tuple[Mask, Indices]:
        """A table of what neighbours may play, and each link's row of it."""
        if len(self.descents) < len(self.rows):
            rounds = np.arange(self.descents.max(where=self.descents != NEVER, initial=0) + 1)
            if len(self.descents) * len(rounds) < len(self.rows):
                # It is less work to cut every descent at every round than each link's at its own.
                table = self.descents[:, None] > rounds[:, None]
                rows = self.rows * len(rounds) + np.minimum(self.cuts, rounds[-1])
                return table.reshape(-1, self.descents.shape[1]), rows
        return self.descents[self.rows] > self.last_rounds[:, None], np.arange(len(self.rows))

    def of(self, people: Indices, links: Indices) -> "Believed":
        """The beliefs of some of these people, who have those of the links."""
        by_link = self.rows[links], self.cuts[links], self.depths[links]
        own = self.own_depths[people], self.of_levels[people], self.are_revised[people]
        return Believed(self.descents, *by_link, *own)


class Convictions:
    """For a type with beliefs.

    Args:
        bound_type: The type.
        game: The game on its network, without any stated preferences.
        seed: The run's, from which random graphs follow.
        in_common: Gives the solution under common belief, for a kind of dominance.
    """

    def __init__(
        self,
        bound_type: BoundType,
        game: NetworkGame,
        seed: int,
        in_common: Callable[[str], NetworkSolution],
    ) -> None:
        self._type = bound_type
        self._game = game
        self._seed = seed
        self._in_common = in_common
        self.revision = revision_for(bound_type.agent_type.revision)
        # Stated preferences make a table, in which each individual may solve a game of its own.
        self.has_own_games = bool(bound_type.own_games) or bound_type.game is not game
        # Whether one solution serves all the members, or all those of one depth.
        self.are_shared = not (
            self.has_own_games or bound_type.pooled or bound_type.viewpoint is not None
        )
        graph = bound_type.graph
        is_level = graph is None or isinstance(graph, Levels)
        beliefs = bound_type.agent_type.beliefs
        is_common = isinstance(beliefs, str) and beliefs == "common"
        self._begins_with_levels = self.are_shared and (is_level or is_common)

    def believed(self, scenes: Scenes, variants: Indices, said: Indices) -> Believed:
        """`scenes` are those of `Outlooks.links_of`, and `said` is by link what the records say."""
        first = self._at_first(scenes, variants)
        if not self.revision.learns:
            return first
        degrees = np.diff(scenes.starts)
        is_rational = first.own_depths > 0
        is_changed = said != UNSEEN
        if self.revision.keeps_irrational:
            is_changed &= np.repeat(is_rational, degrees)
        if not self.revision.from_common:
            is_changed &= said < first.cuts
            said = np.where(is_changed, said, COMMON)
            cuts = np.minimum(first.cuts, said)
            changed = first._replace(cuts=cuts, depths=np.minimum(first.depths, said))
        else:
            descents, rows = first.descents, first.rows
            if not self._begins_with_levels:
                in_common, common_rows = self.common_descents(scenes)
                rows = np.where(is_changed, common_rows + len(descents), rows)
                descents = np.concatenate([descents, in_common])
            changed = first._replace(
                descents=descents,
                rows=rows,
                cuts=np.where(is_changed, said, first.cuts),
                depths=np.where(is_changed, said, first.depths),
                of_levels=first.of_levels | scenes.reduced(np.logical_and, is_changed),
            )
        are_revised = scenes.reduced(np.logical_or, is_changed)
        deeper = np.minimum(scenes.reduced(np.minimum, changed.depths) + 1, COMMON)
        own_depths = np.where(are_revised, deeper, first.own_depths)
        return changed._replace(own_depths=own_depths, are_revised=are_revised)

    def common_descents(self, scenes: Scenes) -> tuple[Rounds, Indices]:
        """`Believed.descents` and `rows` under common belief."""
        others = self._game.neighbours.others.take(scenes.links)
        if not self.has_own_games:
            return self._common_descents.of(others)
        gone = np.empty((len(others), len(self._game.labels)), dtype=np.int32)
        for link, seat in enumerate(np.repeat(scenes.agents, np.diff(scenes.starts)).tolist()):
            form = solved_form_of(self._type.game_in(seat))
            depths = action_depths(form, self._type.dominance)[others[link]]
            gone[link] = np.minimum(depths + 1, NEVER)
        return gone, np.arange(len(gone))

    def solution(self, variant: int) -> NetworkSolution:
        """For members whose beliefs `are_shared`."""
        graph = self._type.graph
        solution = solve(
            self._game,
            f"depth:{variant}" if graph is None else graph,
            dominance=self._type.dominance,
        )
        assert isinstance(solution, NetworkSolution)
        return solution

    def _at_first(self, scenes: Scenes, variants: Indices) -> Believed:
        graph = self._type.graph
        if not self.are_shared:
            return self._one_by_one(scenes, variants)
        if graph is None:  # A Poisson draw, whose variant is its depth.
            return self._of_levels(scenes, variants)
        if isinstance(graph, Levels):
            return self._of_levels(scenes, np.full(len(variants), min(graph.levels, COMMON - 1)))
        if self._begins_with_levels:
            return self._of_levels(scenes, np.full(len(variants), COMMON))
        nodes = self._nodes_believed(graph, scenes)
        descents, depths = self._solved_graph
        return _of_a_graph(*descents.of(nodes), depths, nodes, graph.real[scenes.agents])

    def _of_levels(self, scenes: Scenes, levels: Indices) -> Believed:
        below = np.where(levels == COMMON, COMMON, np.maximum(levels - 1, 0))
        depths = np.repeat(below, np.diff(scenes.starts))
        everyone = np.ones(len(levels), dtype=bool)
        return Believed(*self.common_descents(scenes), depths, depths, levels, everyone, ~everyone)

    @cached_property
    def _common_descents(self) -> "_Descents":
        return _Descents(self._in_common(self._type.dominance).gone)

    @cached_property
    def _solved_graph(self) -> tuple["_Descents", NetworkDepths]:
        solution = self.solution(0)
        return _Descents(solution.gone), NetworkDepths(self._game.neighbours, solution.beliefs)

    def _one_by_one(self, scenes: Scenes, variants: Indices) -> Believed:
        parts = []
        for place, seat in enumerate(scenes.agents.tolist()):
            believer = self._type.policy(seat, variants.item(place), self._seed).believer
            assert isinstance(believer, BeliefPolicy)
            solution = believer.solution
            graph = solution.beliefs
            nodes = self._nodes_believed(graph, scenes.of(np.array([place])))
            gone = np.zeros((len(nodes), len(self._game.labels)), dtype=np.int32)
            for link in np.flatnonzero(nodes != NONE):
                gone[link] = solution.elimination_rounds(nodes.item(link))
            gone[gone == 0] = NEVER
            rows = np.arange(scenes.starts[place], scenes.starts[place + 1])
            depths = NetworkDepths(self._game.neighbours, graph)
            parts.append(_of_a_graph(gone, rows, depths, nodes, graph.real[[seat]]))
        return Believed(*map(np.concatenate, zip(*parts, strict=True)))

    def _nodes_believed(self, graph: BeliefGraph, scenes: Scenes) -> Indices:
        real = np.repeat(graph.real[scenes.agents], np.diff(scenes.starts))
        return graph.towards(real, self._game.neighbours.others.take(scenes.links))


class _Descents:
    """A solution's `gone`, with each row once. On a regular network few of them differ."""

    def __init__(self, gone: Rounds) -> None:
        # Narrow numbers take less memory to sort. `NEVER` becomes the greatest of them.
        narrow = np.min_scalar_type(gone.max(where=gone != NEVER, initial=0) + 1)
        self._rows, distinct = distinct_rows(gone.astype(narrow))
        self._distinct = distinct.astype(np.int32)
        self._distinct[distinct == np.iinfo(narrow).max] = NEVER

    def of(self, nodes: Indices) -> tuple[Rounds, Indices]:
        """A table that is no longer than `nodes`, and each one's row of it."""
        rows = self._rows[nodes]
        if len(self._distinct) <= len(rows):
            return self._distinct, rows
        return self._distinct[rows], np.arange(len(rows))


def _of_a_graph(
    descents: Rounds, rows: Indices, depths: NetworkDepths, nodes: Indices, real: Indices
) -> Believed:
    """First beliefs, from the node that each link leads to and from each one's real node."""
    own_depths = depths.of(real)
    of_levels = (own_depths == 0) | (own_depths == COMMON)
    cuts = np.where(nodes == NONE, 0, COMMON)
    unrevised = np.zeros_like(of_levels)
    return Believed(descents, rows, cuts, depths.of(nodes), own_depths, of_levels, unrevised)
