"""The driver of a PettingZoo player, which makes its policy anew for each episode."""

from typing import Any

from rbr_agents import Game
from rbr_agents.plugin import DrivenPlayer, Driver
from rbr_pettingzoo.players.factories import Act, Factory, description_of, factory_of
from rbr_pettingzoo.players.in_our_games import seating_for


class PolicyDriver(Driver):
    """Its policies play as one agent of an arena's environment."""

    def __init__(self, factory: Factory, description: str | None, env: Any, agent: Any) -> None:
        self._factory = factory
        self.description = description
        self._env = env
        self._agent = agent

    def __call__(self, seed: int) -> Act:
        return self.in_copy(self._env, seed)

    def in_copy(self, env: Any, seed: int) -> Act:
        """The policy for an episode of another copy of the environment."""
        return self._factory(env, self._agent, seed)


class OurGameDriver(Driver):
    """Its policies play one of our games, each in an environment of its own."""

    def __init__(self, given: Any, game: Game, seat: str, rounds: int) -> None:
        self._factory = factory_of(given)
        self.description = description_of(given)
        self._seating = seating_for(given, game, seat, rounds)

    def __call__(self, seed: int) -> DrivenPlayer:
        return self._seating(self._policy, seed)

    def _policy(self, env: Any, agent: Any, seed: int | None) -> Act:
        """A policy may sample from its action space, and every copy of that starts alike."""
        env.action_space(agent).seed(seed)
        return self._factory(env, agent, seed)
