"""The rule `anticipate`: each node best responds, within its set, to what its successors play.

A missing edge stands for uniform play, so on `depth:k` this is level-k. The nodes of a cycle start
from uniform play over their sets and respond all at once, again and again. Their play is the mean
over the period that this falls into. The graph is minimal, so equivalent graphs play alike.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import NamedRule, by_scores
from rbr_agents.agents.tree_rules import tree_choice
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.responses import LazyScene
from rbr_agents.solver.solution import Solution

MOST_STEPS = 100

Plays = dict[int, Numbers]


def respond(
    game: Game, seat: int, plays: Sequence[Numbers], kept: Actions, precision: float | None
) -> Numbers:
    """The best response among `kept`, or with a precision the logit response."""
    if isinstance(game, Tree):
        return tree_choice(game, seat, plays, kept, NamedRule("best_response", precision))
    utility_of(game, game.agents[seat], 'the rule "anticipate"')
    return by_scores(game, seat, kept, game.expected_payoffs(seat, plays)[kept], precision)


def even(game: Game, seat: int, kept: Actions) -> Numbers:
    if isinstance(game, Tree):
        return game.states[seat].uniform(kept)
    return np.bincount(kept, minlength=game.shape[seat]) / len(kept)


def blended(game: Game, seat: int, plays: Sequence[Numbers], weights: Sequence[float]) -> Numbers:
    """How a seat plays that is each of `plays` with its weight."""
    mean = np.asarray(np.dot(weights, [game.plan(seat, play) for play in plays]))
    return game.states[seat].behaviour(mean, plays[-1]) if isinstance(game, Tree) else mean


def anticipated(game: Game, solution: Solution, precision: float | None) -> Plays:
    """What each node of the solution's graph plays."""
    labels, plays = solution.beliefs.labels.tolist(), Plays()
    responder = _Responder(game, solution, precision)
    for component in components(solution.beliefs):
        if len(component) == 1:
            plays |= responder.to(plays, component)
            continue
        history = [
            {n: responder.shared(even(game, labels[n], solution.kept_at(n))) for n in component}
        ]
        while len(history) <= MOST_STEPS:
            step = responder.to(plays | history[-1], component)
            same = (t for t, old in enumerate(history) if all(old[n] is step[n] for n in component))
            if (start := next(same, None)) is not None:
                break
            history.append(step)
        period = history[MOST_STEPS // 2 + 1 if start is None else start :]
        for node in component:
            own = [step[node] for step in period]
            plays[node] = responder.shared(
                blended(game, labels[node], own, [1 / len(own)] * len(own))
            )
    return plays


class _Responder:
    """Plays that agree to 12 digits are one array, so that repeats and like seats show at once."""

    def __init__(self, game: Game, solution: Solution, precision: float | None) -> None:
        self._game, self._solution, self._precision = game, solution, precision
        self._known: dict[bytes, Numbers] = {}
        counts = enumerate(game.option_counts)
        self._uniform = [self.shared(even(game, seat, np.arange(n))) for seat, n in counts]

    def shared(self, play: Numbers) -> Numbers:
        return self._known.setdefault(play.round(12).tobytes() + (play > 0).tobytes(), play)

    def to(self, plays: Plays, nodes: Sequence[int]) -> Plays:
        game, edges, made, responses = self._game, self._solution.beliefs.edges, Plays(), {}
        for node in nodes:
            seat, group = edges.lists[0][node], edges.lists[1][node]
            kept, preference = self._solution.kept_at(node), game.preferences[game.agents[seat]]
            members = edges.groups_by_agent[group]
            own = plays.get(members.get(seat, NONE))
            alike = preference.anonymous and (own is not None or seat not in members)
            key = (group, id(preference), id(kept), id(own)) if alike else node
            if key not in responses:
                expected = LazyScene(len(game.agents), partial(self._expected, plays, members))
                responses[key] = self.shared(respond(game, seat, expected, kept, self._precision))  # type: ignore[arg-type]
            made[node] = responses[key]
        return made

    def _expected(self, plays: Plays, members: Mapping[int, int], seat: int) -> Any:
        return plays.get(members.get(seat, NONE), self._uniform[seat])


@lru_cache(maxsize=256)
def components(graph: BeliefGraph) -> list[list[int]]:
    """The strongly connected components, each after all that it believes in."""
    from scipy.sparse import csgraph, csr_array  # Slow to import.

    ends = np.array(graph.edges.pairs(), dtype=np.int32)
    links = csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(graph),) * 2)
    count, owner = csgraph.connected_components(links, connection="strong")
    members, below = defaultdict(list), {component: set[int]() for component in range(count)}
    for node, component in enumerate(owner.tolist()):
        members[component].append(node)
    for source, target in owner[ends][:, np.not_equal(*owner[ends])].T.tolist():
        below[source].add(target)
    return [members[component] for component in TopologicalSorter(below).static_order()]
