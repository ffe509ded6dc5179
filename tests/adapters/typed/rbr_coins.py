"""A small framework of its own, and a complete adapter for it.

Its game is Nim with one pile: players take one coin or two in turn, and the last coin wins. Its
player is a `Taker`, which is told how many coins are left.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rbr_agents import Game, RBRError
from rbr_agents.plugin import (
    LEAF,
    DrivenPlayer,
    Driver,
    Entrant,
    Episode,
    Narrator,
    Rules,
    Turns,
    unknown,
)

AGENTS = "first", "second"


@dataclass(frozen=True)
class Taker:
    take: Callable[[int], int]


@dataclass(frozen=True)
class Pile:
    coins: int
    framework: str = "coins"

    def payoffs(self, takers: Sequence[Taker]) -> list[float]:
        """The framework's own loop."""
        left, mover = self.coins, 0
        while left > 0:
            left, mover = left - takers[mover].take(left), 1 - mover
        return [-1.0, 1.0] if mover == 0 else [1.0, -1.0]


class PileRules(Rules):
    agents = AGENTS
    framework = "coins"
    perfect_information = True
    stated_bounds = -1.0, 1.0

    def __init__(self, pile: Pile) -> None:
        self.pile = pile
        self.name = f"coins:{pile.coins}"

    def start(self) -> tuple[int, ...]:
        return ()

    def options(self, position: tuple[int, ...]) -> tuple[int, Sequence[int]]:
        left = self.pile.coins - sum(position)
        return (len(position) % 2, [1, 2][:left]) if left else (LEAF, ())

    def after(self, position: tuple[int, ...], move: int) -> tuple[int, ...]:
        return (*position, move)

    def payoffs(self, position: tuple[int, ...]) -> Sequence[float]:
        return [1, -1] if len(position) % 2 else [-1, 1]

    def state(self, position: tuple[int, ...], seat: int) -> str:
        return f"after {list(position)}"


class PileArena:
    framework = "coins"
    agents: tuple[str, ...] = AGENTS
    bounds: tuple[float, float] | None = (-1.0, 1.0)

    def __init__(self, pile: Pile) -> None:
        self.pile = pile
        self.name = self.settings = f"coins:{pile.coins}"
        self.reference: str | None = self.name

    def entrant(self, player: Any, seat: int) -> Entrant:
        return lambda seed: player

    def play(self, entrants: Sequence[Entrant], seed: int, turns: Turns) -> Sequence[float]:
        return self.pile.payoffs([entrant(seed) for entrant in entrants])


class TakerDriver(Driver):
    description = "a taker of coins"

    def __init__(self, taker: Taker, game: Game) -> None:
        self._taker = taker
        self._game = game

    def __call__(self, seed: int) -> DrivenPlayer:
        return DrivenTaker(self._taker, self._game)


class DrivenTaker(DrivenPlayer):
    def __init__(self, taker: Taker, game: Game) -> None:
        self._taker = taker
        self._origin = game.origin

    def act(self, path: Sequence[int], state: str | None) -> object:
        if isinstance(self._origin, PileRules):
            return self.act_at(self._origin.follow(path))
        return self._taker.take(2) - 1  # In a table it chooses between the first two actions.

    def act_at(self, position: tuple[int, ...]) -> object:
        assert isinstance(self._origin, PileRules)
        return self._taker.take(self._origin.pile.coins - sum(position)) - 1


def _pile(source: object) -> Pile | None:
    if not isinstance(source, str):
        return source if isinstance(source, Pile) else None
    if not source.isdecimal():
        raise unknown("pile", source, ["4", "5"])
    return Pile(int(source))


def load(name: str, **options: int) -> Game:
    """The table in which each player always takes one coin, or two where it can."""
    pile = _pile(name)
    assert pile is not None
    table = Game.from_function(lambda *most: _paid(pile, most), [[1, 2]] * 2, agents=AGENTS)
    return Game(table.agents, table.actions, table.preferences, origin=pile)


def _paid(pile: Pile, most: Sequence[int]) -> list[float]:
    return pile.payoffs([always(int(count)) for count in most])


def always(count: int) -> Taker:
    return Taker(lambda left: min(left, count))


def convert(source: object, **options: int) -> Game | None:
    return load(str(source.coins)) if isinstance(source, Pile) else None


def engine(game: Game) -> Episode:
    pile = game.origin
    if not isinstance(pile, Pile):
        return lambda actions, seed: game.payoffs_at(actions)
    return lambda actions, seed: _paid(pile, [action + 1 for action in actions])


def choice(factory: Any, game: Game, seat: str) -> object:
    return DrivenTaker(factory, game).act((), None)


def rules(source: object) -> Rules | None:
    pile = _pile(source)
    return PileRules(pile) if pile else None


def arena(source: object) -> PileArena | None:
    pile = _pile(source)
    return PileArena(pile) if pile else None


def owns(player: object) -> bool:
    return isinstance(player, Taker)


def driver(player: Any, game: Game, seat: str, rounds: int) -> Driver:
    if not owns(player):
        raise RBRError("a player of coins is a Taker")
    return TakerDriver(player, game)


class PileNarrator(Narrator):
    def instructions(self) -> str:
        return "The players take coins from a pile in turn."

    def describe(self, position: Any, seat: int) -> str:
        return f"You are {AGENTS[seat]}, at {position}."


def narrator(rules: Rules) -> Narrator | None:
    return PileNarrator()
