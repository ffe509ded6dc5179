"""One solution for all agents with the same game and equivalent beliefs."""

import threading
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.game import Game
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import Solver

MOST_KEPT = 4096

T = TypeVar("T")


class _WorkedOut:
    """What has been worked out for one game under one kind of dominance."""

    def __init__(self, game: Game, dominance: str) -> None:
        self.solver = Solver(game, dominance)
        self.solutions: dict[str, Solution] = {}
        self.choices: dict[Hashable, Any] = {}


# Nothing kept holds a reference to its game, so an entry goes when the game does. Equal games share
# an entry, but comparing them is slow, so each object is looked up in that way only once.
_BY_VALUE: weakref.WeakKeyDictionary[Game, dict[str, _WorkedOut]] = weakref.WeakKeyDictionary()
_BY_IDENTITY: dict[int, dict[str, _WorkedOut]] = {}
_LOCK = threading.RLock()


def beliefs_matter(game: Game, dominance: str | None) -> bool:
    """Whether anything in the game is dominated."""
    with _LOCK:
        return _shared(game, dominance).solver.beliefs_matter(game)


def unshared_solution(game: Game, graph: BeliefGraph, dominance: str | None) -> Solution:
    """For a graph that is unlikely to come again. Its scenes are still shared."""
    with _LOCK:
        return _shared(game, dominance).solver.solve(game, graph)


def shared_solution(game: Game, graph: BeliefGraph, dominance: str | None) -> Solution:
    """The solution for the minimised graph."""
    with _LOCK:
        shared = _shared(game, dominance)
        return _recent(
            shared.solutions,
            graph.fingerprint,
            lambda: shared.solver.solve(game, graph.minimised()),
        )


def shared_choice(game: Game, dominance: str, key: Hashable, choose: Callable[[], T]) -> T:
    """What a rule chooses. `key` may hold the `id` of a shared solution's action set."""
    with _LOCK:
        choices: dict[Hashable, T] = _shared(game, dominance).choices
        return _recent(choices, key, choose)


def _shared(game: Game, dominance: str | None) -> _WorkedOut:
    if id(game) not in _BY_IDENTITY:
        _BY_IDENTITY[id(game)] = _BY_VALUE.setdefault(game, {})
        weakref.finalize(game, _BY_IDENTITY.pop, id(game), None)
    by_dominance = _BY_IDENTITY[id(game)]
    dominance = dominance or game.default_dominance
    if dominance not in by_dominance:
        by_dominance[dominance] = _WorkedOut(game, dominance)
    return by_dominance[dominance]


def _recent(kept: dict[Any, T], key: Hashable, make: Callable[[], T]) -> T:
    """The value under a key, made if need be. The one that was used longest ago makes room."""
    kept[key] = kept.pop(key) if key in kept else make()
    if len(kept) > MOST_KEPT:
        del kept[next(iter(kept))]
    return kept[key]
