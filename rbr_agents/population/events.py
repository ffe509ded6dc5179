"""The shocks and policies of a simulation, as the user describes them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from rbr_agents.arguments import whole_number
from rbr_agents.display import fields_line
from rbr_agents.errors import RBRError, at, listed, refuse_unknown, shown
from rbr_agents.formats.names import load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.game import Game
from rbr_agents.networks.bonuses import plain_bonus


@dataclass(frozen=True, kw_only=True)
class Event:
    """A change that holds from one step on. Steps are counted from 1.

    Attributes:
        step: The first step that is played with the change.
        game: A game with the same actions, to be played in place of the last.
        bonus: For a game on a network, the bonus in place of the last. An empty one ends it.
        types: By individual, the name of the type that it takes.
    """

    step: int
    game: Game | str | None = None
    bonus: Mapping[str, Any] | None = None
    types: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        if self.game is None and self.bonus is None and self.types is None:
            raise RBRError("an event changes the game, the bonus or types; give at least one")
        vars(self).update(
            step=whole_number(self.step, "step", least=1),
            game=_game(self.game),
            bonus=_bonus(self.bonus),
            types=_types(self.types),
        )

    @property
    def changes_payoffs(self) -> bool:
        return self.game is not None or self.bonus is not None

    @property
    def summary(self) -> str:
        """What changes, in a few words."""
        parts = []
        if self.game is not None:
            parts.append(f"the game becomes {self.named().game}")
        if self.bonus is not None:
            parts.append(f"a new bonus for {listed(self.bonus, 3)}" if self.bonus else "no bonus")
        by_type: dict[str, list[str]] = {}
        for individual, name in (self.types or {}).items():
            by_type.setdefault(name, []).append(individual)
        for name, people in by_type.items():
            who = f"{len(people):,} individuals" if len(people) > 3 else listed(people)
            parts.append(f"{who} {'becomes' if len(people) == 1 else 'become'} {name}")
        return "; ".join(parts) or "no change"

    def named(self) -> "Event":
        """With the name of its game in place of the game, as a result holds it."""
        return replace(self, game=self.game.name) if isinstance(self.game, Game) else self

    def to_dict(self) -> dict[str, Any]:
        """As a scenario file holds it, but that a game stands there only by its name."""
        given = {key: value for key, value in vars(self.named()).items() if value is not None}
        return given | ({} if self.types is None else {"types": dict(self.types)})

    __repr__ = fields_line


def events_from(given: Any) -> tuple[Event, ...]:
    """In the order of their steps, and within a step as they were given."""
    if not isinstance(given, list | tuple):
        raise RBRError(
            'events is a list of tables such as {"step": 10, "game": "chicken"}, and in TOML each '
            f"begins with [[simulation.events]]; it is not {shown(given)}"
        )
    events = []
    for number, entry in enumerate(given, start=1):
        with at(f"event {number}"):
            events.append(entry if isinstance(entry, Event) else _event(entry))
    return tuple(sorted(events, key=lambda event: event.step))


def _event(entry: object) -> Event:
    if not isinstance(entry, Mapping):
        raise RBRError(f"expected a table with step, and game, bonus or types, not {shown(entry)}")
    refuse_unknown("key", list(entry), [field.name for field in fields(Event)])
    if "step" not in entry:
        raise RBRError("it needs a step, which is the first that is played with the change")
    return Event(**entry)


def _game(given: Any) -> Game | str | None:
    """A name or a path stays as it is, since it is read from the scenario's folder."""
    if isinstance(given, os.PathLike):
        return str(os.fspath(given))
    return given if isinstance(given, str | None) else load_game(given)


def _bonus(given: Any) -> Any:
    if not isinstance(given, Mapping | None):
        raise RBRError(f'bonus gives amounts by action, as in {{"stag": 5}}, not {shown(given)}')
    return plain_bonus(given)


def _types(given: Any) -> Mapping[str, str] | None:
    if given is None:
        return None
    pairs = list(given.items()) if hasattr(given, "items") else None
    if pairs is None or not all(isinstance(name, str) for _, name in pairs):
        raise RBRError(
            f'types names a type for each individual, as in {{"0": "wild"}}, not {shown(given)}'
        )
    return FrozenDict((str(individual), name) for individual, name in pairs)
