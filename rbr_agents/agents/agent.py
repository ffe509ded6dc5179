"""Players that draw their own random numbers, and the one that holds a belief graph."""

from collections.abc import Mapping, Sequence

from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.policies import Numbers, Policy, Seen, action_index
from rbr_agents.agents.rules import Rule, rule_name
from rbr_agents.arguments import Seed, generator, seat_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.solver.solution import Solution

Played = Mapping[str, int | str] | Sequence[int | str]


class Player:
    """Plays one seat from a policy. Players in different seats draw independently from one seed."""

    def __init__(self, policy: Policy, seed: Seed = None) -> None:
        self.game, self.number = policy.game, policy.seat
        self.seat = self.game.agents[self.number]
        self.surprises = 0
        self.policy = self._first = policy
        self.seed(seed)

    def seed(self, seed: Seed) -> None:
        self._rng = generator(seed, self.number)
        self._draws: list[float] = []
        self._chosen: list[int] = []

    def act(self) -> int:
        """Choose an action: an index into `game.actions[seat]`."""
        return self.policy.action_for(self.draw())

    def draw(self) -> float:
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
        """Take in a round's actions, as labels or indices, and say whether they were a surprise."""
        agents = self.game.agents
        played = [actions.get(a) for a in agents] if isinstance(actions, Mapping) else list(actions)
        if len(played) != len(agents):
            raise RBRError(f"expected an action for each of {listed(agents)}, got {shown(actions)}")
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


class RBRAgent(Player):
    """Plays one seat of a game, and only ever its doxastically rationalisable actions.

    With `revision="truncate"`, `observe` lowers its beliefs until they allow what it saw.

    >>> RBRAgent("guess(players=3,high=10)", "player_0", "common", seed=0).act()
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
    ) -> None:
        game = load_game(game)
        graph = load_beliefs(beliefs, game.agents)
        super().__init__(
            BeliefPolicy(game, seat_number(seat, game.agents), graph, rule, revision), seed
        )
        self.rule = rule

    def act(self) -> int:
        if not self._chosen:
            if self.policy.learns or not self.policy.exact:
                return super().act()
            self._chosen = self.policy.actions_for(self._rng.random(256)).tolist()[::-1]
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
    def rationalisable(self) -> tuple[str, ...]:
        """The labels of the actions that the agent's beliefs allow."""
        return tuple(self.game.actions[self.seat][n] for n in self.policy.options.tolist())

    def __repr__(self) -> str:
        return (
            f"<RBRAgent {self.seat}: {rule_name(self.rule)} over {len(self.policy.options)} of "
            f"{self.game.shape[self.number]} actions>"
        )
