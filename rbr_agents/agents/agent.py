"""Players that draw their own random numbers, and the one that holds a belief graph."""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.histories import UNTOLD
from rbr_agents.agents.policies import Policy
from rbr_agents.agents.revision import turning_rational
from rbr_agents.agents.views import graph_for, viewer_of
from rbr_agents.arguments import Seed, generator, seat_number
from rbr_agents.array_types import Floats
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.choice_rules.named import Rule, rule_name
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.formats.names import Beliefs, load_game
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.forms.form import Seen
from rbr_agents.frozen import FixedSettings
from rbr_agents.games.game import Game
from rbr_agents.labelled import as_dict
from rbr_agents.solver.solution import Solution

# One call to NumPy costs as much as this many numbers, so they are drawn ahead.
DRAWS_AHEAD = 64
ACTIONS_AHEAD = 256

# Agents that revise from the same named beliefs share all the policies that they pass through. A
# key holds its game's identity, which stays valid since the policy holds the game.
_FIRST_POLICIES: WeakValueDictionary[tuple[object, ...], BeliefPolicy] = WeakValueDictionary()


class Player(FixedSettings):
    """A policy with a generator of its own, for other people's loops. `player_for` makes one.

    Args:
        policy: How it plays at first.
        seed: Players in different seats draw independently from one seed.
    """

    _settings = frozenset({"game", "number", "seat", "seed"})
    _remedy = "make a new player, or call seed() for other draws"

    def __init__(self, policy: Policy, seed: Seed = None) -> None:
        self.game = policy.game
        self.number = policy.seat
        self.seat = self.game.agents[self.number]
        self.surprises = 0
        self.policy = self._first = policy
        self.seed(seed)
        self._fix_settings()

    def seed(self, seed: Seed) -> None:
        """Draw from this seed from now on."""
        self._seed = seed
        self._rng = generator(seed, self.number)
        self._rngs = {self.number: self._rng}
        self._draws: list[float] = []
        self._chosen: list[int] = []

    def act(self, state: Any = None) -> int:
        """Choose.

        Args:
            state: On a tree, the name of the information state.

        Returns:
            An index into `game.actions[seat]`, or on a tree into `game.moves(seat, state)`.
        """
        policy = self.policy
        return policy.move_for(policy.form.state_named(self.number, state), self.draw())

    def chances(self, state: Any, *, opening: bool = False) -> Floats:
        """On a tree, the chance of each move at a state: now, or when it meets new partners."""
        policy = self.policy
        state = policy.form.state_named(self.number, state)
        if opening and policy.form.is_solved:
            return self.opening_probabilities[policy.solved.span(self.number, state)]
        return policy.chances_at(state)

    def draw(self) -> float:
        """Its next random number in [0, 1)."""
        if not self._draws:
            self._draws = self._rng.random(DRAWS_AHEAD).tolist()[::-1]
        return self._draws.pop()

    @property
    def probabilities(self) -> Floats:
        """The chance of each action in the next round."""
        return self.policy.probabilities

    @property
    def opening_probabilities(self) -> Floats:
        """The chance of each action when it meets new partners."""
        return self._first.probabilities

    def observe(self, actions: Mapping[str, Any] | Sequence[Any]) -> bool:
        """Take in a round.

        Args:
            actions: For each agent its action, as a label or an index. On a tree, a dict from the
                states that it was in to its moves.

        Returns:
            Whether its beliefs had ruled one of them out.
        """
        agents = self.game.agents
        actions = as_dict(actions, agents)
        if isinstance(actions, Mapping):
            played = [actions.get(agent) for agent in agents]
        else:
            played = list(actions)
        if len(played) != len(agents):
            raise RBRError(f"expected an action for each of {listed(agents)}, got {shown(actions)}")
        seen = list(self.policy.form.seen(played, self.number))
        if played[self.number] is None and isinstance(self.policy, BeliefPolicy):
            seen[self.number] = UNTOLD
        return self.see(seen)

    def see(self, seen: Seen) -> bool:
        """`observe`, unchecked."""
        surprised = self.policy.surprised_by(seen)
        self.surprises += surprised
        self.policy = self.policy.after(seen)
        return surprised

    def miss_round(self, reason: str) -> None:
        """A round has ended that a framework's loop cannot show, for this reason."""
        self.policy = self.policy.missing_a_round(reason)

    def next_episode(self) -> None:
        """A framework's episode begins. What was learnt is kept."""

    def forget(self) -> None:
        """Go back to the first beliefs, to meet new partners."""
        self.policy = self._first

    def __repr__(self) -> str:
        return one_line(f"<{type(self).__name__} as {self.seat} in {self.game.name}>")


class RBRAgent(Player):
    """Plays one seat of a game, and only ever its doxastically rationalisable actions.

    Args:
        game: Anything that `load_game` takes.
        seat: An agent's name or position.
        beliefs: Anything that `load_beliefs` takes.
        rule: How it chooses among what is left: `uniform`, `maximin`, `optimistic`,
            `best_response`, `anticipate` or `hindsight(memory=3)`, perhaps as in
            `maximin(precision=20)`, or a function of a `Choice`.
        revision: With `truncate`, `observe` lowers its beliefs until they allow what it saw. With
            `adapt(memory=3)`, it takes each partner for the least depth of its last 3 actions.
        seed: A whole number, a NumPy generator, or None for fresh randomness.
        dominance: `pure`, `mixed` or `weak`. The default is `pure`, and on a tree `weak`.
        preferences: As for `load_game`.

    Raises:
        RBRError: If an argument is invalid, or the rule needs numbers that the game lacks.

    Examples:
        >>> RBRAgent("guess(players=3,high=10)", "player_0", "common", seed=0).act()
        0
        >>> RBRAgent("ultimatum", "responder").act("offer 3")  # accept
        0
    """

    policy: BeliefPolicy
    _settings = Player._settings | {"rule", "revision", "dominance", "preferences"}
    _remedy = "make a new agent, or call sit() for another seat and seed() for other draws"

    def __init__(
        self,
        game: object,
        seat: str | int,
        beliefs: Beliefs = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
        dominance: str | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        game = load_game(game, preferences=preferences)
        number = seat_number(seat, game.agents)
        graph = graph_for(beliefs, game, number)
        self._name = beliefs if is_inline(beliefs) else None
        first = _first_policy(game, number, graph, rule, revision, dominance, self._name)
        if first.turns_rational:
            warn(turning_rational("this agent is irrational"))
        self.rule = rule
        super().__init__(first, seed)
        self._revision = revision
        self._given = graph
        # Its first policy in each seat that it has taken.
        self._firsts = {number: self.policy}

    def act(self, state: Any = None) -> int:
        if state is None and self._chosen:
            return self._chosen.pop()
        policy = self.policy
        if state is not None or policy.learns or not policy.exact:
            return super().act(state)
        policy.form.state_named(self.number, state)  # Only a table does without a state.
        ahead: list[int] = policy.actions_for(self._rng.random(ACTIONS_AHEAD)).tolist()
        self._chosen = ahead[::-1]
        return self._chosen.pop()

    def sit(self, seat: str | int) -> None:
        """Move to another seat, with all that it has learnt. Whoever sat there takes its own."""
        number = seat_number(seat, self.game.agents)
        if number == self.number:
            return
        if number not in self._firsts:
            graph = self._given
            home = next(iter(self._firsts))
            if viewer_of(None, graph) == home:
                graph = graph.swapped(home, number)
            settings = self.rule, self._revision, self.solution.dominance, self._name
            self._firsts[number] = _first_policy(self.game, number, graph, *settings)
        places = list(range(len(self.game.agents)))
        places[number] = self.number
        places[self.number] = number
        self._first = self._firsts[number]
        self.policy = self.policy.moved(self._first, places)
        vars(self).update(number=number, seat=self.game.agents[number])
        self._chosen = []
        if isinstance(self._seed, int | np.integer):  # One number gives a stream for each seat.
            if number not in self._rngs:
                self._rngs[number] = generator(self._seed, number)
            self._rng = self._rngs[number]
            self._draws = []

    @property
    def depth(self) -> float:
        """The largest d for which it holds all that `depth:d` does. Under `common` it is `inf`."""
        depth = self.policy.depth
        return math.inf if depth == COMMON else depth

    @property
    def beliefs(self) -> BeliefGraph:
        """The minimised part of the graph that the seat can reach."""
        return self.policy.beliefs

    @property
    def solution(self) -> Solution:
        """Shared by all agents that were given an equal game and an equivalent graph."""
        return self.policy.solution

    @property
    def rationalisable(self) -> Any:
        """The labels of the actions that the agent's beliefs allow. On a tree they are by state."""
        return self.policy.solved.named(self.number, self.policy.options)

    def __repr__(self) -> str:
        form = self.policy.form
        left = len(form.listed(self.policy.options))
        total = len(form.listed(np.arange(self.game.option_counts[self.number])))
        choices = f"{left} of {total} {form.choices}"
        return one_line(f"<RBRAgent {self.seat}: {rule_name(self.rule)} over {choices}>")


def _first_policy(
    game: Game,
    seat: int,
    graph: BeliefGraph,
    rule: Rule,
    revision: str,
    dominance: str | None,
    name: str | None,
) -> BeliefPolicy:
    """`name` is that of the graph, if it has one such as `depth:2`."""
    policy = BeliefPolicy(game, seat, graph, rule, revision, dominance)
    if name is None or not (policy.learns and policy.exact):
        return policy
    key = id(game), seat, name, rule, revision, policy.solution.dominance
    return _FIRST_POLICIES.setdefault(key, policy)
