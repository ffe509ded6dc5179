"""What each node of a belief graph may play (the paper's Definitions 11 to 13)."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.display import Displayed, Explorable, one_line
from rbr_agents.errors import listed
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game, require_normal_form
from rbr_agents.games.reduction import reduced
from rbr_agents.solver.action_sets import ActionSets
from rbr_agents.solver.bounds import Bounds, bounds_of
from rbr_agents.solver.frames import Eliminations, agent_frame
from rbr_agents.solver.responses import LazyScene
from rbr_agents.solver.rounds import Changes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Labels = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayed, Explorable):
    """What each agent may play. `solve` makes one.

    Attributes:
        agents: The agents' names.
        actions: Each agent's labels in the whole game.
        beliefs: The graph, bound to the game.
        beliefs_matter: False if nothing in the game is dominated.
        dominance: `pure`, `mixed` or `weak`.
        game: The game. A copy or a pickle has None here, since a game may be large or hold code.
    """

    agents: tuple[str, ...]
    actions: Labels
    beliefs: BeliefGraph
    beliefs_matter: bool
    dominance: str = field(kw_only=True)
    game: Game | None = field(default=None, kw_only=True)
    form: ClassVar[str] = "normal"
    # What an agent keeps or drops, in messages.
    choices: ClassVar[str] = "actions"
    # The action sets by number, each seat's full set, and what each round changed. A set is stored
    # as what it lost, so this amounts to the round in which each action went.
    _sets: ActionSets = field(kw_only=True)
    _full: Sequence[int] = field(kw_only=True)
    _changes: Sequence[Changes] = field(kw_only=True)

    @cached_property
    def rationalisable(self) -> Labels:
        """Each agent's doxastically rationalisable actions, as labels in the game's order."""
        real = self.beliefs.real.tolist()
        return self._labels(self._set(seat, node) for seat, node in enumerate(real))

    @cached_property
    def rounds(self) -> tuple[Labels, ...]:
        """The real agents' actions after round 1, 2 and so on, to the last that changes one."""
        return tuple(
            self._labels(self._sets[number] for number in numbers)
            for numbers in self._after_each_round()
        )

    @cached_property
    def nodes(self) -> Labels:
        """The rational solution: what each node of the graph may play, by the node's name."""
        owners = enumerate(zip(self.beliefs.names, self.beliefs.labels.tolist(), strict=True))
        return FrozenDict(
            (name, self._named(seat, self._set(seat, node))) for node, (name, seat) in owners
        )

    def indices(self, seat: str | int) -> Actions:
        """A seat's rationalisable actions, as indices."""
        number = seat_number(seat, self.agents)
        return self._set(number, int(self.beliefs.real[number]))

    def kept_at(self, node: int) -> Actions:
        """What a node of `beliefs` may play, as indices."""
        return self._set(int(self.beliefs.labels[node]), node)

    def believed(self, seat: str | int) -> Mapping[str, Actions]:
        """What a seat believes each other agent may play, as indices."""
        number = seat_number(seat, self.agents)
        scene = zip(self.agents, self.scene(number), strict=True)
        return FrozenDict(pair for other, pair in enumerate(scene) if other != number)

    def scene(self, seat: str | int, after: int | None = None) -> Scene:
        """`believed` by position, with the seat's own set, at the end or after some rounds."""
        seat = seat_number(seat, self.agents)
        return self.scene_at(seat, int(self.beliefs.real[seat]), after)

    def scene_at(self, seat: int, node: int, after: int | None = None) -> Scene:
        """`scene` for any node of a seat in `beliefs`, real or not."""

        def may_play(other: int) -> Actions:
            holder = node if other == seat or node == NONE else self.beliefs.successor(node, other)
            if after is None or holder == NONE:
                return self._set(other, holder)
            return _left_after(after, self.elimination_rounds(holder))

        return LazyScene(len(self.agents), may_play)

    def eliminated(self, seat: str | int) -> Actions:
        """For each action of a seat, the round that rules it out, or 0 if none does."""
        seat = seat_number(seat, self.agents)
        if (node := int(self.beliefs.real[seat])) != NONE:
            return self.elimination_rounds(node)
        return np.zeros(self._sets.sizes[self._full[seat]], dtype=np.intp)

    def elimination_rounds(self, node: int) -> Actions:
        """For each action of a node's agent, the round that rules it out there, or 0."""
        if node not in self._rounds_by_node:
            before = self._full[self.beliefs.labels[node]]
            rounds = np.zeros(self._sets.sizes[before], dtype=np.intp)
            for number, changes in enumerate(self._changes, start=1):
                if node in changes:
                    rounds[self._sets.lost(before, changes[node])] = number
                    before = changes[node]
            rounds[self._sets[before]] = 0
            self._rounds_by_node[node] = rounds
        return self._rounds_by_node[node].copy()

    def sizes(self, seat: str | int) -> tuple[int, int]:
        """How many of its actions a seat keeps, and how many it has. On a tree they are moves."""
        seat = seat_number(seat, self.agents)
        return len(self.indices(seat)), len(self.actions[self.agents[seat]])

    def cut_down(self, game: Game) -> Game:
        """A game with the same choices as the solved one, left with the rationalisable ones."""
        return reduced(game, self._kept())

    def to_dict(self, *, rounds: bool = False) -> dict[str, Any]:
        """The document that `rbr solve --json` prints."""
        document = {
            "form": self.form,
            "dominance": self.dominance,
            "agents": list(self.agents),
            "actions": _as_lists(self.actions),
            "rationalisable": _as_lists(self.rationalisable),
            "beliefs_matter": self.beliefs_matter,
        }
        if rounds:
            document["rounds"] = [_as_lists(labels) for labels in self.rounds]
        return document

    def to_frame(self) -> "pd.DataFrame":
        """A row an agent, for a game in normal form.

        `left` counts the agent's actions, and `round` is the last that changed its set, or 0.
        Where the actions are numbers, `least` and `most` are the extremes of those that are left.
        """
        require_normal_form(self.form, "a row an agent")
        return agent_frame(self.agents, self._eliminations())

    def bounds(self, of: str = "total", agent: str | int | None = None) -> Bounds:
        """The worst and the best that can come about, if each agent plays any action it has left.

        Args:
            of: `total` for the sum of the payoffs, or `actions` for the sum of the actions.
            agent: Measure this agent alone. It is given by its name or its position.

        Returns:
            The range. It is exact for one agent, for the actions, and wherever at most a million
            outcomes are left. Otherwise its limits are sure, but may not be reached.

        Raises:
            RBRError: If the game is a tree, or what is to be added up is not a number.

        Examples:
            >>> from rbr_agents import solve
            >>> solve("guess(players=3,high=10)", "depth:2").bounds(of="actions")
            Bounds(low=3.0, high=15.0, exact=True)
        """
        require_normal_form(self.form, "a bound on outcomes")
        return bounds_of(self.game, self._kept(), of, agent)

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the action sets round by round. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.rounds import draw  # Matplotlib is slow to import.

        rational = (self.beliefs.real != NONE).tolist()
        return draw(self.actions, self.eliminated, rational, self.dominance, path)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"game": None}

    def __repr__(self) -> str:
        left = ("{} {} of {}".format(a, *self.sizes(seat)) for seat, a in enumerate(self.agents))
        return one_line(f"<Solution: {listed(left)}>")

    @cached_property
    def _final(self) -> Changes:
        return {node: number for changes in self._changes for node, number in changes.items()}

    @cached_property
    def _rounds_by_node(self) -> dict[int, Actions]:
        return {}

    def _kept(self) -> Scene:
        return [self.indices(seat) for seat in range(len(self.agents))]

    def _eliminations(self) -> Iterator[Eliminations]:
        for seat, labels in enumerate(self.actions.values()):
            yield Eliminations(labels, self.eliminated(seat)[np.newaxis])

    def _after_each_round(self) -> Iterator[list[int]]:
        """The number of each seat's real set, round by round to the last that changes one."""
        real = self.beliefs.real.tolist()
        seat_of = {node: seat for seat, node in enumerate(real)}
        last = len(self._changes)
        while last and seat_of.keys().isdisjoint(self._changes[last - 1]):
            last -= 1
        numbers = list(self._full)
        for changes in self._changes[:last]:
            for node in seat_of.keys() & changes.keys():
                numbers[seat_of[node]] = changes[node]
            yield numbers

    def _set(self, seat: int, node: int) -> Actions:
        """What a node ends with. A node that is `NONE` stands for the seat's full set."""
        return self._sets.lasting(self._final.get(node, self._full[seat]))

    def _named(self, seat: int, actions: Actions) -> Any:
        return tuple(map(self.actions[self.agents[seat]].__getitem__, actions.tolist()))

    def _labels(self, sets: Iterable[Actions]) -> Labels:
        return FrozenDict(
            (self.agents[seat], self._named(seat, actions)) for seat, actions in enumerate(sets)
        )


def _left_after(number: int, rounds: Actions) -> Actions:
    """The actions that outlast a round, given the round in which each goes."""
    return np.flatnonzero((rounds == 0) | (rounds > number))


def _as_lists(labels: Mapping[str, Any]) -> dict[str, Any]:
    return {k: list(v) if isinstance(v, tuple) else _as_lists(v) for k, v in labels.items()}
