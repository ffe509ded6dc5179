"""From whatever a user gives as an environment to its `Arena`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.digests import source_of
from rbr_agents.errors import RBRError, at, listed, option, shown
from rbr_agents.frameworks.arena import Arena, Entrant, Turns
from rbr_agents.frameworks.registry import adapter, installed_adapters, usable_adapters
from rbr_agents.games.empirical import FUNCTION
from rbr_agents.imports import importable_name, imported
from rbr_agents.labelled import as_dict


class FunctionArena:
    """A function `play(names, seed)`, which returns a payoff a seat. Its players are the names."""

    framework = FUNCTION
    bounds: tuple[float, float] | None = None

    def __init__(self, function: Callable[..., Any], agents: Iterable[str] | None) -> None:
        if agents is None:
            raise RBRError(
                f"a function needs the names of its seats, as in {option('agents', ['a', 'b'])}; "
                "if it makes an environment, give what it returns"
            )
        self.function = function
        self.agents = distinct_names(agents, "agent")
        self.name: str = getattr(function, "__name__", FUNCTION)
        self.settings = source_of(function)
        name = importable_name(function)
        self.reference = name and f"{FUNCTION}:{name}"

    def entrant(self, player: Any, seat: int) -> Any:
        return player

    def play(self, entrants: Sequence[Entrant], seed: int, turns: Turns) -> Sequence[float]:
        returns = self.function(entrants, seed)
        if type(returns) is tuple:
            return returns
        return self._copied(returns)

    def _copied(self, returns: Any) -> Sequence[float]:
        """The function may fill one list again and again, or give the payoffs by agent."""
        if isinstance(returns, np.ndarray) and returns.ndim == 1:
            return list(returns.tolist())
        returns = as_dict(returns, self.agents)
        if isinstance(returns, Mapping):
            if returns.keys() != set(self.agents):
                raise RBRError(f"its payoffs are for {listed(returns)}, not {listed(self.agents)}")
            return [returns[agent] for agent in self.agents]
        try:
            return tuple(returns)
        except TypeError:
            return (returns,)


def arena_for(source: object, agents: Iterable[str] | None = None) -> Arena:
    """The arena of a framework's environment, a name with a prefix, or a function.

    Args:
        source: Any of the three.
        agents: The names of the seats, which only a function needs.

    Returns:
        An arena with a copy of the environment.

    Raises:
        RBRError: If no adapter can play strategies in the source.
    """
    if isinstance(source, str):
        with at(source):
            return _named(source, agents)
    if isinstance(source, Arena):
        return source
    if not callable(source):
        for found in usable_adapters():
            if (arena := found.arena(source)) is not None:
                return _checked(arena, agents)
        raise RBRError(
            f"cannot play strategies in {shown(source)}; give a game of "
            f"{listed(installed_adapters())} or its name, a function, or recorded matches"
        )
    return FunctionArena(source, agents)


def _named(source: str, agents: Iterable[str] | None) -> Arena:
    prefix, colon, name = (part.strip() for part in source.partition(":"))
    if not colon:
        raise RBRError(
            "name the environment as openspiel:NAME, pettingzoo:NAME or function:module:name"
        )
    if prefix.lower() == FUNCTION:
        return FunctionArena(imported(name), agents)
    arena = adapter(prefix.lower()).arena(name)
    if arena is None:
        raise RBRError("its adapter has no arena, so strategies cannot be played in it")
    return _checked(arena, agents)


def _checked(arena: Arena, agents: Iterable[str] | None) -> Arena:
    if agents is not None and tuple(agents) != arena.agents:
        raise RBRError(f"the environment's agents are {listed(arena.agents)}; leave agents out")
    return arena
