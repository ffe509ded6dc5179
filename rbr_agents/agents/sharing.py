"""One solution for all agents with the same game and equivalent beliefs."""

from weakref import WeakKeyDictionary

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.game import Game
from rbr_agents.solver.solution import Solution, solve

MOST_KEPT = 4096

# A solution holds no reference to its game, so an entry goes when the game does.
_SOLUTIONS: WeakKeyDictionary[Game, dict[str, Solution]] = WeakKeyDictionary()


def shared_solution(game: Game, graph: BeliefGraph) -> Solution:
    kept = _SOLUTIONS.setdefault(game, {})
    solution = kept.pop(graph.fingerprint, None) or solve(game, graph.minimised())
    kept[graph.fingerprint] = solution
    if len(kept) > MOST_KEPT:
        kept.pop(next(iter(kept)), None)
    return solution
