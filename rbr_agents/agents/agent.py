"""An agent that holds a belief graph and acts on it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.rules import Choice, Rule, ask, check_rule, favourites, rule_name
from rbr_agents.agents.sharing import shared_solution
from rbr_agents.arguments import Seed, generator, seat_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.formats.loading import Beliefs, load_beliefs, load_game
from rbr_agents.games.dominance import Actions


class RBRAgent:
    """Plays one seat of a game, and only ever its doxastically rationalisable actions.

    `beliefs` becomes the minimised part of the graph that the seat can reach. `solution` is shared
    by all agents that were given an equal game and an equivalent graph. Agents in different seats
    draw independently, also from the same `seed`.

    >>> RBRAgent("guess(players=3,high=10)", "player_0", "common", seed=0).act()
    0
    """

    def __init__(
        self,
        game: object,
        seat: str | int,
        beliefs: Beliefs = "common",
        *,
        rule: Rule = "uniform",
        seed: Seed = None,
    ) -> None:
        check_rule(rule)
        self.game = load_game(game)
        number = seat_number(seat, self.game.agents)
        self.seat = self.game.agents[number]
        self.rule = rule
        self._number = number
        self._rng = generator(seed, number)
        self._graph = load_beliefs(beliefs, self.game.agents)
        self.solution = shared_solution(self.game, self._graph)
        self._options = self._favourites = self.solution.indices(number)
        if isinstance(rule, str) and rule != "uniform":
            self._favourites = favourites(rule, self.game, number, self.solution.scene(number))

    @cached_property
    def beliefs(self) -> BeliefGraph:
        return self._graph.minimised().view(self._number)

    @property
    def rationalisable(self) -> tuple[str, ...]:
        """The labels of the actions that the agent's beliefs allow."""
        return self.solution.rationalisable[self.seat]

    def act(self) -> int:
        """Choose an action: an index into `game.actions[seat]`."""
        if isinstance(self.rule, str):
            return int(self._favourites[int(self._rng.random() * len(self._favourites))])
        return ask(self.rule, self._choice(self._rng))

    def actions_for(self, draws: NDArray[np.float64]) -> Actions:
        """One action for each number in [0, 1). It depends on that number alone, not the seed."""
        if isinstance(self.rule, str):
            return self._favourites[(draws * len(self._favourites)).astype(np.intp)]
        choices = (self._choice(np.random.default_rng(int(draw * 2**53))) for draw in draws)
        return np.array([ask(self.rule, choice) for choice in choices], dtype=np.intp)

    def __repr__(self) -> str:
        return (
            f"<RBRAgent {self.seat}: {rule_name(self.rule)} over {len(self._options)} of "
            f"{len(self.game.actions[self.seat])} actions>"
        )

    def _choice(self, rng: np.random.Generator) -> Choice:
        believed = self.solution.believed(self._number)
        return Choice(self.game, self.seat, self._options, believed, rng)
