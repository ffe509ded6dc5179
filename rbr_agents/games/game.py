"""A game: agents, their actions, and a preference each (the paper's Definition 1)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, Utility

T = TypeVar("T")
ByAgent = Mapping[str, T] | Sequence[T]


class Origin(Protocol):
    """What an adapter keeps of the game that it converted, so as to play the original."""

    @property
    def framework(self) -> str:
        """The adapter's name, which is also the game's default engine."""


def default_agents(count: int) -> tuple[str, ...]:
    return tuple(f"player_{seat}" for seat in range(count))


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Game:
    """An immutable game in normal form.

    `actions` and `preferences` are keyed by agent, or listed in the order of `agents`. Two games
    are equal if those three are, whatever their names and origins.
    """

    agents: tuple[str, ...]
    actions: Mapping[str, tuple[str, ...]]
    preferences: Mapping[str, Preference]
    name: str
    origin: Origin | None

    def __init__(
        self,
        agents: Iterable[str],
        actions: ByAgent[Iterable[str]],
        preferences: ByAgent[Preference],
        *,
        name: str = "game",
        origin: Origin | None = None,
    ) -> None:
        agents = distinct_names(agents, "agent")
        labels = {}
        for agent, given in _by_agent(actions, agents, "actions").items():
            with at(f"actions of {shown(agent)}"):
                labels[agent] = distinct_names(given, "action")
        vars(self).update(
            agents=agents,
            actions=FrozenDict(labels),
            preferences=FrozenDict(_by_agent(preferences, agents, "preferences")),
            name=name,
            origin=origin,
        )
        shape = self.shape
        for agent, preference in self.preferences.items():
            with at(f"preference of {shown(agent)}"):
                _check_preference(preference, shape)

    @classmethod
    def from_utilities(
        cls,
        utilities: Iterable[object],
        *,
        agents: Iterable[str] | None = None,
        actions: ByAgent[Iterable[str]] | None = None,
        tolerance: float | None = None,
        name: str = "game",
    ) -> "Game":
        """A game from one table an agent, each with one axis an agent, in the same order.

        >>> Game.from_utilities([[[3, 0], [5, 1]], [[3, 5], [0, 1]]]).actions
        {'player_0': ('0', '1'), 'player_1': ('0', '1')}
        """
        is_list = isinstance(utilities, Iterable) and not isinstance(utilities, str | Mapping)
        tables = list(utilities) if is_list else []
        if not tables:
            raise RBRError(f"expected a list with one table an agent, got {shown(utilities)}")
        agents = distinct_names(default_agents(len(tables)) if agents is None else agents, "agent")
        preferences = []
        for agent, table in _by_agent(tables, agents, "utilities").items():
            with at(f"utilities of {shown(agent)}"):
                preferences.append(Utility(table, tolerance=tolerance))
        shape = preferences[0].shape
        if len(shape) != len(agents):
            raise RBRError(
                f"there are {len(agents)} tables, but the first has {len(shape)} axes; give one "
                "table an agent, each with one axis an agent"
            )
        if actions is None:
            actions = [[str(action) for action in range(size)] for size in shape]
        return cls(agents, actions, preferences, name=name)

    @property
    def shape(self) -> tuple[int, ...]:
        """How many actions each seat has."""
        return tuple(len(labels) for labels in self.actions.values())

    def payoffs(self, seat: str | int) -> NDArray[np.float64]:
        """A seat's payoffs as floats: one axis an agent, and for Pareto one of objectives."""
        agent = self.agents[seat_number(seat, self.agents)]
        preference = self.preferences[agent]
        if not preference.objectives:
            raise RBRError(f"the preference of {shown(agent)} has no numbers")
        if isinstance(preference, Utility):
            return preference.objectives[0].floats
        return np.stack([part.floats for part in preference.objectives], axis=-1)

    def with_tolerance(self, tolerance: float | None) -> "Game":
        """This game with binary floats that tie within `tolerance`. Exact numbers stay exact."""
        if tolerance is None:
            return self
        preferences = {a: p.with_tolerance(tolerance) for a, p in self.preferences.items()}
        return replace(self, preferences=preferences)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Game)
            and (self.agents, self.actions, self.preferences)
            == (other.agents, other.actions, other.preferences)
        )

    def __hash__(self) -> int:
        tables = tuple(preference.objectives for preference in self.preferences.values())
        return hash((self.agents, self.shape, tables))

    def __repr__(self) -> str:
        return f"<Game {self.name}: {' x '.join(map(str, self.shape))} actions>"


def utility_of(game: Game, agent: str, needed_by: str) -> Payoffs:
    """An agent's utility, or an error that says what needed it."""
    preference = game.preferences[agent]
    if not isinstance(preference, Utility):
        raise RBRError(
            f"{needed_by} needs one number an outcome (a utility), but {shown(agent)} has a "
            f"{type(preference).__name__} preference"
        )
    return preference.objectives[0]


def _by_agent(given: ByAgent[T], agents: tuple[str, ...], what: str) -> dict[str, T]:
    if isinstance(given, Mapping):
        for agent in given:
            if agent not in agents:
                raise RBRError(f"{what}: {unknown('agent', agent, agents)}")
        for agent in agents:
            if agent not in given:
                raise RBRError(f"{what}: agent {shown(agent)} is missing")
        return {agent: given[agent] for agent in agents}
    if not isinstance(given, list | tuple) or len(given) != len(agents):
        raise RBRError(f"{what}: expected one entry for each of the {len(agents)} agents")
    return dict(zip(agents, given, strict=True))


def _check_preference(preference: object, shape: tuple[int, ...]) -> None:
    if not isinstance(preference, Preference):
        raise RBRError("expected a Preference, such as Utility(table) or Pareto(table)")
    if tuple(preference.shape) != shape:
        raise RBRError(
            f"it covers {' x '.join(map(str, preference.shape))} outcomes, but the actions make "
            f"{' x '.join(map(str, shape))}; a table has one axis an agent, in the agents' order, "
            "and a Pareto table a last axis of objectives"
        )
