"""Solving a game on a belief graph (the paper's Definition 13)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.beliefs.conditions import NONE, Nodes
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.formats.loading import Beliefs, load_beliefs, load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions
from rbr_agents.solver.rounds import ActionSets, belief_scene, rationalisations

Labels = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """What each agent may play. `beliefs_matter` is False if the game has no dominated action."""

    agents: tuple[str, ...]
    actions: Labels
    beliefs: BeliefGraph
    beliefs_matter: bool
    _sets: tuple[Actions, ...] = field(kw_only=True)
    _node_sets: Nodes = field(kw_only=True)
    # The real agents' set numbers: at the start, then after each round.
    _history: tuple[Nodes, ...] = field(kw_only=True)

    @cached_property
    def rationalisable(self) -> Labels:
        """Each agent's doxastically rationalisable actions, as labels in the game's order."""
        return self._labels(self._history[-1])

    @cached_property
    def rounds(self) -> tuple[Labels, ...]:
        """The real agents' actions after round 1, 2 and so on, to the last that changes one."""
        return tuple(self._labels(numbers) for numbers in self._history[1:])

    def indices(self, seat: str | int) -> Actions:
        """A seat's rationalisable actions, as indices."""
        return self._sets[int(self._history[-1][seat_number(seat, self.agents)])]

    def believed(self, seat: str | int) -> Mapping[str, Actions]:
        """What a seat believes each other agent may play, as indices."""
        number = seat_number(seat, self.agents)
        node = self.beliefs.real[number]
        nobody = np.full(len(self.agents), NONE)
        row = nobody if node == NONE else self.beliefs.successors[node]
        scene = enumerate(belief_scene(row, self._node_sets).tolist())
        return FrozenDict({self.agents[s]: self._sets[n] for s, n in scene if s != number})

    def to_dict(self, *, rounds: bool = False) -> dict[str, Any]:
        """The document that `rbr solve --json` prints."""
        document = {
            "agents": list(self.agents),
            "actions": _as_lists(self.actions),
            "rationalisable": _as_lists(self.rationalisable),
            "beliefs_matter": self.beliefs_matter,
        }
        if rounds:
            document["rounds"] = [_as_lists(labels) for labels in self.rounds]
        return document

    def __repr__(self) -> str:
        left = (f"{a} {len(self.indices(a))} of {len(self.actions[a])}" for a in self.agents)
        return f"<Solution: {', '.join(left)}>"

    def _labels(self, numbers: Nodes) -> Labels:
        return FrozenDict(
            (agent, tuple(self.actions[agent][action] for action in self._sets[number].tolist()))
            for agent, number in zip(self.agents, numbers.tolist(), strict=True)
        )


def solve(game: object, beliefs: Beliefs = "common") -> Solution:
    """The doxastic rationalisability of `game`, which is anything that `load_game` takes.

    Each distinct scene costs one dominance check, however many nodes face it.

    >>> solve("guess(players=3,high=10)", "depth:2").rationalisable["player_0"]
    ('1', '2', '3', '4', '5')
    """
    game = load_game(game)
    graph = load_beliefs(beliefs, game.agents)
    sets = ActionSets(game)
    node_sets = graph.labels
    history = [belief_scene(graph.real, node_sets)]
    for node_sets in rationalisations(sets, graph):
        history.append(belief_scene(graph.real, node_sets))
    while len(history) > 1 and np.array_equal(history[-1], history[-2]):
        history.pop()
    full = list(range(len(game.agents)))
    matter = len(sets.sets) > len(full) or any(sets.response(seat, full) != seat for seat in full)
    return Solution(
        game.agents,
        game.actions,
        graph,
        matter,
        _sets=tuple(sets.sets),
        _node_sets=node_sets,
        _history=tuple(history),
    )


def _as_lists(labels: Labels) -> dict[str, list[str]]:
    return {agent: list(actions) for agent, actions in labels.items()}
