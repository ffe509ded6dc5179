"""What each agent may play at each state of a tree."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from rbr_agents.arguments import seat_number
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.forms import as_tree, pruned
from rbr_agents.games.trees.nodes import States
from rbr_agents.solver.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class TreeSolution(Solution):
    """A `Solution` whose labels are by state, as in `rationalisable[agent][state]`.

    Its indices are sequences: 0, and then the moves of each state in turn.

    Attributes:
        states: Each seat's information states.
    """

    states: tuple[States, ...] = field(kw_only=True)
    form = "tree"
    choices = "moves"

    @cached_property
    def moves_kept(self) -> tuple[Mapping[str, int], ...]:
        """How many moves each agent keeps over all its states, after round 1, 2 and so on."""
        counts = []
        for numbers in self._after_each_round():
            moves = (self._sets.sizes[number] - 1 for number in numbers)  # One sequence is empty.
            counts.append(FrozenDict(zip(self.agents, moves, strict=True)))
        return tuple(counts)

    def sizes(self, seat: str | int) -> tuple[int, int]:
        seat = seat_number(seat, self.agents)
        return len(self.indices(seat)) - 1, self.states[seat].size - 1

    def cut_down(self, game: Game) -> Game:
        return pruned(as_tree(game), self._kept())

    def to_dict(self, *, rounds: bool = False) -> dict[str, Any]:
        """The document that `rbr solve --json` prints."""
        document = super().to_dict()
        if rounds:
            document["rounds"] = list(map(dict, self.moves_kept))
        return document

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the moves at each state, and the round that drops each. `path` also saves it."""
        from rbr_agents.pictures.moves import SeatMoves, draw  # Matplotlib is slow to import.

        seats = {}
        for seat, (agent, states) in enumerate(zip(self.agents, self.states, strict=True)):
            rounds = self.eliminated(seat)
            seats[agent] = SeatMoves(
                states.names, states.labels, states.state[1:], states.label[1:], rounds[1:]
            )
        return draw(seats, self.dominance, path)

    def _named(self, seat: int, actions: Actions) -> Any:
        return self.states[seat].named(actions)
