"""The policy of an agent that solves the next few moves at each turn."""

from bisect import bisect_right
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.choosing import choose
from rbr_agents.agents.policies import Numbers, Policy, bounds_of
from rbr_agents.agents.rules import Rule, check_rule, parse_rule
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, shown
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.solver.responses import Responses, check_dominance
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve_with


class LookAheadPolicy(Policy):
    """Its states are positions of the game's rules."""

    exact = False
    game: LookAheadGame

    def __init__(
        self,
        game: LookAheadGame,
        seat: int,
        graph: BeliefGraph,
        rule: Rule,
        revision: str,
        dominance: str | None,
        horizon: int | None,
    ) -> None:
        check_rule(rule)
        if not isinstance(rule, str) or revision != "none":
            raise RBRError("look-ahead takes neither a rule of your own nor revision; drop it")
        if dominance == "mixed":
            raise RBRError("mixed dominance has no meaning on a tree; choose pure or weak")
        check_dominance(dominance)
        self.game, self.seat, self.beliefs = game, seat, graph.minimised().view(seat)
        self._rule, self._dominance = parse_rule(rule), dominance
        self._blind = not len(self.beliefs) and self._rule.name in ("uniform", "anticipate")
        if horizon is None and not self._blind:
            raise RBRError("the game is played by look-ahead, so give this player a horizon too")
        self._horizon = horizon or 1
        if not self._blind:
            game.check_horizon(self._horizon)

    def chances_at(self, state: Any) -> Numbers:
        rules = self.game.rules
        position = root = rules.turn_start(state)
        mover, moves = rules.options(root)
        while mover != self.seat:
            if (
                mover < 0
                or rules.turn_start(position := rules.after(position, moves[0])) is not root
            ):
                raise RBRError(f"it is not the turn of {shown(self.game.agents[self.seat])}")
            mover, moves = rules.options(position)
        if self._blind or len(moves) == 1:
            return np.full(len(moves), 1 / len(moves))
        tree = self.game.ahead(root, self._horizon)
        solution = solve_with(Responses(tree, self._dominance), tree, self.beliefs)
        return choose(tree, solution, self.seat, self._rule).probabilities[1 : len(moves) + 1]

    def move_for(self, state: Any, draw: float) -> int:
        return bisect_right(bounds_of(self.chances_at(state)), draw)

    def action_for(self, draw: float) -> int:
        raise RBRError("an agent that looks ahead needs the position")

    @cached_property
    def probabilities(self) -> Numbers:
        raise RBRError("an agent that looks ahead has chances only at a given position")


def policy_for(
    game: Game,
    seat: int,
    graph: BeliefGraph,
    rule: Rule,
    revision: str,
    dominance: str | None,
    horizon: int | None,
    solution: Solution | None = None,
) -> Policy:
    """The kind of policy that the game calls for."""
    if isinstance(game, LookAheadGame):
        return LookAheadPolicy(game, seat, graph, rule, revision, dominance, horizon)
    return BeliefPolicy(game, seat, graph, rule, revision, dominance, solution)
