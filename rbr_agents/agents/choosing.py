"""From a named rule and a solution to the chance of each action."""

from functools import partial
from typing import NamedTuple

from rbr_agents.agents.anticipation import anticipated, even
from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import NamedRule, by_scores, favourites, scores
from rbr_agents.agents.shared_solutions import shared_choice
from rbr_agents.agents.tree_rules import tree_choice
from rbr_agents.beliefs.edges import NONE
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.solution import Solution

# Beyond this many seats, telling whether a scene was met before costs more than choosing again.
MOST_SEATS_SHARED = 8


class Chosen(NamedTuple):
    """`evenly` lists the actions, where it plays each of some equally often in normal form."""

    probabilities: Numbers
    evenly: Actions | None = None


def choose(game: Game, solution: Solution, seat: int, rule: NamedRule) -> Chosen:
    """For `anticipate`, the solution's graph must be minimal."""
    node, kept = int(solution.beliefs.real[seat]), solution.indices(seat)
    if rule.name == "uniform" or (rule.name == "anticipate" and node == NONE):
        return Chosen(even(game, seat, kept), None if isinstance(game, Tree) else kept)
    if rule.name == "anticipate":
        return Chosen(anticipated(game, solution, rule.precision)[node])
    scene = solution.scene(seat)
    if isinstance(game, Tree):
        plays = [own.uniform(left) for own, left in zip(game.states, scene, strict=True)]
        return Chosen(tree_choice(game, seat, plays, kept, rule))
    if rule.precision is None:
        best = favourites(rule.name, game, seat, scene)
        return Chosen(even(game, seat, best), best)
    return Chosen(by_scores(game, seat, kept, scores(rule.name, game, seat, scene), rule.precision))


def choose_once(game: Game, solution: Solution, seat: int, rule: NamedRule) -> Chosen:
    """`choose` for a shared solution. Agents that face the same choice get the same arrays."""
    share, node = partial(shared_choice, game, solution.dominance), int(solution.beliefs.real[seat])
    if rule.name == "anticipate" and node != NONE:
        plays = share((rule, solution), partial(anticipated, game, solution, rule.precision))
        return Chosen(plays[node])
    if rule.name != "uniform" and len(game.agents) > MOST_SEATS_SHARED:
        return choose(game, solution, seat, rule)
    sets = [solution.indices(seat)] if rule.name == "uniform" else solution.scene(seat)
    key = rule, seat, *map(id, sets)
    return share(key, partial(choose, game, solution, seat, rule))
