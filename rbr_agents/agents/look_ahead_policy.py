"""The policy of an agent that solves the next few moves at each turn."""

import copy
from bisect import bisect_right
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.choosing import choose
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import Rule, check_rule, parse_rule
from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.forms.form import State
from rbr_agents.forms.tree import TreeForm
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.outline import Outline, merge_first_moves
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.walking import Position
from rbr_agents.randomness import bounds_of
from rbr_agents.solver.responses import Responses, check_dominance
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve_with

MOST_POSITIONS_KEPT = 20_000
MOST_OUTLINES_KEPT = 2048
# In distinct subtrees. A larger outline is unlikely to come again.
LARGEST_OUTLINE_KEPT = 32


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
        super().__init__(game, seat)
        check_rule(rule)
        if not isinstance(rule, str) or revision != "none":
            raise RBRError("look-ahead takes neither a rule of your own nor revision; drop it")
        if parse_rule(rule).memory:
            raise RBRError('the rule "hindsight" is for games in normal form; take another')
        if dominance == "mixed":
            raise RBRError("mixed dominance has no meaning on a tree; choose pure or weak")
        check_dominance(dominance)
        self._view = graph.minimised().view(seat)
        self._rule = parse_rule(rule)
        self._dominance = dominance
        # One that plays uniformly whatever lies ahead need not look.
        self._blind = not len(self.beliefs) and self._rule.name in ("uniform", "anticipate")
        if horizon is None and not self._blind:
            raise RBRError("the game is played by look-ahead, so give this player a horizon too")
        self._horizon = horizon or 1
        self._forget_positions()
        self._has_warned = False
        if not self._blind:
            game.check_horizon(self._horizon)

    @property
    def beliefs(self) -> BeliefGraph:
        return self._view

    @property
    def nodes(self) -> int:
        return len(self.beliefs)

    def chances_at(self, state: State) -> Floats:
        root = self.game.rules.turn_start(state)
        count = self._count_moves(root)
        if self._blind or count == 1:
            return np.full(count, 1 / count)
        key = self.game.rules.key(root)
        if key is None:
            chances = self._looked_ahead(root)
            if self.game.rules.may_keep_secrets and not self._has_warned:
                self._compare_with_lookalike(root, chances)
            return chances
        if key not in self._chances_by_key:
            if len(self._chances_by_key) >= MOST_POSITIONS_KEPT:
                self._chances_by_key.clear()
            self._chances_by_key[key] = self._looked_ahead(root)
        return self._chances_by_key[key].copy()

    def move_for(self, state: State, draw: float) -> int:
        return bisect_right(bounds_of(self.chances_at(state)), draw)

    def allowed_at(self, state: State) -> Mask:
        even = self if self._rule.name == "uniform" else self._even
        return even.chances_at(state) > 0

    @cached_property
    def _even(self) -> "LookAheadPolicy":
        """The same beliefs with the rule `uniform`, which plays all that they leave."""
        twin = copy.copy(self)
        twin._rule = parse_rule("uniform")
        twin._forget_positions()
        return twin

    def _forget_positions(self) -> None:
        # Many positions have the same outline, which is then solved only once.
        self._chances: dict[Outline, Floats] = {}
        self._chances_by_key: dict[Hashable, Floats] = {}
        self._chances_by_view: dict[Hashable, Floats] = {}

    def _compare_with_lookalike(self, root: Position, chances: Floats) -> None:
        """Warn once if an earlier turn looked the same to the seat, and led to another choice.

        That is no proof, since the seat may have told the two apart by what it saw before.
        """
        rules = self.game.rules
        moves = tuple(rules.options(root)[1])
        view = rules.view(root, self.seat), rules.state(root, self.seat), moves
        if len(self._chances_by_view) >= MOST_POSITIONS_KEPT:
            self._chances_by_view.clear()
        earlier = self._chances_by_view.setdefault(view, chances.copy())
        if not np.array_equal(earlier, chances):
            self._has_warned = True
            warn(
                f"{rules.name}: two turns looked alike to {shown(self.game.agents[self.seat])}, "
                "yet looking ahead led to different choices. Unless its earlier turns tell the two "
                "apart, it is using what it cannot see, such as a secret from the options of "
                "reset; write such a game as a tree or an OpenSpiel game"
            )

    def _looked_ahead(self, root: Position) -> Floats:
        """The chances of the seat's moves in the turn that starts at `root`."""
        # Only the uniform rule is sure to take no mean over a seat's moves.
        merge_moves = self._rule.name == "uniform"
        outline = self.game.outline(root, self._horizon, merge_moves)
        if not merge_moves:
            return self._chances_in(outline).copy()
        outline, merged_moves = merge_first_moves(outline, self.seat)
        kept = self._chances_in(outline)[merged_moves] > 0
        return kept / np.count_nonzero(kept)

    def _chances_in(self, outline: Outline) -> Floats:
        """The chances of the seat's moves in the outline's first turn."""
        if len(outline) > LARGEST_OUTLINE_KEPT:
            return self._solved(outline)
        chances = self._chances.get(outline)
        if chances is None:
            if len(self._chances) >= MOST_OUTLINES_KEPT:
                self._chances.clear()
            chances = self._chances[outline] = self._solved(outline)
        return chances

    def _solved(self, outline: Outline) -> Floats:
        tree = Tree.from_parts(self.game.agents, self.game.parts(outline))
        solution = solve_with(Responses(tree, self._dominance), tree, self.beliefs)
        chosen = choose(TreeForm(tree), solution, self.seat, self._rule)
        return chosen.probabilities[tree.states[self.seat].span(0)].copy()

    def _count_moves(self, root: Position) -> int:
        """How many moves the seat has in the turn that starts at `root`, where several may move."""
        rules = self.game.rules
        position = root
        mover, moves = rules.options(root)
        while mover != self.seat:
            if mover >= 0:
                position = rules.after(position, moves[0])
            if mover < 0 or rules.turn_start(position) is not root:
                raise RBRError(f"it is not the turn of {shown(self.game.agents[self.seat])}")
            mover, moves = rules.options(position)
        return len(moves)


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
    """The policy of an agent with beliefs: it looks ahead where the game is not solved whole."""
    if isinstance(game, LookAheadGame):
        return LookAheadPolicy(game, seat, graph, rule, revision, dominance, horizon)
    return BeliefPolicy(game, seat, graph, rule, revision, dominance, solution)
