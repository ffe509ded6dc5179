"""The rule `anticipate`: each node best responds, within its set, to what its successors play.

A missing edge stands for uniform play, so on `depth:k` this is level-k. The nodes of a cycle start
from uniform play over their sets and respond all at once, again and again. Their play is the mean
over the period that this falls into. The graph is minimal, so equivalent graphs play alike.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache, partial
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import MOST_ANTICIPATING_STEPS, NamedRule
from rbr_agents.choice_rules.on_networks import solution_chances
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.responses import LazyScene
from rbr_agents.solver.solution import Solution

# The play of some nodes, by node.
Plays = dict[int, Floats]


def anticipated(form: SolvedForm, solution: Solution, precision: float | None) -> Plays:
    """What each node of the solution's graph plays. On a network, only the real ones are given."""
    if isinstance(form.game, NetworkGame) and isinstance(solution, NetworkSolution):
        chances = solution_chances(form.game, solution, NamedRule("anticipate", precision))
        real = solution.beliefs.real.tolist()
        return {node: play for node, play in zip(real, chances, strict=True) if node != NONE}
    responder = _Responder(form, solution, precision)
    plays = Plays()
    for component in components(solution.beliefs):
        if len(component) == 1:
            plays |= responder.respond(plays, component)
        else:
            plays |= responder.settle(plays, component)
    return plays


class _Responder:
    """Plays that agree to 12 digits are one array, so that repeats and like seats show at once."""

    def __init__(self, form: SolvedForm, solution: Solution, precision: float | None) -> None:
        self._form = form
        self._solution = solution
        self._precision = precision
        self._seats: list[int] = solution.beliefs.labels.tolist()
        self._groups: list[int] = solution.beliefs.edges.group.tolist()
        self._known: dict[bytes, Floats] = {}
        self._uniform = [self._shared(play) for play in form.uniform()]

    def respond(self, plays: Plays, nodes: Sequence[int]) -> Plays:
        """Each of these nodes' response to what its successors play."""
        game = self._form.game
        made = Plays()
        responses: dict[Hashable, Floats] = {}
        for node in nodes:
            seat = self._seats[node]
            group = self._groups[node]
            kept = self._solution.kept_at(node)
            preference = game.preferences[game.agents[seat]]
            members = self._solution.beliefs.edges.groups_by_agent[group]
            # Nodes that see the same group, less their own seat's member, may share a response.
            left_out = plays.get(members.get(seat, NONE))
            alike = preference.anonymous and (left_out is not None or seat not in members)
            key = (group, id(preference), id(kept), id(left_out)) if alike else node
            if key not in responses:
                others: Any = LazyScene(len(game.agents), partial(self._expected, plays, members))
                response = self._form.response(seat, others, kept, self._precision)
                responses[key] = self._shared(response)
            made[node] = responses[key]
        return made

    def settle(self, plays: Plays, cycle: Sequence[int]) -> Plays:
        """The mean play of nodes that believe in each other."""
        period = self._period(plays, cycle)
        weights = [1 / len(period)] * len(period)
        settled = Plays()
        for node in cycle:
            steps = [step[node] for step in period]
            settled[node] = self._shared(self._form.blended(self._seats[node], steps, weights))
        return settled

    def _period(self, plays: Plays, cycle: Sequence[int]) -> list[Plays]:
        """The steps that repeat, or if none does in time, the later half of all."""
        history = [{node: self._even(node) for node in cycle}]
        while len(history) <= MOST_ANTICIPATING_STEPS:
            step = self.respond(plays | history[-1], cycle)
            for start, earlier in enumerate(history):
                if all(earlier[node] is step[node] for node in cycle):
                    return history[start:]
            history.append(step)
        return history[MOST_ANTICIPATING_STEPS // 2 + 1 :]

    def _even(self, node: int) -> Floats:
        chosen = self._form.even(self._seats[node], self._solution.kept_at(node))
        return self._shared(chosen.probabilities)

    def _shared(self, play: Floats) -> Floats:
        return self._known.setdefault(play.round(12).tobytes() + (play > 0).tobytes(), play)

    def _expected(self, plays: Plays, members: Mapping[int, int], seat: int) -> Any:
        return plays.get(members.get(seat, NONE), self._uniform[seat])


@lru_cache(maxsize=256)
def components(graph: BeliefGraph) -> list[list[int]]:
    """The strongly connected components, each after all that it believes in."""
    from scipy.sparse import csgraph, csr_array  # Slow to import.

    ends = np.array(graph.edges.pairs(), dtype=np.int32)
    links = csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(graph),) * 2)
    count, component_of = csgraph.connected_components(links, connection="strong")
    members = defaultdict(list)
    for node, component in enumerate(component_of.tolist()):
        members[component].append(node)
    below = {component: set[int]() for component in range(count)}
    sources, targets = component_of[ends]
    crossing = sources != targets
    for source, target in zip(sources[crossing].tolist(), targets[crossing].tolist(), strict=True):
        below[source].add(target)
    return [members[component] for component in TopologicalSorter(below).static_order()]
