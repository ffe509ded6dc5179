"""One solution for all agents with the same game and equivalent beliefs."""

import threading
import weakref

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.game import Game
from rbr_agents.solver.responses import Responses
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve_with

MOST_KEPT = 4096


class _Shared:
    def __init__(self, game: Game) -> None:
        self.responses = Responses(game)
        self.solutions: dict[str, Solution] = {}


# Nothing kept holds a reference to its game, so an entry goes when the game does. Equal games share
# an entry, but comparing them is slow, so each object is looked up in that way only once.
_BY_VALUE: weakref.WeakKeyDictionary[Game, _Shared] = weakref.WeakKeyDictionary()
_BY_IDENTITY: dict[int, _Shared] = {}
_LOCK = threading.RLock()


def _shared(game: Game) -> _Shared:
    if id(game) not in _BY_IDENTITY:
        _BY_IDENTITY[id(game)] = _BY_VALUE.get(game) or _BY_VALUE.setdefault(game, _Shared(game))
        weakref.finalize(game, _BY_IDENTITY.pop, id(game), None)
    return _BY_IDENTITY[id(game)]


def beliefs_matter(game: Game) -> bool:
    with _LOCK:
        return _shared(game).responses.beliefs_matter(game)


def unshared_solution(game: Game, graph: BeliefGraph) -> Solution:
    """For a graph that is unlikely to come again. Its scenes are still shared."""
    with _LOCK:
        return solve_with(_shared(game).responses, game, graph)


def shared_solution(game: Game, graph: BeliefGraph) -> Solution:
    with _LOCK:
        shared = _shared(game)
        kept, key = shared.solutions, graph.fingerprint
        known = kept.pop(key, None)
        kept[key] = known or solve_with(shared.responses, game, graph.minimised())
        if len(kept) > MOST_KEPT:
            del kept[next(iter(kept))]
        return kept[key]
