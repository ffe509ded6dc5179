"""Players that draw their own random numbers, and the one that holds a belief graph."""

from collections.abc import Mapping, Sequence
from typing import Any

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Numbers, Policy, Seen, action_index
from rbr_agents.agents.rules import Rule, rule_name
from rbr_agents.arguments import Seed, generator, seat_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.games.trees.nodes import States
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.solution import Solution

Played = Mapping[str, Any] | Sequence[Any]


class Player:
    """Plays one seat. `player_for` makes one.

    Args:
        policy: How it plays at first.
        seed: Players in different seats draw independently from one seed.
    """

    def __init__(self, policy: Policy, seed: Seed = None) -> None:
        self.game, self.number = policy.game, policy.seat
        self.seat = self.game.agents[self.number]
        self.surprises = 0
        self.policy = self._first = policy
        self.seed(seed)

    def seed(self, seed: Seed) -> None:
        """Draw from this seed from now on."""
        self._rng = generator(seed, self.number)
        self._draws: list[float] = []
        self._chosen: list[int] = []

    def act(self, state: Any = None) -> int:
        """Choose.

        Args:
            state: On a tree, the name of the information state.

        Returns:
            An index into `game.actions[seat]`, or on a tree into `game.moves(seat, state)`.
        """
        if self.game.form == "normal":
            if state is not None:
                raise RBRError(
                    "the game is in normal form and has no states; load it with tree=True"
                )
            return self.policy.action_for(self.draw())
        return self.policy.move_for(self._state(state), self.draw())

    def chances(self, state: Any, *, opening: bool = False) -> Numbers:
        """On a tree, the chance of each move at a state: now, or when it meets new partners."""
        if opening and isinstance(self.game, Tree):
            return self.opening_probabilities[self.policy.states.span(self._state(state))]
        return self.policy.chances_at(self._state(state))

    def _state(self, state: Any) -> Any:
        if state is None:
            raise RBRError("on a tree a move depends on the state; give its name, as in act(state)")
        return self.policy.states.number(state) if isinstance(self.game, Tree) else state

    def draw(self) -> float:
        """Its next random number in [0, 1)."""
        if not self._draws:
            self._draws = self._rng.random(64).tolist()[::-1]  # One call to NumPy costs as much.
        return self._draws.pop()

    @property
    def probabilities(self) -> Numbers:
        """The chance of each action in the next round."""
        return self.policy.probabilities

    @property
    def opening_probabilities(self) -> Numbers:
        """The chance of each action when it meets new partners."""
        return self._first.probabilities

    def observe(self, actions: Played) -> bool:
        """Take in a round.

        Args:
            actions: For each agent its action, as a label or an index. On a tree, a dict from the
                states that it was in to its moves.

        Returns:
            Whether its beliefs had ruled one of them out.
        """
        agents = self.game.agents
        played = [actions.get(a) for a in agents] if isinstance(actions, Mapping) else list(actions)
        if len(played) != len(agents):
            raise RBRError(f"expected an action for each of {listed(agents)}, got {shown(actions)}")
        if isinstance(self.game, Tree):
            return self.see(list(map(_last_sequence, self.game.states, played)))
        seen = []
        for agent, action in zip(agents, played, strict=True):
            index = action_index(action, self.game.actions[agent])
            if index is None and not (agent == self.seat and action is None):
                raise RBRError(f"{shown(action)} is not an action of {shown(agent)}")
            seen.append(index or 0)
        return self.see(seen)

    def see(self, seen: Seen) -> bool:
        """`observe`, unchecked."""
        surprised = isinstance(self.policy, BeliefPolicy) and bool(self.policy.doubts_after(seen))
        self.surprises += surprised
        self.policy = self.policy.after(seen)
        return surprised

    def next_episode(self) -> None:
        """A framework's episode begins. What was learnt is kept."""

    def forget(self) -> None:
        """Go back to the first beliefs, to meet new partners."""
        self.policy = self._first


def _last_sequence(own: States, made: object) -> int:
    if not isinstance(made, Mapping | None):
        raise RBRError(f"on a tree, give each agent's moves by state, not as {shown(made)}")
    last = 0
    for name, move in (made or {}).items():
        if (place := action_index(move, own.moves(state := own.number(name)))) is None:
            raise RBRError(f"{shown(move)} is not a move at the state {shown(name)}")
        last = max(last, own.span(state).start + place)
    return last


class RBRAgent(Player):
    """Plays one seat of a game, and only ever its doxastically rationalisable actions.

    Args:
        game: Anything that `load_game` takes.
        seat: An agent's name or position.
        beliefs: Anything that `load_beliefs` takes.
        rule: How it chooses among what is left: `uniform`, `maximin`, `optimistic`, `best_response`
            or `anticipate`, perhaps as in `maximin(precision=20)`, or a function of a `Choice`.
        revision: With `truncate`, `observe` lowers its beliefs until they allow what it saw.
        seed: A whole number, a NumPy generator, or None for fresh randomness.
        dominance: `pure`, `mixed` or `weak`. The default is `pure`, and on a tree `weak`.

    Raises:
        RBRError: If an argument is invalid, or the rule needs numbers that the game lacks.

    Examples:
        >>> RBRAgent("guess(players=3,high=10)", "player_0", "common", seed=0).act()
        0
        >>> RBRAgent("ultimatum", "responder").act("offer 3")  # accept
        0
    """

    policy: BeliefPolicy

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
    ) -> None:
        game = load_game(game)
        number, graph = seat_number(seat, game.agents), load_beliefs(beliefs, game.agents)
        super().__init__(BeliefPolicy(game, number, graph, rule, revision, dominance), seed)
        self.rule = rule

    def act(self, state: Any = None) -> int:
        if state is not None or not self._chosen:
            policy = self.policy
            if state is not None or policy.learns or not policy.exact or self.game.form != "normal":
                return super().act(state)
            self._chosen = policy.actions_for(self._rng.random(256)).tolist()[::-1]
        return self._chosen.pop()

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
        if isinstance(self.game, Tree):
            return self.policy.states.named(self.policy.options)
        return tuple(self.game.actions[self.seat][n] for n in self.policy.options.tolist())

    def __repr__(self) -> str:
        tree = self.game.form == "tree"
        return (
            f"<RBRAgent {self.seat}: {rule_name(self.rule)} over {len(self.policy.options) - tree} "
            f"of {self.game.option_counts[self.number] - tree} {'moves' if tree else 'actions'}>"
        )
