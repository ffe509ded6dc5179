"""The policy of an agent with a belief graph, and how it revises that graph when surprised.

Under `truncate`, an action that the beliefs rule out lowers the belief about that opponent to the
deepest truncation that allows it. A node truncated to depth d plays what it kept after round d, so
that depth is read off the rounds.
"""

from bisect import bisect_right
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.agents.choosing import choose_once
from rbr_agents.agents.policies import Numbers, Policy, Seen, generator_for
from rbr_agents.agents.rules import Choice, Rule, ask, check_rule, parse_rule
from rbr_agents.agents.shared_solutions import shared_solution
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import unknown
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.solution import Solution

REVISIONS = ("none", "truncate")

# Opponents' seats, in order, each with the depth to which the belief about it has been lowered.
Doubts = tuple[tuple[int, int], ...]


def check_revision(revision: str) -> None:
    if revision not in REVISIONS:
        raise unknown("revision", revision, REVISIONS)


class BeliefPolicy(Policy):
    def __init__(
        self,
        game: Game,
        seat: int,
        graph: BeliefGraph,
        rule: Rule = "uniform",
        revision: str = "none",
        dominance: str | None = None,
        solution: Solution | None = None,
    ) -> None:
        check_rule(rule)
        check_revision(revision)
        self.game, self.seat, self.rule = game, seat, rule
        self.exact, self.learns = isinstance(rule, str), revision != "none"
        named = parse_rule(rule) if isinstance(rule, str) else None
        if solution is None or (named and named.name == "anticipate"):
            solution = shared_solution(game, graph, dominance)
        self.solution = solution
        self.doubts: Doubts = ()
        self._graph = graph
        self._first: BeliefPolicy | None = None
        self._revised: dict[Doubts, BeliefPolicy] = {}
        self._options = solution.indices(seat)
        # The actions that it plays equally often, where that is how it plays.
        self.evenly: Actions | None = None
        if named:
            self.probabilities, self.evenly = choose_once(game, solution, seat, named)

    @cached_property
    def beliefs(self) -> BeliefGraph:
        return self._graph.minimised().view(self.seat)

    @property
    def options(self) -> Actions:
        return self._options

    def action_for(self, draw: float) -> int:
        if self.evenly is not None:
            return self.evenly.item(int(draw * len(self.evenly)))
        return bisect_right(self.bounds, draw) if self.exact else self._ask(self._options, draw)

    def actions_for(self, draws: Numbers) -> Actions:
        if self.evenly is not None:
            return self.evenly[(draws * len(self.evenly)).astype(np.intp)]
        return (
            self.bounds.searchsorted(draws, "right") if self.exact else super().actions_for(draws)
        )

    def move_for(self, state: Any, draw: float) -> int:
        if self.exact:
            return super().move_for(state, draw)
        span = self.states.span(state)
        first, end = self._options.searchsorted([span.start, span.stop])
        return self._ask(self._options[first:end] - span.start, draw, self.states.names[state])

    def _ask(self, options: Actions, draw: float, state: str | None = None) -> int:
        assert callable(self.rule)
        seat, believed = self.game.agents[self.seat], self.solution.believed(self.seat)
        return ask(
            self.rule, Choice(self.game, seat, options, believed, generator_for(draw), state)
        )

    def allowing_depths(self, actions: Actions, episodes: Actions) -> Actions:
        """`doubts_after` for some columns of `actions`: a row an opponent, -1 for no surprise."""
        rows = [lasts[actions[other, episodes]] for other, lasts in self._lifetimes.items()]
        return np.array(rows, dtype=np.intp).reshape(-1, len(episodes))

    def doubts_after(self, seen: Seen) -> dict[int, int]:
        """For each opponent that surprises it, the deepest belief that allows what was seen."""
        depths = {other: lasts[seen[other]] for other, lasts in self._lifetimes.items()}
        return {other: int(depth.max()) for other, depth in depths.items() if depth.min() >= 0}

    def after(self, seen: Seen) -> "BeliefPolicy":
        if not self.learns or not (lowered := self.doubts_after(seen)):
            return self
        # Truncating twice is truncating once, so all revisions are of the first beliefs.
        first, doubts = self._first or self, tuple(sorted((dict(self.doubts) | lowered).items()))
        if doubts not in first._revised:
            graph = first.beliefs.doubting(self.seat, dict(doubts))
            revised = first._revised[doubts] = BeliefPolicy(
                self.game, self.seat, graph, self.rule, "truncate", self.solution.dominance
            )
            revised._first, revised.doubts = first, doubts
        return first._revised[doubts]

    @cached_property
    def _lifetimes(self) -> dict[int, Actions]:
        """For opponents that matter: the rounds that each action survives, or -1 for all."""
        graph = self.solution.beliefs
        node = int(graph.real[self.seat])
        successors = graph.edges.of(node) if node >= 0 else {}
        near = self.game.preferences[self.game.agents[self.seat]].neighbours(self.seat)
        watched = successors if near is None else [other for other in near if other in successors]
        lasts = {
            other: self.solution.elimination_rounds(successors[other]) - 1 for other in watched
        }
        if isinstance(self.game, Tree):
            # A sequence is ruled out with the first of its moves. As unsigned, -1 is the largest.
            for other, rounds in lasts.items():
                soonest = self.game.states[other].along(np.minimum, rounds.view(np.uintp))
                lasts[other] = soonest.view(np.intp)
        return {other: rounds for other, rounds in lasts.items() if rounds.max() >= 0}
