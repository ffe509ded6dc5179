"""From nodes given one by one, depth first, to a checked tree in flat arrays."""

import math
from array import array
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, TooLargeError, at, listed, shown
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.dominance import Actions
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, Odds, States


class Parts(NamedTuple):
    """Payoffs are a seat's, by leaf. Where a leaf only cuts the game short, `ceilings` differ."""

    nodes: Nodes
    states: tuple[States, ...]
    payoffs: tuple[Payoffs, ...]
    ceilings: tuple[Payoffs, ...]


class _Seat:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.starts, self.label = [1], array("q", [-1])
        self.labels: dict[str, int] = {}


class TreeBuilder:
    """Each node is followed by all that lies under its first child, then under its second."""

    def __init__(self, agents: Sequence[str]) -> None:
        self.agents = distinct_names(agents, "agent")
        self._seats = [_Seat() for _ in self.agents]
        self._mover, self._count, self._move, self._depth = (array("i") for _ in range(4))
        self._payoffs: list[Any] = []
        self._ceilings: dict[int, Sequence[float]] = {}
        self._chances: dict[tuple[Odds, bool], int] = {(1, False): 0}
        # The move and the depth of each node that is still to come, the next one last.
        self._due = [(0, 0)]

    def __len__(self) -> int:
        return len(self._mover)

    @property
    def finished(self) -> bool:
        return not self._due

    def state(self, seat: int, name: str, moves: Sequence[str]) -> int:
        """Open a new information state, and return its number."""
        own = self._seats[seat]
        if not moves:
            raise RBRError(f"{shown(self.agents[seat])} has no move at the state {shown(name)}")
        own.names.append(name)
        own.label.extend([own.labels.setdefault(move, len(own.labels)) for move in moves])
        own.starts.append(len(own.label))
        return len(own.names) - 1

    def rename(self, seat: int, names: Sequence[str]) -> None:
        self._seats[seat].names = list(names)

    def decision(self, seat: int, state: int) -> None:
        starts = self._seats[seat].starts
        self._add(seat, range(starts[state], starts[state + 1]))

    def chance(self, chances: Sequence[Odds]) -> None:
        total, known = sum(chances), self._chances
        if any(chance < 0 for chance in chances) or not math.isclose(total, 1, abs_tol=1e-4):
            raise RBRError(
                f"the chances at a node must be 0 or more and add up to 1, not {listed(chances)}"
            )
        keys = [(chance, isinstance(chance, float) and chance != 1) for chance in chances]
        self._add(CHANCE, [known.setdefault(key, len(known)) for key in keys])

    def leaf(self, payoffs: Sequence[Any], ceilings: Sequence[float] | None = None) -> None:
        if len(payoffs) != len(self.agents):
            raise RBRError(f"a leaf needs {len(self.agents)} payoffs, not {shown(payoffs)}")
        if ceilings is not None:
            self._ceilings[len(self._payoffs) // len(payoffs)] = ceilings
        self._payoffs += payoffs
        self._add(LEAF, ())

    def finish(self) -> Parts:
        order = np.argsort(self._depth, kind="stable")
        mover, count, move = (
            np.array(column, dtype=np.intp) for column in (self._mover, self._count, self._move)
        )
        first = np.append(1, 1 + np.cumsum(count[order]))
        nodes = Nodes(mover[order], first, move[order], tuple(c for c, _ in self._chances))
        leaves = (np.cumsum(mover == LEAF) - 1)[order][nodes.leaves]
        states = tuple(self._states(nodes, seat) for seat in range(len(self.agents)))
        payoffs = tuple(self._payoffs_of(seat, leaves, {}) for seat in range(len(states)))
        if not self._ceilings:
            return Parts(nodes, states, payoffs, payoffs)
        ceilings = (self._payoffs_of(seat, leaves, self._ceilings) for seat in range(len(states)))
        return Parts(nodes, states, payoffs, tuple(ceilings))

    def _add(self, mover: int, moves: Sequence[int]) -> None:
        move, depth = self._due.pop()
        self._mover.append(mover)
        self._count.append(len(moves))
        self._move.append(move)
        self._depth.append(depth)
        self._due += [(own, depth + 1) for own in reversed(moves)]
        if len(self._mover) > MAX_NODES:
            raise TooLargeError(f"the tree is too large: the limit is {MAX_NODES:,} nodes")

    def _states(self, nodes: Nodes, seat: int) -> States:
        own, members = self._seats[seat], np.flatnonzero(nodes.mover == seat)
        starts, last = np.array(own.starts), nodes.last_sequence(seat)[members]
        state = starts.searchsorted(nodes.move[nodes.first[members]])
        before = last[np.unique(state, return_index=True)[1]]
        for forgetful in state[before[state] != last][:1].tolist():
            raise RBRError(
                f"the game lacks perfect recall: at the state {shown(own.names[forgetful])}, "
                f"{shown(self.agents[seat])} has forgotten a move that it made or a state that it "
                "was in"
            )
        return States(tuple(own.names), starts, before, tuple(own.labels), np.array(own.label))

    def _payoffs_of(self, seat: int, leaves: Actions, instead: Mapping[int, Any]) -> Payoffs:
        cells: Any = self._payoffs[seat :: len(self.agents)]
        for leaf, payoffs in instead.items():
            cells[leaf] = payoffs[seat]
        with at(f"payoffs of {shown(self.agents[seat])}"):
            payoffs = read_payoffs(np.array(cells) if set(map(type, cells)) == {float} else cells)
        rounded = any(inexact for _, inexact in self._chances)
        if rounded or (len(self._chances) > 1 and not payoffs.is_exact):
            # Even whole payoffs pick up rounding once they are weighted by their chances.
            tolerance = max(payoffs.tolerance, RELATIVE_TOLERANCE[8] * payoffs.largest)
            payoffs = Payoffs(payoffs.floats, 1, tolerance)
        return payoffs.at(leaves)
